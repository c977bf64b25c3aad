/// The sampling noise in Fuller's estimator: B, which the disagreement holds even if the model is true, and the Ω_e
/// that weigh the environments. See docs/estimators.md, "Fuller".
[<RequireQualifiedAccess>]
module internal CausalDantzig.FullerNoise

open CausalDantzig.Kernels

/// The weight of the measured noise beside that of normal rows. It is a half at 30 units for each restriction.
let trust (units: float) (restrictions: int) : float =
    units / (units + 30.0 * float restrictions)

/// The factors of scores that come straight from the rows, whose covariances are not yet restored after the controls.
let private rawFactors (conditions: FullerConditions) (e: int) =
    Array.map2
        (*)
        (FullerConditions.factors conditions e)
        (MomentConditions.inflations conditions.Scores conditions.InUse e)

/// W_e − W_e L_e T L_eᵀ W_e, spread out over all p + 1 conditions and given their factors.
let private form (conditions: FullerConditions) (pooling: Matrix) (e: int) (weight: Matrix) =
    let size, inUse = conditions.Within.Rows, conditions.InUse

    let packed, values =
        Matrix.rescale
            (rawFactors conditions e)
            (weight -. Matrix.within (FullerConditions.gather conditions e weight) pooling),
        Array.zeroCreate (size * size)

    for i in 0 .. inUse.Length - 1 do
        for j in 0 .. inUse.Length - 1 do
            values[inUse[i] * size + inUse[j]] <- packed[i, j]

    Matrix(size, size, values)

/// The x-rows of a matrix of x and y, with zeros below them.
let private ofPredictors (spread: Matrix) =
    Matrix.init spread.Rows spread.Rows (fun i j -> if i < spread.Rows - 1 then spread[i, j] else 0.0)

/// One pass for Σ c (uᵀ F u) z zᵀ, in which each row is weighted by its leverage.
let private byLeverage (execution: Execution) (data: Data) (groups: Moments[]) (forms: Matrix[]) =
    let width, total = data.Width, Array.zeroCreate (data.Width * data.Width)

    let weigh e (block: Block) =
        let leverages = Leverage.OfRows(block.Cells, width, groups[e].Mean, forms[e].Values)

        if data.IsWeighted then
            Spans.Scale(System.Span leverages, System.ReadOnlySpan block.Weights, 1.0)

        leverages

    // Only the sum is wanted, so no environment's part is kept.
    let add e (batch: Block[]) =
        let part =
            Moments.ofSource execution (RowSource(Array.map _.Cells batch, width, null, Array.map (weigh e) batch))

        let about = Moments.crossAbout (Array.take width groups[e].Mean) part
        Spans.AddScaled(1.0, System.ReadOnlySpan about.Values, System.Span total)

    Rows.inBatches execution "moments" width data.Counts add data.NoiseBlocks
    Matrix(width, width, total)

/// Σ c (u zᵀ − S)ᵀ F (u zᵀ − S) over the rows, where c is the weight of a row's noise, u is z with 1 for its last entry, S is
/// the mean of u zᵀ, and F the environment's form. Only Σ c (uᵀ F u) z zᵀ needs the rows, and not if F is of the mean alone.
let private ofRows (execution: Execution) (conditions: FullerConditions) (weights: Matrix[]) (pooling: Matrix) =
    let data, groups, size = conditions.Scores.Sample.Data, conditions.Scores.Groups, conditions.Within.Rows
    let forms = Array.mapi (form conditions pooling) weights

    // Σ c z zᵀ
    let seconds e =
        Matrix.leading size (Moments.crossAbout groups[e].Mean (data.NoiseMoments execution).[e])

    let uncentred =
        if conditions.InUse = [| size - 1 |] then
            Matrix.sumOf groups.Length (fun e -> forms[e][size - 1, size - 1] .* seconds e)
        else
            byLeverage execution (Data.select [| 0 .. size - 1 |] data) groups forms

    // With T = Σ c u zᵀ, centring takes off Tᵀ F S + Sᵀ F T − (Σ c) Sᵀ F S. The caller makes the result symmetric.
    let centring e =
        let mean, second = ofPredictors (Matrix.leading size (Moments.spread groups[e])), seconds e
        let noisy = (data.NoiseMoments execution).[e]
        let gap = Vector.subtract noisy.Mean groups[e].Mean
        let sums = Matrix.init size size (fun i j -> if i < size - 1 then second[i, j] else noisy.Weight * gap[j])
        Matrix.inner (2.0 .* sums -. noisy.Weight .* mean) (forms[e] *. mean)

    uncentred -. Matrix.sumOf groups.Length centring

let private ofClusters
    (execution: Execution)
    (clustering: Categorical)
    (conditions: FullerConditions)
    (weights: Matrix[])
    (pooling: Matrix)
    =
    let data, groups, size = conditions.Scores.Sample.Data, conditions.Scores.Groups, conditions.Within.Rows
    let cells, fill, width = data.Layout clustering, UnitScores.ofCell execution clustering data groups, data.Width
    let count, bounds = conditions.InUse.Length, Cells.starts cells
    let sources = conditions.InUse |> Array.map (fun row -> width * (if row < size - 1 then row else width))

    let factors =
        UnitScores.corrections clustering data
        |> Array.mapi (fun e correction ->
            rawFactors conditions e
            |> Vector.scale (correction * Moments.rescaling groups[e] * sqrt (1.0 - 1.0 / groups[e].Size)))

    let ofShare (first: int, last: int) =
        let buffer rows = Array.zeroCreate<float>(rows * size)
        let whole, scores, weighted = Array.zeroCreate ((width + 1) * width), buffer count, buffer count
        let sum, pooled = buffer pooling.Rows, buffer pooling.Rows
        let own, shared = Array.zeroCreate (size * size), Array.zeroCreate (size * size)

        let product (left: Matrix) (right: float[]) (output: float[]) =
            System.Array.Clear output
            Products.AddInner(left.Values, left.Columns, right, size, output)

        for g in first .. last - 1 do
            System.Array.Clear sum

            for k in bounds[g] .. bounds[g + 1] - 1 do
                let e = cells[k].InGroup
                fill k whole

                for row in 0 .. count - 1 do
                    for j in 0 .. size - 1 do
                        scores[row * size + j] <- factors[e][row] * whole[sources[row] + j]

                product weights[e] scores weighted
                Products.AddInner(scores, size, weighted, size, own)
                Spans.AddScaled(1.0, System.ReadOnlySpan weighted, System.Span sum)

                for a in 0 .. conditions.Absorbed.Length - 1 do
                    Spans.AddScaled(
                        conditions.Absorbed[a][e],
                        System.ReadOnlySpan(weighted, (count - 1) * size, size),
                        System.Span(sum, (count + a) * size, size)
                    )

            product pooling sum pooled
            Products.AddInner(sum, size, pooled, size, shared)

        Matrix(size, size, Vector.subtract own shared)

    // The shares depend on the clusters alone, so threads change no bit.
    let shares = min (min 16 (bounds.Length - 1)) (1 + cells.Length / 200)

    let boundary share =
        int (int64 (bounds.Length - 1) * int64 share / int64 shares)

    Jobs.run execution "sampling noise" shares (fun _ share -> ofShare (boundary share, boundary (share + 1)))
    |> Matrix.sum

/// Isserlis's theorem gives the fourth moments of normal rows.
let private ofNormalRows (conditions: FullerConditions) (weights: Matrix[]) (pooling: Matrix) =
    let size, groups = conditions.Within.Rows, conditions.Scores.Groups

    Matrix.sumOf groups.Length (fun e ->
        let n = groups[e].Size
        let form = form conditions pooling e weights[e]
        let spread = Matrix.leading size (Moments.unbiasedSpread groups[e])
        let trace = Vector.dot (Matrix.leading (size - 1) form).Values (Matrix.leading (size - 1) spread).Values

        (n - 1.0)
        .* ((trace + form[size - 1, size - 1]) .* spread +. Matrix.within (ofPredictors spread) form))

/// B, for the weights W_e and T = (Σ L_eᵀ W_e L_e)⁻¹.
let expected (execution: Execution) (conditions: FullerConditions) (weights: Matrix[]) (pooling: Matrix) : Matrix =
    conditions.Scores.Sample.Noise
    |> Ways.combineBy (fun units ->
        let noise =
            match units with
            | Units.Clusters clustering -> ofClusters execution clustering conditions weights pooling
            | Units.Rows -> ofRows execution conditions weights pooling
            | Units.Normal -> ofNormalRows conditions weights pooling

        0.5 .* (noise +. noise.T))

/// The scores' noise at a residual.
let ofScores (execution: Execution) (conditions: FullerConditions) (beta: float[]) : ScoreNoise =
    (ScoreNoise.measure execution [| MomentConditions.residual conditions.Scores beta |] conditions.Scores)[0]

/// One block for the covariances and one for the mean, cut to the conditions in use.
let private blocks (conditions: FullerConditions) (ofSpreads: int -> int -> float) (ofMean: float) =
    let inUse, mean = conditions.InUse, conditions.Within.Rows - 1

    Matrix.init inUse.Length inUse.Length (fun a b ->
        if inUse[a] < mean && inUse[b] < mean then ofSpreads inUse[a] inUse[b]
        elif a = b then ofMean
        else 0.0)

/// The first step's W_e, which need no residual.
let firstWeights (conditions: FullerConditions) : Matrix[] =
    let shared = Inverse.ofCovariance (blocks conditions (fun i j -> conditions.Within[i, j]) 1.0)

    conditions.Scores.Groups
    |> Array.map (fun part ->
        Matrix.rescale
            (conditions.InUse
             |> Array.map (fun row -> sqrt (part.Size - (if row < conditions.Within.Rows - 1 then 1.0 else 0.0))))
            shared)

/// The second step's W_e. Each Ω_e is the measured noise, shrunk towards that of normal rows, which is first brought
/// to the measured level.
let secondWeights (execution: Execution) (conditions: FullerConditions) (beta: float[]) : Matrix[] =
    let groups, within, inUse, count = conditions.Scores.Groups, conditions.Within, conditions.InUse, beta.Length

    let products, execution =
        within *| Vector.residual beta, Jobs.alone (Data.rowCells conditions.Scores.Sample.Data < 1e5) execution

    let variance = Vector.dot products (Vector.residual beta)

    let measured =
        ScoreNoise.own conditions.Scores (ofScores execution conditions beta)
        |> Array.mapi (fun e noise ->
            (groups[e].Size - 1.0)
            .* Matrix.rescale (FullerConditions.factors conditions e) (Matrix.pick inUse inUse noise))

    let normal =
        groups
        |> Array.map (fun part ->
            let n, cross = part.Size, Moments.cross part
            let share = (n - 1.0) / (n + float count + 1.0)

            let spread i j =
                share * cross[i, j] / (n - 1.0) + (1.0 - share) * within[i, j]

            blocks
                conditions
                (fun i j -> (variance * spread i j + products[i] * products[j]) / (n - 1.0))
                (variance / n))

    let ratios =
        Jobs.run execution "weights" groups.Length (fun _ e ->
            let inverse = Inverse.ofCovariance normal[e]
            Array.init inUse.Length (fun k -> Vector.dot (inverse.Row k) (measured[e].Row k)))

    let level (rows: int[]) =
        if rows.Length = 0 then 1.0 else ratios |> Array.averageBy (Vector.pick rows >> Array.average)

    let ofSpreads, ofMean =
        level (where inUse.Length (fun k -> inUse[k] < count)), level (where inUse.Length (fun k -> inUse[k] = count))

    let levels =
        inUse
        |> Array.map (fun row -> sqrt (max Tolerances.exactFit (if row < count then ofSpreads else ofMean)))

    let units = Noise.units conditions.Scores.Sample.Noise conditions.Scores.Sample.Data

    Jobs.run execution "weights" groups.Length (fun _ e ->
        let trust = trust units[e] (FullerConditions.restrictions conditions)
        Inverse.ofCovariance (trust .* measured[e] +. (1.0 - trust) .* Matrix.rescale levels normal[e]))
