using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace CausalDantzig.Kernels;

/// <summary>
/// A G = XᵀWX with far more columns than X has rows. Sweeping it is bound by memory, so X is kept twice: exactly, and in
/// 16 bits for products that are only approximate, within a known error.
/// </summary>
internal sealed unsafe class WideGram : IDisposable
{
    private const int LeastColumns = 512;
    private const int ColumnsPerRow = 4;

    // Each walk has its own copies, at ten bytes an entry.
    private const long MostEntries = 1 << 24;
    private const int Largest = short.MaxValue - 1;

    // Each integer holds two columns' entries.
    private static readonly int Tile = Vector512.IsHardwareAccelerated ? 64 : 4 * Vector<int>.Count;

    private readonly double[] weights,
        units;
    private readonly AlignedBuffer exact,
        packed;

    private WideGram(List<(ArraySegment<double> Row, double Weight)> rows, double[] diagonal)
    {
        (Depth, Columns) = (rows.Count, diagonal.Length);
        weights = [.. rows.Select(row => row.Weight)];
        (exact, units) = (new(Depth * Columns, zeroed: false), new double[Columns]);
        packed = new((Columns + Tile - 1) / Tile * Tile / 4 * Depth);
        Fill([.. rows.Select(row => row.Row)], diagonal);
    }

    /// <summary>The rows of X.</summary>
    public int Depth { get; }

    public int Columns { get; }

    /// <summary>What one step of each column's 16 bits is worth.</summary>
    public double[] Units => units;

    /// <summary>Null unless the matrix has this form, and is wide enough to gain by it.</summary>
    public static WideGram? Of(StackedGram matrix) =>
        matrix.Columns >= LeastColumns
        && matrix.Factor() is { Count: > 0 } rows
        && rows.Count * ColumnsPerRow <= matrix.Columns
        && (long)rows.Count * matrix.Columns <= MostEntries
            ? new(rows, matrix.Diagonal)
            : null;

    /// <summary>Adds a multiple of a column of X.</summary>
    public void AddColumn(int column, double multiple, Span<double> sum) =>
        Spans.AddScaled(multiple, Column(column), sum);

    /// <summary>Multiplies by W.</summary>
    public void Weigh(Span<double> sum) => Spans.Scale(sum, weights, 1);

    /// <summary>One entry of Xᵀv.</summary>
    public double Exact(int column, ReadOnlySpan<double> vector) => Spans.Dot(Column(column), vector);

    /// <summary>The most by which an approximate entry of Xᵀv errs, in its column's units.</summary>
    public double Error(double[] vector) =>
        // Half a step from rounding, half from the neighbour's bits, and that of summing in single precision.
        Spans.SumOfMagnitudes(vector) * (1 + ((Depth + 4.0) * short.MaxValue / (1 << 24)));

    /// <summary>Xᵀa and Xᵀb, approximately.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Approximate(double[] a, double[] b, double* first, double* second)
    {
        var (singles, sums) = (new float[2 * Depth], new float[2 * Tile]);
        double firstSize = Spans.SumOfMagnitudes(a) + double.Epsilon,
            secondSize = Spans.SumOfMagnitudes(b) + double.Epsilon;
        for (int r = 0; r < Depth; r++)
        {
            (singles[2 * r], singles[(2 * r) + 1]) = ((float)(a[r] / firstSize), (float)(b[r] / secondSize));
        }

        (firstSize, secondSize) = (firstSize / (1 << 16), secondSize / (1 << 16));
        fixed (
            float* factors = singles,
                tile = sums
        )
        {
            for (int start = 0; start < Columns; start += Tile)
            {
                int* entries = (int*)packed.Pointer + (start / 2 * Depth);
                if (Vector512.IsHardwareAccelerated)
                {
                    SumWideTile(entries, factors, tile);
                }
                else
                {
                    SumTile(entries, factors, tile);
                }

                Unscale(tile, firstSize, start, first);
                Unscale(tile + Tile, secondSize, start, second);
            }
        }
    }

    public void Dispose()
    {
        exact.Dispose();
        packed.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Unscale(float* sums, double size, int start, double* destination)
    {
        int j = start,
            end = Math.Min(Columns, start + Tile),
            lanes = Vector<double>.Count;
        for (; j + (2 * lanes) <= end; j += 2 * lanes)
        {
            Vector.Widen(Vector.Load(sums + j - start), out var low, out var high);
            (low * size * new Vector<double>(units, j)).Store(destination + j);
            (high * size * new Vector<double>(units, j + lanes)).Store(destination + j + lanes);
        }

        for (; j < end; j++)
        {
            destination[j] = sums[j - start] * size * units[j];
        }
    }

    private Span<double> Column(int column) => new(exact.Pointer + (column * Depth), Depth);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumTile(int* entries, float* factors, float* sums)
    {
        int lanes = Vector<int>.Count;
        Vector<float> a0 = default,
            a1 = default,
            a2 = default,
            a3 = default,
            b0 = default,
            b1 = default,
            b2 = default,
            b3 = default;
        for (float* end = factors + (2 * Depth); factors < end; factors += 2, entries += 2 * lanes)
        {
            Vector<int> left = Vector.Load(entries),
                right = Vector.Load(entries + lanes);
            Vector<float> a = new(factors[0]),
                b = new(factors[1]);
            Add(Vector.ConvertToSingle(left), a, b, ref a0, ref b0);
            Add(Vector.ConvertToSingle(right), a, b, ref a1, ref b1);
            Add(Vector.ConvertToSingle(left << 16), a, b, ref a2, ref b2);
            Add(Vector.ConvertToSingle(right << 16), a, b, ref a3, ref b3);
        }

        ReadOnlySpan<Vector<float>> all = [a0, a1, a2, a3, b0, b1, b2, b3];
        all.CopyTo(new Span<Vector<float>>(sums, all.Length));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(
        Vector<float> entries,
        Vector<float> a,
        Vector<float> b,
        ref Vector<float> first,
        ref Vector<float> second
    )
    {
        first = Vector.MultiplyAddEstimate(entries, a, first);
        second = Vector.MultiplyAddEstimate(entries, b, second);
    }

    /// <summary>The same at a width that <see cref="Vector{T}"/> never takes, which is a third faster.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumWideTile(int* entries, float* factors, float* sums)
    {
        Vector512<float> a0 = default,
            a1 = default,
            a2 = default,
            a3 = default,
            b0 = default,
            b1 = default,
            b2 = default,
            b3 = default;
        for (float* end = factors + (2 * Depth); factors < end; factors += 2, entries += 32)
        {
            Vector512<int> left = Vector512.Load(entries),
                right = Vector512.Load(entries + 16);
            Vector512<float> a = Vector512.Create(factors[0]),
                b = Vector512.Create(factors[1]);
            Add(Vector512.ConvertToSingle(left), a, b, ref a0, ref b0);
            Add(Vector512.ConvertToSingle(right), a, b, ref a1, ref b1);
            Add(Vector512.ConvertToSingle(left << 16), a, b, ref a2, ref b2);
            Add(Vector512.ConvertToSingle(right << 16), a, b, ref a3, ref b3);
        }

        ReadOnlySpan<Vector512<float>> all = [a0, a1, a2, a3, b0, b1, b2, b3];
        all.CopyTo(new Span<Vector512<float>>(sums, all.Length));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(
        Vector512<float> entries,
        Vector512<float> a,
        Vector512<float> b,
        ref Vector512<float> first,
        ref Vector512<float> second
    )
    {
        first = Vector512.MultiplyAddEstimate(entries, a, first);
        second = Vector512.MultiplyAddEstimate(entries, b, second);
    }

    /// <summary>The first half of a tile's columns take the high bits, and the second half the low ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fill(ArraySegment<double>[] rows, double[] diagonal)
    {
        for (int j = 0; j < Columns; j++)
        {
            var column = Column(j);
            double most = 0;
            for (int r = 0; r < column.Length; r++)
            {
                column[r] = diagonal[j] == 0 ? 0 : diagonal[j] * rows[r].Array![rows[r].Offset + j];
                most = double.MaxNative(most, Math.Abs(column[r]));
            }

            units[j] = most / Largest;
            int half = Tile / 2,
                at = (j / Tile * half * Depth) + (j % half),
                shift = j % Tile < half ? 16 : 0;
            double steps = most > 0 ? Largest / most : 0;
            for (int r = 0; r < column.Length; r++)
            {
                ((int*)packed.Pointer)[at + (r * half)] +=
                    double.ConvertToIntegerNative<int>(Math.Round(steps * column[r])) << shift;
            }
        }
    }
}
