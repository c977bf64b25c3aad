namespace CausalDantzig

open System
open CausalDantzig.Kernels

/// The least-squares fit of some columns on the controls, about the columns' means.
[<NoEquality; NoComparison>]
type internal ControlFit =
    {
        /// A row for each level of each text control.
        ByLevel: Matrix
        /// A row for each numeric control.
        ByNumber: Matrix
    }

/// Absorbs text controls by subtracting their means, with no dummies formed: the within transformation of fixed effects.
/// The blocks hold the controls as their covariates. See docs/estimators.md, "Controls".
[<Sealed>]
type internal FixedEffects(execution: Execution, controls: Control[], given: Block seq) =
    let texts, numbers =
        where controls.Length (fun k -> not controls[k].Levels.IsEmpty),
        where controls.Length (fun k -> controls[k].Levels.IsEmpty)

    let starts = texts |> Array.scan (fun start k -> start + controls[k].Levels.Length) 0
    let levelCount = Array.last starts

    let levelsOf (block: Block) =
        LevelRows.Levels(block.Covariates, controls.Length, texts, starts)

    let counts, centres, solver =
        let counts, sums, all =
            Array.zeroCreate<float> levelCount, Array.zeroCreate numbers.Length, ResizeArray<int[]>()

        for block in given do
            let levels = levelsOf block
            all.Add(if texts.Length > 1 then levels else [||])

            for level in levels do
                counts[level] <- counts[level] + 1.0

            Rows.pickColumns controls.Length numbers block.Covariates
            |> Array.iteri (fun at value -> sums[at % numbers.Length] <- sums[at % numbers.Length] + value)

        counts,
        Vector.scale (float texts.Length / Array.sum counts) sums,
        LevelSolver(all.ToArray(), texts.Length, counts)

    let numbersOf (block: Block) =
        Matrix.init (block.Covariates.Length / controls.Length) numbers.Length (fun row k ->
            block.Covariates[row * controls.Length + numbers[k]] - centres[k])

    /// One pass: the centred columns' sums at each level, and their products with the numeric controls.
    let measure (blocks: Block seq) (columnsOf: Block -> Matrix) =
        let mutable sums = [||]
        let mutable products = None
        let mutable squares = [||]

        for block in blocks do
            execution.Cancellation.ThrowIfCancellationRequested()
            let values, levels = columnsOf block, levelsOf block

            let width, own =
                values.Columns,
                if numbers.Length = 0 then Matrix.zero 0 values.Columns else Matrix.inner (numbersOf block) values

            sums <- if sums.Length = 0 then Array.zeroCreate (levelCount * width) else sums

            products <-
                Some(
                    match products with
                    | Some earlier -> earlier +. own
                    | None -> own
                )

            squares <- if squares.Length = 0 then Array.zeroCreate width else squares

            LevelRows.AddToLevels(values.Values, width, levels, sums, squares)

        let raw = Matrix(levelCount, products.Value.Columns, sums)

        raw -. Matrix.outer counts (Matrix.combine (Array.create levelCount (1.0 / Array.sum counts)) raw),
        products.Value,
        squares

    let solve (sums: Matrix) (squares: float[]) =
        let columns = sums.T

        (Matrix.ofRows
            levelCount
            (Jobs.run (Jobs.alone (texts.Length = 1) execution) "controls" columns.Rows (fun _ j ->
                solver.Solve(columns.Row j, squares[j]))))
            .T

    /// The numeric controls' own fit on the levels, and the inverse cross-product of what that leaves of them.
    let numbersByLevel, inverse, isDetermined =
        if numbers.Length = 0 then
            Matrix.zero levelCount 0, Matrix.zero 0 0, [||]
        else
            let sums, products, squares = measure given numbersOf
            let fitted = solve sums squares
            let left = products -. Matrix.inner fitted sums

            let kept =
                Array.init numbers.Length (fun k ->
                    if left[k, k] > Tolerances.absorbed * products[k, k] then 1.0 else 0.0)

            let cross = Matrix.rescale kept (0.5 .* (left +. left.T))

            fitted,
            Inverse.ofCovariance cross,
            Inverse.inOrder Tolerances.absorbed cross
            |> Array.map (fun (_, share) -> share <= Tolerances.absorbed)

    /// The numeric controls that the levels and the earlier ones determine.
    member _.Determined: string list =
        [ for k in where numbers.Length (Array.get isDetermined) -> controls[numbers[k]].Name ]

    member _.Fit(blocks: Block seq, columnsOf: Block -> Matrix) : ControlFit =
        let sums, products, squares = measure blocks columnsOf

        if numbers.Length = 0 then
            { ByLevel = solve sums squares; ByNumber = products }
        else
            let slopes = inverse *. (products -. Matrix.inner numbersByLevel sums)
            { ByLevel = solve sums squares -. numbersByLevel *. slopes; ByNumber = slopes }

    /// The fitted values of a block's rows, less the columns' means.
    member _.Fitted(fit: ControlFit, block: Block) : Matrix =
        let levels, width = levelsOf block, fit.ByLevel.Columns

        let values =
            if numbers.Length = 0 then
                Array.zeroCreate (levels.Length / texts.Length * width)
            else
                (numbersOf block *. fit.ByNumber).Values

        LevelRows.AddFromLevels(fit.ByLevel.Values, width, levels, values)
        Matrix(levels.Length / texts.Length, width, values)

    /// The fit as dummies would give it: the slopes of each control in turn, and the fitted value where all are zero.
    member _.AsSlopes(fit: ControlFit) : Matrix * float[] =
        let firsts = Array.init texts.Length (fun t -> fit.ByLevel.Row starts[t])

        let rowsOf k =
            match Array.tryFindIndex ((=) k) texts with
            | Some t ->
                Array.init (starts[t + 1] - starts[t] - 1) (fun level ->
                    Vector.subtract (fit.ByLevel.Row(starts[t] + level + 1)) firsts[t])
            | None -> [| fit.ByNumber.Row(Array.findIndex ((=) k) numbers) |]

        Matrix.ofRows fit.ByLevel.Columns (Array.collect rowsOf [| 0 .. controls.Length - 1 |]),
        firsts
        |> Array.fold
            (fun sum first -> Vector.addScaled sum 1.0 first)
            (Vector.scale -1.0 (Matrix.combine centres fit.ByNumber))
