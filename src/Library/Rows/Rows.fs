namespace CausalDantzig

open System
open CausalDantzig.Kernels

/// Rows of one group, with all that is known of each.
type internal Block =
    {
        Group: int
        /// Row after row.
        Cells: float[]
        /// Empty if the rows have none.
        Weights: float[]
        /// For each slot, each row's level of the factor there. A slot that no factor uses is empty.
        Codes: int[][]
        /// Row after row, the numeric controls that left the cells. They are about a nearby origin, so that a large offset costs no digits.
        Covariates: float[]
    }

/// A column of labels, such as folds, clusters or a text control. Blocks hold each row's place among its levels.
[<NoEquality; NoComparison>]
type internal Categorical = { Column: string; LevelNames: string[]; Slot: int }

/// Where a block holds each factor's codes.
[<RequireQualifiedAccess>]
module internal Slot =
    let folds = 0
    let clustering (way: int) : int = 1 + way
    let crossedClusters = 3

    /// For one step's own use.
    let scratch = 4

    /// The environments of a screen, while they are pooled.
    let labels = 5

    let control (position: int) : int = 6 + position

/// Rows without their zeros. Row k has the entries from `Bounds[k]` up to the next bound, and is left out if its group is −1.
[<NoEquality; NoComparison>]
type internal SparseBlock =
    {
        RowGroups: int[]
        /// Each row's level of the one text control, if there is one.
        RowLevels: int[]
        Bounds: int[]
        EntryColumns: int[]
        EntryValues: float[]
        /// Hands the entries' arrays back to the reader. Fresh memory would cost as much as reading them.
        Release: Action
    }

[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal SparseBlock =
    let regroup (groups: int[]) (block: SparseBlock) : SparseBlock =
        { block with RowGroups = block.RowGroups |> Array.map (fun e -> if e < 0 then e else groups[e]) }

    let private entriesAtOnce = 6_000_000

    /// One pass, in batches of rows, each of which is gone once the next is asked for. Adding a batch's rows group by group finds each group's sums in the cache.
    let batches (blocks: SparseBlock seq) : (SparseBlock * int)[] seq =
        seq {
            let rows, held = ResizeArray(), ResizeArray()
            let mutable entries = 0

            for block in blocks do
                for row in where block.RowGroups.Length (fun row -> block.RowGroups[row] >= 0) do
                    rows.Add(block, row)

                held.Add block
                entries <- entries + Array.last block.Bounds

                if entries >= entriesAtOnce then
                    rows.ToArray()
                    held |> Seq.iter _.Release.Invoke()
                    held.Clear()
                    rows.Clear()
                    entries <- 0

            rows.ToArray()
        }

/// Passes over blocks of rows.
[<RequireQualifiedAccess>]
module internal Rows =
    let private batchCells = 2_000_000L

    /// Up to this width a loop copies a row faster than a call does.
    let private narrow = 8

    let block (group: int) (cells: float[]) : Block =
        { Group = group; Cells = cells; Weights = [||]; Codes = [||]; Covariates = [||] }

    let withCodes (slot: int) (codes: int[]) (block: Block) : Block =
        let slots = max (slot + 1) block.Codes.Length

        { block with
            Codes =
                Array.init slots (fun k -> if k = slot then codes else defaultArg (Array.tryItem k block.Codes) [||]) }

    /// Each block with its own part of codes that are in the order of a pass.
    let withAllCodes (slot: int) (codes: int[]) (width: int) (blocks: Block seq) : Block seq =
        seq {
            let mutable start = 0

            for block in blocks do
                let count = block.Cells.Length / width
                withCodes slot (Array.sub codes start count) block
                start <- start + count
        }

    /// Some values of a block's rows, each times its row's weight.
    let weighted (block: Block) (values: Matrix) : Matrix =
        if block.Weights.Length = 0 then
            values
        else
            Matrix.init values.Rows values.Columns (fun row j -> block.Weights[row] * values[row, j])

    let pickColumns (width: int) (columns: int[]) (cells: float[]) : float[] =
        let count = columns.Length
        let picked = LargeArray.Allocate(cells.Length / width * count)
        let isRun = count > narrow && (where count (fun k -> columns[k] <> columns[0] + k)).Length = 0

        for row in 0 .. cells.Length / width - 1 do
            if isRun then
                ReadOnlySpan(cells, row * width + columns[0], count).CopyTo(Span(picked, row * count, count))
            else
                for k in 0 .. count - 1 do
                    picked[row * count + k] <- cells[row * width + columns[k]]

        picked

    /// Some columns less their entries in a row of the same width.
    let pickAbout (origin: float[]) (columns: int[]) (cells: float[]) : float[] =
        let picked, own = pickColumns origin.Length columns cells, Vector.pick columns origin

        for row in 0 .. cells.Length / origin.Length - 1 do
            Spans.AddScaled(-1.0, ReadOnlySpan own, Span(picked, row * own.Length, own.Length))

        picked

    let pick (width: int) (rows: int[]) (cells: float[]) : float[] =
        let picked = LargeArray.Allocate(rows.Length * width)

        for k in 0 .. (if width = 0 then 0 else rows.Length) - 1 do
            if width > narrow then
                ReadOnlySpan(cells, rows[k] * width, width).CopyTo(Span(picked, k * width, width))
            else
                for j in 0 .. width - 1 do
                    picked[k * width + j] <- cells[rows[k] * width + j]

        picked

    /// Some of a block's rows, with all that it knows of them.
    let pickOfBlock (width: int) (rows: int[]) (block: Block) : Block =
        let inline some (all: 'T[]) =
            if all.Length = 0 then all else Array.init rows.Length (fun k -> all[rows[k]])

        { block with
            Cells = pick width rows block.Cells
            Weights = some block.Weights
            Codes = Array.map some block.Codes
            Covariates = pick (block.Covariates.Length / (block.Cells.Length / width)) rows block.Covariates }

    /// So many values stay in the processor's cache from one step to the next, and out of the collector's heap of large arrays.
    let private pieceCells = 10_000

    /// A block in pieces, for steps that make so many values of each row.
    let inPieces (width: int) (made: int) (block: Block) : Block seq =
        let rows, most = block.Cells.Length / width, max 256 (pieceCells / made)

        let piece (first: int) =
            let some (all: 'T[]) =
                let each = all.Length / rows
                ReadOnlySpan(all, first * each, min most (rows - first) * each).ToArray()

            { block with
                Cells = some block.Cells
                Weights = some block.Weights
                Codes = Array.map some block.Codes
                Covariates = some block.Covariates }

        if rows <= most then Seq.singleton block else Seq.map piece (seq { 0..most .. rows - 1 })

    /// Blocks of one group as one.
    let concat (blocks: Block[]) : Block =
        { blocks[0] with
            Cells = blocks |> Array.map _.Cells |> LargeArray.Concat
            Weights = blocks |> Array.collect _.Weights
            Codes =
                blocks[0].Codes
                |> Array.mapi (fun slot _ -> blocks |> Array.collect (fun block -> block.Codes[slot]))
            Covariates = blocks |> Array.collect _.Covariates }

    /// The positions that hold each key, in the order in which the keys are first met.
    let positions (keys: int[]) : (int * int[])[] =
        Array.init keys.Length id |> Array.groupBy (Array.get keys)

    /// One pass, which hands over each group's rows in batches large enough to pay for a matrix of their width. A group that is
    /// one block has nothing to wait for.
    let inBatches
        (execution: Execution)
        (stage: string)
        (width: int)
        (counts: int64[])
        (take: int -> Block[] -> unit)
        (blocks: Block seq)
        : unit =
        let pending: Block list[] = Array.create counts.Length []
        let limit, allCells = max batchCells (4L * int64 width * int64 width), float (Array.sum counts) * float width
        let waiting, seen = ref 0L, ref 0L

        let handOver (group: int) (batch: Block[]) =
            execution.Cancellation.ThrowIfCancellationRequested()
            take group batch
            seen.Value <- seen.Value + (batch |> Array.sumBy _.Cells.LongLength)
            execution.Progress stage (float seen.Value / allCells)

        let flush () =
            for group in where counts.Length (fun group -> not pending[group].IsEmpty) do
                handOver group (Array.rev (Array.ofList pending[group]))
                pending[group] <- []

            waiting.Value <- 0L

        for block in blocks do
            execution.Cancellation.ThrowIfCancellationRequested()

            if block.Cells.LongLength = counts[block.Group] * int64 width then
                handOver block.Group [| block |]
            else
                pending[block.Group] <- block :: pending[block.Group]
                waiting.Value <- waiting.Value + block.Cells.LongLength

            if waiting.Value >= limit then
                flush ()

        flush ()

    /// One pass. For each way to map a group's rows, the moments of every group's mapped rows; a null map leaves them as they are.
    let accumulate
        (execution: Execution)
        (stage: string)
        (maps: (int -> ScoreMap)[])
        (width: int)
        (counts: int64[])
        (blocks: Block seq)
        : Moments[][] =
        let empty = Moments.unweighted 0L (Array.zeroCreate width) [||]
        let totals = maps |> Array.map (fun _ -> Array.create counts.Length empty)

        let add group (batch: Block[]) =
            let cells, weights = batch |> Array.map _.Cells, batch |> Array.map _.Weights

            for k in 0 .. maps.Length - 1 do
                let part = Moments.ofSource execution (RowSource(cells, width, maps[k] group, weights))
                let earlier = totals[k][group]
                totals[k][group] <- if earlier.Count = 0L then part else Moments.join part earlier

        inBatches execution stage width counts add blocks

        // A group whose rows were all singletons has none left.
        let orZeros (part: Moments) =
            if part.Count = 0L then { part with Cross = Array.zeroCreate (width * width) } else part

        Array.map (Array.map orZeros) totals

    let moments (execution: Execution) (width: int) (counts: int64[]) (blocks: Block seq) : Moments[] =
        (accumulate execution "moments" [| fun _ -> null |] width counts blocks)[0]

    /// Raises each column's entry to the largest size among some rows.
    let raiseToLargest (cells: float[]) (largest: float[]) : unit =
        for start in 0 .. largest.Length .. cells.Length - 1 do
            for j in 0 .. largest.Length - 1 do
                if abs cells[start + j] > largest[j] then
                    largest[j] <- abs cells[start + j]

    /// One pass for each group's means alone.
    let means (width: int) (counts: int64[]) (blocks: Block seq) : float[][] =
        let means = counts |> Array.map (fun _ -> Array.zeroCreate width)

        for block in blocks do
            for start in 0..width .. block.Cells.Length - 1 do
                Spans.AddScaled(
                    1.0 / float counts[block.Group],
                    ReadOnlySpan(block.Cells, start, width),
                    Span means[block.Group]
                )

        means

    /// Every group's blocks, in memory.
    let collect (groups: int) (blocks: Block seq) : Block[][] =
        let found = Array.init groups (fun _ -> ResizeArray())

        for block in blocks do
            found[block.Group].Add block

        found |> Array.map _.ToArray()

    let lazyMoments (width: int) (blocks: Block[]) : LazyMoments =
        LazyMoments.ofWeightedRows width (blocks |> Array.map _.Cells) (blocks |> Array.collect _.Weights)
