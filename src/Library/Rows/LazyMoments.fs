namespace CausalDantzig

open System
open CausalDantzig.Kernels

/// Moments whose cross-product is a sum of parts that is never added up, so that wide data,
/// a training set or a table without a few of its rows costs no p × p matrix of its own.
type internal LazyMoments =
    {
        /// n, the effective number of rows, to which the cross-product is scaled.
        Size: float
        /// The rows' total weight.
        Weight: float
        Means: float[]
        /// The cross-product's diagonal.
        Squares: float[]
        Products: Gram
    }

/// Sufficient statistics in factored form. See docs/architecture.md, "Two shapes of data".
[<RequireQualifiedAccess>]
module internal LazyMoments =
    let ofMoments (moments: Moments) : LazyMoments =
        let width, factor = moments.Mean.Length, Moments.rescaling moments

        { Size = moments.Size
          Weight = moments.Weight
          Means = moments.Mean
          Squares = Array.init width (fun j -> factor * moments.Cross[j * width + j])
          Products = Gram.OfMatrix(width, moments.Cross).Times factor }

    /// There may be no weights.
    let ofWeightedRows (width: int) (blocks: float[][]) (weights: float[]) : LazyMoments =
        let centred = Array.concat blocks
        let count = centred.Length / width

        let weightOf row =
            if weights.Length = 0 then 1.0 else weights[row]

        let total = if weights.Length = 0 then float count else Array.sum weights
        let rescaling = if weights.Length = 0 then 1.0 else total / Vector.dot weights weights
        let first = Array.sub centred 0 width
        let offset = Array.zeroCreate<float> width
        let squares = Array.zeroCreate<float> width

        for row in 0 .. count - 1 do
            Spans.AddScaled(-1.0, ReadOnlySpan first, Span(centred, row * width, width))
            Spans.AddScaled(weightOf row / total, ReadOnlySpan(centred, row * width, width), Span offset)

        for row in 0 .. count - 1 do
            let start, root = row * width, sqrt (rescaling * weightOf row)

            for j in 0 .. width - 1 do
                centred[start + j] <- root * (centred[start + j] - offset[j])
                squares[j] <- squares[j] + square centred[start + j]

        { Size = rescaling * total
          Weight = total
          Means = Array.init width (fun j -> first[j] + offset[j])
          Squares = squares
          Products = Gram.OfFactor(width, centred) }

    let ofRows (width: int) (blocks: float[][]) : LazyMoments = ofWeightedRows width blocks [||]

    /// The same means, with the cross-product times a factor.
    let inflate (factor: float) (summary: LazyMoments) : LazyMoments =
        if factor = 1.0 then
            summary
        else
            { summary with
                Squares = Vector.scale factor summary.Squares
                Products = summary.Products.Times factor }

    /// Some rows on the scale of all the rows that they are among, so that they can be taken from those.
    let asPartOf (whole: LazyMoments) (part: LazyMoments) : LazyMoments =
        let size = part.Weight * (whole.Size / whole.Weight)
        { inflate (size / part.Size) part with Size = size }

    /// The mean of (row − origin)(row − origin)ᵀ.
    let about (origin: float[]) (summary: LazyMoments) : Gram =
        let offset = Array.init origin.Length (fun j -> summary.Means[j] - origin[j])
        Gram.Sum [| summary.Products.Times(1.0 / summary.Size); Gram.OfFactor(origin.Length, offset) |]

    /// The weighted mean of the means, which is exact for a constant column.
    let origin (weights: float[]) (parts: LazyMoments[]) : float[] =
        let first = parts[0].Means
        let origin = Array.copy first

        for e in 1 .. parts.Length - 1 do
            let means = parts[e].Means

            for j in 0 .. origin.Length - 1 do
                origin[j] <- origin[j] + weights[e] * (means[j] - first[j])

        origin

    /// The mean of all the rows, by their weights.
    let overallMean (parts: LazyMoments[]) : float[] =
        let weight = parts |> Array.sumBy _.Weight
        origin (parts |> Array.map (fun part -> part.Weight / weight)) parts

    /// Each part counts by its size, so the result's weights are the parts' v.
    let pool (parts: LazyMoments[]) : LazyMoments =
        let size = parts |> Array.sumBy _.Size
        let means = origin (parts |> Array.map (fun part -> part.Size / size)) parts
        let squares = Array.zeroCreate means.Length

        let gaps =
            Matrix.init parts.Length means.Length (fun e j -> sqrt parts[e].Size * (parts[e].Means[j] - means[j]))

        for e, part in Array.indexed parts do
            for j in 0 .. means.Length - 1 do
                squares[j] <- squares[j] + part.Squares[j] + square gaps[e, j]

        { Size = size
          Weight = size
          Means = means
          Squares = squares
          Products =
            Gram.Sum(Array.append (parts |> Array.map _.Products) [| Gram.OfFactor(means.Length, gaps.Values) |]) }

    let without (part: LazyMoments) (whole: LazyMoments) : LazyMoments =
        let size = whole.Size - part.Size
        let weight = whole.Size * part.Size / size
        let gap = Array.init whole.Means.Length (fun j -> part.Means[j] - whole.Means[j])
        let means, squares = Array.copy whole.Means, Array.zeroCreate gap.Length

        for j in 0 .. gap.Length - 1 do
            let mean = whole.Means[j] - part.Size / size * gap[j]
            let left = whole.Squares[j] - part.Squares[j] - weight * square gap[j]
            // A column that varied only in the removed rows must come out constant, not as rounding noise.
            means[j] <- if abs mean > Tolerances.cancellation * abs gap[j] then mean else 0.0
            squares[j] <- if left > Tolerances.cancellation * whole.Squares[j] then left else 0.0

        let between = Gram.OfFactor(gap.Length, gap).Times(-weight)

        { Size = size
          Weight = whole.Weight - part.Weight
          Means = means
          Squares = squares
          Products = Gram.Sum [| whole.Products; part.Products.Times -1.0; between |] }

    let times (vector: Sparse) (matrix: Gram) : float[] =
        let product = Array.zeroCreate matrix.Size
        matrix.AddProduct(ReadOnlySpan vector.Indices, ReadOnlySpan vector.Values, Span product)
        product

    let row (index: int) (matrix: Gram) : float[] =
        times { Indices = [| index |]; Values = [| 1.0 |] } matrix

    /// The cross-product of a few columns.
    let among (columns: int[]) (matrix: Gram) : Matrix =
        Matrix.ofRows columns.Length (columns |> Array.map (fun j -> Vector.pick columns (row j matrix)))

    /// A mean square, or zero where it is only the rounding error of values near the given level.
    let inline denoise (level: float) (meanSquare: float) : float =
        if meanSquare > Tolerances.constantColumn * square level then meanSquare else 0.0

    let variances (summary: LazyMoments) : float[] =
        Array.init summary.Means.Length (fun j -> denoise summary.Means[j] (summary.Squares[j] / summary.Size))
