namespace CausalDantzig.CSharp;

/// <summary>Rows of one environment: the variables, then each control's value or its place among the levels.</summary>
internal sealed record TableRows(int Environment, double[] Cells, int[] Folds, int[] Clusters);

/// <summary>What a reader has learnt of its table.</summary>
internal sealed record TableContent
{
    /// <summary>The predictors, and then the target.</summary>
    public required string[] Variables { get; init; }

    public required Control[] Controls { get; init; }

    public required string[] Environments { get; init; }

    public required long[] Counts { get; init; }

    /// <summary>Enumerated once for each pass of a fit.</summary>
    public required IEnumerable<TableRows> Rows { get; init; }

    /// <summary>What <see cref="TableSeam.Transform"/> has applied to the rows.</summary>
    public Transform? Transform { get; init; }

    public string[] Folds { get; init; } = [];

    public string[] Clusters { get; init; } = [];

    public string[] UnusedColumns { get; init; } = [];

    public bool HasTarget { get; init; }

    /// <summary>The total to which the rows were scaled, and the columns that count towards it.</summary>
    public (double Total, string[] Columns)? Normalization { get; init; }

    public long RowsDropped { get; init; }

    public Core.Warning[] Notes { get; init; } = [];
}

/// <summary>All that the readers use of the library's internals.</summary>
internal static class TableSeam
{
    public static Core.Study ToStudy(TableContent table) =>
        TableStudy
            .create(
                new(
                    table.Variables,
                    table.Controls,
                    table.Environments,
                    table.Counts,
                    table.Rows.Select(rows => new Block(rows.Environment, rows.Cells, rows.Folds, rows.Clusters, [])),
                    Interop.SomeUnlessNull(table.Transform?.ToCore()),
                    table.Folds,
                    table.Clusters,
                    table.UnusedColumns,
                    table.HasTarget,
                    Interop.SomeUnlessNull(
                        table.Normalization is var (total, columns)
                            ? new Core.Normalization(total, columns.ToFSharp())
                            : null
                    ),
                    table.RowsDropped,
                    table.Notes
                )
            )
            .OrThrow();

    public static string[] SummaryLabels => SummaryFile.labelColumns;

    /// <summary>Each row has its labels in the order of <see cref="SummaryLabels"/>, and its other fields as numbers.</summary>
    public static Summary ToSummary(
        string name,
        string[] header,
        IEnumerable<(string[] Labels, double[] Numbers)> rows
    ) => new(SummaryFile.ofTable(name, header, [.. rows.Select(row => row.ToTuple())]).OrThrow());

    /// <summary>Once the rows have been read, <paramref name="finish"/> tells how many were dropped, and any warnings.</summary>
    public static Summary Summarize(
        SummaryOptions options,
        string[] columns,
        string[] controls,
        IEnumerable<(string Environment, double[] Cells, string[] Keys, int[] Codes)> rows,
        Func<(long, Core.Warning[])> finish,
        int? threads
    ) =>
        new(
            Summarizing
                .ofRows(
                    Interop.ToExecution(threads, null, default),
                    options.ToBucketing(),
                    columns,
                    controls,
                    Interop.SomeUnlessNull(options.Transform?.ToCore()),
                    rows.Select(batch => new KeyedRows(batch.Environment, batch.Cells, batch.Keys, batch.Codes)),
                    () => finish().ToTuple()
                )
                .OrThrow()
        );

    public static Core.Study WithNotes(Core.Study study, Core.Warning[] notes) => TableStudy.withNotes(notes, study);

    /// <summary>Transforms the first columns of each row in place, and gives the first cell outside the domain.</summary>
    public static (int Cell, string Problem)? Transform(Transform transform, int columns, int width, double[] cells) =>
        TransformModule.applyToRows(transform.ToCore(), columns, width, cells)?.Value.ToValueTuple();

    /// <summary>A name's position, whatever its case and padding if that is unambiguous; −1 if it has none.</summary>
    public static Func<string, int> Locator(string[] names) => Names.index(names).Invoke;

    public static int[] Find(string kind, string[] names, IEnumerable<string> wanted) =>
        Names.findAll(kind, names, wanted).OrThrow();

    public static string Nearest(string[] names, string name) => Names.nearest(names, name)?.Value ?? "";

    public static Core.Warning RowsDropped(long count, string detail) => Incomplete.note(count, detail);

    public static double MedianTotal(double[] totals) => NormalizationModule.medianTotal(totals);

    public static double NormalizingFactor(double median, double total) => NormalizationModule.factor(median, total);

    public static string ComposeAccents(string name) => Accents.compose(name);
}
