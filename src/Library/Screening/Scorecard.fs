namespace CausalDantzig

open System.Collections.Generic

/// A validation with every rival, and the screen of all the rows if the validation made one.
[<Sealed>]
type Scorecard
    internal
    (validation: Validation, scores: RankingScore list, ranking: Ranking option, byChance: (float * float) option) =
    /// The rule, the numbers of pairs, and the curve.
    member _.Validation: Validation = validation
    /// The screen's, followed by those of the rivals that could be run.
    member _.Scores: RankingScore list = scores

    /// The mean average precision of random rankings.
    member _.Chance: float =
        byChance
        |> Option.map fst
        |> Option.defaultValue (float validation.TruePairs / float (max 1L validation.Pairs))

    /// The chance that a random ranking scores as well as the screen.
    member _.PValue: float option = Option.map snd byChance
    /// The screen that was scored, if it is that of all the rows.
    member _.Ranking: Ranking option = ranking

    /// Whether the screen beat chance and its rivals, in plain words.
    member this.Verdict: string =
        let describe (rivals: RankingScore list) =
            Text.names [ for rival in rivals -> $"{rival.Title} ({Text.digits 2 rival.AveragePrecision})" ]

        match scores with
        | _ when validation.TruePairs = 0 -> "No pair counts as true, so the validation cannot judge the screen."
        | [] -> "The validation has no average precisions."
        | ours :: rivals ->
            let figures =
                $"its average precision is {Text.digits 2 ours.AveragePrecision}, against {Text.digits 2 this.Chance} by chance"
                + (this.PValue |> Option.map (fun p -> $" ({Text.pValue p})") |> Option.defaultValue "")

            match rivals |> List.filter (fun rival -> rival.AveragePrecision >= ours.AveragePrecision) with
            | _ when
                ours.AveragePrecision <= this.Chance + Tolerances.tie
                || defaultArg this.PValue 0.0 > Warnings.rejectionLevel
                ->
                $"The screen did not beat chance: {figures}. Do not rely on its edges."
            | [] -> $"The screen beat chance and its rivals: {figures}, and {describe rivals}."
            | better -> $"The screen beat chance, but not {describe better}: {figures}."

    override this.ToString() = this.Verdict

/// Scores a ranking against held-out knockouts, as in section 6.3 of the paper, or known edges. See docs/screens.md.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Scorecard =
    let private folds = 5

    /// The knockout screen ranks every pair, and its curve stops here or at twice the true pairs.
    let private usualLength = 1000

    let private nothingTrue =
        { Code = WarningCode.NoTruePairs
          Message = "No pair counts as true under this rule, so the validation says nothing." }

    /// The screen, and each ranking's pairs of the given causes.
    let private rankings (execution: Execution) (settings: ScreenSettings) (isCause: bool[]) (design: ScreenDesign) =
        let causes =
            HashSet(
                ScreenDesign.variables design.Prepared
                |> Seq.indexed
                |> Seq.filter (fst >> Array.get isCause)
                |> Seq.map snd
            )

        Ranking.ofDesign execution settings ScreenEstimator.Dantzig isCause design
        |> Result.map (fun ranking ->
            let differences = Rivals.meanDifferences execution isCause design

            ranking,
            [ for name, found in
                  [ "screen", Some ranking.All
                    "lasso", Rivals.lasso execution settings.Options design
                    for name, edges in List.truncate 1 differences do
                        name, Some edges
                    "correlation", Rivals.correlation execution isCause design
                    for name, edges in List.skip (min 1 differences.Length) differences do
                        name, Some edges ] do
                  for edges in Option.toList found ->
                      name, edges |> Array.filter (fun edge -> causes.Contains edge.Cause) ])

    let private create
        (settings: ScreenSettings)
        (rule: string)
        (pairs: int64)
        (truth: HashSet<string * string>)
        (warnings: Warning list)
        (ranking: Ranking option)
        rankings
        =
        let scores = rankings |> List.map (Scores.ofEdges pairs truth)
        let ours, lasso = scores.Head, scores |> List.tryFind (fun score -> score.Name = "lasso")

        let ownLength =
            if settings.UsesKnockouts then min ours.Length (max usualLength (2 * truth.Count)) else ours.Length

        let curve =
            [ for top in 1 .. max ownLength (lasso |> Option.map _.Length |> Option.defaultValue 0) ->
                  { Top = top
                    Hits = ours.Hits top
                    LassoHits = lasso |> Option.bind (fun score -> score.Hits top)
                    Chance = float top * float truth.Count / float pairs } ]

        let warnings = (if truth.Count = 0 then [ nothingTrue ] else []) @ List.distinctBy _.Code warnings

        Scorecard(
            { Rule = rule; Pairs = pairs; TruePairs = truth.Count; Curve = curve; Warnings = warnings },
            scores,
            ranking,
            Some(Scores.byChance settings.Options.Seed pairs truth.Count ours.Length ours.AveragePrecision)
        )

    let private against
        (execution: Execution)
        (isListed: bool)
        (known: (string * string) list)
        (settings: ScreenSettings)
        (study: Study)
        =
        result {
            let! design = ScreenDesign.prepare execution settings study
            let names = ScreenDesign.variables study
            let locate, isTarget = Names.index names, HashSet design.TargetColumns

            let measured, skipped =
                known |> List.partition (fun (cause, effect) -> locate cause >= 0 && locate effect >= 0)

            let listed = HashSet [ for cause, _ in known -> locate cause ]
            let isCause = Array.init names.Length (fun k -> not isListed || listed.Contains k)
            let! ranking, rankings = rankings execution settings isCause design

            let truth =
                HashSet
                    [ for cause, effect in measured do
                          if locate cause <> locate effect && isTarget.Contains(locate effect) then
                              names[locate cause], names[locate effect] ]

            let pairs =
                where names.Length (Array.get isCause)
                |> Array.sumBy (fun k -> int64 (isTarget.Count - (if isTarget.Contains k then 1 else 0)))

            let unmeasured =
                skipped
                |> List.collect (fun (cause, effect) -> [ cause; effect ])
                |> List.filter (fun name -> locate name < 0)
                |> List.distinct

            let notes =
                [ if not skipped.IsEmpty then
                      { Code = WarningCode.EdgesSkipped
                        Message =
                          $"{Text.count skipped.Length} of {Text.count known.Length} known edges were skipped, since no column is named {Text.names unmeasured}. If those were measured, spell them as the table does." } ]

            return
                create
                    settings
                    "the pair is among the known edges"
                    pairs
                    truth
                    (notes @ ranking.Warnings)
                    (Some ranking)
                    rankings
        }

    /// Screens all the rows once, and scores that and its rivals against known (cause, effect) pairs.
    let againstEdges
        (execution: Execution)
        (known: (string * string) list)
        (settings: ScreenSettings)
        (study: Study)
        : Result<Scorecard, FitError> =
        against execution false known settings study

    /// As `againstEdges`, but only the pairs whose cause the list names are scored.
    let againstListedCauses
        (execution: Execution)
        (known: (string * string) list)
        (settings: ScreenSettings)
        (study: Study)
        : Result<Scorecard, FitError> =
        against execution true known settings study

    /// Whether an environment's effect on a gene is strong, after two passes.
    let private strongEffects (rule: StrongEffect) (data: Data) : int -> int -> bool =
        let cells = data.Blocks.Value |> Seq.filter (fun block -> block.Group = 0) |> Seq.map _.Cells |> Array.concat

        let reference, means =
            LazyMoments.ofRows data.Width [| cells |], Rows.means data.Width data.Counts data.Blocks.Value

        let ranges =
            Array.init data.Width (fun j ->
                let column = Rows.pickColumns data.Width [| j |] cells in Array.min column, Array.max column)

        fun e j ->
            // A mean of equal values can differ from them by rounding.
            let rounding = Tolerances.cancellation * abs (means[e][j])

            match rule with
            | StrongEffect.OutsideRange ->
                means[e][j] < fst ranges[j] - rounding || means[e][j] > snd ranges[j] + rounding
            | StrongEffect.StdErrors z ->
                let variance =
                    reference.Squares[j] / (reference.Size - 1.0) * (1.0 / reference.Size + 1.0 / float data.Counts[e])

                abs (means[e][j] - reference.Means[j]) > z * sqrt variance + rounding

    /// Holds out the knockouts in five folds. Each fold's screen predicts the effects of the genes whose knockouts it
    /// has not seen, which leaves the mean difference nothing to go on.
    let holdOut
        (execution: Execution)
        (rule: StrongEffect)
        (settings: ScreenSettings)
        (study: Study)
        : Result<Scorecard, FitError> =
        result {
            let! words =
                match rule with
                | StrongEffect.OutsideRange ->
                    Ok "knocking out the cause takes the other gene outside its whole baseline range"
                | StrongEffect.StdErrors z when z > 0.0 ->
                    Ok
                        $"knocking out the cause moves the other gene's mean by more than {Text.number z} standard errors"
                | StrongEffect.StdErrors _ -> Error(FitError.InvalidOption("strong-z", "must be positive"))

            let! design = ScreenDesign.prepare execution settings study |> Result.map ScreenDesign.byGene
            let names, genes = ScreenDesign.variables study, Array.map ScreenDesign.geneOf design.Hits
            let knockouts = where genes.Length (fun e -> e > 0 && genes[e] >= 0)

            do!
                require (knockouts.Length >= folds) (fun () ->
                    FitError.InvalidValue(
                        "the environments",
                        $"only {Text.count knockouts.Length} are named after a column, and five folds need five knockouts; try `ValidateOnEdges`"
                    ))

            let isStrong, order =
                strongEffects rule design.Prepared.Data,
                RandomStream(settings.Options.Seed, [ Purpose.holdOut ]).Permutation knockouts.Length

            let others e =
                design.TargetColumns |> Array.filter (fun j -> j <> genes[e])

            let truth =
                HashSet
                    [ for e in knockouts do
                          for j in Array.filter (isStrong e) (others e) -> names[genes[e]], names[j] ]

            let predict fold =
                let held = HashSet [ for k in fold..folds .. order.Length - 1 -> genes[knockouts[order[k]]] ]

                let training =
                    design
                    |> ScreenDesign.regroup (
                        design.Hits
                        |> Array.mapi (fun e hit ->
                            if e > 0 && Array.exists held.Contains hit.Genes then None else Some e)
                    )

                rankings execution settings (Array.init names.Length held.Contains) training

            let! predictions = Array.init folds predict |> sequence

            let joined =
                [ for name, parts in predictions |> Seq.collect snd |> Seq.groupBy fst ->
                      name, parts |> Seq.collect snd |> Seq.sortByDescending _.Score |> Array.ofSeq ]

            return
                create
                    settings
                    words
                    (knockouts |> Array.sumBy (fun e -> (others e).LongLength))
                    truth
                    [ for ranking, _ in predictions do
                          yield! ranking.Warnings ]
                    None
                    joined
        }
