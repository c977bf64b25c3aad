namespace CausalDantzig

/// How a coefficient behaves over bootstrap samples drawn within the environments.
type Stability =
    {
        /// The share of samples in which it is not zero.
        Frequency: float
        /// Its mean over the samples, zeros included.
        MeanEstimate: float
    }

/// Stability selection (Meinshausen and Bühlmann) by the bootstrap. See docs/estimators.md, "dantzig with λ".
[<RequireQualifiedAccess>]
module internal Bootstrap =
    /// What cross-validation chose is kept: a resample repeats rows, which would leak between its folds.
    let private settle (found: Findings) (options: FitOptions) =
        { options with
            Lambda =
                match found.Penalty with
                | Some penalty -> Some(Lambda.Fixed penalty.Chosen)
                | None -> options.Lambda
            Preselect =
                options.Preselect
                |> Option.map (fun rule -> if rule.IsCv then Preselect.Count found.Preselected.Value else rule) }

    let private refit (execution: Execution) (settings: FitSettings) (sample: Adjusted) =
        let run settings =
            Problem.create execution settings sample |> Result.bind Procedure.run

        match run settings with
        | Error(FitError.Infeasible(_, least)) ->
            let feasible = Lambda.Fixed(least * (1.0 + Tolerances.pathSlack))
            run (settings |> FitSettings.withOptions (fun options -> { options with Lambda = Some feasible }))
        | outcome -> outcome
        |> Result.map (fun found -> Sparse.ofDense found.Coefficients)

    let stability (rounds: int) (found: Findings) (problem: Problem) : Result<Stability[] * Warning list, FitError> =
        result {
            let study, execution = problem.Sample.Study, problem.Execution
            let working = min rounds (min execution.Threads System.Environment.ProcessorCount)
            do! Resampling.requirements study

            do!
                Data.requireMemory
                    execution
                    "the bootstrap"
                    (if study.Data.Blocks.IsSome then float (2 + working) * Data.rowCells study.Data else 0.0)

            let settings = FitSettings.withOptions (settle found) problem.Settings
            let sample = Resampling.ofAdjusted settings.Basic.Seed problem.Sample

            let outcomes =
                Jobs.run { execution with Threads = working } "stability" rounds (fun inner round ->
                    sample round |> Result.bind (refit inner settings))

            let fitted = outcomes |> Array.choose Result.toOption
            do! if fitted.Length = 0 then refuse (failureOf outcomes[0]) else Ok()

            let mean (measure: float -> float) =
                Sparse.toDense
                    study.Predictors.Length
                    { Indices = Array.collect _.Indices fitted
                      Values = fitted |> Array.collect _.Values |> Array.map measure }
                |> Array.map (fun sum -> sum / float rounds)

            return
                Array.map2
                    (fun share estimate -> { Frequency = share; MeanEstimate = estimate })
                    (mean (fun _ -> 1.0))
                    (mean id),
                [ if fitted.Length < rounds then
                      Warnings.samplesFailed (rounds - fitted.Length) rounds ]
        }
