/// The sum Σ v t of any terms t of the rows, and its covariance, for any noise. The weights v are 1 if the rows have none.
[<RequireQualifiedAccess>]
module internal CausalDantzig.TermSums

open System
open CausalDantzig.Kernels

let private termsOf (size: int) (block: Block) =
    Matrix(block.Cells.Length / size, size, block.Cells)

/// Adds a block's terms to its group's row of sums, each times its row's weight and a factor.
let private addRows (size: int) (factor: float) (block: Block) (sums: float[]) =
    for row in 0 .. block.Cells.Length / size - 1 do
        let weight = if block.Weights.Length = 0 then factor else factor * block.Weights[row]
        Spans.AddScaled(weight, ReadOnlySpan(block.Cells, row * size, size), Span(sums, block.Group * size, size))

let private overClusters (execution: Execution) (clustering: Categorical) (data: Data) (size: int) (terms: Block seq) =
    let cells, rescalings = data.Layout clustering, Array.map Moments.rescaling data.Totals.Value
    let locate, sums = Cells.locator clustering cells, LargeArray.Zeros(cells.Length * size)

    let weights =
        if data.IsWeighted then
            Array.zeroCreate cells.Length
        else
            cells |> Array.map (fun cell -> float cell.Count)

    for block in terms do
        execution.Cancellation.ThrowIfCancellationRequested()
        let places = locate block
        LevelRows.AddToLevels((Rows.weighted block (termsOf size block)).Values, size, places, Span sums)

        if data.IsWeighted then
            LevelRows.AddToLevels(block.Weights, 1, places, Span weights)

    let total =
        Matrix.combine (cells |> Array.map (fun cell -> rescalings[cell.InGroup])) (Matrix(cells.Length, size, sums))

    let scores = UnitScores.centre clustering data (Array.get weights) (Array.get rescalings) size sums

    total,
    Cells.overClusters cells size (fun k sum ->
        Spans.AddScaled(1.0, ReadOnlySpan(scores.Values, k * size, size), Span sum))

/// Σ c (t − t̄_e)(t − t̄_e)ᵀ, where c is n_e / (n_e − 1) times the weight of the row's noise. One cross-product serves all the
/// environments, which may be many, and their means are taken out of it afterwards.
let private overRows (execution: Execution) (data: Data) (size: int) (terms: Block seq) =
    let groups = data.Totals.Value

    let sums, noiseSums, noiseWeights =
        LargeArray.Zeros(groups.Length * size), LargeArray.Zeros(groups.Length * size), Array.zeroCreate groups.Length

    let rooted (block: Block) =
        let e, rows = block.Group, block.Cells.Length / size
        let correction = groups[e].Size / (groups[e].Size - 1.0)
        let noisy = if data.IsWeighted then { block with Weights = Weights.ofNoise groups block } else block
        addRows size (Moments.rescaling groups[e]) block sums
        addRows size correction noisy noiseSums

        noiseWeights[e] <-
            noiseWeights[e] + correction * (if data.IsWeighted then Array.sum noisy.Weights else float rows)

        let roots = { noisy with Weights = Array.map sqrt noisy.Weights }
        Rows.block 0 (Vector.scale (sqrt correction) (Rows.weighted roots (termsOf size block)).Values)

    let all = Array.head (Rows.moments execution size [| Array.sum data.Counts |] (Seq.map rooted terms))
    let means = Matrix.init groups.Length size (fun e j -> sums[e * size + j] / groups[e].Size)
    let mixed = Matrix.inner means (Matrix(groups.Length, size, noiseSums))

    Matrix.combine (Array.create groups.Length 1.0) (Matrix(groups.Length, size, sums)),
    Moments.crossAbout (Array.zeroCreate size) all -. mixed -. mixed.T
    +. Matrix.weightedCross noiseWeights means

/// One pass for each way. The blocks hold `size` terms for each of the data's rows.
let measure
    (execution: Execution)
    (noise: SamplingNoise)
    (data: Data)
    (size: int)
    (terms: Block seq)
    : float[] * Ways<Matrix> =
    let measured =
        noise
        |> Ways.map (function
            | Units.Clusters clustering -> overClusters execution clustering data size terms
            | Units.Rows
            | Units.Normal -> overRows execution data size terms)

    fst (Ways.first measured), Ways.map snd measured
