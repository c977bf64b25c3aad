/// Two-step efficient GMM on the invariant moments: the `gmm`, `hybrid` and `iv` estimators, and Hansen's test as the
/// test of invariance. See docs/estimators.md, "gmm, iv and hybrid".
[<RequireQualifiedAccess>]
module internal CausalDantzig.TwoStepGmm

/// Fewer rows than this for each condition, and two-step intervals are noticeably too short.
let private rowsPerCondition = 30

/// The level at which the data overrule a condition that has no noise.
let private overrulingLevel = 0.01

/// The minimum of one objective.
[<NoEquality; NoComparison>]
type private Step = { Slopes: float[]; Spread: Matrix; Objective: GmmObjective; Statistic: float }

let private solve (conditions: MomentConditions) (residualVariance: float) (objective: GmmObjective) =
    let floor =
        Matrix.diagonal (Moments.spread conditions.Pooled)
        |> Vector.scale (Tolerances.flatCondition / residualVariance)

    match GmmObjective.minimise floor objective with
    | Ok(beta, covariance) ->
        Ok
            { Slopes = beta
              Spread = covariance
              Objective = objective
              Statistic = max 0.0 (Matrix.quadratic objective.Form (Vector.residual beta)) }
    | Error columns ->
        let names = Text.names (columns |> Array.map (Array.get conditions.Sample.Predictors))

        Error(
            FitError.NotIdentified
                $"the environments do not move {names} independently of the other predictors; remove one"
        )

/// A constant predictor has covariance zero with any residual, which invariance extends to all environments.
/// That holds for an unconfounded dummy and fails after a knockout, so the data decide whether to enforce it.
let private secondStep (conditions: MomentConditions) (residualVariance: float) (noise: ScoreNoise) =
    let stepWith noiseless =
        solve conditions residualVariance (GmmObjective.create noiseless noise conditions)

    let overrules (strict: Step) (loose: Step) =
        let df = strict.Objective.Restrictions - loose.Objective.Restrictions
        df > 0 && Distributions.chiSquare df (strict.Statistic - loose.Statistic) < overrulingLevel

    stepWith Noiseless.Enforce
    |> Result.map (fun strict ->
        match (if strict.Objective.IsDegenerate then stepWith Noiseless.Ignore else Ok strict) with
        | Ok loose when overrules strict loose -> loose, [ Warnings.constantIgnored ]
        | _ -> strict, [])

let private infer
    (problem: Problem)
    (conditions: MomentConditions)
    (plain: GmmObjective)
    (step: Step)
    (doubts: Note list)
    =
    let df = step.Objective.Restrictions - step.Slopes.Length

    let test =
        Inference.test problem.Sample.Labels step.Statistic df (step.Objective.Terms(Vector.residual step.Slopes))

    let _, shifts = Diagnostics.withNoise (Jobs.within "fitting" (0.6, 0.8) problem.Execution) [||] conditions plain
    let smallness = Diagnostics.smallEnvironment (if test.IsSome then rowsPerCondition else 0) conditions

    { Inference.only (Warnings.rejection test @ shifts @ doubts @ smallness) with
        Variance = Some step.Spread
        Test = test }
    |> AndersonRubin.extend problem (lazy conditions) step.Slopes

let requirements (invariant: Invariant) (settings: FitSettings) (sample: Adjusted) : Result<unit, FitError> =
    result {
        let count, environments = sample.Predictors.Length, sample.Labels.Length
        let size = MomentConditions.countFor count invariant

        do!
            require (int64 (environments - 1) * int64 size >= int64 count) (fun () ->
                FitError.NotIdentified
                    $"iv needs more environments than predictors, and there are {Text.count environments} for {Text.count count}")

        do!
            require (not invariant.IsMeans || Adjusted.meanConditions sample >= count) (fun () ->
                FitError.NotIdentified
                    $"""the controls absorb the differences in means between the environments, and leave {Text.count (Adjusted.meanConditions sample)} for {Text.counted count "predictor"}""")

        do! ScoreNoise.requireUnits size sample
        return! if settings.Basic.Intervals.IsRobust then AndersonRubin.requirements invariant sample else Ok()
    }

/// The kinds of condition that the controls have left.
let private surviving (invariant: Invariant) (problem: Problem) =
    let sample = problem.Sample

    match invariant, MomentConditions.haveSpreads sample (Problem.moments problem) with
    | Invariant.CovariancesAndMeans, true when Adjusted.meanConditions sample = 0 -> Ok Invariant.Covariances
    | Invariant.CovariancesAndMeans, false when Adjusted.meanConditions sample >= sample.Predictors.Length ->
        Ok Invariant.Means
    | (Invariant.Covariances | Invariant.CovariancesAndMeans), false ->
        Error(FitError.NotIdentified "the controls leave no difference in spreads between the environments")
    | _ -> Ok invariant

let estimate (asked: Invariant) (problem: Problem) : Result<Estimate, FitError> =
    result {
        do! Problem.requireMemory problem
        let! invariant = surviving asked problem
        let conditions = MomentConditions.create invariant problem.Sample (Problem.moments problem)
        problem.Execution.Progress "fitting" 0.0
        let plain, count = GmmObjective.plain conditions, MomentConditions.predictors conditions
        let! first = solve conditions 1.0 plain
        let residual, pooled = MomentConditions.residual conditions first.Slopes, Moments.spread conditions.Pooled
        let residualVariance = Matrix.quadratic pooled residual

        do!
            require (residualVariance > Tolerances.exactFit * pooled[count, count]) (fun () ->
                FitError.NotIdentified
                    "the target is an exact linear function of the predictors, which leaves no noise to weigh by")

        let noises = ScoreNoise.measure (Jobs.within "fitting" (0.2, 0.35) problem.Execution) [| residual |] conditions
        let! second, doubts = secondStep conditions residualVariance noises[0]
        return { Beta = second.Slopes; Infer = fun () -> infer problem conditions plain second doubts }
    }
