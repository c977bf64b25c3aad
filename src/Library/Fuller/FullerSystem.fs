namespace CausalDantzig

/// The forms of one step of Fuller's estimator, in x and y.
[<NoEquality; NoComparison>]
type internal FullerForms =
    {
        /// Q, the weighted disagreement of the conditions.
        Disagreement: Matrix
        /// B, what sampling noise alone is expected to add to Q.
        Noise: Matrix
        /// The sandwich Σ φ_g φ_gᵀ, given β and the loading that takes the conditions' pull to the coefficients.
        Sandwich: Execution -> float[] -> Matrix -> Matrix
        /// Each environment's part of Q in a direction.
        ByEnvironment: float[] -> float[]
    }

/// Conditions that are linear in (−β, 1), from environments or from instruments: all that Fuller's estimator needs.
[<NoEquality; NoComparison>]
type internal FullerSystem =
    {
        /// d, the number of restrictions.
        Restrictions: int
        KindsUsed: Conditions
        /// The covariance of x and y within the environments.
        Within: Matrix
        /// The conditions' strength, if it is not to come from Q and B.
        OwnStrength: (Execution -> float) option
        FirstForms: Execution -> FullerForms
        /// Weighted by the noise at a first estimate.
        SecondForms: Execution -> float[] -> FullerForms
    }
