namespace CausalDantzig.Tables;

/// <summary>A table of known (cause, effect) pairs.</summary>
internal static class EdgeList
{
    private static readonly string[][] Headings =
    [
        ["cause", "effect"],
        ["from", "to"],
        ["source", "target"],
    ];

    public static IReadOnlyList<(string Cause, string Effect)> Read(TableSource source, Reading reading)
    {
        var table = source.Open(reading with { Expected = [.. Headings.SelectMany(pair => pair)] });
        var locate = TableSeam.Locator(table.Header);
        int[] fields =
            Headings.Select(pair => Array.ConvertAll(pair, locate.Invoke)).FirstOrDefault(pair => pair.Min() >= 0)
            ?? throw table.Origin.Fault(
                "a table of edges needs the columns cause and effect, from and to, or source and target"
            );
        List<(string, string)> edges = [];
        foreach (var chunk in reading.InOrder(table.Chunks(new Request([], fields))))
        {
            string Name(int row, int end) =>
                chunk.Labels[end].Codes[row] is >= 0 and var code
                    ? chunk.Labels[end].Names[code]
                    : throw chunk.Origin.Fault("the name is missing", chunk.Line(row), table.Header[fields[end]]);
            edges.AddRange(Enumerable.Range(0, chunk.Rows).Select(row => (Name(row, 0), Name(row, 1))));
        }

        return edges.AsReadOnly();
    }
}
