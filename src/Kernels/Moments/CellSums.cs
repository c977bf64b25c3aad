using System.Runtime.CompilerServices;

namespace CausalDantzig.Kernels;

/// <summary>
/// The sums and cross-products of many small sets of rows, called cells, about any centre. A cell keeps its rows or
/// their moments, whichever take less room over all the cells. Rows may have weights.
/// </summary>
internal sealed class CellSums
{
    // From this width on, a cell's rows are gathered for a product of blocks.
    private const int BlockWidth = 24;

    private readonly int width;
    private readonly long[] starts,
        filled;
    private readonly double[] totals;
    private readonly bool keepsRows;

    // A cell's rows; or its origin, its sum about that, and its cross-product about that.
    private readonly double[] values;

    // The weights of the rows that are kept, if they have any.
    private double[]? weights;

    public CellSums(int width, long[] counts, bool hasRows)
    {
        (this.width, starts, filled) = (width, new long[counts.Length + 1], new long[counts.Length]);
        totals = hasRows ? new double[counts.Length] : Array.ConvertAll(counts, count => (double)count);
        keepsRows = hasRows && (long)counts.Length * (width + 2) > counts.Sum();
        for (int cell = 0; cell < counts.Length; cell++)
        {
            starts[cell + 1] = starts[cell] + (width * (keepsRows ? counts[cell] : width + 2));
        }

        values = LargeArray.Zeros(checked((int)starts[^1]));
    }

    /// <summary>A cell's total weight, which without weights is its number of rows.</summary>
    public double Weight(int cell) => totals[cell];

    public void SetMoments(int cell, double[] mean, double[] cross)
    {
        mean.CopyTo(Of(cell));
        cross.CopyTo(Of(cell)[(2 * width)..]);
    }

    /// <summary>Adds each row to its cell. There may be no weights.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(double[] rows, double[] rowWeights, int[] cells)
    {
        if (!keepsRows && width >= BlockWidth)
        {
            AddByBlocks(rows, rowWeights, cells);
            return;
        }

        if (keepsRows)
        {
            Keep(rows, rowWeights, cells);
            return;
        }

        Span<double> gap = stackalloc double[width];
        for (int row = 0; row < cells.Length; row++)
        {
            double weight = rowWeights.Length == 0 ? 1 : rowWeights[row];
            var own = Of(cells[row]);
            Centre(cells[row], own, rows.AsSpan(row * width, width), weight, gap);
            AddOuter(weight, gap, gap, own[(2 * width)..]);
        }
    }

    /// <summary>
    /// With u a row less the centre, and w its weight: Σ w u uᵀ, followed by one more row that holds Σ w u.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Cross(int cell, double[] centre, double[] output)
    {
        var own = Of(cell);
        var sum = output.AsSpan(width * width, width);
        var gap = width <= BlockWidth ? stackalloc double[width] : new double[width];
        if (!keepsRows)
        {
            Subtract(own[..width], centre, gap);
            own[(2 * width)..].CopyTo(output);
            own.Slice(width, width).CopyTo(sum);
            AddOuter(1, gap, sum, output);
            Spans.AddScaled(totals[cell], gap, sum);
            AddOuter(1, sum, gap, output);
            return;
        }

        Array.Clear(output);
        for (int row = 0; !own.IsEmpty; own = own[width..], row++)
        {
            Subtract(own[..width], centre, gap);
            AddOuter(WeightOf(cell, row), gap, gap, output);
            Spans.AddScaled(WeightOf(cell, row), gap, sum);
        }
    }

    /// <summary>The last row alone of what <see cref="Cross"/> gives.</summary>
    public double[] Sum(int cell, double[] centre)
    {
        var own = Of(cell);
        double[] sum = keepsRows ? new double[width] : own.Slice(width, width).ToArray();
        for (int row = 0; row < (keepsRows ? own.Length / width : 1); row++)
        {
            double weight = keepsRows ? WeightOf(cell, row) : totals[cell];
            for (int j = 0; j < width; j++)
            {
                sum[j] += weight * (own[(row * width) + j] - centre[j]);
            }
        }

        return sum;
    }

    /// <summary>What <see cref="Cross"/> gives, times a combination of the columns.</summary>
    public void Times(int cell, double[] centre, double[] combination, double[] output)
    {
        var own = Of(cell);
        var gap = width <= BlockWidth ? stackalloc double[width] : new double[width];
        Array.Clear(output);
        if (!keepsRows)
        {
            Subtract(own[..width], centre, gap);
            double offset = Spans.Dot(gap, combination);
            output[width] = Spans.Dot(own.Slice(width, width), combination) + (totals[cell] * offset);
            for (int j = 0; j < width; j++)
            {
                output[j] =
                    Spans.Dot(own.Slice((2 + j) * width, width), combination)
                    + (own[width + j] * offset)
                    + (gap[j] * output[width]);
            }

            return;
        }

        for (int row = 0; !own.IsEmpty; own = own[width..], row++)
        {
            Subtract(own[..width], centre, gap);
            double residual = WeightOf(cell, row) * Spans.Dot(gap, combination);
            Spans.AddScaled(residual, gap, output);
            output[width] += residual;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Subtract(ReadOnlySpan<double> row, ReadOnlySpan<double> centre, Span<double> gap)
    {
        for (int j = 0; j < gap.Length; j++)
        {
            gap[j] = row[j] - centre[j];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddOuter(
        double weight,
        ReadOnlySpan<double> left,
        ReadOnlySpan<double> right,
        Span<double> total
    )
    {
        for (int i = 0; i < left.Length; i++)
        {
            Spans.AddScaled(weight * left[i], right, total[(i * right.Length)..]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> Of(int cell) => values.AsSpan((int)starts[cell], (int)(starts[cell + 1] - starts[cell]));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double WeightOf(int cell, int row) => weights is null ? 1 : weights[(starts[cell] / width) + row];

    /// <summary>A cell's first row is its origin, so that a large offset costs no digits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Centre(int cell, Span<double> own, ReadOnlySpan<double> row, double weight, Span<double> gap)
    {
        if (filled[cell]++ == 0)
        {
            row.CopyTo(own);
        }

        var sums = own.Slice(gap.Length, gap.Length);
        for (int j = 0; j < gap.Length; j++)
        {
            sums[j] += weight * (gap[j] = row[j] - own[j]);
        }

        totals[cell] += weight;
    }

    private void Keep(double[] rows, double[] rowWeights, int[] cells)
    {
        weights ??= rowWeights.Length > 0 ? new double[values.Length / width] : null;
        for (int row = 0; row < cells.Length; row++)
        {
            int cell = cells[row];
            double weight = rowWeights.Length == 0 ? 1 : rowWeights[row];
            weights?[(starts[cell] / width) + filled[cell]] = weight;
            totals[cell] += weight;
            rows.AsSpan(row * width, width).CopyTo(Of(cell)[((int)filled[cell]++ * width)..]);
        }
    }

    private void AddByBlocks(double[] rows, double[] rowWeights, int[] cells)
    {
        foreach (var same in Enumerable.Range(0, cells.Length).GroupBy(row => cells[row]))
        {
            var gaps = new double[same.Count() * width];
            var weighted = new double[gaps.Length];
            foreach (var (k, row) in same.Index())
            {
                double weight = rowWeights.Length == 0 ? 1 : rowWeights[row];
                Centre(same.Key, Of(same.Key), rows.AsSpan(row * width, width), weight, gaps.AsSpan(k * width, width));
                Spans.AddScaled(weight, gaps.AsSpan(k * width, width), weighted.AsSpan(k * width));
            }

            Spans.AddScaled(1, Products.SymmetricInner(gaps, weighted, width), Of(same.Key)[(2 * width)..]);
        }
    }
}
