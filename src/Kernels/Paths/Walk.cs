namespace CausalDantzig.Kernels;

/// <summary>Why a path solver stopped.</summary>
internal enum WalkEnd
{
    /// <summary>It came to the λ, or the number of columns, that was asked for.</summary>
    Reached,

    /// <summary>No smaller λ is feasible.</summary>
    Infeasible,

    /// <summary>The next knot failed its certificate, even on a fresh factorisation.</summary>
    Uncertified,

    /// <summary>It used up its pivots.</summary>
    Stalled,
}

/// <summary>A corner of the path: sparse coefficients, and the sparse multipliers that prove them optimal.</summary>
internal sealed record WalkKnot(double Lambda, int[] Columns, double[] Coefficients, int[] Rows, double[] Multipliers);

/// <summary>The knots, from the largest λ down. All are valid, however the walk ended.</summary>
internal sealed record Walk(WalkKnot[] Knots, WalkEnd End);
