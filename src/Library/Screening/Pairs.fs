namespace CausalDantzig

open System

/// What an edge's estimate rests on.
[<RequireQualifiedAccess>]
type Basis =
    /// The knockout of the cause, which confounders cannot bias.
    | Knockout
    /// Least squares, wholly or in part, since a cause has no knockout that worked. Confounders can bias it.
    | LeastSquares
    /// Nothing: the cause was selected, but its knockout is too weak to give an estimate.
    | WeakKnockout

[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Basis =
    let internal all: Basis list = [ Basis.Knockout; Basis.LeastSquares; Basis.WeakKnockout ]

    /// The name that the tool's output and shards use.
    let name (basis: Basis) : string =
        match basis with
        | Basis.Knockout -> "knockout"
        | Basis.LeastSquares -> "least-squares"
        | Basis.WeakKnockout -> "weak-knockout"

/// A selected cause's effect, which is NaN if its knockout is weak.
type internal Effect = { Rests: Basis; Size: float; Uncertainty: float }

/// An ordered pair of columns, with its score.
type internal Pair = { From: int; To: int; Merit: float; Selected: Effect option }

/// Keeps the best of more pairs than can be held.
[<RequireQualifiedAccess>]
module internal Pairs =
    let private targetsPerBatch = 128

    /// The order is total, so that no ranking depends on how the work was cut up.
    let bestFirst (pairs: Pair[]) : Pair[] =
        let sorted = Array.copy pairs

        Array.Sort(
            sorted,
            Comparison<Pair>(fun a b ->
                if a.Merit <> b.Merit then b.Merit.CompareTo a.Merit
                elif a.To <> b.To then a.To - b.To
                else a.From - b.From)
        )

        sorted

    /// Each target's pairs that are selected, or may be among the `top` best. The causes that are set apart compete only
    /// with one another. `score` gives a target's score for each cause, with NaN for one that has none, and its effects.
    let sift
        (execution: Execution)
        (top: int)
        (isApart: bool[])
        (targets: int[])
        (score: int -> Result<float[] * Map<int, Effect>, string>)
        : Result<Pair[], string>[] =
        let results, bars = Array.zeroCreate targets.Length, [| -infinity; -infinity |]
        let barOf cause = bars[if isApart[cause] then 1 else 0]

        let pairsOf target (scores: float[], effects: Map<int, Effect>) =
            let kept = ResizeArray()

            for cause in 0 .. scores.Length - 1 do
                if scores[cause] > barOf cause then
                    kept.Add { From = cause; To = target; Merit = scores[cause]; Selected = effects.TryFind cause }

            for effect in effects do
                if scores[effect.Key] <= barOf effect.Key then
                    kept.Add
                        { From = effect.Key; To = target; Merit = scores[effect.Key]; Selected = Some effect.Value }

            kept.ToArray()

        for first in 0..targetsPerBatch .. targets.Length - 1 do
            let count = min targetsPerBatch (targets.Length - first)

            let progress _ share =
                execution.Progress "screen" ((float first + share * float count) / float targets.Length)

            let batch =
                Jobs.run { execution with Progress = progress } "screen" count (fun _ k ->
                    score targets[first + k] |> Result.map (pairsOf targets[first + k]))

            batch.CopyTo(results, first)
            let merits = [| ResizeArray<float>(); ResizeArray<float>() |]

            for k in 0 .. first + count - 1 do
                for pair in Result.defaultValue [||] results[k] do
                    merits[if isApart[pair.From] then 1 else 0].Add pair.Merit

            // A later target loses a tie, so it must beat the bar, and an earlier one need only reach it.
            for side in where 2 (fun side -> merits[side].Count > top) do
                bars[side] <-
                    MathNet.Numerics.Statistics.ArrayStatistics.OrderStatisticInplace(
                        merits[side].ToArray(),
                        merits[side].Count - top + 1
                    )

            for k in 0 .. first + count - 1 do
                results[k] <-
                    results[k]
                    |> Result.map (Array.filter (fun pair -> pair.Selected.IsSome || pair.Merit >= barOf pair.From))

        results
