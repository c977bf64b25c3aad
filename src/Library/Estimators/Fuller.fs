/// Fuller's k-class estimator with a jackknifed noise term, as for many instruments (Hausman, Newey, Woutersen, Chao
/// and Swanson 2012), on the conditions of `hybrid`. See docs/estimators.md, "Fuller".
[<RequireQualifiedAccess>]
module internal CausalDantzig.Fuller

/// The forms of one step, in x and y.
[<NoEquality; NoComparison>]
type private Forms =
    {
        /// D_e, each environment's conditions less their weighted mean.
        Gaps: Matrix[]
        /// W_e D_e, the same times the environment's weights.
        Weighted: Matrix[]
        /// Q, the weighted disagreement between the environments.
        Disagreement: Matrix
        /// B, what sampling noise alone is expected to add to Q.
        Noise: Matrix
    }

let private forms (execution: Execution) (conditions: FullerConditions) (weights: Matrix[]) =
    let groups, size = weights.Length, conditions.Within.Rows
    let levels = conditions.Levels |> Array.map (Matrix.block (0, 0) (conditions.InUse.Length, size))
    let gather = FullerConditions.gather conditions
    let pooling = Inverse.ofCovariance (Matrix.sumOf groups (fun e -> gather e (gather e weights[e]).T))
    let common = Matrix.inner pooling (Matrix.sumOf groups (fun e -> gather e (Matrix.inner weights[e] levels[e])))
    let gaps = levels |> Array.mapi (fun e own -> own -. FullerConditions.scatter conditions e common)
    let weighted = Array.map2 Matrix.inner weights gaps

    { Gaps = gaps
      Weighted = weighted
      Disagreement = Matrix.sumOf groups (fun e -> Matrix.symmetricInner gaps[e] weighted[e])
      Noise = FullerNoise.expected execution conditions weights pooling }

/// β = A_xx⁻¹ A_xy for A = Q − (κ₁ − 1/d) B, and A_xx⁻¹.
let private step (conditions: FullerConditions) (forms: Forms) (least: float) =
    let count, d = conditions.Within.Rows - 1, float (FullerConditions.restrictions conditions)
    let corrected = forms.Disagreement -. (least - 1.0 / d) .* forms.Noise
    let inverse = Inverse.ofCovariance (Matrix.leading count corrected)
    inverse *| Array.take count (corrected.Row count), inverse

let private spectrum (forms: Forms) =
    Eigen.relative forms.Disagreement (forms.Disagreement +. forms.Noise)

/// Chance alone moves every direction a little, so one that is not moved at all shows a flaw in the design.
let private requireMoved (conditions: FullerConditions) (forms: Forms) (found: Spectrum) =
    let count = conditions.Within.Rows - 1

    require (found.Eigenvalues[1] > Tolerances.rank count) (fun () ->
        let ofPredictors =
            Eigen.relative
                (Matrix.leading count forms.Disagreement)
                (Matrix.leading count (forms.Disagreement +. forms.Noise))

        let columns =
            Diagnostics.leadingIn
                (Array.init count (fun j -> sqrt conditions.Within[j, j]))
                [| ofPredictors.Direction 0 |]

        let study = conditions.Scores.Study
        let cause = if study.Controls.IsEmpty then "" else " once the controls are taken out"

        FitError.NotIdentified
            $"the environments do not move {Text.names (columns |> Array.map (Array.get study.Predictors))} at all{cause}")

/// The sandwich A_xx⁻¹ (Σ φ_g φ_gᵀ) A_xx⁻¹, and each coefficient's ρ_j.
let private covariance
    (execution: Execution)
    (conditions: FullerConditions)
    (forms: Forms)
    (beta: float[])
    (inverse: Matrix)
    =
    let scores, count, residual = conditions.Scores, beta.Length, Vector.residual beta
    let noiseOf = forms.Noise *| residual
    let noise = Vector.dot residual noiseOf

    let loading =
        Matrix.init (count + 1) count (fun i j -> (if i = j then 1.0 else 0.0) - residual[i] * noiseOf[j] / noise)
        *. inverse

    let pulls = forms.Weighted |> Array.map (fun weighted -> weighted *. loading)


    let influence e =
        let n, factors = float scores.Groups[e].Count, FullerConditions.factors conditions e
        let slots = Array.init (count + 1) (fun row -> System.Array.BinarySearch(conditions.InUse, row))

        Matrix.init count (count + 1) (fun j row ->
            if slots[row] < 0 then 0.0 else pulls[e][slots[row], j] * factors[slots[row]] * sqrt (n * (n - 1.0)))

    let variance =
        ScoreNoise.through (Array.init pulls.Length influence) scores (FullerNoise.ofScores execution conditions beta)

    let nominal, d = Matrix.within loading forms.Disagreement, float (FullerConditions.restrictions conditions)
    variance, Array.init count (fun j -> max Tolerances.tie (variance[j, j] / nominal[j, j] * d / noise))

/// The disagreement over its noise in the predictors' weakest combination, for each degree of freedom that it has.
let private strength (forms: Forms) (restrictions: int) =
    let count = forms.Noise.Rows - 1

    let found =
        Eigen.relative
            (Matrix.leading count forms.Disagreement)
            (Matrix.leading count (forms.Disagreement +. forms.Noise))

    ConditionalTest.eigenvalue found.Eigenvalues[0] * float restrictions
    / float (restrictions - count + 1)

let private infer (problem: Problem) (conditions: FullerConditions) (forms: Forms) (beta: float[]) (inverse: Matrix) =
    let study, restrictions = problem.Sample, FullerConditions.restrictions conditions
    let pencil = ConditionalTest.pencil forms.Disagreement forms.Noise restrictions

    let variance, inflations =
        covariance (Jobs.within "fitting" (0.8, 0.9) problem.Execution) conditions forms beta inverse

    let closest, d = pencil.Directions.Row 0, float restrictions

    let part (gaps: Matrix) (weighted: Matrix) =
        d * Vector.dot (gaps *| closest) (weighted *| closest) / (1.0 - pencil.Shares[0])

    let test =
        Array.map2 part forms.Gaps forms.Weighted
        |> Inference.test study.Labels (d * ConditionalTest.eigenvalue pencil.Shares[0]) (restrictions - beta.Length)

    let pValues, sets =
        Jobs.run
            (Jobs.alone (beta.Length < 50) (Jobs.within "fitting" (0.9, 1.0) problem.Execution))
            "confidence sets"
            beta.Length
            (fun _ j -> ConditionalTest.ofCoefficient pencil (Problem.options problem).Level inflations[j] j)
        |> Array.unzip

    let unbounded =
        where beta.Length (fun j ->
            System.Double.IsInfinity sets[j].Head.Lower || System.Double.IsInfinity sets[j].Head.Upper)

    { Variance = Some variance
      Test = test
      Sets = Some sets
      SetPValues = Some pValues
      Used = Some(FullerConditions.kinds conditions)
      Strength = Some(strength forms restrictions)
      Doubts =
        [ yield! Warnings.rejection test
          if unbounded.Length > 0 then
              Warnings.unbounded (unbounded |> Array.map (Array.get study.Predictors))
          if not (Data.hasUnits study.Data) then
              Warnings.normalAssumed ] }

let requirements (settings: FitSettings) (study: Study) : Result<unit, FitError> =
    result {
        let count = study.Predictors.Length
        do! FullerConditions.requirements settings study

        do!
            require (Array.sum study.Data.Counts > int64 (count + study.Labels.Length)) (fun () ->
                FitError.NotIdentified
                    $"{Text.integer (Array.sum study.Data.Counts)} rows are too few for {Text.count count} predictors")

        return! Clusters.requireInEach 2 "standard errors" study
    }

let estimate (problem: Problem) : Result<Estimate, FitError> =
    result {
        let execution = problem.Execution
        do! Data.requireMemory execution "Fuller's estimator" (16.0 * Data.momentCells problem.Sample.Data)
        let! conditions = FullerConditions.create problem.Settings problem.Sample (Problem.moments problem)

        let during shares = Jobs.within "fitting" shares execution

        let solve shares weights =
            let forms = forms (during shares) conditions weights
            let found = spectrum forms

            requireMoved conditions forms found
            |> Result.map (fun () -> forms, step conditions forms (ConditionalTest.eigenvalue found.Eigenvalues[0]))

        let! _, (first, _) = solve (0.05, 0.25) (FullerNoise.firstWeights conditions)
        let overall = (Moments.spread conditions.Scores.Pooled)[first.Length, first.Length]

        do!
            require
                (Matrix.quadratic conditions.Within (Vector.residual first) > Tolerances.exactFit * overall)
                (fun () ->
                    FitError.NotIdentified
                        $"within each environment {problem.Sample.Target} is constant or an exact function of the predictors, which leaves no noise to weigh by")

        let! forms, (beta, inverse) = solve (0.5, 0.7) (FullerNoise.secondWeights (during (0.3, 0.45)) conditions first)
        return { Beta = beta; Infer = fun () -> Ok(infer problem conditions forms beta inverse) }
    }
