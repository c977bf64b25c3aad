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
