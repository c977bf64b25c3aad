using System.Runtime.CompilerServices;

namespace CausalDantzig.Kernels;

/// <summary>
/// Least squares on the dummies of several factors, which are never formed. It is the method of alternating
/// projections, with conjugate gradients to speed it up.
/// </summary>
/// <param name="codes">For each factor, each row's code. One factor needs none.</param>
/// <param name="weights">Each row's weight, if they have any.</param>
/// <param name="starts">Where each factor's levels start among all the levels.</param>
/// <param name="counts">The rows at each level, or their weight.</param>
internal sealed class LevelSolver(int[][] codes, double[] weights, int[] starts, double[] counts)
{
    private const double Tolerance = 1e-26;
    private const double Rounding = 1e-29;

    // The sums' own rounding error grows with the rows, and no coefficients can explain it. Once only that is left the
    // residual grows again, and the best coefficients so far are the answer.
    private const double NearRounding = 1e-16;
    private const double Growth = 100;

    /// <summary>The coefficients of one column, given its sum at each level, and its sum of squares, which sets the rounding error.</summary>
    public double[] Solve(double[] sums, double squares)
    {
        double[] solution = new double[sums.Length],
            residual = [.. sums],
            step = Means(sums),
            image = new double[sums.Length];
        if (codes.Length == 1)
        {
            return step;
        }

        double size = Spans.Dot(residual, step),
            goal = Math.Max(Tolerance * size, Rounding * squares),
            least = size;
        var best = new double[sums.Length];
        for (int round = 0; size > goal && round < (10 * sums.Length) + 100; round++)
        {
            Array.Clear(image);
            AddImage(step, image);
            double curvature = Spans.Dot(step, image);
            if (curvature <= 1e-14 * size)
            {
                break;
            }

            Spans.AddScaled(size / curvature, step, solution);
            Spans.AddScaled(-size / curvature, image, residual);
            double[] next = Means(residual);
            double nextSize = Spans.Dot(residual, next);
            Spans.AddScaled(nextSize / size, step, next);
            (step, size) = (next, nextSize);
            if (size < least)
            {
                least = size;
                solution.CopyTo(best, 0);
            }
            else if (size > Growth * least && least < NearRounding * squares)
            {
                break;
            }
        }

        return best;
    }

    private double[] Means(double[] sums)
    {
        var means = new double[sums.Length];
        for (int level = 0; level < means.Length; level++)
        {
            means[level] = counts[level] > 0 ? sums[level] / counts[level] : 0;
        }

        return means;
    }

    /// <summary>DᵀW D times a vector. A factor meets itself only on the diagonal, so only pairs of factors need the rows.</summary>
    private void AddImage(double[] vector, double[] image)
    {
        for (int level = 0; level < image.Length; level++)
        {
            image[level] += counts[level] * vector[level];
        }

        for (int a = 0; a < codes.Length; a++)
        {
            for (int b = 0; b < a; b++)
            {
                AddPair(codes[a], starts[a], codes[b], starts[b], vector, image);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddPair(int[] first, int firstStart, int[] second, int secondStart, double[] vector, double[] image)
    {
        double[] own = weights;
        for (int row = 0; row < first.Length; row++)
        {
            int i = firstStart + first[row],
                j = secondStart + second[row];
            double weight = own.Length == 0 ? 1 : own[row];
            image[i] += weight * vector[j];
            image[j] += weight * vector[i];
        }
    }
}
