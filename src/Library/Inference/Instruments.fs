namespace CausalDantzig

open System
open CausalDantzig.Kernels

/// Numeric instruments w, made uncorrelated and of variance one, and what they explain of z = (x, y).
[<NoEquality; NoComparison>]
type internal FirstStage =
    {
        Instrumented: Adjusted
        Centre: float[]
        /// n, the effective number of rows.
        Size: float
        /// The map from the centred instruments to w.
        Whitener: Matrix
        /// The covariance of w with z, that of z, and that of z̃, which is what w leaves of z.
        Reduced: Matrix
        Whole: Matrix
        Left: Matrix
    }

/// The conditions of instruments, after Long, Zhu, Do and Ha (arXiv:2207.14753) and Lewbel (2012): w is uncorrelated with the
/// residual r, and with x̃ r. A condition in use is j for the spread of predictor j, and p for the mean. Its factor u is x̃_j, or 1.
/// See docs/estimators.md, "Instruments".
[<RequireQualifiedAccess>]
module internal Instruments =
    let columns (study: Study) : int[] =
        [| study.Predictors.Length + 1 .. StudyBuilder.variables study - 1 |]

    let firstStage (problem: Problem) : FirstStage =
        let sample, moments = problem.Sample, (Problem.moments problem)[0]
        let spread, own, size = Moments.spread moments, columns sample.Study, sample.Predictors.Length + 1
        let whitener = Eigen.whitener (Matrix.pick own own spread)
        let reduced = whitener *. Matrix.pick own [| 0 .. size - 1 |] spread

        { Instrumented = sample
          Centre = moments.Mean
          Size = moments.Size
          Whitener = whitener
          Reduced = reduced
          Whole = Matrix.leading size spread
          Left = Matrix.leading size spread -. Matrix.inner reduced reduced }

    /// Row by row, w ⊗ (u cᵀ − S), where c is some columns made from z and z̃, and S is the mean of u cᵀ.
    let private terms
        (stage: FirstStage)
        (inUse: int[])
        (columnsOf: Matrix -> Matrix -> Matrix)
        (means: Matrix)
        (block: Block)
        =
        let width, size, each = stage.Instrumented.Data.Width, stage.Whole.Rows, means.Values.Length
        let rows = block.Cells.Length / width

        let centred (first: int) (count: int) =
            Matrix.init rows count (fun row j -> block.Cells[row * width + first + j] - stage.Centre[first + j])

        let z, w = centred 0 size, centred size stage.Whitener.Rows *. stage.Whitener.T
        let left = z -. w *. stage.Reduced

        let columns, products, cells =
            columnsOf z left, Array.zeroCreate each, LargeArray.Zeros(rows * w.Columns * each)

        for row in 0 .. rows - 1 do
            for slot in 0 .. inUse.Length - 1 do
                let u = if inUse[slot] < size - 1 then left[row, inUse[slot]] else 1.0

                for j in 0 .. means.Columns - 1 do
                    products[slot * means.Columns + j] <- u * columns[row, j] - means[slot, j]

            for k in 0 .. w.Columns - 1 do
                Spans.AddScaled(w[row, k], ReadOnlySpan products, Span(cells, (row * w.Columns + k) * each, each))

        { block with Cells = cells }

    /// One pass. `withLeft` is the covariance of z̃ with the columns.
    let private sum (execution: Execution) (stage: FirstStage) (inUse: int[]) (withLeft: Matrix) columnsOf =
        let sample, mean = stage.Instrumented, stage.Whole.Rows - 1

        let means =
            Matrix.init inUse.Length withLeft.Columns (fun slot j ->
                if inUse[slot] < mean then withLeft[inUse[slot], j] else 0.0)

        let size = stage.Whitener.Rows * means.Values.Length

        // The terms are far wider than the rows, so they are made for a few at a time.
        sample.Data.Blocks.Value
        |> Seq.collect (Rows.inPieces sample.Data.Width size)
        |> Seq.map (terms stage inUse columnsOf means)
        |> TermSums.measure execution sample.Noise sample.Data size

    /// H, the sum of w ⊗ (u zᵀ − S) with a column for each of z's, and the covariance of its entries.
    let conditions (execution: Execution) (stage: FirstStage) (inUse: int[]) : Matrix * Ways<Matrix> =
        let sums, joint = sum execution stage inUse stage.Left (fun z _ -> z)
        Matrix(sums.Length / stage.Whole.Rows, stage.Whole.Rows, sums), joint

    /// The conditions' noise for normal rows whose residual has a variance, and covariances with x̃.
    let normalNoise (stage: FirstStage) (inUse: int[]) (variance: float) (products: float[]) : Matrix =
        let d, mean = stage.Whitener.Rows * inUse.Length, stage.Whole.Rows - 1

        Matrix.init d d (fun i j ->
            match inUse[i % inUse.Length], inUse[j % inUse.Length] with
            | _ when i / inUse.Length <> j / inUse.Length -> 0.0
            | a, b when a < mean && b < mean -> stage.Size * (variance * stage.Left[a, b] + products[a] * products[b])
            | a, b -> if a = b then stage.Size * variance else 0.0)

    /// How clearly the instruments move the mean of the predictors' weakest combination, with the noise of the first stage's
    /// residuals. It is Wald's statistic for each degree of freedom, and so for one predictor the robust first-stage F. With too
    /// few units to invert that noise, it is the effective F of Montiel Olea and Pflueger (2013).
    let meansStrength (execution: Execution) (stage: FirstStage) : float =
        let count, d, sample = stage.Whole.Rows - 1, stage.Reduced.Rows, stage.Instrumented
        let inUse, left = [| count |], Matrix.leading count stage.Left
        let ofPredictors = stage.Size .* Matrix.block (0, 0) (d, count) stage.Reduced
        let weight = Inverse.ofCovariance (normalNoise stage inUse 1.0 (Array.zeroCreate (count + 1)))
        let plain = Eigen.relative (Matrix.within ofPredictors weight) left
        let weakest = Matrix(count + 1, 1, Array.append (plain.Direction 0) [| 0.0 |])

        let noise =
            Ways.combine (
                snd (sum execution stage inUse (stage.Left *. weakest) (fun _ residuals -> residuals *. weakest))
            )

        let inverse, nulls = Inverse.splitCovariance noise

        let statistic =
            if nulls.Rows = 0 && (Noise.units sample.Noise sample.Data)[0] > 2.0 * float d then
                (Eigen.relative (Matrix.within ofPredictors inverse) left).Eigenvalues[0]
            else
                float d * plain.Eigenvalues[0] / max Tolerances.tiny (Vector.dot weight.Values noise.Values)

        Math.Clamp(statistic / float (d - count + 1), 0.0, ConditionalTest.largestEigenvalue)
