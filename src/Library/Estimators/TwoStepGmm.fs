/// Two-step GMM on the invariant moments: the `gmm`, `hybrid` and `iv` estimators, and the invariance test.
[<RequireQualifiedAccess>]
module internal CausalDantzig.TwoStepGmm

/// The test's p-value below which the fit carries a warning.
let private rejectionLevel = 0.05

/// Fewer rows than this for each condition, and two-step intervals are noticeably too short.
let private rowsPerCondition = 30

let requireWeights (conditions: MomentConditions) : Result<unit, FitError> =
    let size = MomentConditions.size conditions

    Study.requireRows "the weight matrices" conditions.Study
    |> Result.bind (fun () ->
        Study.requireSizes (size + 2) $"a weight matrix for {Text.count size} condition(s)" conditions.Study)

let private test (conditions: MomentConditions) (objective: GmmObjective) (beta: float[]) =
    let combination = Array.take (beta.Length + 1) (MomentConditions.residual conditions beta)
    let statistic, df = max 0.0 (Dense.quadratic objective.Form combination), objective.Restrictions - beta.Length

    let parts =
        objective.Terms combination
        |> Array.mapi (fun e term -> { Environment = conditions.Study.Labels[e]; Contribution = term })

    if df > 0 then
        Some
            { Statistic = statistic
              Df = df
              PValue = Distributions.chiSquare df statistic
              Disagreements = parts |> List.ofArray |> List.sortByDescending _.Contribution }
    else
        None

let private solve (conditions: MomentConditions) (residualVariance: float) (objective: GmmObjective) =
    let floor =
        Moments.covariance conditions.Pooled
        |> Dense.diagonal
        |> Array.map (fun variance -> 1e-20 * variance / residualVariance)

    GmmObjective.minimise floor objective
    |> Result.map (fun (beta, covariance) ->
        { Beta = beta; Covariance = Some covariance; Test = test conditions objective beta; Warnings = [] })
    |> Result.mapError (fun columns ->
        let names = Text.names (columns |> Array.map (Array.get conditions.Study.Predictors))

        FitError.NotIdentified(
            $"the environments do not move {names} independently of the other predictors; remove one, "
            + "or try --method dantzig"
        ))

/// A constant predictor has covariance zero with any residual, which invariance extends to all environments.
/// That holds for an unconfounded dummy and fails after a knockout, so the data decide whether to enforce it.
let private secondStep (conditions: MomentConditions) (residualVariance: float) (noises: float[][][]) =
    let enforced = GmmObjective.create Noiseless.Enforce noises conditions

    let statistic (estimate: Estimate) =
        estimate.Test |> Option.fold (fun _ test -> test.Statistic) 0.0

    solve conditions residualVariance enforced
    |> Result.map (fun strict ->
        let relaxed = lazy (GmmObjective.create Noiseless.Ignore noises conditions)

        if enforced.IsDegenerate && enforced.Restrictions > relaxed.Value.Restrictions then
            match solve conditions residualVariance relaxed.Value with
            | Ok loose when
                Distributions.chiSquare
                    (enforced.Restrictions - relaxed.Value.Restrictions)
                    (statistic strict - statistic loose)
                    <
                    0.01
                ->
                { loose with Warnings = [ Warnings.constantIgnored ] }
            | _ -> strict
        else
            strict)

let estimate (execution: Execution) (infers: bool) (conditions: MomentConditions) : Result<Estimate, FitError> =
    result {
        let count, environments = MomentConditions.predictors conditions, conditions.Parts.Length

        do!
            require ((environments - 1) * MomentConditions.size conditions >= count) (fun () ->
                FitError.NotIdentified(
                    ("iv needs more environments than predictors, "
                     + $"and there are {Text.count environments} for {Text.count count}; try --method hybrid")
                ))

        do! requireWeights conditions
        let plain = GmmObjective.plain conditions
        let! first = solve conditions 1.0 plain
        let residual, pooled = MomentConditions.residual conditions first.Beta, Moments.covariance conditions.Pooled
        let residualVariance = Dense.quadratic pooled residual

        do!
            require (residualVariance > 1e-14 * pooled[count][count]) (fun () ->
                FitError.NotIdentified(
                    "the target is an exact linear function of the predictors, "
                    + "which leaves no noise to weigh by; try --method dantzig"
                ))

        let noises, warnings =
            if infers then
                Diagnostics.withNoise execution [| residual |] conditions plain
            else
                MomentConditions.noise execution [| residual |] conditions, []

        let! second = secondStep conditions residualVariance noises[0]

        let rejection =
            [ for test in Option.toList second.Test do
                  if test.PValue < rejectionLevel then
                      Warnings.invarianceRejected test ]

        let smallness = Diagnostics.smallEnvironment (if second.Test.IsSome then rowsPerCondition else 0) conditions
        return { second with Warnings = rejection @ warnings @ second.Warnings @ smallness }
    }
