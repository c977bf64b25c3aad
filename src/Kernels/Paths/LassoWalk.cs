namespace CausalDantzig.Kernels;

/// <summary>The Lasso's homotopy for: minimise βᵀGβ / 2 − zᵀβ + λ ‖β‖₁, where G is a correlation matrix.</summary>
internal static unsafe class LassoWalk
{
    private const double Slack = 1e-12;

    // A column with less than this share of its variance outside the active ones adds nothing to them.
    private const double LeastNovelty = 1e-10;
    private const int UpdatesPerRefactoring = 100;

    /// <summary>
    /// Walks down to <paramref name="lowest"/>, or to the end of the first segment
    /// that has <paramref name="mostColumns"/> active columns.
    /// </summary>
    public static Walk Trace(
        StackedGram matrix,
        double[] z,
        double lowest,
        int mostColumns,
        CancellationToken cancellation
    )
    {
        int width = matrix.Columns,
            most = Math.Min(mostColumns, width) + 1;
        using var active = new ActiveSet(width);
        using var scratch = new AlignedBuffer(2L * active.PaddedLength);
        double* residual = scratch.Pointer,
            residualSlope = residual + active.PaddedLength;
        var basis = new Basis(active, active, most);
        double[] negated = new double[most],
            slope = new double[most],
            rightSide = new double[most],
            ones = GC.AllocateUninitializedArray<double>(width);
        Array.Fill(ones, 1);
        var skipped = new bool[width];
        List<int> redundant = [];
        double lambda = 0;
        foreach (double value in z)
        {
            lambda = Math.Abs(value) > lambda ? Math.Abs(value) : lambda;
        }

        List<WalkKnot> knots = [new(lambda, [], [], [], [])];
        for (int steps = 0; lambda > lowest; steps++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (steps > 1000 + (50 * width))
            {
                return new Walk(knots.ToArray(), WalkEnd.Stalled);
            }

            if (basis.Updates >= UpdatesPerRefactoring)
            {
                basis.Refactor();
            }

            for (int q = 0; q < active.Count; q++)
            {
                rightSide[q] = active.Sign(q);
            }

            basis.Solve(rightSide, slope);
            for (int q = 0; q < active.Count; q++)
            {
                rightSide[q] = (lambda * active.Sign(q)) - z[active.Index(q)];
            }

            basis.Solve(rightSide, negated);
            active.Combine(negated, slope, residual, residualSlope);
            Spans.AddScaled(1, z, new Span<double>(residual, width));

            var (dropped, best) = (-1, lowest);
            for (int q = 0; q < active.Count; q++)
            {
                if (active.Sign(q) * slope[q] < -Slack && lambda - (negated[q] / slope[q]) > best)
                {
                    (dropped, best) = (q, lambda - (negated[q] / slope[q]));
                }
            }

            int added = RatioTests.FirstTightRow(
                residual,
                residualSlope,
                ones,
                skipped,
                lambda,
                Slack,
                LeastNovelty,
                ref best
            );
            double atZero = added < 0 ? 0 : residual[added] - (lambda * residualSlope[added]),
                sign = atZero < 0 ? -1 : 1;
            double next = Math.Min(lambda, added < 0 ? best : Math.Abs(atZero) / (1 - (sign * residualSlope[added])));
            var coefficients = new double[active.Count];
            for (int q = 0; q < active.Count; q++)
            {
                coefficients[q] = added < 0 && q == dropped ? 0 : ((lambda - next) * slope[q]) - negated[q];
            }

            if (next < lambda || active.Count >= mostColumns)
            {
                knots.Add(new WalkKnot(next, active.Indices(), coefficients, [], []));
            }

            lambda = next;
            if (active.Count >= mostColumns)
            {
                break;
            }

            if (added >= 0)
            {
                var column = active.Candidate();
                matrix.Column(added, column);
                skipped[added] = true;
                if (basis.Complement(column, column, column[added]) > LeastNovelty)
                {
                    basis.Grow(column, column, column[added]);
                    active.Admit(active.Count, added, sign);
                }
                else
                {
                    redundant.Add(added);
                }
            }
            else if (dropped >= 0)
            {
                skipped[active.Index(dropped)] = false;
                redundant.ForEach(j => skipped[j] = false);
                redundant.Clear();
                basis.Shrink(dropped, dropped);
                active.Remove(dropped);
            }
        }

        return new Walk(knots.ToArray(), WalkEnd.Reached);
    }
}
