using System.Runtime.CompilerServices;

namespace CausalDantzig.Kernels;

/// <summary>
/// Means and centred cross-products in one pass, with any weights of the rows. How the work is cut up depends on the data's shape alone,
/// so the number of threads never changes a bit of the result.
/// </summary>
internal static unsafe class MomentKernel
{
    // Below this many products, compiling the vector code would take longer than a plain loop.
    private const long SmallWork = 100_000;

    // Up to this width each thread sums rows of its own; beyond it the threads share rows and split the columns.
    private const int NarrowWidth = 768;
    private const int MostSegments = 16;
    private const int OriginRows = 32;
    private const int ColumnsPerJob = 192;

    /// <summary>Overwrites the mean and the full symmetric cross-product.</summary>
    public static void Compute(
        RowSource rows,
        double[] mean,
        double[] cross,
        int threads,
        CancellationToken cancellation
    )
    {
        if (rows.Count * rows.Width * rows.Width < SmallWork)
        {
            ComputeSmall(rows, mean, cross);
        }
        else
        {
            Compute(rows, mean, cross, Routes.Best, threads, cancellation);
        }
    }

    public static void Compute(
        RowSource rows,
        double[] mean,
        double[] cross,
        Route route,
        int threads,
        CancellationToken cancellation
    )
    {
        int width = rows.Width;
        var product = PanelProduct.For(route);
        double[] origin = Origin(rows);
        int segments =
            width > NarrowWidth ? 1 : (int)Math.Clamp(rows.Count / Math.Max(4096, 8 * width), 1, MostSegments);
        segments = 1 << int.Log2(segments);
        var sums = new double[segments][];
        var parts = new double[segments][];
        Workers.For(
            segments,
            threads,
            cancellation,
            s =>
            {
                sums[s] = new double[origin.Length];
                parts[s] = s == 0 ? cross : new double[cross.Length];
                var range = (rows.Count * s / segments, rows.Count * (s + 1) / segments);
                Accumulate(rows, range, product, origin, sums[s], parts[s], segments == 1 ? threads : 1, cancellation);
            }
        );
        for (int s = 1; s < segments; s++)
        {
            Spans.AddScaled(1, sums[s], sums[0]);
            Spans.AddScaled(1, parts[s], cross);
        }

        int bands = (width + ColumnsPerJob - 1) / ColumnsPerJob;
        Workers.For(
            bands,
            threads,
            cancellation,
            band =>
                CentreAndMirror(
                    cross,
                    sums[0],
                    Divisor(rows),
                    width,
                    band * ColumnsPerJob,
                    Math.Min(width, (band + 1) * ColumnsPerJob)
                )
        );
        for (int j = 0; j < width; j++)
        {
            mean[j] = origin[j] + (sums[0][j] / Divisor(rows));
        }
    }

    /// <summary>The total weight. Rows whose weights are all zero have sums of zero, which must stay so.</summary>
    private static double Divisor(RowSource rows) => rows.Weight > 0 ? rows.Weight : 1;

    /// <summary>The mean of rows spread over the table, exact for a constant column, padded to whole vectors.</summary>
    private static double[] Origin(RowSource rows)
    {
        int width = rows.Width,
            count = (int)Math.Min(OriginRows, rows.Count);
        double[] scratch = rows.NewScratch(1),
            first = rows.Read(0, 1, scratch, out _).ToArray(),
            origin = new double[width + 8];
        for (int i = 1; i < count; i++)
        {
            var row = rows.Read(rows.Count * i / count, 1, scratch, out _);
            for (int j = 0; j < width; j++)
            {
                origin[j] += row[j] - first[j];
            }
        }

        for (int j = 0; j < width; j++)
        {
            origin[j] = first[j] + (origin[j] / count);
        }

        return origin;
    }

    private static void Accumulate(
        RowSource rows,
        (long Start, long End) range,
        PanelProduct product,
        double[] origin,
        double[] sums,
        double[] cross,
        int threads,
        CancellationToken cancellation
    )
    {
        int width = rows.Width,
            panels = (width + product.Lanes - 1) / product.Lanes,
            panelsPerJob = ColumnsPerJob / product.Lanes;
        int jobs = (panels + panelsPerJob - 1) / panelsPerJob;
        int deepest =
            width <= 64 ? 96
            : width <= NarrowWidth ? 192
            : 416;
        long count = range.End - range.Start,
            slabs = (count + deepest - 1) / deepest;
        int depth = (int)((count + slabs - 1) / slabs);

        // An odd number of rows keeps the panels from falling on the same cache sets.
        nint panelLength = (depth | 1) * product.Lanes;
        using var packed = new AlignedBuffer(panelLength * panels);
        double[] scratch = rows.NewScratch(depth);
        double* roots = stackalloc double[depth];
        int filled = 0;
        bool isFirstSlab = true;

        void MultiplyColumns(int job)
        {
            // The last columns have the most rows above the diagonal, so they go first.
            int first = (jobs - 1 - job) * panelsPerJob,
                last = Math.Min(panels, first + panelsPerJob);
            int left = first * product.Lanes,
                right = Math.Min(width, last * product.Lanes);
            for (int row = 0; isFirstSlab && row < right; row++)
            {
                cross.AsSpan((row * width) + left, right - left).Clear();
            }

            fixed (double* output = cross)
            {
                product.MultiplyUpper(
                    new(packed.Pointer, packed.Pointer, panelLength, filled),
                    first,
                    last,
                    output,
                    width
                );
            }
        }

        Action<int> multiplyColumns = MultiplyColumns;
        for (long row = range.Start; row < range.End; isFirstSlab = false)
        {
            filled = 0;
            while (filled < depth && row < range.End)
            {
                var run = rows.Read(row, (int)Math.Min(depth - filled, range.End - row), scratch, out var weights);
                int length = run.Length / width;
                if (!weights.IsEmpty)
                {
                    Spans.SquareRoots(weights, new(roots, length));
                }

                fixed (
                    double* source = run,
                        centre = origin,
                        total = sums
                )
                {
                    product.Pack(
                        source,
                        weights.IsEmpty ? null : roots,
                        length,
                        width,
                        centre,
                        total,
                        packed.Pointer + (filled * product.Lanes),
                        panelLength
                    );
                }

                (filled, row) = (filled + length, row + length);
            }

            Workers.For(jobs, threads, cancellation, multiplyColumns);
        }
    }

    /// <summary>
    /// Moves rows top to bottom − 1 of the upper triangle from the origin to the mean, and copies them below the
    /// diagonal.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void CentreAndMirror(double[] cross, double[] sums, double weight, int width, int top, int bottom)
    {
        for (int i = top; i < bottom; i++)
        {
            Spans.AddScaled(-sums[i] / weight, sums.AsSpan(i, width - i), cross.AsSpan((i * width) + i));
        }

        fixed (double* matrix = cross)
        {
            for (nint j = top + 1; j < width; j++)
            {
                double* source = matrix + ((nint)top * width) + j,
                    destination = matrix + (j * width);
                for (nint i = top, end = Math.Min(bottom, j); i < end; i++, source += width)
                {
                    destination[i] = *source;
                }
            }
        }
    }

    private static void ComputeSmall(RowSource rows, double[] mean, double[] cross)
    {
        int width = rows.Width;
        double[] origin = Origin(rows),
            scratch = rows.NewScratch((int)rows.Count),
            centred = new double[width],
            sums = new double[width];
        Array.Clear(cross);
        long start = 0;
        while (start < rows.Count)
        {
            var run = rows.Read(start, (int)rows.Count, scratch, out var weights);
            for (int row = 0; !run.IsEmpty; row++, run = run[width..], start++)
            {
                double weight = weights.IsEmpty ? 1 : weights[row];
                for (int i = 0; i < width; i++)
                {
                    centred[i] = run[i] - origin[i];
                    double value = weight * centred[i];
                    sums[i] += value;
                    for (int j = 0; j <= i; j++)
                    {
                        cross[(i * width) + j] += value * centred[j];
                    }
                }
            }
        }

        for (int i = 0; i < width; i++)
        {
            mean[i] = origin[i] + (sums[i] / Divisor(rows));
            for (int j = 0; j <= i; j++)
            {
                cross[(j * width) + i] = cross[(i * width) + j] -= sums[i] * sums[j] / Divisor(rows);
            }
        }
    }
}
