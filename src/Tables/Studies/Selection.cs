using System.Globalization;
using Microsoft.FSharp.Collections;

namespace CausalDantzig.Tables;

/// <summary>The columns of the study, as the survey found them, and what is missing from them.</summary>
internal sealed class Selection
{
    private readonly List<string> skipped = [];

    public Selection(ColumnPlan plan, Survey survey)
    {
        (Plan, Survey) = (plan, survey);
        List<int> variables = [];
        for (int slot = 0; slot < plan.FirstControl; slot++)
        {
            // A screen reports a constant column as a target that failed.
            string? flaw =
                survey.Flaw(slot) is var found && found == "constant" && plan.Roles.Target is null ? null : found;
            if (flaw is null)
            {
                variables.Add(slot);
            }
            else if (slot >= plan.FirstNamed)
            {
                throw Unusable(
                    slot,
                    $"it is {flaw}, so it cannot be {(slot < plan.Candidates ? "a predictor" : "the target")}"
                );
            }
            else if (flaw != "empty" || !plan.Schema.IsUnnamed(plan.Numbers[slot]))
            {
                skipped.Add($"{plan.NumberName(slot)} ({flaw})");
            }
        }

        Variables = [.. variables];
        plan.Schema.RequireEverywhere(Array.ConvertAll(Variables, slot => plan.Numbers[slot]));
        if (Variables.Length < 2)
        {
            string reason = skipped.Count == 0 ? "" : $"; skipped were {Messages.List(skipped)}";
            throw CSharp.CausalDantzigException.From(
                FitError.NewInvalidValue("the table", "no numeric column is left to be a predictor" + reason)
            );
        }

        Controls = new Control[plan.Controls];
        Width = Variables.Length + Controls.Length;
        for (int k = 0; k < Controls.Length; k++)
        {
            Controls[k] = ControlOf(k);
        }
    }

    public ColumnPlan Plan { get; }

    public Survey Survey { get; }

    /// <summary>The slots of the predictors and then the target.</summary>
    public int[] Variables { get; }

    public Control[] Controls { get; }

    /// <summary>The width of the study's rows.</summary>
    public int Width { get; }

    /// <summary>Each used column that has missing values, with their number.</summary>
    public List<string> Gaps()
    {
        List<string> gaps = [];
        void Note(string name, long count) => gaps.AddRange(count > 0 ? [$"{Messages.Integer(count)} in {name}"] : []);
        foreach (int slot in Variables)
        {
            Note(Plan.NumberName(slot), Survey.Missing(slot));
        }

        for (int label = 0; label < Plan.Labels.Length; label++)
        {
            bool isNumber = label < Controls.Length && Controls[label].Levels.IsEmpty;
            Note(
                Plan.LabelName(label),
                isNumber ? Survey.Missing(Plan.FirstControl + label) : Survey.MissingLabels[label]
            );
        }

        if (Survey.Weights is { } weights)
        {
            Note(weights.Name + ", where zero counts as missing", weights.Weightless);
        }

        return gaps;
    }

    public List<Warning> Notes()
    {
        List<Warning> notes = skipped.Count == 0 ? [] : [ReaderWarnings.ColumnsSkipped(Messages.List(skipped))];
        for (int label = 0; label < Plan.Labels.Length; label++)
        {
            if (
                Survey.Levels[label].Merged is { Count: > 0 } merged
                && (label >= Controls.Length || !Controls[label].Levels.IsEmpty)
            )
            {
                notes.Add(ReaderWarnings.LabelsMerged(Plan.LabelName(label), merged));
            }
        }

        List<int> numeric = [];
        for (int label = 0; label < Plan.Labels.Length; label++)
        {
            bool isNumber = label < Controls.Length && Controls[label].Levels.IsEmpty;
            numeric.AddRange(isNumber ? [Plan.FirstControl + label] : []);
            notes.AddRange(
                label >= Plan.Instruments && (isNumber ? CodesNote(label) : AlikeNote(label)) is { } note ? [note] : []
            );
        }

        notes.AddRange(Survey.Suspects.Notes(Variables, [.. numeric]));
        string[] coded =
        [
            .. Variables
                .Where(slot => !Survey.Suspects.SpansOne(slot) && Plan.Schema.IsCategorical(Plan.Numbers[slot]))
                .Select(Plan.NumberName),
        ];
        notes.AddRange(coded.Length > 0 ? [ReaderWarnings.CategoricalAsNumbers(coded)] : []);
        return notes;
    }

    private Warning? CodesNote(int control) =>
        Survey.WholeValues[control].Counts is var counts && GroupCodes.AreLikely(Plan.LabelName(control), counts)
            ? ReaderWarnings.NumericControl(
                Plan.LabelName(control),
                Messages.List(counts.Select(pair => Messages.Digits(15, pair.Key))),
                Plan.Roles.Categorical ?? []
            )
            : null;

    /// <summary>Two labels that are one number, such as 1 and 1.0.</summary>
    private Warning? AlikeNote(int label)
    {
        Dictionary<decimal, string> values = [];
        foreach (string name in Plan.Roles.ExactLabels ? [] : Survey.Levels[label].Names)
        {
            if (
                decimal.TryParse(name, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal value)
                && !values.TryAdd(value, name)
            )
            {
                return ReaderWarnings.LabelsAlike(Plan.LabelName(label), values[value], name);
            }
        }

        return null;
    }

    private Control ControlOf(int k)
    {
        int slot = Plan.FirstControl + k;
        var levels = Survey.Levels[k];
        return Survey.Flaw(slot) switch
        {
            null => new(Plan.NumberName(slot), FSharpList<string>.Empty),
            "text" when levels.IsOverLimit => throw Unusable(
                slot,
                $"it has more than {Limits.Levels} levels, which is the limit for a control"
            ),
            "text" when levels.Names.Count > 1 => new(Plan.NumberName(slot), ListModule.OfSeq(levels.Names)),
            var flaw => throw Unusable(
                slot,
                $"it is {(flaw == "text" ? "constant" : flaw)}, so it cannot be {(k < Plan.Instruments ? "an instrument" : "a control")}"
            ),
        };
    }

    private CSharp.CausalDantzigException Unusable(int slot, string problem) =>
        CSharp.CausalDantzigException.From(FitError.NewInvalidValue($"column '{Plan.NumberName(slot)}'", problem));
}
