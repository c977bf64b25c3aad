/// Small dense matrices as arrays of rows. Math.NET's managed provider does the factorisations,
/// called directly so that no global provider setting can change a result.
[<RequireQualifiedAccess>]
module internal CausalDantzig.Dense

open System
open CausalDantzig.Kernels
open MathNet.Numerics.Providers.LinearAlgebra

let inline init (rows: int) (columns: int) ([<InlineIfLambda>] entry: int -> int -> float) : float[][] =
    Array.init rows (fun i -> Array.init columns (fun j -> entry i j))

let width (matrix: float[][]) : int =
    if matrix.Length = 0 then 0 else matrix[0].Length

let dot (left: float[]) (right: float[]) : float =
    Spans.Dot(ReadOnlySpan left, ReadOnlySpan right)

let apply (matrix: float[][]) (vector: float[]) : float[] =
    Array.init matrix.Length (fun i -> dot matrix[i] vector)

let quadratic (matrix: float[][]) (vector: float[]) : float = dot vector (apply matrix vector)

let transpose (matrix: float[][]) : float[][] =
    init (width matrix) matrix.Length (fun i j -> matrix[j][i])

let diagonal (matrix: float[][]) : float[] =
    Array.init matrix.Length (fun i -> matrix[i][i])

let identity (size: int) : float[][] =
    init size size (fun i j -> if i = j then 1.0 else 0.0)

let leading (size: int) (matrix: float[][]) : float[][] =
    init size size (fun i j -> matrix[i][j])

let pick (rows: int[]) (columns: int[]) (matrix: float[][]) : float[][] =
    init rows.Length columns.Length (fun i j -> matrix[rows[i]][columns[j]])

let scale (factor: float) (matrix: float[][]) : float[][] =
    init matrix.Length (width matrix) (fun i j -> factor * matrix[i][j])

let add (left: float[][]) (right: float[][]) : float[][] =
    init left.Length (width left) (fun i j -> left[i][j] + right[i][j])

let subtract (left: float[][]) (right: float[][]) : float[][] =
    init left.Length (width left) (fun i j -> left[i][j] - right[i][j])

let sum (matrices: float[][][]) : float[][] = Array.reduce add matrices

/// The weighted sum of the rows.
let combine (weights: float[]) (rows: float[][]) : float[] =
    let total = Array.zeroCreate (width rows)

    for k in 0 .. weights.Length - 1 do
        Spans.AddScaled(weights[k], ReadOnlySpan rows[k], Span total)

    total

let multiply (left: float[][]) (right: float[][]) : float[][] =
    left |> Array.map (fun row -> combine row right)

/// A M Aᵀ
let sandwich (outer: float[][]) (middle: float[][]) : float[][] =
    multiply (multiply outer middle) (transpose outer)

/// D M D for the diagonal D.
let rescale (factors: float[]) (matrix: float[][]) : float[][] =
    init matrix.Length matrix.Length (fun i j -> factors[i] * matrix[i][j] * factors[j])

/// 1/√v, and zero where v is.
let inverseRoots (variances: float[]) : float[] =
    variances |> Array.map (fun variance -> if variance > 0.0 then 1.0 / sqrt variance else 0.0)

/// The eigenvalues of a symmetric matrix, ascending, and its eigenvectors as rows.
let eigen (matrix: float[][]) : float[] * float[][] =
    let size = matrix.Length
    let vectors = Array.zeroCreate<float>(size * size)
    let values = Array.zeroCreate<Numerics.Complex> size
    let entries = Array.concat matrix

    if size > 0 then
        ManagedLinearAlgebraProvider.Instance.EigenDecomp(
            true,
            size,
            entries,
            vectors,
            values,
            Array.zeroCreate entries.Length
        )

    Array.init size (fun i -> values[i].Real), init size size (fun i j -> vectors[i * size + j])

/// The inverse, unless a singular value may be below the tolerance.
let tryInverse (tolerance: float) (matrix: float[][]) : float[][] option =
    let size = matrix.Length
    let entries = Array.concat matrix

    if size > 0 then
        ManagedLinearAlgebraProvider.Instance.LUInverse(entries, size)

    if dot entries entries * square tolerance < 1.0 then
        Some(init size size (fun i j -> entries[i * size + j]))
    else
        None

/// The inverse of a symmetric matrix on its range, and an orthonormal basis of its null space.
let split (tolerance: float) (matrix: float[][]) : float[][] * float[][] =
    match tryInverse tolerance matrix with
    | Some inverse -> inverse, [||]
    | None ->
        let values, vectors = eigen matrix
        let isNull k = abs values[k] <= tolerance
        let weighted = init values.Length values.Length (fun k j -> if isNull k then 0.0 else vectors[k][j] / values[k])

        multiply (transpose vectors) weighted,
        [| for k in 0 .. values.Length - 1 do
               if isNull k then
                   vectors[k] |]

/// Below this, an eigenvalue of a matrix with entries of order one is rounding error.
let rankTolerance (size: int) : float = 1e-12 + 1e-14 * float size

/// A generalised inverse of a covariance matrix, and its rank, whatever the units.
let inverseAndRank (covariance: float[][]) : float[][] * int =
    let factors = inverseRoots (diagonal covariance)
    let inverse, nulls = split (rankTolerance covariance.Length) (rescale factors covariance)
    rescale factors inverse, covariance.Length - nulls.Length

let inverse (covariance: float[][]) : float[][] = fst (inverseAndRank covariance)

/// The stationary values of vᵀAv / vᵀBv, ascending, and their directions v as rows, with vᵀBv = 1.
let relativeEigen (numerator: float[][]) (denominator: float[][]) : float[] * float[][] =
    let size = denominator.Length

    let factors =
        diagonal denominator
        |> Array.map (fun variance -> if variance > 0.0 then 1.0 / sqrt variance else 1.0)

    let spreads, axes = eigen (rescale factors denominator)
    let whitening = init size size (fun k j -> axes[k][j] * factors[j] / sqrt (max spreads[k] (rankTolerance size)))
    let values, vectors = eigen (sandwich whitening numerator)
    values, multiply vectors whitening
