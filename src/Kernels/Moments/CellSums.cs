using System.Runtime.CompilerServices;

namespace CausalDantzig.Kernels;

/// <summary>
/// The sums and cross-products of many small sets of rows, called cells, about any centre. A cell keeps its rows or
/// their moments, whichever take less room over all the cells.
/// </summary>
internal sealed class CellSums
{
    // From this width on, a cell's rows are gathered for a product of blocks.
    private const int BlockWidth = 24;

    private readonly int width;
    private readonly long[] counts,
        starts,
        filled;
    private readonly bool keepsRows;

    // A cell's rows; or its origin, its sum about that, and its cross-product about that.
    private readonly double[] values;

    public CellSums(int width, long[] counts, bool hasRows)
    {
        (this.width, this.counts, starts, filled) = (
            width,
            counts,
            new long[counts.Length + 1],
            new long[counts.Length]
        );
        keepsRows = hasRows && (long)counts.Length * (width + 2) > counts.Sum();
        for (int cell = 0; cell < counts.Length; cell++)
        {
            starts[cell + 1] = starts[cell] + (width * (keepsRows ? counts[cell] : width + 2));
        }

        values = LargeArray.Zeros(checked((int)starts[^1]));
    }

    public void SetMoments(int cell, double[] mean, double[] cross)
    {
        mean.CopyTo(Of(cell));
        cross.CopyTo(Of(cell)[(2 * width)..]);
    }

    /// <summary>Adds each row to its cell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(double[] rows, int[] cells)
    {
        if (!keepsRows && width >= BlockWidth)
        {
            AddByBlocks(rows, cells);
            return;
        }

        var gap = new double[width];
        for (int row = 0; row < cells.Length; row++)
        {
            var own = Of(cells[row]);
            var read = rows.AsSpan(row * width, width);
            if (keepsRows)
            {
                read.CopyTo(own[((int)filled[cells[row]]++ * width)..]);
                continue;
            }

            Centre(cells[row], read, gap);
            AddOuter(gap, gap, own[(2 * width)..]);
        }
    }

    /// <summary>
    /// With u a row less the centre: Σ u uᵀ, followed by one more row that holds Σ u.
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
            AddOuter(gap, sum, output);
            Spans.AddScaled(counts[cell], gap, sum);
            AddOuter(sum, gap, output);
            return;
        }

        Array.Clear(output);
        for (; !own.IsEmpty; own = own[width..])
        {
            Subtract(own[..width], centre, gap);
            AddOuter(gap, gap, output);
            Spans.AddScaled(1, gap, sum);
        }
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
            output[width] = Spans.Dot(own.Slice(width, width), combination) + (counts[cell] * offset);
            for (int j = 0; j < width; j++)
            {
                output[j] =
                    Spans.Dot(own.Slice((2 + j) * width, width), combination)
                    + (own[width + j] * offset)
                    + (gap[j] * output[width]);
            }

            return;
        }

        for (; !own.IsEmpty; own = own[width..])
        {
            Subtract(own[..width], centre, gap);
            double residual = Spans.Dot(gap, combination);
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
    private static void AddOuter(ReadOnlySpan<double> left, ReadOnlySpan<double> right, Span<double> total)
    {
        for (int i = 0; i < left.Length; i++)
        {
            Spans.AddScaled(left[i], right, total[(i * right.Length)..]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> Of(int cell) => values.AsSpan((int)starts[cell], (int)(starts[cell + 1] - starts[cell]));

    /// <summary>A cell's first row is its origin, so that a large offset costs no digits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Centre(int cell, ReadOnlySpan<double> row, Span<double> gap)
    {
        var own = Of(cell);
        if (filled[cell]++ == 0)
        {
            row.CopyTo(own);
        }

        Subtract(row, own, gap);
        Spans.AddScaled(1, gap, own[width..]);
    }

    private void AddByBlocks(double[] rows, int[] cells)
    {
        foreach (var same in Enumerable.Range(0, cells.Length).GroupBy(row => cells[row]))
        {
            var gaps = new double[same.Count() * width];
            foreach (var (k, row) in same.Index())
            {
                Centre(same.Key, rows.AsSpan(row * width, width), gaps.AsSpan(k * width, width));
            }

            Spans.AddScaled(1, Products.SymmetricInner(gaps, gaps, width), Of(same.Key)[(2 * width)..]);
        }
    }
}
