namespace CausalDantzig

open System
open CausalDantzig.Kernels

[<RequireQualifiedAccess>]
module internal Vector =
    let dot (left: float[]) (right: float[]) : float =
        Spans.Dot(ReadOnlySpan left, ReadOnlySpan right)

    let scale (factor: float) (vector: float[]) : float[] =
        let scaled = LargeArray.Zeros vector.Length
        Spans.AddScaled(factor, ReadOnlySpan vector, Span scaled)
        scaled

    /// left + factor · right
    let addScaled (left: float[]) (factor: float) (right: float[]) : float[] =
        let sum = LargeArray.Copy left
        Spans.AddScaled(factor, ReadOnlySpan right, Span sum)
        sum

    let subtract (left: float[]) (right: float[]) : float[] = addScaled left -1.0 right

    let pick (positions: int[]) (vector: float[]) : float[] =
        Array.init positions.Length (fun k -> vector[positions[k]])

    /// γ = (−β, 1), which gives the residual of a row (x, y).
    let residual (beta: float[]) : float[] =
        Array.append (scale -1.0 beta) [| 1.0 |]

    /// 1/√v, and zero where v is not positive.
    let inverseRoots (variances: float[]) : float[] =
        variances |> Array.map (fun variance -> if variance > 0.0 then 1.0 / sqrt variance else 0.0)

/// A dense matrix, row after row. It takes over its array, and nothing changes that.
[<Sealed>]
type internal Matrix(rows: int, columns: int, values: float[]) =
    member _.Rows: int = rows
    member _.Columns: int = columns
    member _.Values: float[] = values

    member _.Item
        with get (i: int, j: int): float = values[i * columns + j]

    member _.Row(i: int) : float[] = Array.sub values (i * columns) columns

    /// The transpose.
    member _.T: Matrix = Matrix(columns, rows, Products.Transpose(values, rows, columns))

    /// AᵀB, without forming the transpose.
    static member Inner(left: Matrix, right: Matrix) : Matrix =
        let product = LargeArray.Zeros(left.Columns * right.Columns)
        Products.AddInner(left.Values, left.Columns, right.Values, right.Columns, product)
        Matrix(left.Columns, right.Columns, product)

/// F# overloads + and * only for public types, so these carry a mark. They bind as the plain ones do.
[<AutoOpen>]
module internal MatrixOperators =
    let (+.) (left: Matrix) (right: Matrix) : Matrix =
        Matrix(left.Rows, left.Columns, Vector.addScaled left.Values 1.0 right.Values)

    let (-.) (left: Matrix) (right: Matrix) : Matrix =
        Matrix(left.Rows, left.Columns, Vector.subtract left.Values right.Values)

    /// A matrix times a matrix.
    let ( *. ) (left: Matrix) (right: Matrix) : Matrix =
        Matrix(
            left.Rows,
            right.Columns,
            Products.Multiply(left.Values, left.Rows, left.Columns, right.Values, right.Columns)
        )

    /// A number times a matrix.
    let (.*) (factor: float) (matrix: Matrix) : Matrix =
        Matrix(matrix.Rows, matrix.Columns, Vector.scale factor matrix.Values)

    /// A matrix times a column.
    let ( *| ) (matrix: Matrix) (vector: float[]) : float[] =
        Products.Apply(matrix.Values, matrix.Rows, matrix.Columns, vector)

[<RequireQualifiedAccess>]
module internal Matrix =
    let inline init (rows: int) (columns: int) ([<InlineIfLambda>] entry: int -> int -> float) : Matrix =
        let values = LargeArray.Allocate(rows * columns)

        for i in 0 .. rows - 1 do
            for j in 0 .. columns - 1 do
                values[i * columns + j] <- entry i j

        Matrix(rows, columns, values)

    let zero (rows: int) (columns: int) : Matrix =
        Matrix(rows, columns, LargeArray.Zeros(rows * columns))

    let ofDiagonal (entries: float[]) : Matrix =
        init entries.Length entries.Length (fun i j -> if i = j then entries[i] else 0.0)

    let identity (size: int) : Matrix = ofDiagonal (Array.create size 1.0)

    let ofRows (columns: int) (rows: float[][]) : Matrix =
        Matrix(rows.Length, columns, Array.concat rows)

    let toRows (matrix: Matrix) : float[][] = Array.init matrix.Rows matrix.Row

    let column (j: int) (matrix: Matrix) : float[] =
        Array.init matrix.Rows (fun i -> matrix[i, j])

    let diagonal (matrix: Matrix) : float[] =
        Array.init matrix.Rows (fun i -> matrix[i, i])

    let outer (left: float[]) (right: float[]) : Matrix =
        init left.Length right.Length (fun i j -> left[i] * right[j])

    /// The given number of rows and columns, from a corner on.
    let block (top: int, left: int) (rows: int, columns: int) (matrix: Matrix) : Matrix =
        let values = LargeArray.Allocate(rows * columns)

        for i in 0 .. rows - 1 do
            Array.Copy(matrix.Values, (top + i) * matrix.Columns + left, values, i * columns, columns)

        Matrix(rows, columns, values)

    let leading (size: int) (matrix: Matrix) : Matrix =
        if size = matrix.Rows && size = matrix.Columns then matrix else block (0, 0) (size, size) matrix

    let pick (rows: int[]) (columns: int[]) (matrix: Matrix) : Matrix =
        init rows.Length columns.Length (fun i j -> matrix[rows[i], columns[j]])

    /// One below the other.
    let stack (parts: Matrix[]) : Matrix =
        Matrix(parts |> Array.sumBy _.Rows, parts[0].Columns, parts |> Array.collect _.Values)

    /// Side by side.
    let join (parts: Matrix[]) : Matrix = (stack (parts |> Array.map _.T)).T

    /// The sum of one term for each index below the count, which is at least one.
    let sumOf (count: int) (term: int -> Matrix) : Matrix =
        let first = term 0
        let total = LargeArray.Copy first.Values

        for k in 1 .. count - 1 do
            Spans.AddScaled(1.0, ReadOnlySpan (term k).Values, Span total)

        Matrix(first.Rows, first.Columns, total)

    let sum (terms: Matrix[]) : Matrix = sumOf terms.Length (Array.get terms)

    /// AᵀB
    let inner (left: Matrix) (right: Matrix) : Matrix = Matrix.Inner(left, right)

    /// AᵀB where that is known to be symmetric, for half the work.
    let symmetricInner (left: Matrix) (right: Matrix) : Matrix =
        Matrix(left.Columns, left.Columns, Products.SymmetricInner(left.Values, right.Values, left.Columns))

    /// AᵀDA for the diagonal D.
    let weightedCross (weights: float[]) (matrix: Matrix) : Matrix =
        let scaled = LargeArray.Zeros matrix.Values.Length

        weights
        |> Array.iteri (fun i weight ->
            Spans.AddScaled(
                weight,
                ReadOnlySpan(matrix.Values, i * matrix.Columns, matrix.Columns),
                Span(scaled, i * matrix.Columns, matrix.Columns)
            ))

        symmetricInner matrix (Matrix(matrix.Rows, matrix.Columns, scaled))

    /// The weighted sum of the rows.
    let combine (weights: float[]) (matrix: Matrix) : float[] =
        (inner (Matrix(matrix.Rows, 1, weights)) matrix).Values

    /// AᵀMA for a symmetric M.
    let within (basis: Matrix) (middle: Matrix) : Matrix =
        symmetricInner basis (inner middle basis)

    /// AMAᵀ for a symmetric M.
    let sandwich (outer: Matrix) (middle: Matrix) : Matrix = within outer.T middle

    /// vᵀMv
    let quadratic (matrix: Matrix) (vector: float[]) : float = Vector.dot vector (matrix *| vector)

    /// DMD for the diagonal D.
    let rescale (factors: float[]) (matrix: Matrix) : Matrix =
        let values = LargeArray.Copy matrix.Values

        for i in 0 .. matrix.Rows - 1 do
            Spans.Scale(Span(values, i * matrix.Rows, matrix.Rows), ReadOnlySpan factors, factors[i])

        Matrix(matrix.Rows, matrix.Rows, values)

    /// The sum of the squared entries.
    let squaredNorm (matrix: Matrix) : float = Vector.dot matrix.Values matrix.Values
