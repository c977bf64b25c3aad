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

/// An ordered pair of columns, as every screen gives it. Only a selected cause has an estimate or a basis.
[<RequireQualifiedAccess>]
type internal Pair =
    { Cause: int
      Effect: int
      Score: float
      Estimate: float option
      StdError: float option
      Basis: Basis option }

    member this.IsSelected: bool = this.Estimate.IsSome || this.Basis.IsSome

/// One round of a screen: given its number and some targets, each one's pairs or why it failed. Round 0 is the data, and
/// later ones are bootstrap samples, which give only the causes that they select.
type internal ScreenRound = Execution -> int -> int[] -> Result<Result<Pair[], string>[] * Warning list, FitError>

/// Keeps the best of more pairs than can be held.
[<RequireQualifiedAccess>]
module internal Pairs =
    let private targetsPerBatch = 128

    let unselected (cause: int) (effect: int) (score: float) : Pair =
        { Cause = cause; Effect = effect; Score = score; Estimate = None; StdError = None; Basis = None }

    /// A pair of the pooled screen, whose score is its |z|, or its size if it has no standard error.
    let estimated (cause: int) (effect: int) (estimate: float) (stdError: float option) : Pair =
        let score =
            match stdError with
            // An exact fit has no standard error to divide by.
            | Some error -> abs estimate / max error (1e-16 * abs estimate + Double.Epsilon)
            | None -> abs estimate

        { unselected cause effect score with Estimate = Some estimate; StdError = stdError }

    /// The order is total, so that no ranking depends on how the work was cut up.
    let bestFirst (pairs: Pair[]) : Pair[] =
        let sorted = Array.copy pairs

        Array.Sort(
            sorted,
            Comparison<Pair>(fun a b ->
                if a.Score <> b.Score then b.Score.CompareTo a.Score
                elif a.Effect <> b.Effect then a.Effect - b.Effect
                else a.Cause - b.Cause)
        )

        sorted

    /// Each target's pairs that are selected, or may be among the `top` best. The causes that are set apart compete only
    /// with one another. `score` gives a target's score for each cause, with NaN for one that has none, and its selected pairs.
    let sift
        (execution: Execution)
        (top: int)
        (isApart: bool[])
        (targets: int[])
        (score: int -> Result<float[] * Map<int, Pair>, string>)
        : Result<Pair[], string>[] =
        let results, bars = Array.zeroCreate<Result<Pair[], string>> targets.Length, [| -infinity; -infinity |]
        let barOf cause = bars[if isApart[cause] then 1 else 0]

        let pairsOf target (scores: float[], effects: Map<int, Pair>) =
            let kept = ResizeArray()

            for cause in 0 .. scores.Length - 1 do
                if scores[cause] > barOf cause && not (effects.ContainsKey cause) then
                    kept.Add(unselected cause target scores[cause])

            for pair in effects.Values do
                kept.Add { pair with Score = scores[pair.Cause] }

            kept.ToArray()

        for first in 0..targetsPerBatch .. targets.Length - 1 do
            let count = min targetsPerBatch (targets.Length - first)

            let progress _ share =
                execution.Progress "screen" ((float first + share * float count) / float targets.Length)

            let batch =
                Jobs.run { execution with Progress = progress } "screen" count (fun _ k ->
                    score targets[first + k] |> Result.map (pairsOf targets[first + k]))

            batch.CopyTo(results, first)
            let scores = [| ResizeArray<float>(); ResizeArray<float>() |]

            for k in 0 .. first + count - 1 do
                for pair in Result.defaultValue [||] results[k] do
                    scores[if isApart[pair.Cause] then 1 else 0].Add pair.Score

            // A later target loses a tie, so it must beat the bar, and an earlier one need only reach it.
            for side in where 2 (fun side -> scores[side].Count > top) do
                bars[side] <-
                    MathNet.Numerics.Statistics.ArrayStatistics.OrderStatisticInplace(
                        scores[side].ToArray(),
                        scores[side].Count - top + 1
                    )

            for k in 0 .. first + count - 1 do
                results[k] <-
                    results[k]
                    |> Result.map (Array.filter (fun pair -> pair.IsSelected || pair.Score >= barOf pair.Cause))

        results

    /// The best pairs of all the rounds, on each side of `isApart`. With bootstrap samples, the score is the share that
    /// select a pair, and the order on the data breaks ties.
    let rank (top: int) (isApart: bool[]) (targets: int) (outcomes: Result<Pair[], string>[]) : Pair[] =
        let pairsOf = Array.collect (Result.defaultValue [||])
        let rounds, taken = outcomes.Length / targets - 1, [| 0; 0 |]
        let key (pair: Pair) = pair.Effect, pair.Cause

        let isKept (pair: Pair) =
            let side = if isApart[pair.Cause] then 1 else 0
            taken[side] <- taken[side] + 1
            taken[side] <= top || (rounds > 0 && pair.IsSelected)

        let best = Array.filter isKept (bestFirst (pairsOf outcomes[.. targets - 1]))

        if rounds = 0 then
            best
        else
            let selections = pairsOf outcomes[targets..] |> Array.groupBy key |> Map.ofArray

            // The knockout screen gives an estimate only with the basis that it has on the data.
            let ofSamples (effect, cause) =
                let pairs = selections[effect, cause]

                { unselected cause effect 0.0 with
                    Estimate =
                        if pairs[0].Basis.IsSome then
                            None
                        else
                            Some(Array.averageBy (fun (pair: Pair) -> pair.Estimate.Value) pairs) }

            Seq.append best (Seq.except (Array.map key best) selections.Keys |> Seq.map ofSamples)
            |> Seq.map (fun pair ->
                { pair with Score = float (defaultArg (selections.TryFind(key pair)) [||]).Length / float rounds })
            |> Seq.sortByDescending _.Score
            |> Array.ofSeq
