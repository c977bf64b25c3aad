/// Fits the controls within labels, as `gene ~ label + controls` does, and subtracts them. On the pooled rows they would take a
/// part of each label's effect with them, and hand it to the other labels in its batch. See docs/estimators.md, "Total effects".
[<RequireQualifiedAccess>]
module internal CausalDantzig.WithinLabels

open System
open CausalDantzig.Kernels

/// The controls' cross-product is formed, with a column for each level.
let private mostColumns = 3000

/// The sums of one pass. C has a column for each level of each factor and then each number, and Y one for each variable.
[<NoEquality; NoComparison>]
type private Sums =
    {
        /// For each label, Σ c and Σ y.
        OfControls: Matrix
        OfVariables: Matrix
        /// CᵀC and CᵀY.
        AmongControls: Matrix
        WithVariables: Matrix
    }

let private addTo (table: Matrix) (row: int) (factor: float) (values: float[]) (start: int) =
    Spans.AddScaled(factor, ReadOnlySpan(values, start, table.Columns), table.Values.AsSpan(row * table.Columns))

/// Counts one row's controls, which are the given values in the given columns.
let private addControls (sums: Sums) (label: int) (columns: int[]) (values: float[]) =
    let size = sums.AmongControls.Columns

    for a in 0 .. columns.Length - 1 do
        sums.OfControls.Values[label * size + columns[a]] <- sums.OfControls[label, columns[a]] + values[a]

        for b in 0 .. columns.Length - 1 do
            sums.AmongControls.Values[columns[a] * size + columns[b]] <-
                sums.AmongControls[columns[a], columns[b]] + values[a] * values[b]

/// Rows without their zeros have one text control. The labels' sums and the levels' are added side by side.
let private addSparse (execution: Execution) (groups: int[]) (rows: SparseRows) (sums: Sums) =
    let add (table: Matrix) (place: int, members: (SparseBlock * int)[]) =
        let own = table.Values.AsSpan(place * table.Columns, table.Columns)

        for block, row in members do
            let columns, values = block.EntryColumns, block.EntryValues

            for k in block.Bounds[row] .. block.Bounds[row + 1] - 1 do
                own[columns[k]] <- own[columns[k]] + values[k]

    for batch in SparseBlock.batches rows.Entries do
        let jobs =
            [| for level in batch |> Array.groupBy (fun (block, row) -> block.RowLevels[row]) do
                   sums.WithVariables, level
               for label in batch |> Array.groupBy (fun (block, row) -> groups[block.RowGroups[row]]) do
                   sums.OfVariables, label |]

        Workers.For(jobs.Length, execution.Threads, execution.Cancellation, fun k -> jobs[k] ||> add)

        for block, row in batch do
            addControls sums groups[block.RowGroups[row]] [| block.RowLevels[row] |] [| 1.0 |]

/// Each row's columns of C and its values there, with the numbers taken about an origin.
let private controlsOf (study: Study) (origin: float[]) : Block -> int -> int[] * float[] =
    let factors, numeric, width = Controls.factors study, Controls.numericColumns study, study.Data.Width
    let starts = factors |> Array.scan (fun start factor -> start + factor.LevelNames.Length) 0

    fun block row ->
        Array.init (factors.Length + numeric.Length) (fun k ->
            if k < factors.Length then
                starts[k] + block.Codes[factors[k].Slot][row]
            else
                Array.last starts + k - factors.Length),
        Array.init (factors.Length + numeric.Length) (fun k ->
            if k < factors.Length then
                1.0
            else
                block.Cells[row * width + numeric[k - factors.Length]] - origin[numeric[k - factors.Length]])

let private addDense (execution: Execution) (groups: int[]) (study: Study) (origin: float[]) (sums: Sums) =
    let width, controlsOf = study.Data.Width, controlsOf study origin
    let gap = Array.zeroCreate width

    for block in study.Data.Blocks.Value do
        execution.Cancellation.ThrowIfCancellationRequested()

        for row in 0 .. block.Cells.Length / width - 1 do
            let columns, values = controlsOf block row
            Array.Copy(block.Cells, row * width, gap, 0, width)
            Spans.AddScaled(-1.0, ReadOnlySpan origin, Span gap)
            addControls sums groups[block.Group] columns values
            addTo sums.OfVariables groups[block.Group] 1.0 gap 0
            Array.iter2 (fun column value -> addTo sums.WithVariables column value gap 0) columns values

/// The slopes W⁻¹ CᵀY, and for each label ΔᵀW⁻¹Δ. W and CᵀY are taken within labels, and Δ is the label's mean of the controls
/// less the baseline's. A Δ outside the span of W means that the controls absorb the label.
let private solve (counts: float[]) (sums: Sums) =
    let size, whole = sums.AmongControls.Rows, Matrix.diagonal sums.AmongControls
    let means = Matrix.init counts.Length size (fun label k -> sums.OfControls[label, k] / counts[label])
    let left = sums.AmongControls -. Matrix.weightedCross counts means

    let within =
        left
        |> Matrix.rescale (Array.init size (fun k -> if left[k, k] > Tolerances.absorbed * whole[k] then 1.0 else 0.0))

    let inverse = Inverse.ofCovariance within
    let gaps = means -. Matrix.outer (Array.create counts.Length 1.0) (means.Row 0)
    let solved = gaps *. inverse
    let unreached = gaps -. solved *. within

    let addedVariance (label: int) =
        let isUnreached k =
            square unreached[label, k] > Tolerances.absorbed * whole[k] / Array.sum counts

        if (where size isUnreached).Length > 0 then
            infinity
        else
            max 0.0 (Vector.dot (gaps.Row label) (solved.Row label))

    inverse *. (sums.WithVariables -. Matrix.inner means sums.OfVariables), Array.init counts.Length addedVariance

/// The variables less the controls, and what that adds to the variance of each environment's difference from the baseline.
/// `groups` gives each environment's label, of which 0 is the baseline. The blocks have the controls' codes.
let takeOut (execution: Execution) (groups: int[]) (study: Study) : Result<Data * float[], FitError> =
    result {
        let data, variables, labels = study.Data, StudyBuilder.variables study, Array.max groups + 1
        let size = study.Controls |> List.sumBy (fun control -> max 1 control.Levels.Length)

        do!
            require (size <= mostColumns) (fun () ->
                FitError.TooLarge
                    $"here the controls may have at most {Text.count mostColumns} levels in all, and they have {Text.count size}")

        do! Data.requireMemory execution "the controls" (3.0 * float (labels + size) * float (variables + size))

        let sums =
            { OfControls = Matrix.zero labels size
              OfVariables = Matrix.zero labels variables
              AmongControls = Matrix.zero size size
              WithVariables = Matrix.zero size variables }

        let origin = if data.Sparse.IsSome then [||] else Array.take data.Width (Seq.head data.Blocks.Value).Cells

        let add =
            match data.Sparse with
            | Some rows -> addSparse execution groups rows
            | None -> addDense execution groups study origin

        add sums

        let counts = Array.zeroCreate labels
        groups |> Array.iteri (fun e label -> counts[label] <- counts[label] + float data.Counts[e])
        let (slopes, added), controlsOf = solve counts sums, controlsOf study origin

        let subtract (block: Block) =
            let cells = Rows.pickColumns data.Width [| 0 .. variables - 1 |] block.Cells

            for row in 0 .. cells.Length / variables - 1 do
                controlsOf block row
                ||> Array.iter2 (fun column value ->
                    Spans.AddScaled(
                        -value,
                        ReadOnlySpan(slopes.Values, column * variables, variables),
                        cells.AsSpan(row * variables)
                    ))

            { block with Cells = cells }

        return
            { Data.withBlocks variables (Seq.map subtract data.Blocks.Value) data with
                Sparse = data.Sparse |> Option.map (fun rows -> { rows with Offsets = Some slopes }) },
            groups |> Array.map (Array.get added)
    }
