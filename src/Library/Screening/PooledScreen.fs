namespace CausalDantzig

open CausalDantzig.Kernels


/// The rows of a screen: the baseline's, and all the others' with the columns that each one knocks out.
[<NoEquality; NoComparison>]
type internal ScreenRows =
    {
        Names: string[]
        Cells: float[][]
        KnockedOut: int[][]
        /// Any clustering, with each row's cluster in each of the two.
        Clustered: (Categorical * int[][]) option
    }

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
        let sides = [| groups[0]; Array.concat groups[1..] |]
        let cells = sides |> Array.map (Array.map _.Cells >> LargeArray.Concat)
        cells |> Array.iter (fun part -> Rows.raiseToLargest part largest)

        Study.requireRange (Array.get largest) study
        |> Result.map (fun () ->
            { Names = ScreenDesign.variables study
              Cells = cells
              Clustered =
                List.tryHead study.Clusterings
                |> Option.map (fun clustering ->
                    clustering, sides |> Array.map (Array.collect (fun block -> block.Codes[clustering.Slot])))
              KnockedOut =
                Array.concat
                    [ for e in 1 .. groups.Length - 1 -> Array.create (int study.Data.Counts[e]) design.Hits[e].Genes ] })

    /// The rows that a round draws on each side, with their clusters in the sample.
    let private draw
        (seed: int)
        (round: int)
        (rows: ScreenRows)
        : Result<int[][] * (Categorical * int[][]) option, FitError> =
        let counts = rows.Cells |> Array.map (fun cells -> cells.Length / rows.Names.Length)

        match rows.Clustered with
        | None -> Ok(Array.mapi (Resampling.rows seed round) counts, None)
        | Some(clustering, codes) ->
            let numbered side =
                Rows.block side (Array.init counts[side] float) |> Rows.withCodes clustering.Slot codes[side]

            Resampling.ofData
                seed
                (Some clustering)
                (Data.ofBlocks 1 (Array.map int64 counts) [| numbered 0; numbered 1 |])
                round
            |> Result.map (fun sample ->
                let sides = Data.collect sample |> Array.map Rows.concat

                sides |> Array.map (_.Cells >> Array.map int),
                Some(clustering, sides |> Array.map (fun side -> side.Codes[clustering.Slot])))

    let private resample (seed: int) (round: int) (rows: ScreenRows) =
        draw seed round rows
        |> Result.map (fun (drawn, clustered) ->
            { rows with
                Cells = Array.map2 (Rows.pick rows.Names.Length) drawn rows.Cells
                KnockedOut = drawn[1] |> Array.map (Array.get rows.KnockedOut)
                Clustered = clustered })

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

        let blocksOf (side: int) =
            let blocks = stores[side].Gather(kept[side], picked) |> Seq.map (Rows.block side)

            match rows.Clustered with
            | Some(clustering, codes) ->
                Rows.withAllCodes clustering.Slot (Array.map (Array.get codes[side]) kept[side]) picked.Length blocks
            | None -> blocks

        let data =
            Data.ofBlocks picked.Length (kept |> Array.map _.LongLength) (Array.ofSeq (Seq.collect blocksOf [ 0; 1 ]))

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

            let sample =
                Adjusted.asRead execution { study with Clusterings = Option.toList rows.Clustered |> List.map fst }

            do! Adjusted.requireStandardErrors sample
            let! problem = Problem.create execution (FitSettings.ofOptions basic) sample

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

        let run execution round (some: int[]) (rows: ScreenRows) =
            let summaries = groupsFor options.Mode rows |> Array.mapi (summarise execution)
            let stores = lazy (rows.Cells |> Array.map (fun cells -> ColumnStore(cells, width)))

            Jobs.run execution "screen" some.Length (fun inner job ->
                fit rows stores summaries inner some[job]
                |> Result.map (if round = 0 then id else onlySelected)
                |> Result.mapError FitError.message)

        fun execution round some ->
            match (if round = 0 then Ok all else resample options.Seed round all) with
            | Ok rows -> Ok(run execution round some rows, [])
            | Error error -> Ok(Array.create some.Length (Error(FitError.message error)), [])

    let rounds
        (execution: Execution)
        (options: ScreenOptions)
        (estimator: ScreenEstimator)
        (design: ScreenDesign)
        : Result<ScreenRound, FitError> =
        requireMemory execution options.Mode design.TargetColumns.Length design.Prepared.Data
        |> Result.bind (fun () -> rowsOf design)
        |> Result.map (onRows options estimator design.TargetColumns)
