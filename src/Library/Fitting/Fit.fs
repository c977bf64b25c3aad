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
        /// The confidence set: no interval if it is empty, and infinite ends for rays or the whole line.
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
[<NoEquality; NoComparison; StructuredFormatDisplay("{Display}")>]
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

    member internal this.Display: string = this.ToString()

    /// A short summary. `Printing.fit` gives the whole table.
    override this.ToString() =
        let estimates =
            [ for row in this.Coefficients do
                  if row.Estimate <> 0.0 then
                      $"{row.Name} {Text.short row.Estimate}" ]

        let warnings =
            if this.Warnings.IsEmpty then "" else "; warnings: " + Text.names (this.Warnings |> List.map _.Code)

        $"""Fit of {this.Target} by {Method.name this.Options.Method}: {if estimates.IsEmpty then "all zero" else Text.names estimates}{warnings}"""

[<RequireQualifiedAccess>]
module Coefficient =
    let internal wald (level: float) (estimate: float) (stdError: float) : Interval =
        let half = Distributions.normalCritical level * stdError
        { Lower = estimate - half; Upper = estimate + half }

    /// The Wald interval at any level, if there is a standard error.
    let interval (level: float) (coefficient: Coefficient) : Result<Interval option, FitError> =
        Distributions.requireLevel level
        |> Result.map (fun () -> coefficient.StdError |> Option.map (wald level coefficient.Estimate))

    /// The robust set if there is one, and otherwise the Wald interval.
    let internal shownSet (coefficient: Coefficient) : Interval list option =
        coefficient.ConfidenceSet |> Option.orElse (coefficient.Interval |> Option.map List.singleton)

    /// Whether its set or interval leaves out zero. An empty set rejects the model, and shows no effect.
    let isSignificant (coefficient: Coefficient) : bool =
        shownSet coefficient
        |> Option.exists (fun set ->
            not set.IsEmpty && set |> List.forall (fun piece -> piece.Lower > 0.0 || piece.Upper < 0.0))

/// Runs a fit, and gathers its estimates, inference and residuals. docs/estimators.md defines each method.
[<RequireQualifiedAccess>]
module Fit =
    let private coefficients
        (level: float)
        (names: string[])
        (found: Findings)
        (inference: Inference)
        (stabilities: Stability[] option)
        =
        let errors = inference.Variance |> Option.map (Matrix.diagonal >> Array.map (max 0.0 >> sqrt))
        let slots = Array.create names.Length -1
        found.Columns |> Array.iteri (fun slot j -> slots[j] <- slot)

        List.init names.Length (fun j ->
            let slot, estimate = slots[j], found.Coefficients[j]

            let inferred (values: 'T[] option) =
                if slot < 0 then None else values |> Option.map (fun values -> values[slot])

            let stdError = inferred errors

            let wald error =
                if estimate = 0.0 then 1.0 else Distributions.normalTwoSided (estimate / error)

            { Name = names[j]
              Estimate = estimate
              StdError = stdError
              Interval = stdError |> Option.map (Coefficient.wald level estimate)
              PValue = inferred inference.SetPValues |> Option.orElse (Option.map wald stdError)
              ConfidenceSet = inferred inference.Sets
              Stability = stabilities |> Option.map (fun all -> all[j]) })

    let private environments (study: Study) (parts: LazyMoments[]) (origin: float[]) (residual: Sparse) =
        let pooled = LazyMoments.pool parts

        let variance (part: LazyMoments) =
            max 0.0 (Sparse.dot residual (LazyMoments.times residual part.Products)) / part.Size

        let factors = Vector.inverseRoots (LazyMoments.variances pooled)
        let ofResidual = (Vector.inverseRoots [| variance pooled |])[0]

        List.init parts.Length (fun e ->
            let products = LazyMoments.times residual (LazyMoments.about origin parts[e])

            { Label = study.Labels[e]
              Rows = study.Data.Counts[e]
              ResidualMean = Sparse.dot residual (Array.map2 (-) parts[e].Means origin)
              ResidualStdDev = sqrt (variance parts[e])
              InnerProducts = List.init study.Predictors.Length (fun j -> products[j] * factors[j] * ofResidual) })

    let private controlEffects (study: Study) (slopes: Matrix) (residual: Sparse) =
        let split (effects: float list) (control: Control) =
            let own, rest = List.splitAt (StudyBuilder.controlWidth control) effects

            { Control = control
              Effects = if control.Levels.IsEmpty then own else List.truncate control.Levels.Length (0.0 :: own) },
            rest

        study.Controls
        |> List.mapFold split [ for row in Matrix.toRows slopes -> Sparse.dot residual row ]
        |> fst

    let private doubts (call: Call) (study: Study) (inference: Inference) =
        [ match KnockoutLabels.ofTarget call.On with
          | [||] -> ()
          | own -> Warnings.targetEnvironment (own |> Array.map (Array.get call.On.Labels))
          if not study.HasTarget then
              Warnings.targetAssumed study.Target
          yield! inference.Doubts
          if
              inference.Variance.IsSome
              && not (inference.Doubts |> List.exists (fun note -> note.NoteCode = "few-clusters"))
          then
              yield! Diagnostics.fewClusters study ]

    let private assemble (call: Call) (problem: Problem) (slopes: Matrix) (found: Findings) =
        result {
            let options, study = Problem.options problem, problem.Sample
            let! inference = found.Inference()

            let! stabilities, failures =
                match options.Stability with
                | Some rounds ->
                    Bootstrap.stability rounds found problem |> Result.map (fun (all, failures) -> Some all, failures)
                | None -> Ok(None, [])

            let origin, target = (Estimators.ofSettings problem.Settings).Origin problem, study.Predictors.Length
            let residual = Sparse.residual target (Sparse.ofDense found.Coefficients)
            let intercept = Sparse.dot residual origin + 0.0
            let call = if found.Columns.Length > 0 then { call with Selected = found.Columns } else call

            return
                { Options = options
                  Target = study.Target
                  Environments = environments study problem.Parts origin residual
                  RowsDropped = study.RowsDropped
                  Coefficients = coefficients options.Level study.Predictors found inference stabilities
                  Intercept = intercept
                  Covariance =
                    inference.Variance
                    |> Option.map (fun entries ->
                        { Predictors = [ for j in found.Columns -> study.Predictors[j] ]
                          Entries = [ for row in Matrix.toRows entries -> List.ofArray row ] })
                  Lambda = found.Penalty |> Option.map _.Chosen
                  Discrepancy = found.Discrepancy
                  InvarianceTest = inference.Test
                  Path = found.Penalty |> Option.bind _.Walked
                  CrossValidation = found.Penalty |> Option.bind _.Tuned
                  Model =
                    { Method = options.Method
                      Target = study.Target
                      Transform = study.Transform
                      Intercept = intercept
                      Coefficients = List.init target (fun j -> study.Predictors[j], found.Coefficients[j])
                      Controls = controlEffects study slopes residual }
                  Warnings =
                    List.map (Advice.warning call) (doubts call study inference)
                    @ failures
                    @ (if call.Command.IsFit then IgnoredOptions.ofFit call inference else [])
                    @ study.Notes }
        }

    /// The fit, with the problem that it solved and what its steps found.
    let internal solve
        (execution: Execution)
        (command: Command)
        (settings: FitSettings)
        (given: Study)
        : Result<Fit * Problem * Findings, FitError> =
        let call = { Command = command; Given = settings; On = given; Selected = [| 0 |] }

        Jobs.threaded execution (fun () ->
            result {
                let! arranged = Admission.arrange settings given

                let! study, slopes =
                    (if settings.Basic.Centering.IsNone then Controls.withDummies else Controls.partialOut)
                        execution
                        arranged

                let! problem = Problem.create execution settings study
                execution.Progress "fitting" nan

                do!
                    require
                        ((LazyMoments.variances (LazyMoments.pool problem.Parts))[study.Predictors.Length] > 0.0)
                        (fun () -> FitError.InvalidValue($"column '{study.Target}'", "the target is constant"))

                let! found = Procedure.run problem
                let! fit = assemble call problem slopes found
                return fit, problem, found
            })
        |> Result.mapError (Advice.error call)

    /// Fits a study, with the given threads, cancellation and progress.
    let runWith (execution: Execution) (options: FitOptions) (study: Study) : Result<Fit, FitError> =
        solve execution Command.Fit (FitSettings.ofOptions options) study
        |> Result.map (fun (fit, _, _) -> fit)

    /// Fits a study.
    let run (options: FitOptions) (study: Study) : Result<Fit, FitError> =
        runWith Execution.defaults options study

    /// The estimates, in the order of the study's predictors.
    let estimates (fit: Fit) : float[] =
        [| for coefficient in fit.Coefficients -> coefficient.Estimate |]

    /// Whether the fit gives confidence sets, which its tables then show in the place of Wald intervals.
    let hasConfidenceSets (fit: Fit) : bool =
        fit.Options.Intervals.IsRobust || (Estimators.describe fit.Options.Method).AlwaysHasSets

    /// The 95% interval of an environment's mean residual, for independent rows.
    let internal meanInterval (rows: int64) (mean: float) (stdDev: float) : Interval option =
        if rows > 1L then Some(Coefficient.wald 0.95 mean (stdDev / sqrt (float (rows - 1L)))) else None

    /// One predictor's row.
    let coefficient (name: string) (fit: Fit) : Result<Coefficient, FitError> =
        Names.find "predictor" [| for row in fit.Coefficients -> row.Name |] name
        |> Result.map (fun j -> fit.Coefficients[j])
