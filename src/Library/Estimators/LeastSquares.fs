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

/// The sandwich of a regression on one environment, times a factor. It allows for unequal variances, which shifted environments
/// always have. `inverse` is that of the predictors' covariance.
let infer
    (execution: Execution)
    (factor: float)
    (pooled: Adjusted)
    (inverse: Matrix)
    (beta: float[])
    : Result<Inference, FitError> =
    let conditions = MomentConditions.create Invariant.Covariances pooled (pooled.Data.Moments execution)
    let noises = ScoreNoise.measure execution [| MomentConditions.residual conditions beta |] conditions

    ClusterChecks.ofRegression execution pooled
    |> Result.map (fun doubts ->
        { Inference.only doubts with
            Variance = Some(factor .* ScoreNoise.through [| inverse |] conditions noises[0]) })

let estimate (problem: Problem) : Result<Estimate, FitError> =
    result {
        do! Problem.requireMemory problem
        let pooled = Adjusted.asOne problem.Sample
        do! Adjusted.requireStandardErrors pooled
        let covariance = Moments.spread (pooled.Data.Moments problem.Execution).[0]
        let! inverse = invert pooled.Predictors covariance
        let beta = inverse *| covariance.Row pooled.Predictors.Length

        // Weighted errors are White's, as fixest's are. Unweighted ones have a factor n / (n − 1).
        let factor = if pooled.Data.IsWeighted then Noise.whitesFactor pooled.Noise pooled.Data else 1.0

        let inference () =
            if Noise.isMeasured pooled.Noise then
                infer problem.Execution factor pooled inverse beta
            else
                Ok(Inference.only [ Warnings.momentsOnly ])

        return { Beta = beta; Infer = inference }
    }
