namespace CausalDantzig.Tables;

/// <summary>Guesses from the first rows how each control can be read, and checks that guess on all of them.</summary>
internal static class ControlForms
{
    public static ColumnPlan Guess(ColumnPlan plan, ITable first)
    {
        int[] open = [.. Enumerable.Range(0, plan.Controls.Length).Where(k => !plan.HasLevels(k))];
        var request = plan.RequestOf(0) with
        {
            Numbers = plan.Schema.FieldsOf(0, Array.ConvertAll(open, k => plan.Controls[k])),
            Labels = [],
            Skips = null,
            IsGlimpse = true,
        };
        if (
            open is []
            || first.Chunks(request).Select(read => read()).FirstOrDefault(chunk => chunk.Rows > 0) is not { } start
        )
        {
            return plan;
        }

        ControlForm[] forms = [.. plan.Forms];
        foreach (var (slot, k) in open.Index())
        {
            forms[k] =
                start.Words[slot] == 0 ? ControlForm.Number
                : start.Words[slot] + start.Missing[slot] == start.Rows ? ControlForm.Label
                : ControlForm.Both;
        }

        return plan.With(forms);
    }

    /// <summary>The plan with which to read again, if a number turned out to be text or some text holds numbers.</summary>
    public static ColumnPlan? Corrected(ColumnPlan plan, Survey survey)
    {
        bool IsWrong(ControlForm form, int k) =>
            form == ControlForm.Number
                ? survey.IsText(plan.ControlSlots[k])
                : form == ControlForm.Label
                    && !plan.HasLevels(k)
                    && survey.Levels[plan.ControlLabels[k]].Names.Exists(IsNoWord);
        ControlForm[] forms = [.. plan.Forms.Select((form, k) => IsWrong(form, k) ? ControlForm.Both : form)];
        return forms.SequenceEqual(plan.Forms) ? null : plan.With(forms);
    }

    private static bool IsNoWord(string name) =>
        Cells.Read(name, new('.', IsCertain: true), MissingCodes.Usual, out _) != CellKind.Word;
}
