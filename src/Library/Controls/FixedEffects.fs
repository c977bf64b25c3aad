namespace CausalDantzig

open System
open CausalDantzig.Kernels

/// The least-squares fit of some columns on the controls, about the columns' means.
[<NoEquality; NoComparison>]
type internal ControlFit =
    {
        /// A row for each level of each factor.
        ByLevel: Matrix
        /// A row for each numeric control.
        ByNumber: Matrix
    }

/// Absorbs factors by subtracting their means, with no dummies formed: the within transformation of fixed effects. The blocks
/// hold any numeric controls as their covariates. See docs/estimators.md, "Controls".
[<Sealed>]
type internal FixedEffects(execution: Execution, factors: Categorical[], numbers: int, given: Block seq) =
    let starts = factors |> Array.scan (fun start factor -> start + factor.LevelNames.Length) 0
    let levelCount = Array.last starts

    /// The numeric controls are taken about their first row, so that a large offset costs no digits.
    let origin = if numbers = 0 then [||] else Array.take numbers (Seq.head given).Covariates

    let numbersOf (block: Block) =
        let values = LargeArray.Copy block.Covariates

        for start in 0..numbers .. values.Length - 1 do
            Spans.AddScaled(-1.0, ReadOnlySpan origin, Span(values, start, numbers))

        Matrix(values.Length / numbers, numbers, values)

    let addToLevels (block: Block) (values: Matrix) (sums: float[]) =
        for k, factor in Array.indexed factors do
            LevelRows.AddToLevels(
                values.Values,
                values.Columns,
                block.Codes[factor.Slot],
                sums.AsSpan(starts[k] * values.Columns)
            )

    /// One pass: some columns' weighted sums at each level, their products with the numeric controls, and their squares.
    let measure (blocks: Block seq) (columnsOf: Block -> Matrix) =
        let add (totals: (float[] * Matrix * float[]) option) (block: Block) =
            execution.Cancellation.ThrowIfCancellationRequested()
            let values = columnsOf block
            let weighted, width = Rows.weighted block values, values.Columns

            let sums, products, squares =
                totals
                |> Option.defaultWith (fun () ->
                    Array.zeroCreate (levelCount * width), Matrix.zero numbers width, Array.zeroCreate width)

            addToLevels block weighted sums

            for start in 0..width .. values.Values.Length - 1 do
                for j in 0 .. width - 1 do
                    squares[j] <- squares[j] + values.Values[start + j] * weighted.Values[start + j]

            Some(sums, (if numbers = 0 then products else products +. Matrix.inner (numbersOf block) weighted), squares)

        let sums, products, squares = (Seq.fold add None blocks).Value
        Matrix(levelCount, squares.Length, sums), products, squares

    /// The first pass finds each level's weight, measures the numeric controls, and keeps what the solver needs of the rows.
    let counts, solver, (numberSums, numberProducts, numberSquares) =
        let counts, seen = Array.zeroCreate<float> levelCount, ResizeArray<int[][] * float[]>()

        let note (block: Block) =
            let codes = factors |> Array.map (fun factor -> block.Codes[factor.Slot])

            addToLevels
                block
                (Rows.weighted block (Matrix(codes[0].Length, 1, Array.create codes[0].Length 1.0)))
                counts

            if factors.Length > 1 then
                seen.Add(codes, block.Weights)

        let measured =
            if numbers = 0 then
                Seq.iter note given
                Matrix.zero levelCount 0, Matrix.zero 0 0, [||]
            else
                measure given (fun block ->
                    note block
                    numbersOf block)

        let codes = factors |> Array.mapi (fun k _ -> Array.concat (seen |> Seq.map (fun (own, _) -> own[k])))
        counts, LevelSolver(codes, Array.concat (Seq.map snd seen), starts, counts), measured

    /// Every factor's levels hold all the weight.
    let meansOf (sums: Matrix) =
        Matrix.combine (Array.create levelCount (1.0 / Array.sum counts)) sums

    let numberMeans = if numbers = 0 then [||] else meansOf numberSums

    /// The sums and the products of columns, moved to those about the means.
    let centred (sums: Matrix) (products: Matrix) =
        let means = meansOf sums

        sums -. Matrix.outer counts means,
        products -. Array.sum counts / float factors.Length .* Matrix.outer numberMeans means

    let solve (sums: Matrix) (squares: float[]) =
        let columns = sums.T

        let solved =
            Jobs.run (Jobs.alone (factors.Length = 1) execution) "controls" columns.Rows (fun _ j ->
                solver.Solve(columns.Row j, squares[j]))

        (Matrix.ofRows levelCount solved).T

    /// The numeric controls' own fit on the levels, and the inverse cross-product of what that leaves of them.
    let numbersByLevel, inverse, isDetermined =
        if numbers = 0 then
            Matrix.zero levelCount 0, Matrix.zero 0 0, [||]
        else
            let sums, products = centred numberSums numberProducts
            let fitted = solve sums numberSquares
            let left = products -. Matrix.inner fitted sums

            let kept =
                Array.init numbers (fun k -> if left[k, k] > Tolerances.absorbed * products[k, k] then 1.0 else 0.0)

            let cross = Matrix.rescale kept (0.5 .* (left +. left.T))

            fitted,
            Inverse.ofCovariance cross,
            Inverse.inOrder Tolerances.absorbed cross
            |> Array.map (fun (_, share) -> share <= Tolerances.absorbed)

    member _.Factors: Categorical[] = factors
    member _.Numbers: int = numbers

    /// For each numeric control, whether the levels and the earlier ones determine it.
    member _.IsDetermined: bool[] = isDetermined

    /// One pass.
    member _.Fit(blocks: Block seq, columnsOf: Block -> Matrix) : ControlFit =
        let raw, rawProducts, squares = measure blocks columnsOf
        let sums, products = centred raw rawProducts

        if numbers = 0 then
            { ByLevel = solve sums squares; ByNumber = products }
        else
            let slopes = inverse *. (products -. Matrix.inner numbersByLevel sums)
            { ByLevel = solve sums squares -. numbersByLevel *. slopes; ByNumber = slopes }

    /// The fitted values of a block's rows, less the columns' means.
    member _.Fitted(fit: ControlFit, block: Block) : Matrix =
        let rows, width = block.Codes[factors[0].Slot].Length, fit.ByLevel.Columns

        let values =
            if numbers = 0 then
                LargeArray.Zeros(rows * width)
            else
                (numbersOf block *. fit.ByNumber
                 -. Matrix.outer (Array.create rows 1.0) (Matrix.combine numberMeans fit.ByNumber))
                    .Values

        for k, factor in Array.indexed factors do
            LevelRows.AddFromLevels(
                1.0,
                ReadOnlySpan(fit.ByLevel.Values).Slice(starts[k] * width),
                width,
                block.Codes[factor.Slot],
                values
            )

        Matrix(rows, width, values)

    /// One pass. The fitted values of some columns, less their means, for any block.
    member this.Project(blocks: Block seq, columnsOf: Block -> Matrix) : Block -> Matrix =
        let fit = this.Fit(blocks, columnsOf)
        fun block -> this.Fitted(fit, block)

    /// The fit as dummies would give it: the slopes of a factor's levels but the first.
    member _.Dummies(fit: ControlFit, factor: int) : float[][] =
        Array.init (factors[factor].LevelNames.Length - 1) (fun level ->
            Vector.subtract (fit.ByLevel.Row(starts[factor] + level + 1)) (fit.ByLevel.Row starts[factor]))

    /// The fitted value at each factor's first level, where the numeric controls are zero.
    member _.AtZero(fit: ControlFit) : float[] =
        Array.take factors.Length starts
        |> Array.fold
            (fun sum start -> Vector.addScaled sum 1.0 (fit.ByLevel.Row start))
            (Vector.scale -1.0 (Matrix.combine (Vector.addScaled origin 1.0 numberMeans) fit.ByNumber))
