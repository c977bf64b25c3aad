namespace CausalDantzig.Kernels;

// The proof that a knot is optimal, however the pivots reached it.
internal sealed unsafe partial class Simplex
{
    /// <summary>
    /// The knot at the segment's end, if it is primal feasible, dual feasible and without a duality gap.
    /// </summary>
    public WalkKnot? CertifiedKnot(Move leaving, double next)
    {
        double gap = 0,
            roundedAway = 0,
            dualSize = Norm(multipliers);
        double[] coefficients = beta[..Size];
        Spans.AddScaled(leaving.Step, betaSlope.AsSpan(0, Size), coefficients);
        double size = Norm(coefficients);
        for (int slot = 0; slot < Size; slot++)
        {
            if ((!leaving.IsRow && leaving.Place == slot) || columns.Sign(slot) * coefficients[slot] <= Slack * size)
            {
                (roundedAway, coefficients[slot]) = (roundedAway + Math.Abs(coefficients[slot]), 0);
            }

            int i = rows.Index(slot);
            gap += penalty[columns.Index(slot)] * Math.Abs(coefficients[slot]);
            gap -= (z[i] * multipliers[slot]) - (next * bound[i] * Math.Abs(multipliers[slot]));
        }

        bool isCertified =
            roundedAway + RatioTests.WorstExcess(residual, residualSlope, -leaving.Step, bound, next)
                <= DantzigWalk.CertificateTolerance * (1 + size)
            && RatioTests.WorstExcess(gradient, gradientSlope, 0, penalty, 1)
                <= DantzigWalk.CertificateTolerance * dualSize
            && Math.Abs(gap) <= DantzigWalk.CertificateTolerance * (1 + size) * dualSize;
        return isCertified
            ? new WalkKnot(next, columns.Indices(), coefficients, rows.Indices(), multipliers[..Size])
            : null;
    }
}
