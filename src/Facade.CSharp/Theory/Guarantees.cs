using Microsoft.FSharp.Collections;

namespace CausalDantzig.CSharp;

/// <summary>The causal cone invertibility factor lies between the bounds.</summary>
/// <param name="LowerBound">The one to use in an error bound.</param>
/// <param name="UpperBound">A value that some vector of the cone attains.</param>
/// <param name="IsExact">Whether the two are the factor itself.</param>
public sealed record ConeFactor(double LowerBound, double UpperBound, bool IsExact);

/// <summary>What the concentration bounds need to know of an environment.</summary>
/// <param name="Rows">Its number of rows.</param>
/// <param name="LargestStdDev">The largest standard deviation among its predictors.</param>
public sealed record EnvironmentSpread(long Rows, double LargestStdDev);

/// <summary>
/// The paper's finite-sample theory. It is stated for centred Gaussian data and for G and Z without scaling.
/// </summary>
public static class Guarantees
{
    /// <summary>The cone factor for a set S of at most 8 predictors: exact for q = ∞, and bounds for other q.</summary>
    public static ConeFactor ConeFactor(ILinearSolver solver, double q, IEnumerable<string> support, GramShift shift)
    {
        var factor = Core
            .Guarantees.coneFactor(
                BackendSolver.ToBackend(Guard.NotNull(solver)),
                q,
                Guard.Items(support).ToFSharp(),
                Guard.NotNull(shift).Inner
            )
            .OrThrow();
        return new(factor.LowerBound, factor.UpperBound, factor.IsExact);
    }

    /// <summary>A bound on ‖β̂ − β‖_q that holds whenever the true β has discrepancy z* ≤ λ.</summary>
    public static double ErrorBound(double q, int supportSize, double lambda, double coneFactor) =>
        Core.Guarantees.errorBound(q, supportSize, lambda, coneFactor).OrThrow();

    /// <summary>A bound on z*. With two environments it fails with probability at most 4e^(−t).</summary>
    public static double NoiseBound(
        double t,
        int predictors,
        double residualStdDev,
        IEnumerable<EnvironmentSpread> environments
    ) => Core.Guarantees.noiseBound(t, predictors, residualStdDev, ToCore(environments)).OrThrow();

    /// <summary>
    /// A bound on the largest entry of Ĝ − G. With two environments it fails with probability at most 4e^(−t).
    /// </summary>
    public static double GramBound(double t, int predictors, IEnumerable<EnvironmentSpread> environments) =>
        Core.Guarantees.gramBound(t, predictors, ToCore(environments)).OrThrow();

    /// <summary>
    /// 5 C √(log p / n), where C bounds the residual's standard deviation times any predictor's, and n is the smallest
    /// environment.
    /// </summary>
    public static double TheoreticalLambda(double c, int predictors, long smallestRows) =>
        Core.Guarantees.theoreticalLambda(c, predictors, smallestRows).OrThrow();

    /// <summary>
    /// Effects larger than this are, in the limit, all selected at the theoretical λ. The factor is that for q = ∞.
    /// </summary>
    public static double BetaMin(double c, int predictors, long smallestRows, double coneFactor) =>
        Core.Guarantees.betaMin(c, predictors, smallestRows, coneFactor).OrThrow();

    private static FSharpList<Core.EnvironmentSpread> ToCore(IEnumerable<EnvironmentSpread> environments) =>
        Guard.Items(environments).Select(e => new Core.EnvironmentSpread(e.Rows, e.LargestStdDev)).ToFSharp();
}
