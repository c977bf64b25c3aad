/// The scores of clusters. A cell's score is its part of a sum of centred products, less its share of the environment's, and a
/// cluster's is the sum of its cells'. See docs/estimators.md, "Clusters".
[<RequireQualifiedAccess>]
module internal CausalDantzig.UnitScores

open System
open CausalDantzig.Kernels

/// √(G / (G − 1)) for each environment's G clusters, which makes up for the scores being centred.
let corrections (clustering: Categorical) (data: Data) : float[] =
    Cells.perGroup data.Counts.Length (data.Layout clustering)
    |> Array.map (fun units -> sqrt (float units / float (units - 1)))

/// Fills in a cell's score about its environment's mean: a row of products for each column, and last a row of sums. It is in the
/// rows' own weights w.
let ofCell (execution: Execution) (clustering: Categorical) (data: Data) (groups: Moments[]) : int -> float[] -> unit =
    let cells, sums = data.Layout clustering, data.CellSums clustering execution

    fun k output ->
        let whole = groups[cells[k].InGroup]
        sums.Cross(k, whole.Mean, output)
        Spans.AddScaled(-sums.Weight k / whole.Weight, ReadOnlySpan whole.Cross, Span output)

/// Centres each cell's row of sums in place, given its weight, and scales it by its environment's correction and a factor.
let centre
    (clustering: Categorical)
    (data: Data)
    (weightOf: int -> float)
    (factorOf: int -> float)
    (size: int)
    (sums: float[])
    : Matrix =
    let cells, groups, corrections = data.Layout clustering, data.Totals.Value, corrections clustering data
    let totals = groups |> Array.map (fun _ -> Array.zeroCreate<float> size)

    for k in 0 .. cells.Length - 1 do
        Spans.AddScaled(1.0, ReadOnlySpan(sums, k * size, size), Span totals[cells[k].InGroup])

    for k in 0 .. cells.Length - 1 do
        let e = cells[k].InGroup
        let share, factor = weightOf k / groups[e].Weight, corrections[e] * factorOf e

        for j in 0 .. size - 1 do
            sums[k * size + j] <- factor * (sums[k * size + j] - share * totals[e][j])

    Matrix(cells.Length, size, sums)

/// Each cell's part of the error in its environment's mean products with one combination of the columns. An entry is a
/// column, or the width for the combination alone. The controls' products are about the pooled mean.
let atCombination
    (execution: Execution)
    (clustering: Categorical)
    (conditions: MomentConditions)
    (entries: int[])
    (combination: float[])
    : Matrix =
    let data, centres = conditions.Sample.Data, MomentConditions.centres conditions
    let cells, sums, width = data.Layout clustering, data.CellSums clustering execution, data.Width
    let isControl = entries |> Array.map (fun j -> j > MomentConditions.predictors conditions && j < width)

    let own, pooled, hasControls =
        Array.zeroCreate (width + 1), Array.zeroCreate (width + 1), Array.contains true isControl

    let values = LargeArray.Allocate(cells.Length * entries.Length)
    let inflations = Array.init centres.Length (MomentConditions.inflations conditions entries)

    for k in 0 .. cells.Length - 1 do
        sums.Times(k, centres[cells[k].InGroup], combination, own)

        if hasControls then
            sums.Times(k, conditions.Pooled.Mean, combination, pooled)

        for slot in 0 .. entries.Length - 1 do
            values[k * entries.Length + slot] <-
                inflations[cells[k].InGroup][slot] * (if isControl[slot] then pooled else own)[entries[slot]]

    centre clustering data sums.Weight (fun e -> 1.0 / conditions.Groups[e].Weight) entries.Length values
