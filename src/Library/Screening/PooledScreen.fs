namespace CausalDantzig

open CausalDantzig.Kernels


/// The rows of a screen: the baseline's, and all the others' with the columns that each one knocks out.
type internal ScreenRows = { Names: string[]; Cells: float[][]; KnockedOut: int[][] }

/// What ranks a screen's causes.
[<RequireQualifiedAccess>]
type internal ScreenEstimator =
    | Dantzig
    /// The preselection's own standardised coefficients, as a rival in a validation.
    | Lasso

/// The pooled screen of section 6.3 of the paper: the baseline against all other rows, less the target's own knockouts.
[<RequireQualifiedAccess>]
module internal PooledScreen =
    /// In a resample, a preselected cause counts as selected if its z-statistic is beyond this.
    let private selectingZ = 1.959963984540054

    let private rowsOf (design: ScreenDesign) =
        let study = design.Prepared
        let groups, largest = Data.collect study.Data, Array.zeroCreate study.Data.Width
        let cells = [| Array.concat groups[0]; LargeArray.Concat(Array.concat groups[1..]) |]
        cells |> Array.iter (fun part -> Rows.raiseToLargest part largest)

        Study.requireRange (Array.get largest) study
        |> Result.map (fun () ->
            { Names = ScreenDesign.variables study
              Cells = cells
              KnockedOut =
                Array.concat
                    [ for e in 1 .. groups.Length - 1 -> Array.create (int study.Data.Counts[e]) design.Hits[e].Genes ] })

    let private resample (seed: int) (round: int) (rows: ScreenRows) =
        let width = rows.Names.Length

        let drawn =
            rows.Cells
            |> Array.mapi (fun group cells -> Resampling.rows seed round group (cells.Length / width))

        { rows with
            Cells = Array.map2 (Rows.pick width) drawn rows.Cells
            KnockedOut = drawn[1] |> Array.map (Array.get rows.KnockedOut) }

    let private isOwn (rows: ScreenRows) (target: int) (row: int) =
        System.Array.IndexOf<int>(rows.KnockedOut[row], target) >= 0

    let private shiftOptions (options: ScreenOptions) : ShiftOptions =
        { Centering = options.Centering; Scale = options.Scale; Standardize = options.Standardize }

    let private withoutErrors (target: int) (effects: Sparse) =
        Array.map2 (fun cause estimate -> Pairs.estimated cause target estimate None) effects.Indices effects.Values

    let private closedForm
        (execution: Execution)
        (options: ScreenOptions)
        (rows: ScreenRows)
        (stores: ColumnStore[])
        (target: int)
        (columns: int[])
        =
        let picked = Array.append columns [| target |]

        let kept = [| Array.init stores[0].Rows id; where stores[1].Rows (fun row -> not (isOwn rows target row)) |]

        let data =
            [| for group in 0..1 do
                   for cells in stores[group].Gather(kept[group], picked) -> Rows.block group cells |]
            |> Data.ofBlocks picked.Length (kept |> Array.map _.LongLength)

        result {
            let! study =
                StudyBuilder.study
                    (Array.map (Array.get rows.Names) columns)
                    rows.Names[target]
                    []
                    [| "baseline"; "pooled" |]
                    data

            let basic =
                { FitOptions.defaults with
                    Centering = options.Centering
                    Scale = options.Scale
                    Standardize = options.Standardize }

            let! problem = Problem.create execution (FitSettings.ofOptions basic) study

            match ClosedForm.trySolve (Problem.shift problem) with
            | None ->
                return! Error(FitError.NotIdentified $"the Gram shift of {Text.names study.Predictors} is singular")
            | Some solution ->
                let errors = ClosedForm.variance problem solution |> Matrix.diagonal |> Array.map (max 0.0 >> sqrt)

                return
                    columns
                    |> Array.mapi (fun k cause -> Pairs.estimated cause target solution.Effects[k] (Some errors[k]))
        }

    let private regularised
        (execution: Execution)
        (options: ScreenOptions)
        (ratio: float)
        (names: string[])
        (target: int)
        (parts: LazyMoments[])
        =
        let shift = GramShift.ofParts names (Scaling.create (shiftOptions options) 0 target names.Length parts) parts

        Solving.at execution Solver.Path (ratio * GramShift.lambdaMax shift) shift
        |> Result.map (fst >> withoutErrors target)

    /// The sets of rows whose moments a mode needs. The last holds the knockouts.
    let private groupsFor (mode: ScreenMode) (rows: ScreenRows) =
        if mode.IsPreselect then [| rows.Cells |] else rows.Cells |> Array.map Array.singleton

    /// For a handful of targets among thousands of columns, the rows are cheaper than the moments.
    let private usesMoments (targets: int) (width: int) = targets * 1000 > width

    let private requireMemory
        (execution: Execution)
        (mode: ScreenMode)
        (targets: int)
        (data: Data)
        : Result<unit, FitError> =
        let matrices =
            if not (usesMoments targets data.Width) then 0.0
            elif mode.IsPreselect then 1.0
            else 2.0

        require (Data.rowCells data < 2e9 && (matrices = 0.0 || data.Width <= Data.widestMoments)) (fun () ->
            FitError.TooLarge $"a screen takes at most 2 billion values and {Text.count Data.widestMoments} columns")
        |> Result.bind (fun () ->
            Data.requireMemory execution "the screen" (matrices * square (float data.Width) + 4.0 * Data.rowCells data))

    let private onlySelected (pairs: Pair[]) =
        [| for pair in pairs do
               if pair.StdError |> Option.forall (fun error -> abs pair.Estimate.Value > selectingZ * error) then
                   Pairs.estimated pair.Cause pair.Effect pair.Estimate.Value None |]

    let private onRows
        (options: ScreenOptions)
        (estimator: ScreenEstimator)
        (targets: int[])
        (all: ScreenRows)
        : ScreenRound =
        let width = all.Names.Length
        // A round is done with its moments before the next begins, so the same memory serves them all.
        let storage = groupsFor options.Mode all |> Array.map (fun _ -> lazy (Moments.newCross width))

        let summarise execution group (blocks: float[][]) =
            if usesMoments targets.Length width then
                Moments.ofSourceInto storage[group].Value execution (RowSource(blocks, width, null))
                |> LazyMoments.ofMoments
            else
                LazyMoments.ofRows width blocks

        let fit (rows: ScreenRows) (stores: Lazy<ColumnStore[]>) (summaries: LazyMoments[]) inner target =
            let own = where rows.KnockedOut.Length (isOwn rows target)
            let left, baseline = rows.KnockedOut.Length - own.Length, rows.Cells[0].Length / width

            result {
                do!
                    require (min left baseline >= 2) (fun () ->
                        FitError.NotIdentified "fewer than two rows remain in the baseline or outside it")

                let remaining =
                    if own.Length = 0 then
                        Array.last summaries
                    else
                        LazyMoments.without
                            (LazyMoments.ofRows width [| Rows.pick width own rows.Cells[1] |])
                            (Array.last summaries)

                let parts = Array.updateAt (summaries.Length - 1) remaining summaries
                let varies = parts |> Array.exists (fun part -> part.Squares[target] > 0.0)

                do!
                    require varies (fun () ->
                        FitError.InvalidValue($"column '{rows.Names[target]}'", "the target is constant"))

                match options.Mode with
                | ScreenMode.LambdaRatio ratio -> return! regularised inner options ratio rows.Names target parts
                | ScreenMode.Preselect count ->
                    let! selected = Lasso.firstHolding inner count target width remaining

                    return!
                        if estimator.IsLasso || selected.Indices.Length = 0 then
                            Ok(withoutErrors target selected)
                        else
                            closedForm inner options rows stores.Value target selected.Indices
            }

        fun execution round some ->
            let rows = if round = 0 then all else resample options.Seed round all
            let summaries = groupsFor options.Mode rows |> Array.mapi (summarise execution)
            let stores = lazy (rows.Cells |> Array.map (fun cells -> ColumnStore(cells, width)))

            Jobs.run execution "screen" some.Length (fun inner job ->
                fit rows stores summaries inner some[job]
                |> Result.map (if round = 0 then id else onlySelected)
                |> Result.mapError FitError.message)
            |> fun outcomes -> Ok(outcomes, [])

    let rounds
        (execution: Execution)
        (options: ScreenOptions)
        (estimator: ScreenEstimator)
        (design: ScreenDesign)
        : Result<ScreenRound, FitError> =
        requireMemory execution options.Mode design.TargetColumns.Length design.Prepared.Data
        |> Result.bind (fun () -> rowsOf design)
        |> Result.map (onRows options estimator design.TargetColumns)
