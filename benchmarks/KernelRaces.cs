using System.Numerics.Tensors;
using CausalDantzig.Kernels;
using MathNet.Numerics.LinearAlgebra;

namespace Benchmarks;

/// <summary>Our own algebra beside the libraries that could replace it.</summary>
internal static class KernelRaces
{
    public static void Run()
    {
        foreach (int size in new[] { 10, 60, 400 })
        {
            var table = CreateMatrix.Random<double>(2 * size, size, seed: 1);
            var matrix = table.TransposeThisAndMultiply(table);
            double[] values = matrix.ToColumnMajorArray();
            int repeats = 1 + (20_000_000 / (size * size * size));
            Race(
                $"Eigenvalues and vectors, {size} × {size}",
                "Math.NET",
                repeats,
                () => Eigenvalues(values, size),
                () => [.. matrix.Evd(Symmetricity.Symmetric).EigenValues.Select(value => value.Real)]
            );
            Race(
                $"Cholesky's solution, {size} × {size}",
                "Math.NET",
                repeats,
                () => Cholesky.TryFactor(values, size, 0)!.Solve(values[size..(2 * size)]),
                () => [.. matrix.Cholesky().Solve(matrix.Column(1))]
            );
            Race(
                $"Inverse, {size} × {size}",
                "Math.NET",
                repeats,
                () => Inverse(values, size),
                () => matrix.Inverse().ToColumnMajorArray()
            );
        }

        foreach (int length in new[] { 4, 20, 2000 })
        {
            double[] source = [.. Enumerable.Range(0, length).Select(k => Math.Sin(k))];
            double[] Repeat(bool isOurs)
            {
                var sums = new double[length + 1];
                for (int round = 0; round < 100_000_000 / (length + 16); round++)
                {
                    if (isOurs)
                    {
                        Spans.AddScaled(0.5, source, sums);
                        sums[^1] += Spans.Dot(source, source);
                    }
                    else
                    {
                        TensorPrimitives.MultiplyAdd(source, 0.5, sums.AsSpan(0, length), sums.AsSpan(0, length));
                        sums[^1] += TensorPrimitives.Dot<double>(source, source);
                    }
                }

                return sums;
            }

            Race(
                $"A scaled sum and a dot product of {length}",
                "`TensorPrimitives`",
                1,
                () => Repeat(true),
                () => Repeat(false)
            );
        }
    }

    private static double[] Eigenvalues(double[] values, int size)
    {
        var reduced = new Tridiagonal(values, size);
        reduced.Vectors();
        return reduced.Values();
    }

    private static double[] Inverse(double[] values, int size)
    {
        double[] inverse = [.. values];
        Elimination.Invert(inverse, size);
        return inverse;
    }

    private static void Race(string work, string peer, int repeats, Func<double[]> ours, Func<double[]> theirs)
    {
        Cost Repeated(Func<double[]> run) =>
            Measuring.InProcess(() =>
            {
                for (int k = 0; k < repeats; k++)
                {
                    run();
                }
            });
        Measuring.RequireClose(work, ours(), theirs(), 1e-8);
        var costs = Measuring.Race(2, 3, () => Repeated(ours), () => Repeated(theirs));
        Scoreboard.Race(work, costs[0], peer, costs[1], 1);
    }
}
