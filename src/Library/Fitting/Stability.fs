namespace CausalDantzig

/// How a coefficient behaves over bootstrap samples drawn within the environments.
type Stability =
    {
        /// The share of samples in which it is not zero.
        Frequency: float
        /// Its mean over the samples, zeros included.
        MeanEstimate: float
    }

[<RequireQualifiedAccess>]
module internal Bootstrap =
    /// The rows of one group that a round draws, in their original order.
    let rows (seed: int) (round: int) (group: int) (count: int) : int[] =
        let draws = RandomStream(seed, [ Purpose.bootstrap; int64 round; int64 group ])
        Array.init count (fun _ -> draws.Next count) |> Array.sort

    /// What cross-validation chose is kept: a resample repeats rows, which would leak between its folds.
    let stability
        (execution: Execution)
        (options: FitOptions)
        (rounds: int)
        (found: Findings)
        (study: Study)
        : Result<Stability[] * Warning list, FitError> =
        let width = study.Data.Width

        let settled =
            { options with
                Lambda =
                    options.Lambda
                    |> Option.map (fun rule -> found.Penalty |> Option.fold (fun _ lambda -> Lambda.Fixed lambda) rule)
                Preselect =
                    options.Preselect
                    |> Option.map (fun rule -> if rule.IsCv then Preselect.Count found.Preselected.Value else rule) }

        let refit (groups: float[][]) inner round =
            let drawn =
                groups
                |> Array.mapi (fun group cells ->
                    Data.pickRows width (rows options.Seed round group (cells.Length / width)) cells)

            let sample = { study with Data = Data.ofGroups width drawn; FoldNames = [||] }

            match Procedure.run inner false settled sample with
            | Error(FitError.Infeasible(_, least)) ->
                Procedure.run inner false { settled with Lambda = Some(Lambda.Fixed(least * (1.0 + 1e-7))) } sample
            | outcome -> outcome
            |> Result.map (fun found -> Sparse.ofDense found.Coefficients)

        result {
            do! Study.requireRows "the bootstrap" study
            do! Data.requireMemory execution "the bootstrap" (float (2 + execution.Threads) * Data.rowCells study.Data)

            let outcomes =
                Jobs.run execution "stability" rounds (refit (Data.collect study.Data |> Array.map Array.concat))

            let fitted = outcomes |> Array.choose Result.toOption
            let! _ = if fitted.Length = 0 then sequence outcomes else Ok fitted

            let total (value: float -> float) =
                fitted |> Array.map (fun beta -> { beta with Values = Array.map value beta.Values })

            let mean (vectors: Sparse[]) =
                Sparse.toDense
                    study.Predictors.Length
                    { Indices = Array.collect _.Indices vectors; Values = Array.collect _.Values vectors }
                |> Array.map (fun sum -> sum / float rounds)

            let stabilities =
                Array.map2
                    (fun share estimate -> { Frequency = share; MeanEstimate = estimate })
                    (mean (total (fun _ -> 1.0)))
                    (mean fitted)

            return
                stabilities,
                [ if fitted.Length < rounds then
                      Warnings.samplesFailed (rounds - fitted.Length) rounds ]
        }
