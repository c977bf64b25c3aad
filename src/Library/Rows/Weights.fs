/// What the rows' weights make of a group's size, and of each row's part in its noise. See docs/estimators.md, "Weights".
[<RequireQualifiedAccess>]
module internal CausalDantzig.Weights

open CausalDantzig.Kernels

/// One pass. Each group's count and weights, as moments of no columns.
let totals (counts: int64[]) (blocks: Block seq) : Moments[] =
    let sums, squares = Array.zeroCreate counts.Length, Array.zeroCreate counts.Length

    for block in blocks do
        sums[block.Group] <- sums[block.Group] + Spans.SumOfMagnitudes(System.ReadOnlySpan block.Weights)
        squares[block.Group] <- squares[block.Group] + Vector.dot block.Weights block.Weights

    counts
    |> Array.mapi (fun e count ->
        { Moments.unweighted count [||] [||] with Weight = sums[e]; SquaredWeight = squares[e] })

/// For each of a block's rows, the factor of its squared, centred score: v², times a correction. A heavy row
/// pulls its environment's mean towards itself, and (1 − 1/n) / (1 + (1 − 2v) / n) makes up for that. Pooled rows get the usual
/// correction for their count instead.
let ofNoise (totals: Moments[]) (block: Block) : float[] =
    let own = totals[block.Group]
    let n, rescaling = own.Size, Moments.rescaling own
    let ofPooled = (1.0 - 1.0 / n) / (1.0 - 1.0 / float own.Count)

    let factorOf (weight: float) =
        let v = rescaling * weight
        v * v * (if totals.Length = 1 then ofPooled else (n - 1.0) / (n + 1.0 - 2.0 * v))

    Array.init block.Weights.Length (fun row -> factorOf block.Weights[row])
