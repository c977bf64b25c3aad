namespace CausalDantzig.Tables;

/// <summary>Writes one cell's counts into a row of zeros, each gene at its slot or, for −1, nowhere.</summary>
internal delegate void CountFiller(int cell, int[] slotOfGene, Span<double> row);

/// <summary>An open matrix of cells by genes, which is read a range of cells at a time.</summary>
internal sealed record CountReader(
    Func<int, int, CountFiller> Read,
    IDisposable? File = null,
    Func<int, int, SparseRows>? ReadSparse = null
);

/// <summary>A column that describes the cells, and is read only if it is used.</summary>
internal sealed record Annotation(string Name, Lazy<TypedColumn> Column, bool IsCategorical = false);

/// <summary>A single-cell matrix as a table: the cells' names, their annotations, and a column for each gene.</summary>
internal sealed class MatrixTable(
    Origin origin,
    int cells,
    Annotation[] annotations,
    string[] genes,
    Func<CountReader> open
) : ITable
{
    private const int CellsPerChunk = 500_000;

    // Enough to pay for what each chunk holds for every gene.
    private const int SparseRowsPerChunk = 300;

    public Origin Origin { get; } = origin with { LineWord = "cell" };

    public string[] Header { get; } = Distinct([.. annotations.Select(annotation => annotation.Name), .. genes]);

    public bool IsLogged { get; init; }

    public bool CanBeSparse => true;

    public bool IsAnnotation(int field) => field < annotations.Length;

    public bool IsCategorical(int field) => field < annotations.Length && annotations[field].IsCategorical;

    public IEnumerable<Func<Chunk>> Chunks(Request request)
    {
        var columns = new TypedColumn?[Header.Length];
        var slotOfGene = new int[genes.Length];
        Array.Fill(slotOfGene, -1);
        List<int> otherSlots = [];
        foreach (int field in request.Labels.Concat(request.Numbers.Where(IsAnnotation)).Where(field => field >= 0))
        {
            columns[field] ??= IsAnnotation(field)
                ? annotations[field].Column.Value
                : GeneColumn(field - annotations.Length);
        }

        foreach (var (slot, field) in request.Numbers.Index())
        {
            if (IsAnnotation(field))
            {
                otherSlots.Add(slot);
            }
            else
            {
                slotOfGene[field - annotations.Length] = slot;
            }
        }

        var counts = open();
        using var file = counts.File;
        bool staysSparse =
            counts.ReadSparse is not null
            && request is { WantsSparse: true, Skips: null, Missing.Numbers: [] }
            && otherSlots.Count == 0
            && request.Numbers.Length == genes.Length;
        bool areInOrder = slotOfGene.SequenceEqual(Enumerable.Range(0, genes.Length));
        int ifDense = Math.Max(1, CellsPerChunk / Math.Max(Math.Max(1, genes.Length / 8), request.Numbers.Length));
        int perChunk = staysSparse ? Math.Clamp(SparseRowsPerChunk, ifDense, 12 * ifDense) : ifDense;
        for (int next = 0; next < cells; next += perChunk)
        {
            var (start, count) = (next, Math.Min(perChunk, cells - next));
            var sparse = staysSparse ? counts.ReadSparse!(start, count) : null;
            var fill =
                sparse is not null ? sparse.Fill
                : otherSlots.Count < request.Numbers.Length ? counts.Read(start, count)
                : null;
            yield return () =>
            {
                var chunk = new Chunk(Origin, 1, count, request, new('.', IsCertain: false))
                {
                    Fraction = (double)(start + count) / cells,
                    Sparse = sparse?.TryInSlots(slotOfGene, areInOrder),
                };
                for (int cell = start; cell < start + count; cell++)
                {
                    if (TypedColumn.AddRow(chunk, request, columns, cell) is { IsEmpty: false } row)
                    {
                        row.Clear();
                        fill?.Invoke(cell, slotOfGene, row);
                        Complete(chunk, row, cell);
                    }
                }

                return chunk.WithoutCodes();
            };
        }

        void Complete(Chunk chunk, Span<double> row, int cell)
        {
            for (int slot = Kernels.Entries.AreFinite(row) ? row.Length : 0; slot < row.Length; slot++)
            {
                row[slot] = double.IsFinite(row[slot]) ? row[slot] : chunk.Interpret(slot, TypedRows.Text(row[slot]));
            }

            foreach (int slot in otherSlots)
            {
                row[slot] =
                    request.Numbers[slot] < 0
                        ? chunk.Interpret(slot, "")
                        : columns[request.Numbers[slot]]!.Value(cell, chunk, slot);
            }
        }
    }

    /// <summary>Gene symbols repeat, so later ones get -1, -2 and so on, as scanpy gives them.</summary>
    private static string[] Distinct(string[] names)
    {
        HashSet<string> all = [.. names = Array.ConvertAll(names, name => Fields.Clean(name))],
            seen = [];
        return Array.ConvertAll(
            names,
            name =>
                seen.Add(name)
                    ? name
                    : Enumerable.Range(1, names.Length).Select(copy => $"{name}-{copy}").First(all.Add)
        );
    }

    private TypedColumn GeneColumn(int gene) =>
        new([.. Chunks(new Request([annotations.Length + gene], [])).SelectMany(read => read().Numbers)]);
}
