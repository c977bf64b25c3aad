namespace CausalDantzig

open CausalDantzig.Kernels

/// Eigenvalues, ascending, and the direction of any one of them, which is computed only if it is asked for.
[<NoEquality; NoComparison>]
type internal Spectrum = { Eigenvalues: float[]; Direction: int -> float[] }

/// Symmetric eigenproblems, plain and relative to a covariance (the generalised problem).
[<RequireQualifiedAccess>]
module internal Eigen =
    /// Up to this size a plain loop does as well as products of blocks, and all eigenvectors cost as little as one.
    let private smallSize = 64

    /// The eigenvalues, ascending, and orthonormal eigenvectors as rows.
    let decompose (matrix: Matrix) : float[] * Matrix =
        let reduced = Tridiagonal(matrix.Values, matrix.Rows)
        reduced.Values(), Matrix(matrix.Rows, matrix.Rows, reduced.Vectors())

    let private spectrum (matrix: Matrix) =
        let reduced = Tridiagonal(matrix.Values, matrix.Rows)
        let values, all = reduced.Values(), lazy (Matrix(matrix.Rows, matrix.Rows, reduced.Vectors()))

        { Eigenvalues = values
          Direction = fun k -> if matrix.Rows <= smallSize then all.Value.Row k else reduced.VectorOf values[k] }

    /// The inverse X of the lower Cholesky factor, so that X A Xᵀ = I, unless A is not positive definite.
    // It halves the matrix, so it is never deep.
    // fsharplint:disable-next-line EnsureTailCallDiagnosticsInRecursiveFunctions
    let rec tryWhitener (matrix: Matrix) : Matrix option =
        let size = matrix.Rows

        if size <= smallSize then
            Cholesky.TryFactor(matrix.Values, size, 0.0)
            |> Option.ofObj
            |> Option.map (fun factor -> Matrix(size, size, factor.Inverse()))
        else
            let half, rest = size / 2, size - size / 2

            tryWhitener (Matrix.leading half matrix)
            |> Option.bind (fun first ->
                let beside = first *. Matrix.block (0, half) (half, rest) matrix

                tryWhitener (Matrix.block (half, half) (rest, rest) matrix -. Matrix.inner beside beside)
                |> Option.map (fun second ->
                    let below = -1.0 .* (second *. Matrix.inner beside first)

                    Matrix.init size size (fun i j ->
                        if i < half then (if j < half then first[i, j] else 0.0)
                        elif j < half then below[i - half, j]
                        else second[i - half, j - half])))

    /// An X with X B Xᵀ = I, in which a direction without variance is given that of rounding error.
    let whitener (covariance: Matrix) : Matrix =
        let size, floor = covariance.Rows, Tolerances.rank covariance.Rows

        let factors =
            Matrix.diagonal covariance |> Array.map (fun entry -> if entry > 0.0 then 1.0 / sqrt entry else 1.0)

        let correlation = Matrix.rescale factors covariance

        match tryWhitener correlation with
        | Some whitener when Matrix.squaredNorm whitener * floor < 1.0 ->
            Matrix.init size size (fun k j -> whitener[k, j] * factors[j])
        | _ ->
            let spreads, axes = decompose correlation
            Matrix.init size size (fun k j -> axes[k, j] * factors[j] / sqrt (max spreads[k] floor))

    /// As `relative`, given the denominator's whitener.
    let whitened (numerator: Matrix) (whitener: Matrix) : Spectrum =
        let found = spectrum (Matrix.sandwich whitener numerator)
        { found with Direction = fun k -> Matrix.combine (found.Direction k) whitener }

    /// The stationary values of vᵀAv / vᵀBv, and their directions v, with vᵀBv = 1.
    let relative (numerator: Matrix) (denominator: Matrix) : Spectrum =
        whitened numerator (whitener denominator)

    /// The least of those values, for small matrices that come by the hundred.
    let leastRelative (numerator: Matrix) (denominator: Matrix) : float =
        match Cholesky.TryFactor(denominator.Values, denominator.Rows, Tolerances.clearPivot) with
        | null -> (relative numerator denominator).Eigenvalues[0]
        | factor -> Tridiagonal(factor.Whiten numerator.Values, numerator.Rows).Least()

    let isPositiveDefinite (small: Matrix) : bool =
        not (isNull (Cholesky.TryFactor(small.Values, small.Rows, 0.0)))
