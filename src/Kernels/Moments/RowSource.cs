using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace CausalDantzig.Kernels;

/// <summary>
/// Row-major blocks read as one table, optionally through a map from each row to its scores. With weights w a row z is read
/// as √w (z − origin, 1), whose plain second moments are the weighted ones.
/// </summary>
internal sealed class RowSource
{
    private readonly double[][] blocks;
    private readonly double[][]? weights;
    private readonly long[] starts;
    private readonly int inputWidth;
    private readonly ScoreMap? map;

    public RowSource(double[][] blocks, int width, ScoreMap? map, double[][]? weights = null)
    {
        (this.blocks, inputWidth, this.map) = (blocks, width, map);
        starts = new long[blocks.Length + 1];
        for (int i = 0; i < blocks.Length; i++)
        {
            starts[i + 1] = starts[i] + (blocks[i].Length / width);
        }

        Origin = weights is null ? [] : Read(0, 1, NewScratch(1)).ToArray();
        this.weights = weights;
    }

    public long Count => starts[^1];

    public int Width => MappedWidth + (weights is null ? 0 : 1);

    /// <summary>The first row, if there are weights.</summary>
    public double[] Origin { get; }

    private int MappedWidth => map?.Width ?? inputWidth;

    public double[] NewScratch(int rows) =>
        map is null && weights is null ? [] : new double[Math.Min(rows, Count) * Width];

    /// <summary>At least one and at most <paramref name="most"/> rows, from row <paramref name="start"/> on.</summary>
    public ReadOnlySpan<double> Read(long start, int most, double[] scratch)
    {
        int block = 0;
        int high = blocks.Length;
        while (high - block > 1)
        {
            int middle = (block + high) / 2;
            (block, high) = starts[middle] <= start ? (middle, high) : (block, middle);
        }

        int count = (int)Math.Min(most, starts[block + 1] - start),
            first = (int)(start - starts[block]);
        var rows = new ReadOnlySpan<double>(blocks[block], first * inputWidth, count * inputWidth);
        if (map is not null)
        {
            // Weighing adds one value to each row, and so must start that far behind the scores.
            var scores = scratch.AsSpan(weights is null ? 0 : count, count * MappedWidth);
            map.Apply(rows, scores);
            rows = scores;
        }

        return weights is null ? rows : Weigh(rows, weights[block].AsSpan(first, count), scratch);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<double> Weigh(ReadOnlySpan<double> rows, ReadOnlySpan<double> own, double[] output)
    {
        double[] origin = Origin;
        var originVectors = MemoryMarshal.Cast<double, Vector<double>>(origin);
        int width = origin.Length;
        for (int row = 0; row < own.Length; row++)
        {
            double root = Math.Sqrt(own[row]);
            var from = rows.Slice(row * width, width);
            var to = output.AsSpan(row * (width + 1), width + 1);
            var fromVectors = MemoryMarshal.Cast<double, Vector<double>>(from);
            var toVectors = MemoryMarshal.Cast<double, Vector<double>>(to);
            for (int k = 0; k < originVectors.Length; k++)
            {
                toVectors[k] = root * (fromVectors[k] - originVectors[k]);
            }

            for (int j = originVectors.Length * Vector<double>.Count; j < width; j++)
            {
                to[j] = root * (from[j] - origin[j]);
            }

            to[width] = root;
        }

        return output.AsSpan(0, own.Length * (width + 1));
    }
}
