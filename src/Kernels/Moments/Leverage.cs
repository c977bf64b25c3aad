using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace CausalDantzig.Kernels;

/// <summary>A quadratic form of each row. The rows are turned into the lanes of a few vectors, and go through it together.</summary>
internal static class Leverage
{
    private const int VectorsAtOnce = 4;

    // Below this many products, starting a thread would take longer than the work.
    private const long WorkPerJob = 4_000_000;

    private static int RowsAtOnce => VectorsAtOnce * Vector<double>.Count;

    /// <summary>
    /// Gives uᵀ form u for each row, where u is the row less the mean, with 1 for its last entry. The form is symmetric and
    /// positive semidefinite, so what rounding takes below zero is zero.
    /// </summary>
    public static double[] OfRows(double[] cells, int width, double[] mean, double[] form)
    {
        double[] leverages = LargeArray.Allocate(cells.Length / width);
        int rowsPerJob = RowsAtOnce * (int)(1 + (WorkPerJob / RowsAtOnce / form.Length));
        Workers.For(
            (leverages.Length + rowsPerJob - 1) / rowsPerJob,
            Workers.Allowance,
            default,
            job =>
            {
                int first = job * rowsPerJob,
                    count = Math.Min(rowsPerJob, leverages.Length - first);
                Fill(cells.AsSpan(first * width), mean.AsSpan(0, width), form, leverages.AsSpan(first, count));
            }
        );
        return leverages;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Fill(ReadOnlySpan<double> cells, ReadOnlySpan<double> mean, double[] form, Span<double> output)
    {
        int width = mean.Length;
        double[] turned = new double[width * RowsAtOnce],
            found = new double[RowsAtOnce];
        turned.AsSpan(turned.Length - RowsAtOnce).Fill(1);
        for (int start = 0; start < output.Length; start += RowsAtOnce)
        {
            int count = Math.Min(RowsAtOnce, output.Length - start);
            for (int row = 0; row < count; row++)
            {
                var values = cells.Slice((start + row) * width, width - 1);
                for (int j = 0; j < values.Length; j++)
                {
                    turned[(j * RowsAtOnce) + row] = values[j] - mean[j];
                }
            }

            Evaluate(
                MemoryMarshal.Cast<double, Column>(turned),
                form,
                ref MemoryMarshal.Cast<double, Column>(found.AsSpan())[0]
            );
            found.AsSpan(0, count).CopyTo(output[start..]);
        }
    }

    /// <summary>uᵀ F u = 2 Σ_i u_i (F_ii u_i / 2 + Σ_j&lt;i F_ij u_j)</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Evaluate(ReadOnlySpan<Column> u, double[] form, ref Column result)
    {
        Column total = default;
        for (int i = 0; i < u.Length; i++)
        {
            var below = form.AsSpan(i * u.Length, i);
            var inner = default(Column).Plus(0.5 * form[(i * u.Length) + i], u[i]);
            for (int j = 0; j < below.Length; j++)
            {
                inner = inner.Plus(below[j], u[j]);
            }

            total = total.Plus(inner, u[i]);
        }

        result = total.TwiceIfPositive();
    }

    /// <summary>One column's values in the rows that go together.</summary>
    private readonly record struct Column(Vector<double> A, Vector<double> B, Vector<double> C, Vector<double> D)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Column Plus(double factor, in Column values)
        {
            var all = new Vector<double>(factor);
            return Plus(new Column(all, all, all, all), values);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Column Plus(in Column factors, in Column values) =>
            new(
                Vector.MultiplyAddEstimate(factors.A, values.A, A),
                Vector.MultiplyAddEstimate(factors.B, values.B, B),
                Vector.MultiplyAddEstimate(factors.C, values.C, C),
                Vector.MultiplyAddEstimate(factors.D, values.D, D)
            );

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Column TwiceIfPositive() =>
            new(A + Vector.Abs(A), B + Vector.Abs(B), C + Vector.Abs(C), D + Vector.Abs(D));
    }
}
