namespace CausalDantzig

/// Runs a fit, and gathers its estimates, inference and residuals. docs/estimators.md defines each method.
[<RequireQualifiedAccess>]
module internal Fitter =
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

    let private risks (problem: Problem) (found: Findings) =
        let chosen () =
            if Admission.selects problem.Settings then
                { problem with Sample = Study.keep found.Columns problem.Sample }
            else
                problem

        (Estimators.ofSettings problem.Settings).Risks
        |> Option.filter (fun _ -> found.Columns.Length > 0)
        |> Option.map (fun risks -> risks (chosen ()))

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

            let fit: Fit =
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
                  Warnings = List.map (Advice.warning call) (doubts call study inference) @ failures @ study.Notes }

            return
                { FitResult.ofFit fit with
                    Command = call.Command
                    Settings = problem.Settings
                    Unmoved = [ for j in found.Unmoved -> study.Predictors[j] ]
                    Clusters = Clusters.count study
                    OwnFolds = if study.FoldNames.Length > 0 then Some study.FoldNames.Length else None
                    Normalization = study.Scaled
                    Risks = risks problem found }
        }

    /// The result, and the positions of the predictors that the last step saw.
    let solve
        (execution: Execution)
        (command: Command)
        (settings: FitSettings)
        (given: Study)
        : Result<FitResult * int[], FitError> =
        // Until the selection is known, advice must work for the most predictors that it might keep.
        let most =
            match settings.Basic.Preselect with
            | Some(Preselect.Count count) -> max 1 (min count given.Predictors.Length)
            | _ -> if settings.Searches then 1 else given.Predictors.Length

        let selected = Array.init most id
        let call: Call = { Command = command; Given = settings; On = given; Selected = selected }

        Jobs.threaded execution (fun () ->
            result {
                let! arranged = Admission.arrange settings given

                let! study, slopes = Panel.adjust execution (not settings.Basic.Centering.IsNone) arranged

                let! problem = Problem.create execution settings study
                execution.Progress "fitting" nan

                do!
                    require
                        ((LazyMoments.variances (LazyMoments.pool problem.Parts))[study.Predictors.Length] > 0.0)
                        (fun () -> FitError.InvalidValue($"column '{study.Target}'", "the target is constant"))

                let! found = Procedure.run problem
                let! fit = assemble call problem slopes found
                return fit, found.Columns
            })
        |> Result.mapError (Advice.error call)

    /// Fits exactly what the settings say.
    let run (execution: Execution) (settings: FitSettings) (study: Study) : Result<FitResult, FitError> =
        solve execution Command.Fit settings study
        |> Result.map (fun (found, _) -> FitResult.warn (OptionTable.ignored settings [ FitResult.usage found ]) found)
