namespace CausalDantzig

open System.Collections.Generic

/// When a knockout's effect on another gene counts as strong. The knockout's rows are averaged.
[<RequireQualifiedAccess>]
type StrongEffect =
    /// The gene is outside the whole range of its baseline values.
    | OutsideRange
    /// The gene's mean differs from the baseline's by more than this many standard errors. It suits many rows a
    /// knockout.
    | StdErrors of float

/// The true pairs among each ranking's best `Top`. A ranking that is not that long has None.
type ValidationPoint = { Top: int; Hits: int option; LassoHits: int option; Chance: float }

/// How a screen's ranking fares against a truth, beside the Lasso's own ranking and chance.
type Validation =
    {
        /// What counted as true, in words.
        Rule: string
        /// The ordered pairs that could be scored.
        Pairs: int64
        TruePairs: int
        Curve: ValidationPoint list
        Warnings: Warning list
    }

/// Scores a ranking against held-out knockouts, as in section 6.3 of the paper, or known edges. See docs/screens.md.
[<RequireQualifiedAccess>]
module Validation =
    let private folds = 5

    let private nothingTrue =
        { Code = "no-true-pairs"
          Message = "No pair counts as true under this rule, so the validation says nothing." }

    /// The screen, and the Lasso's ranking by its standardised coefficients.
    let private rankings (execution: Execution) (options: ScreenOptions) (study: Study) =
        result {
            let mode = if options.Mode.IsPreselect then options.Mode else ScreenOptions.defaults.Mode
            let! ours = Screen.runJobs execution ScreenEstimator.Dantzig options study

            let! lasso =
                Screen.runJobs execution ScreenEstimator.Lasso { options with Mode = mode; Bootstrap = None } study

            return ours, lasso.Edges
        }

    let private score
        (rule: string)
        (pairs: int64)
        (truth: HashSet<string * string>)
        (warnings: Warning list)
        (ours: Edge list)
        (lasso: Edge list)
        =
        let hits (edges: Edge list) =
            edges
            |> List.scan (fun count edge -> if truth.Contains((edge.Cause, edge.Effect)) then count + 1 else count) 0
            |> Array.ofList

        let ourHits, lassoHits = hits ours, hits lasso

        { Rule = rule
          Pairs = pairs
          TruePairs = truth.Count
          Curve =
            [ for top in 1 .. max ours.Length lasso.Length ->
                  { Top = top
                    Hits = Array.tryItem top ourHits
                    LassoHits = Array.tryItem top lassoHits
                    Chance = float top * float truth.Count / float pairs } ]
          Warnings =
            [ if truth.Count = 0 then
                  nothingTrue ]
            @ List.distinctBy _.Code warnings }

    /// Scores the screen of all the rows against known (cause, effect) pairs, whose names must be columns.
    let againstEdgesWith
        (execution: Execution)
        (known: (string * string) list)
        (options: ScreenOptions)
        (study: Study)
        : Result<Validation, FitError> =
        result {
            let names = ScreenJobs.variables study
            let! _, targets = Screen.prepare execution options study
            let! causes = Names.findAll "column" names (List.map fst known)
            let! effects = Names.findAll "column" names (List.map snd known)
            let! ours, lasso = rankings execution options study
            let isTarget = HashSet targets

            let truth =
                HashSet
                    [ for cause, effect in Array.zip causes effects do
                          if cause <> effect && isTarget.Contains effect then
                              names[cause], names[effect] ]

            return
                score
                    "the pair is among the known edges"
                    (int64 targets.Length * int64 (names.Length - 1))
                    truth
                    ours.Warnings
                    ours.Edges
                    lasso
        }

    let private strongEffects (rule: StrongEffect) (width: int) (baseline: float[][]) : float[][] -> int -> bool =
        let reference, cells = LazyMoments.ofRows width baseline, Array.concat baseline

        let extreme (choose: float[] -> float) =
            Array.init width (fun j -> choose (Rows.pickColumns width [| j |] cells))

        let lowest, highest = extreme Array.min, extreme Array.max

        fun knockout ->
            let observed = LazyMoments.ofRows width knockout

            fun j ->
                match rule with
                | StrongEffect.OutsideRange -> observed.Means[j] < lowest[j] || observed.Means[j] > highest[j]
                | StrongEffect.StdErrors z ->
                    let variance =
                        reference.Squares[j] / (reference.Size - 1.0) * (1.0 / reference.Size + 1.0 / observed.Size)

                    abs (observed.Means[j] - reference.Means[j]) > z * sqrt variance

    /// Holds out the knockouts in five folds. Each fold's screen predicts the effects of the genes whose knockouts it
    /// has not seen.
    let holdOutWith
        (execution: Execution)
        (rule: StrongEffect)
        (options: ScreenOptions)
        (study: Study)
        : Result<Validation, FitError> =
        result {
            let! words =
                match rule with
                | StrongEffect.OutsideRange ->
                    Ok "knocking out the cause takes the other gene outside its whole baseline range"
                | StrongEffect.StdErrors z when z > 0.0 ->
                    Ok(
                        $"knocking out the cause moves the other gene's mean by more than {Text.number z} "
                        + "standard errors"
                    )
                | StrongEffect.StdErrors _ -> Error(FitError.InvalidOption("strong-z", "must be positive"))

            let! study, targets = Screen.prepare execution options study
            let names, baseline, groups = ScreenJobs.variables study, Study.baselineIndex study, Data.collect study.Data
            let genes = study.Labels |> Array.map (Names.index names) |> Array.updateAt baseline -1

            let knockouts =
                [| for e in 0 .. genes.Length - 1 do
                       if genes[e] >= 0 then
                           e |]

            do!
                require (knockouts.Length >= folds) (fun () ->
                    FitError.InvalidValue(
                        "the environments",
                        ($"only {Text.count knockouts.Length} are named after a column, "
                         + "and five folds need five knockouts; try `ValidateOnEdges`")
                    ))

            let isStrong = strongEffects rule names.Length groups[baseline]

            let others e =
                targets |> Array.filter (fun j -> j <> genes[e])

            let truth =
                HashSet(
                    seq {
                        for e in knockouts do
                            for j in Array.filter (isStrong groups[e]) (others e) -> names[genes[e]], names[j]
                    }
                )

            let order = RandomStream(options.Seed, [ Purpose.holdOut ]).Permutation knockouts.Length

            let predict fold =
                let held = HashSet [ for k in fold..folds .. order.Length - 1 -> knockouts[order[k]] ]

                let kept =
                    [| for e in 0 .. genes.Length - 1 do
                           if not (held.Contains e) then
                               e |]

                let data =
                    study.Data |> Data.regroup (Array.init genes.Length (fun e -> System.Array.BinarySearch(kept, e)))

                let training =
                    { study with
                        Labels = Array.map (Array.get study.Labels) kept
                        Data = data
                        Baseline = Some(Array.findIndex ((=) baseline) kept) }

                let causes = HashSet [ for e in held -> names[genes[e]] ]
                let unseen = List.filter (fun edge -> causes.Contains edge.Cause)

                rankings execution options training
                |> Result.map (fun (ours, lasso) -> unseen ours.Edges, unseen lasso, ours.Warnings)

            let! predictions = Array.init folds predict |> sequence
            let ours, lasso, warnings = Array.unzip3 predictions
            let ranked = List.concat >> List.sortByDescending (fun (edge: Edge) -> edge.Score)

            return
                score
                    words
                    (knockouts |> Array.sumBy (fun e -> (others e).LongLength))
                    truth
                    (List.concat warnings)
                    (ranked ours)
                    (ranked lasso)
        }

    /// As `againstEdgesWith`, on every core.
    let againstEdges
        (known: (string * string) list)
        (options: ScreenOptions)
        (study: Study)
        : Result<Validation, FitError> =
        againstEdgesWith Execution.defaults known options study

    /// As `holdOutWith`, on every core.
    let holdOut (rule: StrongEffect) (options: ScreenOptions) (study: Study) : Result<Validation, FitError> =
        holdOutWith Execution.defaults rule options study
