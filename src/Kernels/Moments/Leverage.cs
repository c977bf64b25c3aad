namespace CausalDantzig.Kernels;

/// <summary>A cross-product in which each row counts by a quadratic form of itself.</summary>
internal static class Leverage
{
    private const int LeastSlab = 768;

    /// <summary>
    /// Adds Σ c (uᵀ form u) z zᵀ, where z is a row's first <paramref name="columns"/> values less their means, u is z
    /// with 1 for its last entry, and c is the row's factor, or 1 if there are none.
    /// </summary>
    public static void AddWeightedCross(
        double[][] blocks,
        double[] factors,
        int width,
        int columns,
        double[] mean,
        double[] form,
        double[] total
    )
    {
        var source = new RowSource(blocks, width, null);
        int depth = (int)Math.Min(source.Count, Math.Max(LeastSlab, 2 * columns));
        double[] rows = new double[depth * columns],
            turned = new double[rows.Length],
            mapped = new double[rows.Length],
            weights = new double[depth];
        for (long start = 0; start < source.Count; start += depth)
        {
            Centre(source, start, columns, mean, rows);
            Products.Transpose(rows, depth, columns, turned);
            turned.AsSpan(turned.Length - depth).Fill(1);
            Array.Clear(mapped);
            Products.AddInner(form, columns, turned, depth, mapped);
            Array.Clear(weights);
            for (int at = 0; at < turned.Length; at += depth)
            {
                for (int row = 0; row < weights.Length; row++)
                {
                    weights[row] += turned[at + row] * mapped[at + row];
                }
            }

            for (int row = 0; row < depth && start + row < factors.Length; row++)
            {
                weights[row] *= factors[start + row];
            }

            Array.Clear(mapped);
            for (int row = 0; row < depth; row++)
            {
                Spans.AddScaled(
                    weights[row],
                    rows.AsSpan(row * columns, columns),
                    mapped.AsSpan(row * columns, columns)
                );
            }

            Spans.AddScaled(1, Products.SymmetricInner(rows, mapped, columns), total);
        }
    }

    /// <summary>Rows past the source's end are zero, and so add nothing.</summary>
    private static void Centre(RowSource source, long start, int columns, double[] mean, Span<double> slab)
    {
        while (!slab.IsEmpty && start < source.Count)
        {
            for (
                var read = source.Read(start, slab.Length / columns, []);
                !read.IsEmpty;
                read = read[source.Width..], slab = slab[columns..], start++
            )
            {
                for (int j = 0; j < columns; j++)
                {
                    slab[j] = read[j] - mean[j];
                }
            }
        }

        slab.Clear();
    }
}
