/// Runs the jobs of a screen in any mode. There is one for each target in each round, numbered round by round.
[<RequireQualifiedAccess>]
module internal CausalDantzig.ScreenEngine

let jobCount (settings: ScreenSettings) (targets: int[]) : int =
    (1 + defaultArg settings.Options.Bootstrap 0) * targets.Length

/// Jobs `first` to `last` − 1. The causes that are set apart keep their best pairs, however the others rank.
let run
    (execution: Execution)
    (settings: ScreenSettings)
    (estimator: ScreenEstimator)
    (isApart: bool[])
    (first: int, last: int)
    (design: ScreenDesign)
    : Result<Result<Pair[], string>[] * Warning list, FitError> =
    let targets = design.TargetColumns

    let runRound (round: ScreenRound) (number: int) =
        let start, stop = max first (number * targets.Length), min last ((number + 1) * targets.Length)

        let overall stage share =
            let own = if stage = "screen" then share else 0.0
            execution.Progress "screen" ((float (start - first) + own * float (stop - start)) / float (last - first))

        round
            (if settings.Options.Bootstrap.IsSome then { execution with Progress = overall } else execution)
            number
            (Array.sub targets (start % targets.Length) (stop - start))

    result {
        let! round =
            if settings.UsesKnockouts then
                KnockoutScreen.rounds execution settings isApart design
            else
                PooledScreen.rounds execution settings.Options estimator design

        let numbers = [| first / targets.Length .. (if last > first then (last - 1) / targets.Length else -1) |]
        let! rounds = numbers |> Array.map (runRound round) |> sequence
        return Array.collect fst rounds, List.collect snd (List.ofArray rounds)
    }
