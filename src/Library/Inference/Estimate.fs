namespace CausalDantzig

/// One environment's part of the invariance test's statistic.
type Disagreement = { Environment: string; Contribution: float }

/// A χ² test of whether any coefficients make the residual's moments the same in all environments.
type InvarianceTest =
    {
        Statistic: float
        Df: int
        PValue: float
        /// The environments, those that disagree most first.
        Disagreements: Disagreement list
    }

/// What every estimator gives.
[<NoEquality; NoComparison>]
type internal Estimate =
    { Beta: float[]; Covariance: float[][] option; Test: InvarianceTest option; Warnings: Warning list }

[<RequireQualifiedAccess>]
module internal Estimate =
    let point (beta: float[]) : Estimate =
        { Beta = beta; Covariance = None; Test = None; Warnings = [] }
