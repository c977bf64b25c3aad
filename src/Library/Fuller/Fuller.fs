/// Fuller's k-class estimator with a jackknifed noise term, as for many instruments (Hausman, Newey, Woutersen, Chao
/// and Swanson 2012), on the conditions of `hybrid`. See docs/estimators.md, "Fuller".
[<RequireQualifiedAccess>]
module internal CausalDantzig.Fuller

/// β = A_xx⁻¹ A_xy for A = Q − (κ₁ − 1/d) B, and A_xx⁻¹.
let private step (system: FullerSystem) (forms: FullerForms) (least: float) =
    let count = forms.Noise.Rows - 1
    let corrected = forms.Disagreement -. (least - 1.0 / float system.Restrictions) .* forms.Noise
    let inverse = Inverse.ofCovariance (Matrix.leading count corrected)
    inverse *| Array.take count (corrected.Row count), inverse

/// The shares of Q in Q + B, among so many of the first columns.
let private spectrum (count: int) (forms: FullerForms) =
    Eigen.relative (Matrix.leading count forms.Disagreement) (Matrix.leading count (forms.Disagreement +. forms.Noise))

/// Chance alone moves every direction a little, so one that is not moved at all shows a flaw in the design.
let private requireMoved (study: Study) (system: FullerSystem) (forms: FullerForms) (found: Spectrum) =
    let count = study.Predictors.Length

    require (found.Eigenvalues[1] > Tolerances.rank count) (fun () ->
        let spreads = Array.init count (fun j -> sqrt system.Within[j, j])
        let columns = Diagnostics.leadingIn spreads [| (spectrum count forms).Direction 0 |]
        let cause = if study.Controls.IsEmpty then "" else " once the controls are taken out"

        FitError.NotIdentified
            $"the {Study.shifters study} do not move {Text.names (columns |> Array.map (Array.get study.Predictors))} at all{cause}")

/// The sandwich A_xx⁻¹ (Σ φ_g φ_gᵀ) A_xx⁻¹, and each coefficient's ρ_j, its ratio to what equal noise would give.
let private covariance
    (execution: Execution)
    (system: FullerSystem)
    (forms: FullerForms)
    (beta: float[])
    (inverse: Matrix)
    =
    let count, residual = beta.Length, Vector.residual beta
    let noiseOf = forms.Noise *| residual
    let noise = Vector.dot residual noiseOf

    let loading =
        Matrix.init (count + 1) count (fun i j -> (if i = j then 1.0 else 0.0) - residual[i] * noiseOf[j] / noise)
        *. inverse

    let variance, nominal = forms.Sandwich execution beta loading, Matrix.within loading forms.Disagreement

    variance,
    Array.init count (fun j -> max Tolerances.tie (variance[j, j] / nominal[j, j] * float system.Restrictions / noise))

let private infer (problem: Problem) (system: FullerSystem) (forms: FullerForms) (beta: float[]) (inverse: Matrix) =
    let study, d, count = problem.Sample.Study, float system.Restrictions, beta.Length
    let pencil = ConditionalTest.pencil forms.Disagreement forms.Noise system.Restrictions

    let variance, inflations =
        covariance (Jobs.within "fitting" (0.8, 0.9) problem.Execution) system forms beta inverse

    let test =
        forms.ByEnvironment(pencil.Directions.Row 0)
        |> Vector.scale (d / (1.0 - pencil.Shares[0]))
        |> Inference.test study.Labels (d * ConditionalTest.eigenvalue pencil.Shares[0]) (system.Restrictions - count)

    let pValues, sets =
        Jobs.run
            (Jobs.alone (count < 50) (Jobs.within "fitting" (0.9, 1.0) problem.Execution))
            "confidence sets"
            count
            (fun _ j -> ConditionalTest.ofCoefficient pencil (Problem.options problem).Level inflations[j] j)
        |> Array.unzip

    let unbounded =
        where count (fun j ->
            System.Double.IsInfinity sets[j].Head.Lower || System.Double.IsInfinity sets[j].Head.Upper)

    // The disagreement over its noise in the predictors' weakest combination, for each degree of freedom that it has.
    let strength =
        match system.OwnStrength with
        | Some measure -> measure problem.Execution
        | None -> ConditionalTest.eigenvalue (spectrum count forms).Eigenvalues[0] * d / (d - float count + 1.0)

    { Variance = Some variance
      Test = test
      Sets = Some sets
      SetPValues = Some pValues
      Used = Some system.KindsUsed
      Strength = Some strength
      Clusterings = None
      Doubts =
        [ yield! Warnings.rejection test
          if unbounded.Length > 0 then
              Warnings.unbounded (Study.shifters study) (unbounded |> Array.map (Array.get study.Predictors))
          if not (Noise.isMeasured problem.Sample.Noise) then
              Warnings.normalAssumed ] }

let requirements (settings: FitSettings) (sample: Adjusted) : Result<unit, FitError> =
    result {
        let study = sample.Study
        let count, rows = study.Predictors.Length, Array.sum study.Data.Counts

        do!
            (if study.Instruments.Length > 0 then
                 FullerInstruments.requirements
             else
                 FullerConditions.requirements)
                settings
                sample

        do!
            require (rows > int64 (count + study.Labels.Length + study.Instruments.Length)) (fun () ->
                FitError.NotIdentified $"""{Text.integer rows} rows are too few for {Text.counted count "predictor"}""")

        return! Adjusted.requireStandardErrors sample
    }

let estimate (problem: Problem) : Result<Estimate, FitError> =
    result {
        let study, count = problem.Sample.Study, problem.Sample.Predictors.Length
        do! Data.requireMemory problem.Execution "Fuller's estimator" (16.0 * Data.momentCells study.Data)

        let! system =
            (if study.Instruments.Length > 0 then FullerInstruments.create else FullerEnvironments.create) problem

        let during shares =
            Jobs.within "fitting" shares problem.Execution

        let solve (forms: FullerForms) =
            let found = spectrum (count + 1) forms

            requireMoved study system forms found
            |> Result.map (fun () -> forms, step system forms (ConditionalTest.eigenvalue found.Eigenvalues[0]))

        let! _, (first, _) = solve (system.FirstForms(during (0.05, 0.25)))
        let overall = (LazyMoments.variances (LazyMoments.pool problem.Parts))[count]

        do!
            require (Matrix.quadratic system.Within (Vector.residual first) > Tolerances.exactFit * overall) (fun () ->
                FitError.NotIdentified
                    $"within each environment {study.Target} is constant or an exact function of the predictors, which leaves no noise to weigh by")

        let! forms, (beta, inverse) = solve (system.SecondForms (during (0.3, 0.7)) first)
        return { Beta = beta; Infer = fun () -> Ok(infer problem system forms beta inverse) }
    }
