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
                    plan.NumberName(slot),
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

        for (int label = 0; label < plan.Labels.Length; label++)
        {
            if (
                survey.Levels[label] is { Names: [var only], Merged: { Count: > 0 } merged }
                && (label != plan.EnvironmentLabel || plan.Roles.Instruments is null)
            )
            {
                throw Unusable(
                    plan.LabelName(label),
                    $"the labels {Messages.List([only, .. merged.Keys])} differ only by case or by the kind of space, and so were taken as one; to keep them apart, use `ExactLabels = true`"
                );
            }
        }

        Controls = new Control[plan.Controls.Length];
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

    /// <summary>The slots of the controls that are numbers.</summary>
    public int[] NumericControls => [.. Plan.ControlSlots.Where((_, k) => IsNumber(k))];

    /// <summary>The labels that a row must have.</summary>
    public int[] UsedLabels =>
        [
            .. Plan.ControlLabels.Where((_, k) => !IsNumber(k)),
            .. Enumerable.Range(Plan.FirstOtherLabel, Plan.Labels.Length - Plan.FirstOtherLabel),
        ];

    /// <summary>The width of the study's rows.</summary>
    public int Width { get; }

    public bool IsNumber(int control) => Controls[control].Levels.IsEmpty;

    /// <summary>Each used column that has missing values, with their number.</summary>
    public List<string> Gaps()
    {
        List<string> gaps = [];
        void Note(string name, long count) => gaps.AddRange(count > 0 ? [$"{Messages.Integer(count)} in {name}"] : []);
        foreach (int slot in Variables)
        {
            Note(Plan.NumberName(slot), Survey.Missing(slot));
        }

        for (int k = 0; k < Controls.Length; k++)
        {
            Note(
                Plan.ControlName(k),
                IsNumber(k) ? Survey.Missing(Plan.ControlSlots[k]) : Survey.MissingLabels[Plan.ControlLabels[k]]
            );
        }

        for (int label = Plan.FirstOtherLabel; label < Plan.Labels.Length; label++)
        {
            Note(Plan.LabelName(label), Survey.MissingLabels[label]);
        }

        if (Survey.Weights is { } weights)
        {
            Note(weights.Name + ", where zero counts as missing", weights.Weightless);
        }

        return [.. gaps.Distinct()];
    }

    public List<Warning> Notes()
    {
        List<Warning> notes = skipped.Count == 0 ? [] : [ReaderWarnings.ColumnsSkipped(Messages.List(skipped))];

        // A column may be both a control and the clusters.
        int[] labels = [.. UsedLabels.DistinctBy(label => Plan.Labels[label])];
        notes.AddRange(
            from label in labels
            where Survey.Levels[label].Merged.Count > 0
            select ReaderWarnings.LabelsMerged(Plan.LabelName(label), Survey.Levels[label].Merged)
        );
        notes.AddRange(
            Enumerable
                .Range(Plan.Instruments, Controls.Length - Plan.Instruments)
                .Select(k => IsNumber(k) ? CodesNote(k) : AlikeNote(Plan.ControlLabels[k]))
                .Concat(labels.Where(label => label >= Plan.FirstOtherLabel).Select(AlikeNote))
                .OfType<Warning>()
        );
        notes.AddRange(Survey.Suspects.Notes(Variables, NumericControls));
        string[] coded =
        [
            .. Variables
                .Concat(Plan.ControlSlots[..Plan.Instruments].Where(slot => slot >= 0))
                .Where(slot => !Survey.Suspects.SpansOne(slot) && Plan.Schema.IsCategorical(Plan.Numbers[slot]))
                .Select(Plan.NumberName),
        ];
        notes.AddRange(coded.Length > 0 ? [ReaderWarnings.CategoricalAsNumbers(coded)] : []);
        return notes;
    }

    private Warning? CodesNote(int control) =>
        Survey.WholeValues[control]!.Counts is var counts && GroupCodes.AreLikely(Plan.ControlName(control), counts)
            ? ReaderWarnings.NumericControl(
                Plan.ControlName(control),
                Messages.List(counts.Select(pair => Messages.Digits(15, pair.Key))),
                Plan.Roles.Categorical ?? []
            )
            : null;

    /// <summary>Two labels that are one number, such as 1 and 1.0, or one word but for a full stop or the width of its letters.</summary>
    private Warning? AlikeNote(int label)
    {
        Dictionary<object, string> seen = [];
        foreach (string name in Plan.Roles.ExactLabels ? [] : Survey.Levels[label].Names)
        {
            object key = decimal.TryParse(name, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal value)
                ? value
                : string.Concat(
                    name.TrimEnd('.')
                        .Select(letter => letter is >= '！' and <= '～' ? (char)(letter - '！' + '!') : letter)
                );
            if (!seen.TryAdd(key, name))
            {
                return ReaderWarnings.LabelsAlike(Plan.LabelName(label), seen[key], name);
            }
        }

        return null;
    }

    private static CSharp.CausalDantzigException Unusable(string column, string problem) =>
        CSharp.CausalDantzigException.From(FitError.NewInvalidValue($"column '{column}'", problem));

    private Control ControlOf(int k)
    {
        string name = Plan.ControlName(k);
        string? flaw = Plan.ControlSlots[k] < 0 ? "text" : Survey.Flaw(Plan.ControlSlots[k]);
        var levels = flaw == "text" ? Survey.Levels[Plan.ControlLabels[k]] : null;
        return (flaw, levels) switch
        {
            (null, _) => new(name, FSharpList<string>.Empty),
            (_, { IsOverLimit: true }) => throw Unusable(
                name,
                $"it has more than {Limits.Levels} levels, which is the limit for a control"
            ),
            (_, not null) when !Plan.HasLevels(k) && FormattedNumbers.AreLikely(levels.Names) => throw Unusable(
                name,
                $"its values, such as {Origin.Quote(levels.Names[0])}, are numbers with a currency, a unit or a percent sign; write them as plain numbers, or if they are groups name the column in `Categorical`"
            ),
            (_, { Names.Count: > 1 }) => new(name, ListModule.OfSeq(levels.Names)),
            _ => throw Unusable(
                name,
                $"it is {(flaw == "text" ? "constant" : flaw)}, so it cannot be {(k < Plan.Instruments ? "an instrument" : "a control")}"
            ),
        };
    }
}
