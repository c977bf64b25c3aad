/// The knockout screen's work: one job for each target in each round. Round 0 is the data, and later ones are resamples.
[<RequireQualifiedAccess>]
module internal CausalDantzig.KnockoutScreen

/// Jobs `first` to `last` − 1, numbered round by round. A resample gives only the causes that it selects.
let run
    (execution: Execution)
    (options: ScreenOptions)
    (top: int)
    (isApart: bool[])
    (first: int, last: int)
    (given: ScreenDesign)
    : Result<Result<Pair[], string>[], FitError> =
    let design, targets = ScreenDesign.byGene given, given.TargetColumns
    let study, sample = design.Prepared, lazy (Resampling.ofStudy options.Seed design.Prepared)

    let runRound round =
        let start, stop = max first (round * targets.Length), min last ((round + 1) * targets.Length)

        let overall stage share =
            execution.Progress
                "screen"
                ((float (start - first) + (if stage = "screen" then share else 0.0) * float (stop - start))
                 / float (last - first))

        let inner = if options.Bootstrap.IsSome then { execution with Progress = overall } else execution

        (if round = 0 then Ok study else sample.Value round)
        |> Result.bind (KnockoutShifts.create inner design.Hits)
        |> Result.map (fun shifts ->
            let weights = KnockoutEvidence.weights inner shifts

            let onlySelected (scores: float[], effects: Map<int, Effect>) =
                scores |> Array.mapi (fun k score -> if effects.ContainsKey k then score else nan), effects

            Pairs.sift inner top isApart (Array.sub targets (start % targets.Length) (stop - start)) (fun target ->
                KnockoutTarget.score shifts (weights target) target
                |> Result.map (if round = 0 then id else onlySelected)))

    result {
        do!
            require
                (options.Bootstrap.IsNone
                 || 2 * (study.Data.Counts |> Array.filter ((=) 1L)).Length < study.Labels.Length)
                (fun () ->
                    FitError.InvalidValue(
                        "the environments",
                        "most knockouts have one row, which `Bootstrap` cannot resample; leave it out"
                    ))

        do!
            if options.Bootstrap.IsSome then
                Data.requireMemory execution "the bootstrap" (3.0 * Data.rowCells study.Data)
            else
                Ok()

        let! rounds =
            [| for round in first / targets.Length .. (if last > first then (last - 1) / targets.Length else -1) ->
                   runRound round |]
            |> sequence

        return Array.concat rounds
    }

/// The best pairs of all the jobs, on each side of `isApart`. With resamples, the score is the share that select a pair,
/// and the order on the data breaks ties.
let rank (top: int) (isApart: bool[]) (targets: int) (outcomes: Result<Pair[], string>[]) : Pair[] =
    let pairsOf = Array.collect (Result.defaultValue [||])

    let onData, rounds, taken =
        Pairs.bestFirst (pairsOf outcomes[.. targets - 1]), outcomes.Length / targets - 1, [| 0; 0 |]

    let isKept (pair: Pair) =
        let side = if isApart[pair.From] then 1 else 0
        taken[side] <- taken[side] + 1
        taken[side] <= top || (rounds > 0 && pair.Selected.IsSome)

    let best = Array.filter isKept onData

    if rounds = 0 then
        best
    else
        let counts = pairsOf outcomes[targets..] |> Array.countBy (fun pair -> pair.To, pair.From) |> Map.ofArray
        let others = Seq.except (best |> Array.map (fun pair -> pair.To, pair.From)) counts.Keys

        [| yield! best
           for target, cause in others -> { From = cause; To = target; Merit = 0.0; Selected = None } |]
        |> Seq.map (fun pair ->
            { pair with Merit = float (defaultArg (counts.TryFind(pair.To, pair.From)) 0) / float rounds })
        |> Seq.sortByDescending _.Merit
        |> Array.ofSeq
