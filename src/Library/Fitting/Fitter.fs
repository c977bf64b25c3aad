namespace CausalDantzig

/// A call with its adjusted study.
[<NoEquality; NoComparison>]
type internal Prepared = { Asked: Call; Problem: Problem }

/// Runs a fit, and gathers its estimates, inference and residuals. docs/estimators.md defines each method.
[<RequireQualifiedAccess>]
module internal Fitter =
    /// A row for every predictor, with zeros for those that were not chosen.
    let private coefficients
        (names: string[])
        (columns: int[])
        (chosen: Coefficient[])
        (stabilities: Stability[] option)
        =
        let rows =
            names
            |> Array.map (fun name ->
                { Name = name
                  Estimate = 0.0
                  StdError = None
                  Interval = None
                  PValue = None
                  ConfidenceSet = None
                  Stability = None })

        Array.iter2 (fun j row -> rows[j] <- row) columns chosen
        List.init names.Length (fun j -> { rows[j] with Stability = stabilities |> Option.map (Array.item j) })

    /// Each environment's residuals, and the standard errors of their inner products.
    let environments (problem: Problem) (origin: float[]) (residual: Sparse) : EnvironmentFit list * float list list =
        let study, parts = problem.Sample.Study, problem.Parts
        let pooled = LazyMoments.pool parts

        let variance (part: LazyMoments) =
            max 0.0 (Sparse.dot residual (LazyMoments.times residual part.Products)) / part.Size

        let factors = Vector.inverseRoots (LazyMoments.variances pooled)
        let ofResidual = (Vector.inverseRoots [| variance pooled |])[0]

        List.init parts.Length (fun e ->
            let products = LazyMoments.times residual (LazyMoments.about origin parts[e])

            let meanSquare = Sparse.dot residual products

            let errorOf j =
                let own = parts[e].Squares[j] / parts[e].Size + square (parts[e].Means[j] - origin[j])
                sqrt (max 0.0 (own * meanSquare + square products[j]) / parts[e].Size) * factors[j] * ofResidual

            { Label = study.Labels[e]
              Rows = study.Data.Counts[e]
              ResidualMean = Sparse.dot residual (Array.map2 (-) parts[e].Means origin)
              ResidualStdDev = sqrt (variance parts[e])
              InnerProducts = List.init study.Predictors.Length (fun j -> products[j] * factors[j] * ofResidual) },
            List.init study.Predictors.Length errorOf)
        |> List.unzip

    let effectiveRows (problem: Problem) : float list =
        if problem.Sample.Study.WeightColumn.IsSome then [ for part in problem.Parts -> part.Size ] else []

    let private controlEffects (sample: Adjusted) (residual: Sparse) =
        let split (effects: float list) (control: Control) =
            let own, rest = List.splitAt (StudyBuilder.controlWidth control) effects

            { Control = control
              Effects = if control.Levels.IsEmpty then own else List.truncate control.Levels.Length (0.0 :: own) },
            rest

        sample.Study.Controls
        |> List.mapFold split [ for row in Matrix.toRows sample.Slopes -> Sparse.dot residual row ]
        |> fst

    /// The predictors of two values whose spreads a named method has used.
    let private misusedSpreads
        (settings: FitSettings)
        (sample: Adjusted)
        (chosen: Coefficient[])
        (inference: Inference)
        =
        let usesSpreads = (Estimators.ofSettings settings).UsesSpreads && inference.Used <> Some Conditions.Means

        [| for row in chosen do
               if
                   usesSpreads
                   && not settings.SkipsTwoValued
                   && row.Estimate <> 0.0
                   && sample.TwoValued.Value.Contains row.Name
               then
                   row.Name |]

    let private doubts
        (call: Call)
        (sample: Adjusted)
        (chosen: Coefficient[])
        (inference: Inference)
        (checks: CrossCheck list)
        =
        [ match (if sample.Labels.Length > 1 then KnockoutLabels.ofTarget call.On.Study else [||]) with
          | [||] -> ()
          | own -> Warnings.targetEnvironment (own |> Array.map (Array.get call.On.Labels))
          if not sample.Study.HasTarget then
              Warnings.targetAssumed sample.Study.Target
          yield! Diagnostics.unevenWeights sample
          match misusedSpreads call.Given sample chosen inference with
          | [||] -> ()
          | columns -> Warnings.twoValued columns
          if CrossChecks.find Conditions.Means checks |> Option.exists CrossChecks.isUsable then
              yield! List.map Warnings.mendedByMeans inference.Doubts
          else
              yield! inference.Doubts
          match CrossChecks.pulledBySpreads chosen (if inference.Used = Some Conditions.Both then checks else []) with
          | [||] -> ()
          | columns -> Warnings.restsOnSpreads columns
          if
              inference.Variance.IsSome
              && not (inference.Doubts |> List.exists (fun note -> note.NoteCode = WarningCode.FewClusters))
          then
              yield! ClusterChecks.tooFew sample ]

    /// For each predictor that a search chose and cannot establish, the best set without it.
    let private rivals (problem: Problem) (beta: float[]) (inference: Inference) (search: Searched) =
        let names = problem.Sample.Predictors

        let established =
            if (Problem.options problem).Method.IsFuller then
                Search.established beta inference search
            else
                Search.establish problem search

        [ for j in Array.except established search.Found ->
              Rival(names[j], [ for other in search.BestWithout j -> names[other] ]) ]

    /// The result of a prepared call, from what its steps found.
    let assemble (checks: CrossCheck list) (prepared: Prepared) (found: Findings) : Result<FitResult, FitError> =
        result {
            let { Asked = call; Problem = problem } = prepared
            let options, sample, study = Problem.options problem, problem.Sample, problem.Sample.Study
            let beta, hasChosen = Vector.pick found.Columns found.Coefficients, found.Columns.Length > 0
            let narrowed = lazy (Problem.keep found.Columns problem)
            let! inference = found.Inference()

            let chosen =
                Coefficient.ofInference
                    options.Level
                    (found.Columns |> Array.map (Array.get study.Predictors))
                    beta
                    inference

            let! stabilities, failures =
                match options.Stability with
                | Some rounds ->
                    Bootstrap.stability rounds found problem |> Result.map (fun (all, failures) -> Some all, failures)
                | None -> Ok(None, [])

            let origin, target = (Estimators.ofSettings problem.Settings).Origin problem, study.Predictors.Length
            let residual = Sparse.residual target (Sparse.ofDense found.Coefficients)
            do! ClusterChecks.requireNoise problem found.Columns residual inference
            let intercept = Sparse.dot residual origin + 0.0
            let call = if hasChosen then { call with Selected = found.Columns } else call

            let residuals, errors = environments problem origin residual

            let names (columns: int[]) =
                [ for j in columns -> study.Predictors[j] ]

            // A control's levels are clusters only to a variance.
            let clusterings =
                if inference.Variance.IsNone && study.Clusterings.IsEmpty then
                    []
                else
                    defaultArg inference.Clusterings (Noise.clusterings sample.Noise)

            let fit: Fit =
                { Options = options
                  Target = study.Target
                  Environments = residuals
                  RowsDropped = study.RowsDropped
                  Coefficients = coefficients study.Predictors found.Columns chosen stabilities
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
                      Transform = Transform.after study.Scaled study.Transform
                      Intercept = intercept
                      Coefficients = List.init target (fun j -> study.Predictors[j], found.Coefficients[j])
                      Controls = controlEffects sample residual }
                  Warnings =
                    List.map (Advice.warning call) (doubts call sample chosen inference checks) @ failures @ study.Notes }

            return
                { FitResult.ofFit fit with
                    Command = call.Command
                    Settings = problem.Settings
                    Unmoved = Option.toList found.Searched |> List.collect (_.Unmoved >> names)
                    Rivals = Option.toList found.Searched |> List.collect (rivals problem beta inference)
                    InnerProductErrors = errors
                    Instruments = List.ofArray study.Instruments
                    EnvironmentColumn = study.EnvironmentColumn
                    Clusterings = [ for way in clusterings -> way.Column, Noise.clusterCount study.Data way ]
                    WeightColumn = study.WeightColumn
                    EffectiveRows = effectiveRows problem
                    OwnFolds = study.OwnFolds |> Option.map _.LevelNames.Length
                    Risks =
                        (Estimators.ofSettings problem.Settings).Risks
                        |> Option.filter (fun _ -> hasChosen && study.Labels.Length > 1)
                        |> Option.map (fun risks -> risks narrowed.Value)
                    Used = inference.Used
                    Strength = inference.Strength
                    CrossChecks = checks }
        }

    /// Checks a call, and takes out its controls.
    let prepare
        (asked: Execution)
        (command: Command)
        (settings: FitSettings)
        (given: Study)
        : Result<Prepared, FitError> =
        let execution = Jobs.forwards asked
        // Until the selection is known, advice must work for the most predictors that it might keep.
        let most =
            match settings.Basic.Preselect with
            | Some(Preselect.Count count) -> max 1 (min count given.Predictors.Length)
            | _ -> if settings.Searches then 1 else given.Predictors.Length

        let doubted = if command.IsAnalyze then given else Environments.withDoubts given

        let call: Call =
            { Command = command
              Given = settings
              On = Adjusted.asRead execution doubted
              Selected = Array.init most id }

        Jobs.threaded execution (fun () ->
            result {
                let! arranged = Admission.arrange settings doubted

                let adjustment =
                    if settings.Basic.Centering.IsNone then Adjustment.WithDummies else Adjustment.OnPooledRows

                let! sample = Adjusting.run execution adjustment arranged
                let study = sample.Study

                do!
                    if study.Data.IsWeighted then
                        Study.requireSizes (Estimators.ofSettings settings).LeastRows "a fit" study
                    else
                        Ok()

                let! problem = Problem.create execution settings sample
                execution.Progress "fitting" nan

                do!
                    require
                        ((LazyMoments.variances (LazyMoments.pool problem.Parts))[study.Predictors.Length] > 0.0)
                        (fun () -> FitError.InvalidValue($"column '{study.Target}'", "the target is constant"))

                // A remedy meets the same controls, and so the same loss.
                let asked =
                    if study.Labels = given.Labels then
                        { call with On = { call.On with Loss = sample.Loss; TwoValued = sample.TwoValued } }
                    else
                        call

                return { Asked = asked; Problem = problem }
            })
        |> Result.mapError (Advice.error call)

    /// Does a prepared call's work on its threads, and adds advice to any error.
    let finish (work: Prepared -> Result<FitResult, FitError>) (prepared: Prepared) : Result<FitResult, FitError> =
        Jobs.threaded prepared.Problem.Execution (fun () -> work prepared)
        |> Result.mapError (Advice.error prepared.Asked)

    let solve
        (execution: Execution)
        (command: Command)
        (settings: FitSettings)
        (study: Study)
        : Result<FitResult, FitError> =
        let work (prepared: Prepared) =
            Procedure.run prepared.Problem |> Result.bind (assemble [] prepared)

        prepare execution command settings study |> Result.bind (finish work)

    /// Fits exactly what the settings say.
    let run (execution: Execution) (settings: FitSettings) (study: Study) : Result<FitResult, FitError> =
        solve execution Command.Fit settings study
        |> Result.map (fun found -> FitResult.warn (OptionTable.ignored settings [ FitResult.usage found ]) found)
