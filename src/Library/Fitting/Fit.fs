namespace CausalDantzig

/// One predictor's row of the table. What does not apply is None.
type Coefficient =
    {
        Name: string
        Estimate: float
        StdError: float option
        /// The Wald interval at the fit's level.
        Interval: Interval option
        PValue: float option
        /// The robust set: no interval if it is empty, and infinite ends for rays or the whole line.
        ConfidenceSet: Interval list option
        Stability: Stability option
    }

/// The residual in one environment. If the model holds, its mean and inner products are alike in all of them.
type EnvironmentFit =
    {
        Label: string
        Rows: int64
        ResidualMean: float
        ResidualStdDev: float
        /// The mean of each centred predictor times the residual, in pooled standard deviations of both.
        InnerProducts: float list
    }

/// The covariance of the estimates that have one.
type Covariance = { Predictors: string list; Entries: float list list }

/// Estimated direct effects, with all that is known about their uncertainty.
[<NoEquality; NoComparison>]
type Fit =
    {
        Options: FitOptions
        Target: string
        Environments: EnvironmentFit list
        RowsDropped: int64
        Coefficients: Coefficient list
        Intercept: float
        Covariance: Covariance option
        Lambda: float option
        /// ‖Z − Gβ‖∞, for the causal Dantzig.
        Discrepancy: float option
        InvarianceTest: InvarianceTest option
        /// The path, as far down as the fit needed it.
        Path: Path option
        CrossValidation: CrossValidation option
        Model: Model
        Warnings: Warning list
    }

[<RequireQualifiedAccess>]
module Coefficient =
    let internal wald (level: float) (estimate: float) (stdError: float) : Interval =
        let half = Distributions.normalCritical level * stdError
        { Lower = estimate - half; Upper = estimate + half }

    /// The Wald interval at any level, if there is a standard error.
    let interval (level: float) (coefficient: Coefficient) : Result<Interval option, FitError> =
        Distributions.requireLevel level
        |> Result.map (fun () -> coefficient.StdError |> Option.map (wald level coefficient.Estimate))

[<RequireQualifiedAccess>]
module Fit =
    let private coefficients (level: float) (names: string[]) (found: Findings) (stabilities: Stability[] option) =
        let slots = Array.create names.Length -1
        found.Columns |> Array.iteri (fun slot j -> slots[j] <- slot)

        List.init names.Length (fun j ->
            let slot, estimate = slots[j], found.Coefficients[j]

            let inferred (values: 'T[] option) =
                if slot < 0 then None else values |> Option.map (fun values -> values[slot])

            let stdError = inferred found.Estimate.Covariance |> Option.map (fun row -> sqrt (max 0.0 row[slot]))

            { Name = names[j]
              Estimate = estimate
              StdError = stdError
              Interval = stdError |> Option.map (Coefficient.wald level estimate)
              PValue =
                stdError
                |> Option.map (fun error ->
                    if estimate = 0.0 then 1.0 else Distributions.normalTwoSided (estimate / error))
              ConfidenceSet = inferred found.Sets
              Stability = stabilities |> Option.map (fun all -> all[j]) })

    let private environments (study: Study) (parts: LazyMoments[]) (origin: float[]) (residual: Sparse) =
        let pooled = LazyMoments.pool parts

        let variance (part: LazyMoments) =
            max 0.0 (Sparse.dot residual (LazyMoments.times residual part.Products)) / part.Size

        let factors = Dense.inverseRoots (LazyMoments.variances pooled)
        let ofResidual = (Dense.inverseRoots [| variance pooled |])[0]

        List.init parts.Length (fun e ->
            let products = LazyMoments.times residual (LazyMoments.about origin parts[e])

            { Label = study.Labels[e]
              Rows = study.Data.Counts[e]
              ResidualMean = Sparse.dot residual (Array.map2 (-) parts[e].Means origin)
              ResidualStdDev = sqrt (variance parts[e])
              InnerProducts = List.init study.Predictors.Length (fun j -> products[j] * factors[j] * ofResidual) })

    let private controlEffects (study: Study) (slopes: float[][]) (residual: Sparse) =
        let split (effects: float list) (control: Control) =
            let own, rest = List.splitAt (StudyBuilder.controlWidth control) effects

            { Control = control
              Effects = if control.Levels.IsEmpty then own else List.truncate control.Levels.Length (0.0 :: own) },
            rest

        study.Controls |> List.mapFold split [ for row in slopes -> Sparse.dot residual row ] |> fst

    /// The study as the estimators see it, and the slopes of its controls.
    let internal prepare
        (execution: Execution)
        (options: FitOptions)
        (study: Study)
        : Result<Study * float[][], FitError> =
        result {
            do! FitOptions.validate options
            let! study = options.Baseline |> Option.fold (fun _ label -> Study.withBaseline label study) (Ok study)
            let study = if options.Pool then Study.pool study else study
            do! if options.Method.IsOls then Ok() else Study.requireSizes 2 "a fit" study
            return! if study.Controls.IsEmpty then Ok(study, [||]) else Controls.partialOut execution study
        }

    /// Fits a study, with the given threads, cancellation and progress.
    let runWith (execution: Execution) (options: FitOptions) (study: Study) : Result<Fit, FitError> =
        result {
            let! study, slopes = prepare execution options study
            let! parts = Study.lazyMoments execution study
            execution.Progress "fitting" nan
            let target = study.Predictors.Length

            do!
                require ((LazyMoments.variances (LazyMoments.pool parts))[target] > 0.0) (fun () ->
                    FitError.InvalidValue($"column '{study.Target}'", "the target is constant"))

            let! found = Procedure.run execution true options study

            let! stabilities, failures =
                match options.Stability with
                | Some rounds ->
                    Bootstrap.stability execution options rounds found study
                    |> Result.map (fun (all, failures) -> Some all, failures)
                | None -> Ok(None, [])

            let origin =
                match options.Method, options.Centering with
                | Method.Ols, _ -> (LazyMoments.pool parts).Means
                | (Method.Gmm | Method.Hybrid | Method.Iv), Centering.None -> Scaling.origin Centering.Mean 0 parts
                | _, centering -> Scaling.origin centering (Study.baselineIndex study) parts

            let residual = Sparse.residual target (Sparse.ofDense found.Coefficients)
            let intercept = Sparse.dot residual origin + 0.0

            return
                { Options = options
                  Target = study.Target
                  Environments = environments study parts origin residual
                  RowsDropped = study.RowsDropped
                  Coefficients = coefficients options.Level study.Predictors found stabilities
                  Intercept = intercept
                  Covariance =
                    found.Estimate.Covariance
                    |> Option.map (fun entries ->
                        { Predictors = [ for j in found.Columns -> study.Predictors[j] ]
                          Entries = [ for row in entries -> List.ofArray row ] })
                  Lambda = found.Penalty
                  Discrepancy = found.Discrepancy
                  InvarianceTest = found.Estimate.Test
                  Path = found.Path
                  CrossValidation = found.Curve
                  Model =
                    { Method = options.Method
                      Target = study.Target
                      Transform = study.Transform
                      Intercept = intercept
                      Coefficients = List.init target (fun j -> study.Predictors[j], found.Coefficients[j])
                      Controls = controlEffects study slopes residual }
                  Warnings = found.Estimate.Warnings @ failures @ study.Notes }
        }

    /// Fits a study.
    let run (options: FitOptions) (study: Study) : Result<Fit, FitError> =
        runWith Execution.defaults options study

    /// The estimates, in the order of the study's predictors.
    let estimates (fit: Fit) : float[] =
        [| for coefficient in fit.Coefficients -> coefficient.Estimate |]

    /// One predictor's row.
    let coefficient (name: string) (fit: Fit) : Result<Coefficient, FitError> =
        Names.find "predictor" [| for row in fit.Coefficients -> row.Name |] name
        |> Result.map (fun j -> fit.Coefficients[j])
