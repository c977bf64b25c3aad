namespace CausalDantzig.Kernels;

/// <summary>
/// A symmetric matrix kept as a weighted sum of stored matrices and of products FᵀF, and never added up.
/// Sums, differences and low-rank corrections therefore copy nothing.
/// </summary>
internal sealed class Gram
{
    private readonly Term[] terms;

    private Gram(int size, Term[] terms) => (Size, this.terms) = (size, terms);

    public int Size { get; }

    public static Gram Zero(int size) => new(size, []);

    public static Gram OfMatrix(int size, double[] matrix) => new(size, [new Term(matrix, IsFactor: false, 1)]);

    /// <summary>FᵀF for the row-major F.</summary>
    public static Gram OfFactor(int size, double[] rows) => new(size, [new Term(rows, IsFactor: true, 1)]);

    public static Gram Sum(Gram[] parts)
    {
        var all = new List<Term>();
        foreach (var part in parts)
        {
            all.AddRange(part.terms);
        }

        return new(parts[0].Size, all.ToArray());
    }

    public Gram Times(double weight) =>
        new(Size, Array.ConvertAll(terms, term => term with { Weight = term.Weight * weight }));

    /// <summary>Adds this matrix times the sparse vector to the destination.</summary>
    public void AddProduct(ReadOnlySpan<int> indices, ReadOnlySpan<double> values, Span<double> destination)
    {
        var sum = new RowAdder(destination[..Size]);
        foreach (var (entries, isFactor, weight) in terms)
        {
            for (int k = 0; !isFactor && k < indices.Length; k++)
            {
                sum.Add(weight * values[k], entries.AsSpan(indices[k] * Size, Size));
            }

            for (int start = 0; isFactor && start < entries.Length; start += Size)
            {
                double projection = 0;
                for (int k = 0; k < indices.Length; k++)
                {
                    projection += entries[start + indices[k]] * values[k];
                }

                sum.Add(weight * projection, entries.AsSpan(start, Size));
            }
        }

        sum.Finish();
    }

    /// <summary>The rows of its factors with their weights, or null if some term is a stored matrix.</summary>
    public List<(ArraySegment<double> Row, double Weight)>? Factor() =>
        Array.TrueForAll(terms, term => term.IsFactor)
            ?
            [
                .. terms.SelectMany(term =>
                    Enumerable
                        .Range(0, term.Entries.Length / Size)
                        .Select(row => (new ArraySegment<double>(term.Entries, row * Size, Size), term.Weight))
                ),
            ]
            : null;

    private sealed record Term(double[] Entries, bool IsFactor, double Weight);
}

/// <summary>
/// Blocks D (own[b] + shared) D, one below the other, for a diagonal D. A zero in D takes a variable out.
/// </summary>
internal sealed class StackedGram(Gram[] own, Gram shared, double[] diagonal)
{
    public int Columns => shared.Size;

    public int Rows => own.Length * Columns;

    public double[] Diagonal => diagonal;

    /// <summary>As <see cref="Gram.Factor"/> before the diagonal is applied, if there is only one block.</summary>
    public List<(ArraySegment<double> Row, double Weight)>? Factor() =>
        own is [var only] ? Gram.Sum([only, shared]).Factor() : null;

    public void Row(int row, Span<double> destination)
    {
        int variable = row % Columns;
        destination = destination[..Columns];
        destination.Clear();
        shared.AddProduct([variable], [1], destination);
        own[row / Columns].AddProduct([variable], [1], destination);
        Spans.Scale(destination, diagonal, diagonal[variable]);
    }

    public void Column(int column, Span<double> destination) => Product([column], [diagonal[column]], destination);

    /// <summary>
    /// The blocks D (own[b] + shared) times a sparse vector, which is thus in the variables' own units.
    /// </summary>
    public void Product(ReadOnlySpan<int> indices, ReadOnlySpan<double> values, Span<double> destination)
    {
        var first = destination[..Columns];
        first.Clear();
        shared.AddProduct(indices, values, first);
        for (int block = own.Length - 1; block >= 0; block--)
        {
            var part = destination.Slice(block * Columns, Columns);
            first.CopyTo(part);
            own[block].AddProduct(indices, values, part);
            Spans.Scale(part, diagonal, 1);
        }
    }
}
