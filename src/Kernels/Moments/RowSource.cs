namespace CausalDantzig.Kernels;

/// <summary>Row-major blocks read as one table, optionally through a map from each row to its scores.</summary>
internal sealed class RowSource
{
    private readonly double[][] blocks;
    private readonly double[][]? weights;
    private readonly long[] starts;
    private readonly int inputWidth;
    private readonly ScoreMap? map;

    /// <summary>Each block has a weight for each of its rows, or else all of them have none.</summary>
    public RowSource(double[][] blocks, int width, ScoreMap? map, double[][]? weights = null)
    {
        (this.blocks, inputWidth, this.map) = (blocks, width, map);
        starts = new long[blocks.Length + 1];
        for (int i = 0; i < blocks.Length; i++)
        {
            starts[i + 1] = starts[i] + (blocks[i].Length / width);
        }

        this.weights = weights is [[_, ..], ..] ? weights : null;
        Weight = this.weights?.Sum(own => Spans.SumOfMagnitudes(own)) ?? Count;
        SquaredWeight = this.weights?.Sum(own => Spans.Dot(own, own)) ?? Count;
    }

    public long Count => starts[^1];

    public double Weight { get; }

    public double SquaredWeight { get; }

    public int Width => map?.Width ?? inputWidth;

    public double[] NewScratch(int rows) => map is null ? [] : new double[Math.Min(rows, Count) * Width];

    /// <summary>At least one and at most <paramref name="most"/> rows, from row <paramref name="start"/> on, and any weights of theirs.</summary>
    public ReadOnlySpan<double> Read(long start, int most, double[] scratch, out ReadOnlySpan<double> ownWeights)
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
        ownWeights = weights is null ? [] : weights[block].AsSpan(first, count);
        if (map is null)
        {
            return rows;
        }

        map.Apply(rows, scratch);
        return scratch.AsSpan(0, count * Width);
    }
}
