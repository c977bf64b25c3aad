/// The one source of the scores of a study's independent units. A unit is a row, or a cluster, of which a summary's
/// bucket is one. Its score is its part of a sum of centred products, less its share of the environment's. Every noise is
/// a sum of squares of these. See docs/estimators.md, "Clusters".
[<RequireQualifiedAccess>]
module internal CausalDantzig.Units

open System
open CausalDantzig.Kernels

/// √(G / (G − 1)) for each environment's G units, which makes up for the scores being centred.
let corrections (study: Study) : float[] =
    Clusters.units study |> Array.map (fun units -> sqrt (float units / float (units - 1L)))

/// Fills in a cell's score about its environment's mean: a row of products for each column, and last a row of sums.
let ofCell (execution: Execution) (study: Study) (groups: Moments[]) : int -> float[] -> unit =
    let cells, sums = study.Data.Layout.Value, study.Data.CellSums execution

    fun k output ->
        let whole = groups[cells[k].InGroup]
        sums.Cross(k, whole.Mean, output)
        Spans.AddScaled(-float cells[k].RowCount / float whole.Count, ReadOnlySpan whole.Cross, Span output)

/// Centres each cell's row of sums in place, and scales it by its environment's correction and a factor.
let private centre (study: Study) (factorOf: int -> float) (size: int) (sums: float[]) =
    let cells, counts, corrections = study.Data.Layout.Value, study.Data.Counts, corrections study
    let totals = counts |> Array.map (fun _ -> Array.zeroCreate<float> size)

    for k in 0 .. cells.Length - 1 do
        Spans.AddScaled(1.0, ReadOnlySpan(sums, k * size, size), Span totals[cells[k].InGroup])

    for k in 0 .. cells.Length - 1 do
        let e = cells[k].InGroup
        let share, factor = float cells[k].RowCount / float counts[e], corrections[e] * factorOf e

        for j in 0 .. size - 1 do
            sums[k * size + j] <- factor * (sums[k * size + j] - share * totals[e][j])

    Matrix(cells.Length, size, sums)

/// Each cell's part of the error in its environment's mean products with one combination of the columns. An entry is a
/// column, or the width for the combination alone. The controls' products are about the pooled mean.
let atCombination
    (execution: Execution)
    (conditions: MomentConditions)
    (entries: int[])
    (combination: float[])
    : Matrix =
    let study, centres = conditions.Study, MomentConditions.centres conditions
    let cells, sums, width = study.Data.Layout.Value, study.Data.CellSums execution, study.Data.Width
    let isControl = entries |> Array.map (fun j -> j > study.Predictors.Length && j < width)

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

    centre study (fun e -> 1.0 / float study.Data.Counts[e]) entries.Length values

/// The sum of any terms and its covariance, in one pass. The blocks hold `size` terms for each of the study's rows.
let sumWithCovariance (execution: Execution) (study: Study) (size: int) (terms: Block seq) : float[] * Matrix =
    if Clusters.exist study then
        let cells = study.Data.Layout.Value
        let locate, sums = Cells.locator cells, LargeArray.Zeros(cells.Length * size)

        for block in terms do
            execution.Cancellation.ThrowIfCancellationRequested()
            let places = locate block

            for row in 0 .. places.Length - 1 do
                for j in 0 .. size - 1 do
                    sums[places[row] * size + j] <- sums[places[row] * size + j] + block.Cells[row * size + j]

        let total = Matrix.combine (Array.create cells.Length 1.0) (Matrix(cells.Length, size, sums))
        let scores = centre study (fun _ -> 1.0) size sums

        total,
        Cells.overClusters cells size (fun k sum ->
            Spans.AddScaled(1.0, ReadOnlySpan(scores.Values, k * size, size), Span sum))
    else
        // One cross-product serves all the environments, which may be many.
        let counts, corrections = study.Data.Counts, corrections study
        let sums = LargeArray.Zeros(counts.Length * size)

        let corrected (block: Block) =
            let cells = Vector.scale corrections[block.Group] block.Cells

            for start in 0..size .. cells.Length - 1 do
                Spans.AddScaled(1.0, ReadOnlySpan(cells, start, size), Span(sums, block.Group * size, size))

            Rows.block 0 cells

        let all = Array.head (Rows.moments execution size [| Array.sum counts |] (Seq.map corrected terms))

        Matrix.combine (corrections |> Array.map (fun factor -> 1.0 / factor)) (Matrix(counts.Length, size, sums)),
        Moments.cross all +. float all.Count .* Matrix.outer all.Mean all.Mean
        -. Matrix.weightedCross
            (counts |> Array.map (fun count -> 1.0 / float count))
            (Matrix(counts.Length, size, sums))

/// The noise of the differences between environments in some columns' covariances, and in their means, over what it would
/// be for independent rows. Without rows, those are taken to be normal.
let designEffects (execution: Execution) (columns: int[]) (study: Study) : float * float =
    if not (Clusters.exist study) then
        1.0, 1.0
    else
        let narrow, size = Data.select columns study.Data, columns.Length
        let whitener = (Eigen.whitener (Matrix.sum (Array.map Moments.cross (narrow.Moments execution)))).T

        let data =
            narrow
            |> Data.mapCells (fun cells ->
                (Matrix(cells.Length / size, size, cells) *. whitener).Values.CopyTo(cells, 0))

        let groups, cells, rows = data.Moments execution, data.Layout.Value, float (Array.sum data.Counts)

        let fill, score, sum =
            ofCell execution { study with Data = data } groups,
            Array.zeroCreate ((size + 1) * size),
            Array.zeroCreate ((size + 1) * size)

        let clustered, corrections = [| 0.0; 0.0 |], corrections study

        let add (weight: float) (values: float[]) =
            let products = ReadOnlySpan(values, 0, size * size)
            let sums = ReadOnlySpan(values, size * size, size)
            clustered[0] <- clustered[0] + weight * Spans.Dot(products, products)
            clustered[1] <- clustered[1] + weight * Spans.Dot(sums, sums)

        for members in Cells.byCluster cells do
            Array.Clear sum

            for k in members do
                fill k score
                add (square corrections[cells[k].InGroup] / float groups[cells[k].InGroup].Count) score
                Spans.AddScaled(corrections[cells[k].InGroup], ReadOnlySpan score, Span sum)

            add (-1.0 / rows) sum

        let spreads = Array.map Moments.spread groups
        let traces = spreads |> Array.map (Matrix.diagonal >> Array.sum)

        let fourths =
            Array.init groups.Length (fun e ->
                if data.Blocks.IsSome then 0.0 else square traces[e] + 2.0 * Matrix.squaredNorm spreads[e])

        for block in defaultArg data.Blocks Seq.empty do
            for start in 0..size .. block.Cells.Length - 1 do
                let gap = Vector.subtract (Array.sub block.Cells start size) groups[block.Group].Mean

                fourths[block.Group] <-
                    fourths[block.Group] + square (Vector.dot gap gap) / float groups[block.Group].Count

        let independent (ofGroup: int -> float) =
            groups
            |> Array.mapi (fun e part -> (1.0 - float part.Count / rows) * ofGroup e)
            |> Array.sum
            |> max Tolerances.tiny

        max 1.0 (clustered[0] / independent (fun e -> fourths[e] - Matrix.squaredNorm spreads[e])),
        max 1.0 (clustered[1] / independent (Array.get traces))
