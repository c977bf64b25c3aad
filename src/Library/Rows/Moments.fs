/// Means and centred cross-products, the sufficient statistics of every estimate, merged by the update of Chan, Golub
/// and LeVeque. See docs/architecture.md, "The moment kernel".
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module CausalDantzig.Moments

open System
open CausalDantzig.Kernels

let internal newCross (width: int) : float[] = LargeArray.Allocate(width * width)

let internal unweighted (count: int64) (mean: float[]) (cross: float[]) : Moments =
    { Count = count; Weight = float count; SquaredWeight = float count; Mean = mean; Cross = cross }

/// The moments take over the given array.
let internal ofSourceInto (cross: float[]) (execution: Execution) (source: RowSource) : Moments =
    let mean = Array.zeroCreate source.Width
    MomentKernel.Compute(source, mean, cross, execution.Threads, execution.Cancellation)

    { Count = source.Count
      Weight = source.Weight
      SquaredWeight = source.SquaredWeight
      Mean = mean
      Cross = cross }

let internal ofSource (execution: Execution) (source: RowSource) : Moments =
    ofSourceInto (newCross source.Width) execution source

let private requireTable (what: string) (width: int) (rows: float[][]) =
    let check i (row: float[]) =
        let place = $"row {Text.count (i + 1)} of {what}"

        requireLength place width row.Length
        |> Result.bind (fun () ->
            require (Array.forall Double.IsFinite row) (fun () ->
                FitError.InvalidValue(place, "a value is not finite")))

    rows |> Array.mapi check |> sequence |> Result.map ignore

/// The moments of a table. In a study, the target is the last column.
let ofRows (rows: float[][]) : Result<Moments, FitError> =
    result {
        let width = if rows.Length = 0 then 0 else rows[0].Length
        do! require (width > 0) (fun () -> FitError.InvalidValue("the rows", "there are no values"))
        do! requireTable "the rows" width rows
        return ofSource Execution.defaults (RowSource([| Array.concat rows |], width, null))
    }

/// Moments from a count, a mean and a covariance with that count as its divisor.
let create (count: int64) (mean: float[]) (covariance: float[][]) : Result<Moments, FitError> =
    result {
        do! require (count > 0L) (fun () -> FitError.InvalidValue("the moments", "the count must be positive"))
        do! requireTable "the mean" covariance.Length [| mean |]
        do! requireTable "the covariance" mean.Length covariance

        let isValid i j =
            let size = sqrt (covariance[i][i] * covariance[j][j])

            covariance[i][i] >= 0.0
            && abs (covariance[i][j] - covariance[j][i]) <= Tolerances.symmetry * size
            && abs (covariance[i][j]) <= (1.0 + Tolerances.feasibility) * size

        do!
            require
                (Seq.forall (fun i -> Seq.forall (isValid i) (seq { 0..i })) (seq { 0 .. mean.Length - 1 }))
                (fun () ->
                    FitError.InvalidValue("the covariance", "it must be symmetric, with correlations between -1 and 1"))

        return unweighted count (Array.copy mean) (Vector.scale (float count) (Array.concat covariance))
    }

/// The number of rows, whatever their weights.
let count (moments: Moments) : int64 = moments.Count

/// The mean of each column.
let mean (moments: Moments) : float[] = Array.copy moments.Mean

/// The factor that takes the rows' weights w to v, for which Σ v = Σ v² = n. Every formula for n rows then holds for them.
let internal rescaling (moments: Moments) : float =
    if moments.Count = 0L then 1.0 else moments.Weight / moments.SquaredWeight

/// Σ w (z − m)(z − m)ᵀ, which adds up over sets of rows.
let internal rawCross (moments: Moments) : Matrix =
    Matrix(moments.Mean.Length, moments.Mean.Length, moments.Cross)

/// Σ w (z − origin)(z − origin)ᵀ
let internal crossAbout (origin: float[]) (moments: Moments) : Matrix =
    let gap = Vector.subtract moments.Mean origin
    rawCross moments +. moments.Weight .* Matrix.outer gap gap

/// Σ v (z − m)(z − m)ᵀ, which is n times the covariance.
let internal cross (moments: Moments) : Matrix =
    if rescaling moments = 1.0 then rawCross moments else rescaling moments .* rawCross moments

let private crossOver (divisor: float) (moments: Moments) =
    let width = moments.Mean.Length
    Matrix.init width width (fun i j -> moments.Cross[i * width + j] / divisor)

/// The covariance, with divisor n.
let internal spread (moments: Moments) : Matrix = crossOver moments.Weight moments

/// The covariance, with divisor n − 1.
let internal unbiasedSpread (moments: Moments) : Matrix =
    crossOver ((moments.Size - 1.0) / rescaling moments) moments

/// The covariance, with the count as its divisor.
let covariance (moments: Moments) : float[][] = Matrix.toRows (spread moments)

/// The rows of `right` joined to those of `left`, or taken from them if the sign is −1.
let private update (sign: int64) (left: Moments) (right: Moments) =
    let width = left.Mean.Length
    let weight = left.Weight + float sign * right.Weight
    let share = if right.Weight = 0.0 then 0.0 else float sign * right.Weight / weight
    let gap = Array.init width (fun j -> right.Mean[j] - left.Mean[j])
    let cross = Array.copy left.Cross
    Spans.AddScaled(float sign, ReadOnlySpan right.Cross, Span cross)

    for i in 0 .. width - 1 do
        Spans.AddScaled(left.Weight * share * gap[i], ReadOnlySpan gap, Span(cross, i * width, width))

    { Count = left.Count + sign * right.Count
      Weight = weight
      SquaredWeight = left.SquaredWeight + float sign * right.SquaredWeight
      Mean = Array.init width (fun j -> left.Mean[j] + share * gap[j])
      Cross = cross }

let internal join (left: Moments) (right: Moments) : Moments = update 1L left right

let internal remove (whole: Moments) (part: Moments) : Moments = update -1L whole part

let internal total (parts: Moments[]) : Moments = Array.reduce join parts

/// The moments of both sets of rows together.
let merge (left: Moments) (right: Moments) : Result<Moments, FitError> =
    requireLength "the mean" left.Mean.Length right.Mean.Length
    |> Result.map (fun () -> join left right)

/// The moments of the rows that remain when a part of them is taken away.
let subtract (whole: Moments) (part: Moments) : Result<Moments, FitError> =
    result {
        do! requireLength "the mean" whole.Mean.Length part.Mean.Length
        do! require (part.Count < whole.Count) (fun () -> FitError.InvalidValue("the moments", "no rows would remain"))
        return update -1L whole part
    }

let internal select (columns: int[]) (moments: Moments) : Moments =
    { moments with
        Mean = Vector.pick columns moments.Mean
        Cross = (Matrix.pick columns columns (rawCross moments)).Values }
