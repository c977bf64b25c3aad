/// Pooled ordinary least squares with an intercept, and White's standard errors: the baseline that ignores
/// confounding. See docs/estimators.md, "ols".
[<RequireQualifiedAccess>]
module internal CausalDantzig.LeastSquares

let requirements (_: FitSettings) (sample: Adjusted) : Result<unit, FitError> =
    require (Array.sum sample.Data.Counts >= int64 sample.Predictors.Length + 2L) (fun () ->
        FitError.NotIdentified "least squares needs two more rows than predictors")

/// The inverse of the predictors' part of a covariance, or an error that names those that are collinear.
let invert (names: string[]) (covariance: Matrix) : Result<Matrix, FitError> =
    let inverse, nulls = Inverse.splitCovariance (Matrix.leading names.Length covariance)

    if nulls.Rows = 0 then
        Ok inverse
    else
        Error(
            FitError.NotIdentified
                $"the predictors {Text.names (Identification.concerned names nulls)} are collinear; remove one"
        )

/// The standard errors allow for unequal variances, which shifted environments always have.
let private infer (problem: Problem) (conditions: MomentConditions) (inverse: Matrix) (beta: float[]) =
    if Noise.isMeasured problem.Sample.Noise then
        let noises = ScoreNoise.measure problem.Execution [| MomentConditions.residual conditions beta |] conditions

        // Weighted errors are White's, as fixest's are. Unweighted ones have a factor n / (n − 1).
        let factor =
            if problem.Sample.Data.IsWeighted then
                Noise.whitesFactor problem.Sample.Noise problem.Sample.Data
            else
                1.0

        { Inference.only [] with
            Variance = Some(factor .* ScoreNoise.through [| inverse |] conditions noises[0]) }
    else
        Inference.only [ Warnings.momentsOnly ]

let estimate (problem: Problem) : Result<Estimate, FitError> =
    result {
        do! Problem.requireMemory problem
        let pooled = Adjusted.asOne problem.Sample
        do! Adjusted.requireStandardErrors pooled
        let conditions = MomentConditions.create Invariant.Covariances pooled (pooled.Data.Moments problem.Execution)
        let covariance = Moments.spread conditions.Pooled
        let! inverse = invert pooled.Predictors covariance
        let beta = inverse *| covariance.Row pooled.Predictors.Length
        return { Beta = beta; Infer = fun () -> Ok(infer problem conditions inverse beta) }
    }
