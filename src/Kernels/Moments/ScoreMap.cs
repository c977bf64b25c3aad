using System.Numerics;
using System.Runtime.CompilerServices;

namespace CausalDantzig.Kernels;

/// <summary>
/// Products of a row with linear combinations of it. With z = row − mean and r = z · weights,
/// each combination gives (z[j] − rowOffset[j]) (r − offset[j]) for every column j, followed by r.
/// </summary>
internal sealed unsafe class ScoreMap(double[] mean, double[] rowOffset, double[][] weights, double[][] offsets)
{
    // Narrower rows stay in precompiled scalar code, which spares small fits the JIT.
    private const int NarrowWidth = 8;

    public int Width { get; } = weights.Length * (mean.Length + 1);

    public void Apply(ReadOnlySpan<double> rows, Span<double> scores)
    {
        int width = mean.Length,
            count = rows.Length / width;
        scores = scores[..(count * Width)];
        for (int k = 0; k < weights.Length; k++)
        {
            fixed (
                double* source = rows,
                    output = scores,
                    centre = mean,
                    shift = rowOffset,
                    weight = weights[k],
                    offset = offsets[k]
            )
            {
                var terms = new Terms(width, centre, shift, weight, offset);
                if (width < NarrowWidth)
                {
                    ApplyScalars(terms, source, count, output + (k * (width + 1)));
                }
                else
                {
                    ApplyVectors(terms, source, count, output + (k * (width + 1)));
                }
            }
        }
    }

    private void ApplyScalars(Terms terms, double* row, int count, double* scores)
    {
        for (int i = 0; i < count; i++, row += terms.Width, scores += Width)
        {
            terms.Finish(row, 0, 0, scores);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ApplyVectors(Terms terms, double* row, int count, double* scores)
    {
        int whole = terms.Width - (terms.Width % Vector<double>.Count);
        for (int i = 0; i < count; i++, row += terms.Width, scores += Width)
        {
            Vector<double> sum = default;
            for (int j = 0; j < whole; j += Vector<double>.Count)
            {
                sum += (Vector.Load(row + j) - Vector.Load(terms.Mean + j)) * Vector.Load(terms.Weight + j);
            }

            var combination = new Vector<double>(terms.Finish(row, whole, Vector.Sum(sum), scores));
            for (int j = 0; j < whole; j += Vector<double>.Count)
            {
                var left = Vector.Load(row + j) - Vector.Load(terms.Mean + j) - Vector.Load(terms.RowOffset + j);
                (left * (combination - Vector.Load(terms.Offset + j))).Store(scores + j);
            }
        }
    }

    private readonly struct Terms(int width, double* mean, double* rowOffset, double* weight, double* offset)
    {
        public readonly int Width = width;
        public readonly double* Mean = mean,
            RowOffset = rowOffset,
            Weight = weight,
            Offset = offset;

        /// <summary>
        /// Completes the combination with the columns from <paramref name="start"/> on, and writes their scores.
        /// </summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double Finish(double* row, int start, double combination, double* scores)
        {
            for (int j = start; j < Width; j++)
            {
                combination += (row[j] - Mean[j]) * Weight[j];
            }

            for (int j = start; j < Width; j++)
            {
                scores[j] = (row[j] - Mean[j] - RowOffset[j]) * (combination - Offset[j]);
            }

            return scores[Width] = combination;
        }
    }
}
