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
    /// screen, lasso, meanDifference, correlation or z.
    member _.Name: string = name

    /// Its name in words.
    member _.Title: string =
        match name with
        | "screen" -> "the screen"
        | "lasso" -> "the Lasso"
        | "meanDifference" -> "the mean difference"
        | "z" -> "the mean difference's z"
        | other -> other

    /// Its name at the head of a column.
    member internal _.Heading: string =
        match name with
        | "meanDifference" -> "Mean difference"
        | "z" -> name
        | other -> other[..0].ToUpperInvariant() + other[1..]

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

    /// The mean average precision of random rankings of a length, and the chance that one reaches a given precision. The
    /// mean exceeds the share of true pairs, since a true pair counts itself.
    let byChance (seed: int) (pairs: int64) (truePairs: int) (length: int) (reached: float) : float * float =
        let all, hits = float (max 1L pairs), float truePairs
        let others = (hits - 1.0) / max 1.0 (all - 1.0)
        let ranked = Array.init length (fun k -> (1.0 + float k * others) / float (k + 1)) |> Array.sum
        let draws = System.Math.Clamp(5_000_000 / max 1 truePairs, 199, 9999)

        // Floyd's algorithm draws the true pairs' places.
        let precisionOf (draw: int) =
            let random, places = RandomStream(seed, [ Purpose.chance; int64 draw ]), HashSet<int64>()

            for bound in pairs - int64 truePairs + 1L .. pairs do
                if not (places.Add(1L + int64 (random.NextDouble() * float bound))) then
                    places.Add bound |> ignore

            let found = places |> Seq.filter (fun place -> place <= int64 length) |> Array.ofSeq |> Array.sort

            (found |> Array.mapi (fun k place -> float (k + 1) / float place) |> Array.sum) / hits
            + (hits - float found.Length) / all

        if truePairs = 0 then
            0.0, 1.0
        else
            let asGood =
                Seq.init draws precisionOf
                |> Seq.filter (fun precision -> precision >= reached - Tolerances.tie)
                |> Seq.length

            (ranked + hits * (1.0 - float length / all)) / all, float (asGood + 1) / float (draws + 1)
