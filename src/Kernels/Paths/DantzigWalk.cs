namespace CausalDantzig.Kernels;

/// <summary>
/// The parametric dual simplex for: minimise Σ penalty[j] |β[j]| subject to |z − Gβ|[i] ≤ λ bound[i], as λ falls.
/// G and z must be equilibrated to entries of order one, since the tolerances are relative to that.
/// </summary>
internal static class DantzigWalk
{
    /// <summary>Each knot is optimal for a G and z that differ from the given ones by about this much.</summary>
    public const double CertificateTolerance = 1e-9;

    private const int UpdatesPerRefactoring = 200;
    private const int RefinedUpdates = 10;
    private const int MostRetries = 3;

    /// <summary>Walks from the λ where β leaves zero down to <paramref name="lowest"/>, or until so many columns are active.</summary>
    public static Walk Trace(
        StackedGram matrix,
        double[] z,
        double[] bound,
        double[] penalty,
        double lowest,
        CancellationToken cancellation,
        Action<double>? progress = null,
        int mostActive = int.MaxValue
    )
    {
        using var simplex = new Simplex(matrix, z, bound, penalty);
        var basis = simplex.Basis;
        List<WalkKnot> knots = [new(simplex.Lambda, [], [], [], [])];
        long mostPivots = 10_000 + (200L * (matrix.Rows + matrix.Columns));
        int pivots = 0,
            retries = 0;
        Walk Finish(WalkEnd end) => new(knots.ToArray(), end);

        while (knots[^1].Lambda > lowest && knots[^1].Columns.Length < mostActive)
        {
            cancellation.ThrowIfCancellationRequested();
            if (pivots > mostPivots || simplex.Stalls > 1000 + (20 * matrix.Columns))
            {
                return Finish(WalkEnd.Stalled);
            }

            if (basis.Updates >= UpdatesPerRefactoring)
            {
                basis.Refactor();
            }

            basis.Refines &= basis.Updates < RefinedUpdates;

            bool isAccurate = simplex.SweepPrimal();
            var (leaving, next) = simplex.PrimalRatioTest(lowest);
            isAccurate &= simplex.SweepDual(leaving);
            bool advances = next < knots[^1].Lambda;
            var knot = advances ? simplex.CertifiedKnot(leaving, next) : null;
            var entering = next > lowest ? simplex.DualRatioTest(leaving) : Move.None;
            bool isUncertified = advances && knot is null;
            bool isDeadEnd = next > lowest && entering.IsNone;

            // Neither a failure nor infeasibility is believed until a fresh, refined factorisation repeats it.
            if ((!isAccurate || isUncertified || isDeadEnd) && !(basis.Refines && basis.Updates == 0))
            {
                basis.Refactor();
                basis.Refines = true;
                continue;
            }

            // A knot that is reached from a far larger β inherits its rounding error, so it is approached from closer
            // by.
            if (isUncertified && retries++ < MostRetries)
            {
                simplex.SolveAfreshAt(next + ((simplex.Lambda - next) / 1000));
                continue;
            }

            if (isUncertified || (isDeadEnd && !isAccurate))
            {
                return Finish(WalkEnd.Uncertified);
            }

            if (knot is not null)
            {
                knots.Add(knot);

                // Pivots are about evenly spread in the logarithm of λ.
                progress?.Invoke(
                    Math.Log(knots[0].Lambda / next)
                        / Math.Log(knots[0].Lambda / Math.Max(lowest, knots[0].Lambda / 1e4))
                );
            }

            if (isDeadEnd)
            {
                return Finish(WalkEnd.Infeasible);
            }

            if (next > lowest)
            {
                simplex.Pivot(leaving, entering, next);
                (pivots, retries) = (pivots + 1, 0);
            }
        }

        return Finish(WalkEnd.Reached);
    }
}
