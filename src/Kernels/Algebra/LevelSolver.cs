namespace CausalDantzig.Kernels;

/// <summary>
/// Least squares on the dummies of several factors, which are never formed. The factor with the most levels is solved exactly
/// for any coefficients of the others, and those are found by conjugate gradients.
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

    private readonly int finest = Enumerable.Range(0, codes.Length).MaxBy(k => starts[k + 1] - starts[k]);

    /// <summary>The coefficients of one column, given its sum at each level, and its sum of squares, which sets the rounding error.</summary>
    public double[] Solve(double[] sums, double squares)
    {
        double[] means = Means(sums);
        if (codes.Length == 1)
        {
            return means;
        }

        double[] solution = new double[sums.Length],
            residual = [.. sums],
            image = new double[sums.Length];
        Of(finest, means).CopyTo(Of(finest, solution));
        SetImage(solution, image);
        Spans.AddScaled(-1, image, residual);
        Of(finest, residual).Clear();

        double[] step = Means(residual),
            best = [.. solution];
        double size = Spans.Dot(residual, step),
            goal = Math.Max(Tolerance * Spans.Dot(sums, means), Rounding * squares),
            least = size;
        for (int round = 0; size > goal && round < (10 * sums.Length) + 100; round++)
        {
            Balance(step);
            SetImage(step, image);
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

    private Span<double> Of(int factor, double[] vector) => vector.AsSpan(starts[factor]..starts[factor + 1]);

    /// <summary>Gives the finest factor the coefficients with which the fitted values sum to zero at each of its levels.</summary>
    private void Balance(double[] vector)
    {
        var own = Of(finest, vector);
        var sizes = Of(finest, counts);
        own.Clear();
        AddOthers(finest, vector, own);
        for (int level = 0; level < own.Length; level++)
        {
            own[level] = sizes[level] > 0 ? -own[level] / sizes[level] : 0;
        }
    }

    /// <summary>DᵀW D times a vector, at the levels of all factors but the finest. A factor meets itself only on the diagonal.</summary>
    private void SetImage(double[] vector, double[] image)
    {
        for (int factor = 0; factor < codes.Length; factor++)
        {
            if (factor != finest)
            {
                Of(factor, vector).CopyTo(Of(factor, image));
                Spans.Scale(Of(factor, image), Of(factor, counts), 1);
                AddOthers(factor, vector, Of(factor, image));
            }
        }
    }

    /// <summary>Adds to each level of a factor its rows' coefficients in the other factors.</summary>
    private void AddOthers(int factor, double[] vector, Span<double> totals)
    {
        for (int other = 0; other < codes.Length; other++)
        {
            if (other != factor)
            {
                LevelRows.AddAcross(Of(other, vector), codes[other], weights, codes[factor], totals);
            }
        }
    }
}
