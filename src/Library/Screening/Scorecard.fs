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

/// How one ranking fares against a truth.
[<Sealed>]
type RankingScore internal (name: string, hits: int[], precision: float) =
    /// screen, lasso, meanDifference or correlation.
    member _.Name: string = name

    /// Its name in words.
    member _.Title: string =
        match name with
        | "screen" -> "the screen"
        | "lasso" -> "the Lasso"
        | "meanDifference" -> "the mean difference"
        | other -> other

    /// The mean, over all true pairs, of the share of true ones down to that pair. Those that are not ranked tie for last.
    member _.AveragePrecision: float = precision
    /// The true pairs among the best so many, if the ranking is that long.
    member _.Hits(top: int) : int option = Array.tryItem top hits
    member internal _.Length: int = hits.Length - 1

/// A validation with every rival, and the screen of all the rows if the validation made one.
[<Sealed>]
type Scorecard internal (validation: Validation, scores: RankingScore list, ranking: Ranking option) =
    /// The rule, the numbers of pairs, and the curve.
    member _.Validation: Validation = validation
    /// The screen's, followed by those of the rivals that could be run.
    member _.Scores: RankingScore list = scores
    /// The average precision of a random ranking.
    member _.Chance: float = float validation.TruePairs / float (max 1L validation.Pairs)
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

            match rivals |> List.filter (fun rival -> rival.AveragePrecision >= ours.AveragePrecision) with
            | _ when ours.AveragePrecision <= this.Chance + Tolerances.tie ->
                $"The screen did not beat chance: {figures}. Do not rely on its edges."
            | [] -> $"The screen beat chance and its rivals: {figures}, and {describe rivals}."
            | better -> $"The screen beat chance, but not {describe better}: {figures}."

    override this.ToString() = this.Verdict

[<RequireQualifiedAccess>]
module internal Scores =
    let ofEdges
        (pairs: int64)
        (truth: IReadOnlySet<string * string>)
        (name: string, edges: RankedEdge[])
        : RankingScore =
        let hits =
            edges
            |> Array.scan (fun count edge -> if truth.Contains((edge.Cause, edge.Effect)) then count + 1 else count) 0

        let precisions =
            where hits.Length (fun top -> top > 0 && hits[top] > hits[top - 1])
            |> Array.sumBy (fun top -> float hits[top] / float top)

        RankingScore(
            name,
            hits,
            precisions / float (max 1 truth.Count)
            + float (truth.Count - Array.last hits) / float (max 1L pairs)
        )
