namespace CausalDantzig.Tables;

/// <summary>A table with further columns, whose cells are looked up by each row's key. A key without an entry has missing values.</summary>
internal sealed class JoinedTable(
    ITable inner,
    int keyField,
    string[] names,
    Func<string, string?[]?> lookUp,
    bool areAnnotations
) : ITable
{
    public Origin Origin => inner.Origin;

    public string[] Header { get; } = [.. inner.Header, .. names];

    public long? HeaderLine => inner.HeaderLine;

    public bool IsParsed => inner.IsParsed;

    /// <summary>Joins a sample sheet, whose first column names the rows as the table's first does.</summary>
    public static ITable WithSamples(ITable table, ITable sheet, Reading reading)
    {
        int[] fields =
        [
            .. Enumerable.Range(0, sheet.Header.Length).Where(field => field == 0 || sheet.Header[field] != ""),
        ];
        var samples = new Dictionary<string, string?[]>();
        foreach (var chunk in reading.InOrder(sheet.Chunks(new Request([], fields) { Missing = new([]) })))
        {
            chunk.RequireValues(label => sheet.Header[fields[label]]);
            for (int row = 0; row < chunk.Rows; row++)
            {
                if (
                    chunk.Labels[0][row] is { } name
                    && !samples.TryAdd(name, [.. chunk.Labels.Skip(1).Select(column => column[row])])
                )
                {
                    throw sheet.Origin.Fault($"the sample {Origin.Quote(name)} is listed twice", chunk.Line(row));
                }
            }
        }

        string[] names = [.. fields.Skip(1).Select(field => sheet.Header[field])];
        var keys = table.Chunks(new Request([], [0])).SelectMany(read => read().Labels[0].Names);
        return names.Intersect(table.Header).FirstOrDefault() is { } shared
                ? throw sheet.Origin.Fault($"{table.Origin.Name} has this column too; rename one", column: shared)
            : !keys.Any(samples.ContainsKey)
                ? throw sheet.Origin.Fault(
                    $"its first column ({Messages.List(samples.Keys.Take(3))}) names none of the samples in {table.Origin.Name} ({Messages.List(keys.Take(3))})"
                )
            : new JoinedTable(
                table,
                keyField: 0,
                names,
                samples.GetValueOrDefault,
                areAnnotations: table is MatrixTable
            );
    }

    public bool IsAnnotation(int field) =>
        field < inner.Header.Length ? field == keyField || inner.IsAnnotation(field) : areAnnotations;

    public bool IsMeasured(int field) => field < inner.Header.Length && field != keyField && inner.IsMeasured(field);

    public IEnumerable<Func<Chunk>> Chunks(Request request)
    {
        int own = inner.Header.Length;
        string? Cell(string? key, int field) => lookUp(key ?? "")?[field - own];
        var skips =
            request is { Skips: { } given, Labels: [.., var last] } && last >= own
                ? key => given(Cell(Fields.Clean(key), last) ?? "")
                : request.Skips;
        var narrowed = request with
        {
            Numbers = Array.ConvertAll(request.Numbers, field => field < own ? field : -1),
            Labels = [keyField, .. request.Labels.Select(field => field < own ? field : keyField)],
            Skips = skips,
        };
        return inner
            .Chunks(narrowed)
            .Select<Func<Chunk>, Func<Chunk>>(read =>
                () =>
                {
                    var chunk = read();
                    var keys = chunk.Labels[0];
                    chunk.Labels = chunk.Labels[1..];
                    foreach (var (label, field) in request.Labels.Index().Where(pair => pair.Item >= own))
                    {
                        chunk.Labels[label] = new(chunk.Rows, request.Missing);
                        for (int row = 0; row < chunk.Rows; row++)
                        {
                            chunk.Labels[label].Set(row, Cell(keys[row], field));
                        }
                    }

                    foreach (var (slot, field) in request.Numbers.Index().Where(pair => pair.Item >= own))
                    {
                        chunk.Missing[slot] = 0;
                        for (int row = 0; row < chunk.Rows; row++)
                        {
                            chunk.Numbers[(row * chunk.Width) + slot] = chunk.Interpret(
                                row,
                                slot,
                                Cell(keys[row], field)
                            );
                        }
                    }

                    return chunk.WithoutCodes();
                }
            );
    }
}
