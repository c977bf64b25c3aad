namespace CausalDantzig.Kernels;

/// <summary>
/// Least squares on the dummies of several factors, which are never formed. It is the method of alternating
/// projections, with conjugate gradients to speed it up.
/// </summary>
/// <param name="blocks">Row after row, each factor's level, numbered across all the factors. One factor needs none.</param>
/// <param name="factors">The number of factors.</param>
/// <param name="counts">The rows at each level.</param>
internal sealed class LevelSolver(int[][] blocks, int factors, double[] counts)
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
        if (factors == 1)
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
            Array.ForEach(blocks, levels => AddImage(levels, step, image));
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

    private void AddImage(int[] levels, double[] vector, double[] image)
    {
        for (int start = 0; start < levels.Length; start += factors)
        {
            double fitted = 0;
            for (int k = start; k < start + factors; k++)
            {
                fitted += vector[levels[k]];
            }

            for (int k = start; k < start + factors; k++)
            {
                image[levels[k]] += fitted;
            }
        }
    }
}
