using System.Numerics;
using System.Runtime.CompilerServices;

namespace CausalDantzig.Kernels;

/// <summary>
/// Products of a row with linear combinations of it. With z = row − mean and r = z · weights,
/// each combination gives (z[j] − rowOffset[j]) (r − offset[j]) for every column j, followed by r.
/// </summary>
internal sealed class ScoreMap(double[] mean, double[] rowOffset, double[][] weights, double[][] offsets)
{
    private const int NarrowWidth = 8;

    public int Width { get; } = weights.Length * (mean.Length + 1);

    public void Apply(ReadOnlySpan<double> rows, int width, Span<double> scores)
    {
        var centred = new double[width];
        for (int start = 0; start < rows.Length; start += width)
        {
            var row = rows.Slice(start, width);
            for (int j = width < NarrowWidth ? 0 : CentreVectors(row, centred); j < width; j++)
            {
                centred[j] = row[j] - mean[j];
            }

            for (int k = 0; k < weights.Length; k++, scores = scores[(width + 1)..])
            {
                double combination = Spans.Dot(centred, weights[k]);
                double[] offset = offsets[k];
                for (int j = width < NarrowWidth ? 0 : ProductVectors(centred, combination, offset, scores); j < width; j++)
                {
                    scores[j] = (centred[j] - rowOffset[j]) * (combination - offset[j]);
                }

                scores[width] = combination;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int CentreVectors(ReadOnlySpan<double> row, double[] centred)
    {
        int j = 0;
        for (; j <= row.Length - Vector<double>.Count; j += Vector<double>.Count)
        {
            (new Vector<double>(row[j..]) - new Vector<double>(mean, j)).CopyTo(centred, j);
        }

        return j;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ProductVectors(double[] centred, double combination, double[] offset, Span<double> scores)
    {
        int j = 0;
        for (; j <= centred.Length - Vector<double>.Count; j += Vector<double>.Count)
        {
            var left = new Vector<double>(centred, j) - new Vector<double>(rowOffset, j);
            (left * (new Vector<double>(combination) - new Vector<double>(offset, j))).CopyTo(scores[j..]);
        }

        return j;
    }
}
