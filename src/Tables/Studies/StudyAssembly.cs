using static CausalDantzig.CSharp.Interop;

namespace CausalDantzig.Tables;

/// <summary>Hands the counted rows to the library as a study, with warnings for what was left out on the way.</summary>
internal sealed class StudyAssembly(
    ITable[] tables,
    Selection selection,
    Normalization? normalization,
    List<(string? Column, Warning Warning)> readerNotes
)
{
    public Study Assemble(
        (string[] Labels, long[] Counts, int[] Order) environments,
        long total,
        List<string> gaps,
        IEnumerable<Block> rows,
        IEnumerable<SparseBlock>? entries
    )
    {
        var plan = selection.Plan;
        var (labels, counts, order) = environments;
        var groups = new int[labels.Length];
        List<string> present = [],
            lost = [];
        long dropped = total;
        foreach (int e in order)
        {
            (groups[e], dropped) = (present.Count, dropped - counts[e]);
            (counts[e] > 0 ? present : lost).Add(labels[e]);
        }

        string detail =
            dropped == 0
                ? ""
                : Messages.List(gaps) + (lost.Count > 0 ? $"; none is left of {Messages.List(lost)}" : "");
        if (present.Count < 2 && selection.Survey.MissingEnvironment is { } word)
        {
            throw tables[0]
                .Origin.Fault(
                    $"rows whose label is {Origin.Quote(word)} were dropped as missing, which leaves fewer than two environments; if it is a label, name the real codes for a missing value, as in `Missing = {Messages.AsOption([word == "." ? "NA" : "."])}`",
                    column: plan.LabelName(plan.EnvironmentLabel!.Value)
                );
        }

        if (lost.Count > 0 && (present.Count < 2 || plan.EnvironmentLabel is null) || present.Count == 0)
        {
            var origin = tables[plan.EnvironmentLabel is null ? Array.IndexOf(counts, 0) : 0].Origin;
            throw origin.Fault(
                $"too few rows have a value in every used column (missing are {detail}); "
                    + "leave columns out with `Exclude`"
            );
        }

        string[] names = Array.ConvertAll(selection.Variables, plan.NumberName);
        var notes = selection.Notes();
        detail += selection.Survey.MissingEnvironment is { } code
            ? $"; the label {Origin.Quote(code)} counted as missing, which `Missing` can change"
            : "";
        notes.InsertRange(0, dropped > 0 ? [ColumnStudy.dropped(dropped, detail)] : []);
        Categorical Factor(int label, int slot) =>
            new(plan.LabelName(label), [.. selection.Survey.Levels[label].Names], slot);
        var content = new TableContent(
            variables: names,
            controlColumns: selection.Controls,
            environmentLabels: [.. present],
            environmentColumn: SomeUnlessNull(plan.EnvironmentLabel is { } label ? plan.LabelName(label) : null),
            counts: [.. order.Select(e => counts[e]).Where(count => count > 0)],
            rows: Renumber(rows, groups),
            sparseRows: SomeUnlessNull(entries?.Select(block => SparseBlockModule.regroup(groups, block))),
            applied: SomeUnlessNull(plan.Roles.Transform?.ToCore()),
            foldFactor: SomeUnlessNull(plan.FoldLabel is { } fold ? Factor(fold, Slot.folds) : null),
            clusterFactors: [.. plan.ClusterLabels.Select((label, way) => Factor(label, Slot.clustering(way)))],
            weighting: SomeUnlessNull(
                selection.Survey.Weights is { } weights ? Tuple.Create(weights.Name, weights.AreUnequal) : null
            ),
            unusedColumns:
            [
                .. plan
                    .Schema.Names.Except(names)
                    .Except(
                        plan.Labels.Concat(plan.Numbers[plan.FirstControl..])
                            .Select(column => plan.Schema.Names[column])
                    ),
            ],
            namesTarget: plan.Roles.Target is not null,
            normalized: SomeUnlessNull(normalization),
            dropped: dropped,
            readerNotes:
            [
                .. notes,
                .. readerNotes
                    .Where(note =>
                        note.Column is null
                        || (
                            plan.Roles.Predictors is null
                            && note.Column != plan.Roles.Target
                            && names.Contains(note.Column)
                        )
                    )
                    .Select(note => note.Warning)
                    .Distinct(),
            ],
            instrumentCount: (plan.Roles.Instruments?.Count).ToOption()
        );
        return TableStudy.create(content).OrThrow();
    }

    private static IEnumerable<Block> Renumber(IEnumerable<Block> blocks, int[] groups) =>
        blocks.Select(block => new Block(groups[block.Group], block.Cells, block.Weights, block.Codes, []));
}
