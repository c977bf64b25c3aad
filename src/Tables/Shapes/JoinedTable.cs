namespace CausalDantzig.Tables;

/// <summary>The cells to join to a row, as labels and as numbers.</summary>
internal sealed record JoinedRow(string?[] Labels, string?[] Numbers, CellSource? Source = null);

/// <summary>A table with further columns, whose cells are looked up by each row's key. A key without an entry has missing values.</summary>
internal sealed class JoinedTable(
    ITable inner,
    int keyField,
    string[] names,
    Func<string, JoinedRow?> lookUp,
    bool areAnnotations
) : ITable
{
    public Origin Origin => inner.Origin;

    public string[] Header { get; } = [.. inner.Header, .. names];

    public long? HeaderLine => inner.HeaderLine;

    public bool IsParsed => inner.IsParsed;

    public bool IsLogged => inner.IsLogged;

    public bool CanBeSparse => inner.CanBeSparse;

    /// <summary>Which of the further columns hold levels.</summary>
    public bool[] Categorical { get; init; } = [];

    public bool IsCategorical(int field) =>
        field < inner.Header.Length
            ? inner.IsCategorical(field)
            : Categorical.ElementAtOrDefault(field - inner.Header.Length);

    public bool IsAnnotation(int field) =>
        field < inner.Header.Length ? field == keyField || inner.IsAnnotation(field) : areAnnotations;

    public bool IsMeasured(int field) => field < inner.Header.Length && field != keyField && inner.IsMeasured(field);

    public IEnumerable<Func<Chunk>> Chunks(Request request)
    {
        int own = inner.Header.Length;
        string? Cell(string? key, int field) => lookUp(key ?? "")?.Labels[field - own];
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
                            var joined = lookUp(keys[row] ?? "");
                            chunk.Numbers[(row * chunk.Width) + slot] = chunk.Interpret(
                                row,
                                slot,
                                joined?.Numbers[field - own],
                                joined?.Source
                            );
                        }
                    }

                    return chunk.WithoutCodes();
                }
            );
    }
}
