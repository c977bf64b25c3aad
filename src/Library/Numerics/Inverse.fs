/// Inverses, and generalised inverses with the null spaces that they leave out.
[<RequireQualifiedAccess>]
module internal CausalDantzig.Inverse

open CausalDantzig.Kernels

/// The inverse of any square matrix, unless a singular value may be below the tolerance.
let attempt (tolerance: float) (matrix: Matrix) : Matrix option =
    let inverse = Matrix(matrix.Rows, matrix.Rows, LargeArray.Copy matrix.Values)
    Elimination.Invert(inverse.Values, inverse.Rows)
    if Matrix.squaredNorm inverse * square tolerance < 1.0 then Some inverse else None

/// The inverse of a symmetric matrix on its range, and an orthonormal basis of its null space, as rows.
let split (tolerance: float) (matrix: Matrix) : Matrix * Matrix =
    let size = matrix.Rows

    match attempt tolerance matrix with
    | Some inverse -> inverse, Matrix.zero 0 size
    | None ->
        let values, vectors = Eigen.decompose matrix
        let isNull k = abs values[k] <= tolerance
        let weighted = Matrix.init size size (fun k j -> if isNull k then 0.0 else vectors[k, j] / values[k])
        Matrix.inner vectors weighted, Matrix.ofRows size (where size isNull |> Array.map vectors.Row)

/// As `split` for a covariance, whatever its units. The null space is in standard deviations.
let splitCovariance (covariance: Matrix) : Matrix * Matrix =
    let factors = Vector.inverseRoots (Matrix.diagonal covariance)
    let inverse, nulls = split (Tolerances.rank covariance.Rows) (Matrix.rescale factors covariance)
    Matrix.rescale factors inverse, nulls

/// A generalised inverse of a covariance.
let ofCovariance (covariance: Matrix) : Matrix = fst (splitCovariance covariance)

let rankOf (covariance: Matrix) : int =
    covariance.Rows - (snd (splitCovariance covariance)).Rows

/// The columns that a null space moves.
let concerned (nulls: Matrix) : int[] =
    where nulls.Columns (fun j ->
        (let column = Matrix.column j nulls in Vector.dot column column) > Tolerances.nullLoading)
