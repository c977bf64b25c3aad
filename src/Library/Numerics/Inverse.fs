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

/// That inverse times a vector, for small matrices that come by the hundred.
let solveCovariance (covariance: Matrix) (vector: float[]) : float[] =
    match Cholesky.TryFactor(covariance.Values, covariance.Rows, Tolerances.clearPivot) with
    | null -> ofCovariance covariance *| vector
    | factor -> factor.Solve vector

let rankOf (covariance: Matrix) : int =
    covariance.Rows - (snd (splitCovariance covariance)).Rows

/// Gram–Schmidt in the columns' order: for each, the combination that is uncorrelated with those before it, and the share
/// of its variance that this keeps. A column that keeps less than the floor is not taken out of the later ones.
let inOrder (floor: float) (covariance: Matrix) : (float[] * float)[] =
    let found, images = ResizeArray(), ResizeArray<float[] * float[] * float>()

    for k in 0 .. covariance.Rows - 1 do
        let combination = Array.init covariance.Rows (fun j -> if j = k then 1.0 else 0.0)

        for earlier, image, variance in images do
            Spans.AddScaled(
                -Vector.dot image combination / variance,
                System.ReadOnlySpan earlier,
                System.Span combination
            )

        let image = covariance *| combination
        let variance = Vector.dot image combination
        let share = if covariance[k, k] > 0.0 then variance / covariance[k, k] else 0.0
        found.Add(combination, share)

        if share > floor then
            images.Add(combination, image, variance)

    found.ToArray()

/// The vectors, less those that a constant and the ones before them determine.
let independent (vectors: float[][]) : float[][] =
    if vectors.Length = 0 then
        vectors
    else
        let centred =
            vectors
            |> Array.map (fun vector -> let mean = Array.average vector in Array.map (fun value -> value - mean) vector)

        let rows = Matrix.ofRows vectors[0].Length centred
        let shares = inOrder Tolerances.absorbed (rows *. rows.T) |> Array.map snd

        where vectors.Length (fun k ->
            shares[k] > Tolerances.absorbed
            && Vector.dot centred[k] centred[k] > Tolerances.absorbed * Vector.dot vectors[k] vectors[k])
        |> Array.map (Array.get vectors)

/// The columns that a null space moves.
let concerned (nulls: Matrix) : int[] =
    where nulls.Columns (fun j ->
        (let column = Matrix.column j nulls in Vector.dot column column) > Tolerances.nullLoading)
