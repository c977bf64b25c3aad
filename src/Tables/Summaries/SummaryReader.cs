using static CausalDantzig.CSharp.Interop;

namespace CausalDantzig.Tables;

/// <summary>Reads stored summaries, in any format that a table can have.</summary>
internal static class SummaryReader
{
    public static Summary Read(TableSource[] sources, Reading reading) =>
        SummaryModule.merge(sources.Select(source => ReadPart(source, reading)).ToFSharp()).OrThrow();

    /// <summary>The roles that concern rows were settled when the summary was made.</summary>
    public static Study ToStudy(CSharp.Summary summary, TableRoles roles)
    {
        Require(roles.Target is not null, "target", "is needed to fit a summary");
        Require(
            roles.Transform is null || roles.Transform == summary.Transform,
            "transform",
            "cannot change a summary; give it when the summary is made"
        );
        Require(
            roles is { FoldColumn: null, Categorical: null, Normalize: false },
            "A summary",
            "has no rows for `FoldColumn`, `Categorical` or `Normalize`"
        );
        Require(roles.Weights is null, "weights", "need the rows, and a summary has no rows");
        Require(
            roles.Cluster?.Contains(',') != true,
            "cluster",
            "in two ways needs the rows, and a summary has no rows"
        );
        Require(roles.Instruments is null or [], "instruments", "need the rows, and a summary has no rows");
        string[] names = [.. summary.Columns];
        int[] taken = Library.Find("column", names, [roles.Target!, .. roles.Controls ?? [], .. roles.Exclude ?? []]);
        var study = (roles.ExactLabels ? summary : new(SummaryModule.mergeSpellings(summary.Inner))).ToStudyAsSpelled(
            roles.Target!,
            roles.Predictors ?? (roles.Exclude is null ? null : [.. names.Where((_, j) => !taken.Contains(j))]),
            roles.Controls
        );
        study = roles.ExcludeEnvironments is { } labels ? study.ExcludeEnvironments(labels) : study;
        return TableStudy.withNotes(
            [
                .. roles.Environment is null
                    ? []
                    : new[] { ReaderWarnings.OptionIgnored("Environment", "a summary has its environments") },
                .. roles.Cluster is null
                    ? []
                    : new[] { ReaderWarnings.OptionIgnored("Cluster", "a summary's buckets are its clusters") },
            ],
            (roles.ExactLabels ? study.WithExactLabels() : study).Inner
        );
    }

    private static Summary ReadPart(TableSource source, Reading reading)
    {
        var table = source.Open(reading with { Expected = SummaryFile.labelColumns });
        int[] fields =
        [
            .. Enumerable
                .Range(0, table.Header.Length)
                .Where(field => table.Header[field] != "" && !table.IsAnnotation(field)),
        ];
        int[] labels = Array.ConvertAll(SummaryFile.labelColumns, name => Array.IndexOf(table.Header, name));
        IEnumerable<(string[], double[])> Rows(Chunk chunk) =>
            Enumerable
                .Range(0, chunk.Rows)
                .Select(row =>
                    (
                        Array.ConvertAll(chunk.Labels, column => column[row] ?? ""),
                        chunk.Numbers[(row * chunk.Width)..((row + 1) * chunk.Width)]
                    )
                );

        // A large table that is no summary is not read to its end.
        var chunks = table
            .Chunks(new Request([.. fields.Except(labels)], labels) { Missing = new([]) })
            .Take(labels.Min() < 0 ? 1 : int.MaxValue);
        return SummaryFile
            .ofTable(
                source.Name,
                Array.ConvertAll(fields, field => table.Header[field]),
                [.. reading.InOrder(chunks).SelectMany(Rows).Select(row => row.ToTuple())]
            )
            .OrThrow();
    }
}
