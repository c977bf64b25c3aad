/// A permutation test of a difference in means, approximated by its first three moments, since counts are skewed.
/// See docs/estimators.md, "Total effects".
[<RequireQualifiedAccess>]
module internal CausalDantzig.MeanTest

let leastRows = 10.0

/// The standard error of a column's difference if the labels were dealt at random, and the difference's skewness. The
/// controls add to its variance for rows of variance one.
let noise (added: float) (own: PowerSums) (baseline: PowerSums) (j: int) : struct (float * float) =
    let rows, share = own.Size + baseline.Size, 1.0 / own.Size + 1.0 / baseline.Size + added
    let mean, second = (own.Firsts[j] + baseline.Firsts[j]) / rows, (own.Seconds[j] + baseline.Seconds[j]) / rows
    let variance = second - mean * mean
    let third = (own.Thirds[j] + baseline.Thirds[j]) / rows - 3.0 * mean * second + 2.0 * mean * mean * mean
    let spread = share * variance

    if variance > 1e3 * Tolerances.cancellation * second then
        struct (sqrt (spread * rows / (rows - 1.0)),
                third * (1.0 / square own.Size - 1.0 / square baseline.Size) / (spread * sqrt spread))
    else
        struct (0.0, 0.0)

/// Twice the larger of the normal tail and, on the long side, that of a gamma variable with the same skewness.
let pValue (added: float) (own: PowerSums) (baseline: PowerSums) (j: int) : float =
    let struct (error, skewness) = noise added own baseline j
    let z = if error > 0.0 then PowerSums.gap own baseline j / error else 0.0

    let longTail =
        if z * skewness > 0.0 then
            Distributions.gammaBeyond (4.0 / max 1e-6 (square skewness)) (abs z)
        else
            0.0

    min 1.0 (max (Distributions.normalTwoSided z) (2.0 * longTail))

/// Benjamini and Hochberg's q-values of p-values that are in order.
let qValues (sorted: float[]) : float[] =
    let found = Kernels.LargeArray.Allocate sorted.Length

    for k in sorted.Length - 1 .. -1 .. 0 do
        found[k] <-
            min (sorted[k] * float sorted.Length / float (k + 1)) (if k + 1 < sorted.Length then found[k + 1] else 1.0)

    found
