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

/// Some columns' weighted sums at each level, a row for each with its products with the numeric controls, and their squares.
[<NoEquality; NoComparison>]
type private ColumnSums = { AtLevels: Matrix; WithNumbers: Matrix; Squares: float[] }

/// Absorbs factors by subtracting their means, with no dummies formed: the within transformation of fixed effects. The blocks
/// hold any numeric controls as their covariates. The pass that measures the controls also fits some variables on them.
/// See docs/estimators.md, "Controls".
[<Sealed>]
type internal FixedEffects
    (execution: Execution, factors: Categorical[], numbers: int, given: Block seq, variablesOf: Block -> Matrix) =
    let starts = factors |> Array.scan (fun start factor -> start + factor.LevelNames.Length) 0
    let levelCount = Array.last starts

    let rowsOf (block: Block) = block.Codes[factors[0].Slot].Length

    let numbersOf (block: Block) =
        Matrix(rowsOf block, numbers, block.Covariates)

    let addToLevels (block: Block) (values: Matrix) (sums: float[]) =
        for k, factor in Array.indexed factors do
            LevelRows.AddToLevels(
                values.Values,
                values.Columns,
                block.Codes[factor.Slot],
                sums.AsSpan(starts[k] * values.Columns)
            )

    let noSums (width: int) =
        { AtLevels = Matrix.zero levelCount width
          WithNumbers = Matrix.zero width numbers
          Squares = Array.zeroCreate width }

    /// Adds some values of a block's rows, in place, to the sums of the blocks before it.
    let add (block: Block) (values: Matrix) (earlier: ColumnSums option) =
        execution.Cancellation.ThrowIfCancellationRequested()
        let weighted, width = Rows.weighted block values, values.Columns
        let sums = earlier |> Option.defaultWith (fun () -> noSums width)
        addToLevels block weighted sums.AtLevels.Values
        Products.AddColumnDots(values.Values, weighted.Values, sums.Squares)

        if numbers > 0 then
            Products.AddInner(weighted.Values, width, block.Covariates, numbers, sums.WithNumbers.Values)

        Some sums

    /// The first pass finds each level's weight, sums the numeric controls and the variables, and keeps what the solver needs.
    let counts, solver, ofNumbers, ofVariables =
        let counts, seen = Array.zeroCreate<float> levelCount, ResizeArray<int[][] * float[]>()
        let mutable ofNumbers = Some(noSums numbers)
        let mutable ofVariables = None

        for block in given do
            let ones = Matrix(rowsOf block, 1, Array.create (rowsOf block) 1.0)
            addToLevels block (Rows.weighted block ones) counts
            ofVariables <- add block (variablesOf block) ofVariables

            if numbers > 0 then
                ofNumbers <- add block (numbersOf block) ofNumbers

            if factors.Length > 1 then
                seen.Add(factors |> Array.map (fun factor -> block.Codes[factor.Slot]), block.Weights)

        let codes = factors |> Array.mapi (fun k _ -> Array.concat (seen |> Seq.map (fun (own, _) -> own[k])))
        counts, LevelSolver(codes, Array.concat (Seq.map snd seen), starts, counts), ofNumbers.Value, ofVariables.Value

    /// Every factor's levels hold all the weight.
    let meansOf (sums: Matrix) =
        Matrix.combine (Array.create levelCount (1.0 / Array.sum counts)) sums

    let numberMeans = if numbers = 0 then [||] else meansOf ofNumbers.AtLevels

    /// The sums and the products of columns, moved to those about the means.
    let centred (raw: ColumnSums) =
        let means = meansOf raw.AtLevels

        raw.AtLevels -. Matrix.outer counts means,
        raw.WithNumbers.T -. Array.sum counts / float factors.Length .* Matrix.outer numberMeans means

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
            let sums, products = centred ofNumbers
            let fitted = solve sums ofNumbers.Squares
            let left = products -. Matrix.inner fitted sums

            let kept =
                Array.init numbers (fun k -> if left[k, k] > Tolerances.absorbed * products[k, k] then 1.0 else 0.0)

            let cross = Matrix.rescale kept (0.5 .* (left +. left.T))

            fitted,
            Inverse.ofCovariance cross,
            Inverse.inOrder Tolerances.absorbed cross
            |> Array.map (fun (_, share) -> share <= Tolerances.absorbed)

    let fitOf (raw: ColumnSums) =
        let sums, products = centred raw

        if numbers = 0 then
            { ByLevel = solve sums raw.Squares; ByNumber = products }
        else
            let slopes = inverse *. (products -. Matrix.inner numbersByLevel sums)
            { ByLevel = solve sums raw.Squares -. numbersByLevel *. slopes; ByNumber = slopes }

    member _.Factors: Categorical[] = factors
    member _.Numbers: int = numbers

    /// For each numeric control, whether the levels and the earlier ones determine it.
    member _.IsDetermined: bool[] = isDetermined

    /// The fit of the variables.
    member val Fit: ControlFit = fitOf ofVariables

    /// The fitted values of a block's rows, less the columns' means.
    member _.Fitted(fit: ControlFit, block: Block) : Matrix =
        let rows, width = rowsOf block, fit.ByLevel.Columns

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

    /// One pass. The fitted values of other columns, less their means, for any block.
    member this.Project(blocks: Block seq, columnsOf: Block -> Matrix) : Block -> Matrix =
        let sums = blocks |> Seq.fold (fun sums block -> add block (columnsOf block) sums) None
        let fit = fitOf sums.Value
        fun block -> this.Fitted(fit, block)

    /// The fit as dummies would give it: the slopes of a factor's levels but the first.
    member _.Dummies(fit: ControlFit, factor: int) : float[][] =
        Array.init (factors[factor].LevelNames.Length - 1) (fun level ->
            Vector.subtract (fit.ByLevel.Row(starts[factor] + level + 1)) (fit.ByLevel.Row starts[factor]))

    /// The fitted value at each factor's first level, where the numeric controls are zero. The covariates are about the given origin.
    member _.AtZero(fit: ControlFit, origin: float[]) : float[] =
        Array.take factors.Length starts
        |> Array.fold
            (fun sum start -> Vector.addScaled sum 1.0 (fit.ByLevel.Row start))
            (Vector.scale -1.0 (Matrix.combine (Vector.addScaled origin 1.0 numberMeans) fit.ByNumber))
