namespace CausalDantzig.Tables;

/// <summary>Tables of pairs of names: known edges, and the genes that labels hit.</summary>
internal static class EdgeList
{
    private static readonly string[][] Headings =
    [
        ["cause", "effect"],
        ["from", "to"],
        ["source", "target"],
        ["gene1", "gene2"],
        ["regulator", "target"],
        ["tf", "target"],
    ];

    private static readonly string[] Weights = ["weight", "size", "value", "edge"];

    public static IReadOnlyList<(string Cause, string Effect)> Read(TableSource source, Reading reading)
    {
        var table = source.Open(
            reading with
            {
                Expected = [.. Headings.SelectMany(pair => pair).Distinct()],
                AllowsNumericNames = true,
            }
        );
        var locate = Library.Locator(table.Header);
        if (
            Headings.Select(pair => Array.ConvertAll(pair, locate.Invoke)).FirstOrDefault(pair => pair.Min() >= 0) is
            { } fields
        )
        {
            return
            [
                .. Pairs(
                    table,
                    fields,
                    Weights.Select(locate).FirstOrDefault(field => field >= 0, -1),
                    reading,
                    needsBoth: true
                ),
            ];
        }

        // DREAM's and TRRUST's lists have no header, so the first row is an edge too.
        if (table.Header is [var cause, var effect, ..])
        {
            if (table.Header is [_, _, var third, ..] && Cells.TryNumber(third, '.', out double size))
            {
                return
                [
                    .. size != 0 ? [(cause, effect)] : Array.Empty<(string, string)>(),
                    .. Pairs(table, [0, 1], 2, reading, needsBoth: true),
                ];
            }

            // A word above numbers is a heading that we do not know, and its zeros may mark non-edges.
            if (table.Header.Length == 2 || !HoldsNumbers(table, 2, reading))
            {
                return [(cause, effect), .. Pairs(table, [0, 1], -1, reading, needsBoth: true)];
            }
        }

        throw table.Origin.Fault(
            "a table of edges needs the columns cause and effect, from and to, source and target, or Gene1 and Gene2; or else no header"
        );
    }

    public static IReadOnlyList<(string Label, string Gene)> ReadMap(TableSource source, Reading reading)
    {
        string[] names = ["label", "gene"];
        var table = source.Open(reading with { Expected = names });
        int[] fields = Array.ConvertAll(names, Library.Locator(table.Header).Invoke);
        return fields.Min() >= 0
            ? [.. Pairs(table, fields, -1, reading, needsBoth: false)]
            : throw table.Origin.Fault("a map of knockouts needs the columns label and gene");
    }

    private static bool HoldsNumbers(ITable table, int field, Reading reading) =>
        reading
            .InOrder(table.Chunks(new Request([], [field])))
            .Take(1)
            .Any(chunk => chunk.Rows > 0 && Cells.TryNumber(chunk.Labels[0][0] ?? "", '.', out _));

    private static IEnumerable<(string, string)> Pairs(
        ITable table,
        int[] fields,
        int weight,
        Reading reading,
        bool needsBoth
    )
    {
        foreach (var chunk in reading.InOrder(table.Chunks(new Request([weight], fields))))
        {
            chunk.RequireValues(end => table.Header[fields[end]]);
            string Name(int row, int end) =>
                chunk.Labels[end][row]
                ?? (
                    end == 1 && !needsBoth
                        ? ""
                        : throw chunk.Origin.Fault("the name is missing", chunk.Line(row), table.Header[fields[end]])
                );
            foreach (int row in Enumerable.Range(0, chunk.Rows).Where(row => chunk.Numbers[row] != 0))
            {
                yield return (Name(row, 0), Name(row, 1));
            }
        }
    }
}
