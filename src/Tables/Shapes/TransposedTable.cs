namespace CausalDantzig.Tables;

/// <summary>A table whose variables are in rows, turned in memory. Its first column then holds the samples' names.</summary>
internal sealed class TransposedTable : ITable
{
    private const int CellsPerChunk = 100_000;
    private const int WordsPerNumber = 4;

    private readonly TypedColumn[] columns;
    private readonly NumberStyle style;
    private readonly int samples;

    public TransposedTable(ITable inner, Reading reading)
    {
        (Origin, style) = (
            inner.Origin with
            {
                LineWord = "sample",
            },
            NumberStyle.Given(reading.Options) ?? new('.', IsCertain: false)
        );
        int[] fields = [.. Enumerable.Range(1, inner.Header.Length - 1).Where(field => inner.Header[field] != "")];
        Chunk[] chunks =
        [
            .. reading.InOrder(inner.Chunks(new Request(fields, [0]) { KeepsText = true, Missing = new([]) })),
        ];

        // A column of words beside the names, such as a description, is no sample.
        long rows = chunks.Sum(chunk => (long)chunk.Rows);
        bool IsSample(int slot) =>
            chunks.Sum(chunk => (long)chunk.Words[slot]) is var words
            && (words == 0 || words < WordsPerNumber * (rows - words - chunks.Sum(chunk => (long)chunk.Missing[slot])));
        int[] slots = [.. Enumerable.Range(0, fields.Length).Where(IsSample)];
        TypedColumn Turn(Chunk chunk, int row)
        {
            double[] values = Array.ConvertAll(slots, slot => chunk.Numbers[(row * chunk.Width) + slot]);
            return Array.Exists(values, double.IsNaN)
                ? TypedColumn.OfText([
                    .. slots.Select(
                        (slot, k) =>
                            chunk.Texts!.GetValueOrDefault((row * chunk.Width) + slot) ?? TypedRows.Text(values[k])
                    ),
                ])
                : new(values);
        }

        var variables = chunks
            .SelectMany(
                chunk => Enumerable.Range(0, chunk.Rows),
                (chunk, row) => (Name: chunk.Labels[0][row] ?? "", Column: Turn(chunk, row))
            )
            .ToArray();
        Header = ["", .. variables.Select(variable => variable.Name)];
        columns =
        [
            TypedColumn.OfText([.. slots.Select(slot => inner.Header[fields[slot]])]),
            .. variables.Select(variable => variable.Column),
        ];
        samples = slots.Length;
    }

    public Origin Origin { get; }

    public string[] Header { get; }

    /// <summary>Refuses a table that lacks a wanted column, but has its name down its first.</summary>
    public static void Recognise(ITable table, string name, Reading reading)
    {
        if (
            !reading.Options.Transpose
            && table is not MatrixTable
            && table
                .Chunks(new Request([], [0]))
                .Take(1000)
                .Any(read => read().Labels[0].Names.Contains(name, StringComparer.OrdinalIgnoreCase))
        )
        {
            throw table.Origin.Fault(
                $"{Origin.Quote(name)} names a row and no column, so the variables seem to be in rows; use `Transpose = true`, with `Samples` for a sheet of the environments"
            );
        }
    }

    public IEnumerable<Func<Chunk>> Chunks(Request request)
    {
        int perChunk = Math.Max(16, CellsPerChunk / Math.Max(1, request.Numbers.Length));
        for (int next = 0; next < samples; next += perChunk)
        {
            var (start, count) = (next, Math.Min(perChunk, samples - next));
            yield return () =>
                TypedColumn.Fill(
                    new Chunk(Origin, 1, count, request, style) { Fraction = (double)(start + count) / samples },
                    request,
                    columns,
                    start,
                    count
                );
        }
    }
}
