namespace CausalDantzig

open System
open CausalDantzig.Kernels

/// Rows of one group, row after row, with each one's fold and cluster if the user gave any.
type internal Block =
    {
        Group: int
        Cells: float[]
        Folds: int[]
        Clusters: int[]
        /// Row after row, the controls that were absorbed.
        Covariates: float[]
    }

/// Rows without their zeros. Row k has the entries from `Bounds[k]` up to the next bound, and is left out if its group is −1.
[<NoEquality; NoComparison>]
type internal SparseBlock = { RowGroups: int[]; Bounds: int[]; EntryColumns: int[]; EntryValues: float[] }

[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal SparseBlock =
    let regroup (groups: int[]) (block: SparseBlock) : SparseBlock =
        { block with RowGroups = block.RowGroups |> Array.map (fun e -> if e < 0 then e else groups[e]) }

/// Passes over blocks of rows.
[<RequireQualifiedAccess>]
module internal Rows =
    let private batchCells = 2_000_000L

    let block (group: int) (cells: float[]) : Block =
        { Group = group; Cells = cells; Folds = [||]; Clusters = [||]; Covariates = [||] }

    let pickColumns (width: int) (columns: int[]) (cells: float[]) : float[] =
        let picked = LargeArray.Allocate(cells.Length / width * columns.Length)

        for row in 0 .. cells.Length / width - 1 do
            for k in 0 .. columns.Length - 1 do
                picked[row * columns.Length + k] <- cells[row * width + columns[k]]

        picked

    let pick (width: int) (rows: int[]) (cells: float[]) : float[] =
        let picked = LargeArray.Allocate(rows.Length * width)
        rows |> Array.iteri (fun k row -> Array.Copy(cells, row * width, picked, k * width, width))
        picked

    /// Some of a block's rows, with all that it knows of them.
    let pickOfBlock (width: int) (rows: int[]) (block: Block) : Block =
        let labels (all: int[]) =
            if all.Length = 0 then all else Array.map (Array.get all) rows

        { block with
            Cells = pick width rows block.Cells
            Folds = labels block.Folds
            Clusters = labels block.Clusters
            Covariates = pick (block.Covariates.Length / (block.Cells.Length / width)) rows block.Covariates }

    /// The positions that hold each key, in the order in which the keys are first met.
    let positions (keys: int[]) : (int * int[])[] =
        Array.init keys.Length id |> Array.groupBy (Array.get keys)

    /// One pass, which hands over each group's rows in batches large enough to pay for a matrix of their width.
    let inBatches
        (execution: Execution)
        (stage: string)
        (width: int)
        (counts: int64[])
        (take: int -> float[][] -> unit)
        (blocks: Block seq)
        : unit =
        let pending = Array.init counts.Length (fun _ -> ResizeArray<float[]>())
        let limit, allCells = max batchCells (4L * int64 width * int64 width), float (Array.sum counts) * float width
        let waiting, seen = ref 0L, ref 0L

        let flush () =
            for group in 0 .. counts.Length - 1 do
                if pending[group].Count > 0 then
                    execution.Cancellation.ThrowIfCancellationRequested()
                    take group (pending[group].ToArray())

                    for cells in pending[group] do
                        seen.Value <- seen.Value + cells.LongLength

                    execution.Progress stage (float seen.Value / allCells)
                    pending[group].Clear()

            waiting.Value <- 0L

        for block in blocks do
            execution.Cancellation.ThrowIfCancellationRequested()
            pending[block.Group].Add block.Cells
            waiting.Value <- waiting.Value + block.Cells.LongLength

            if waiting.Value >= limit then
                flush ()

        flush ()

    /// One pass. For each list of maps, the moments of every group's mapped rows; a null map leaves them as they are.
    let accumulate
        (execution: Execution)
        (stage: string)
        (maps: ScoreMap[][])
        (width: int)
        (counts: int64[])
        (blocks: Block seq)
        : Moments[][] =
        let empty = { Count = 0L; Mean = Array.zeroCreate width; Cross = [||] }
        let totals = maps |> Array.map (fun _ -> Array.create counts.Length empty)

        let add group batch =
            for k in 0 .. maps.Length - 1 do
                let part, earlier =
                    Moments.ofSource execution (RowSource(batch, width, maps[k][group])), totals[k][group]

                totals[k][group] <- if earlier.Count = 0L then part else Moments.join part earlier

        inBatches execution stage width counts add blocks
        totals

    let moments (execution: Execution) (width: int) (counts: int64[]) (blocks: Block seq) : Moments[] =
        (accumulate execution "moments" [| Array.zeroCreate counts.Length |] width counts blocks)[0]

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
    let collect (groups: int) (blocks: Block seq) : float[][][] =
        let found = Array.init groups (fun _ -> ResizeArray())

        for block in blocks do
            found[block.Group].Add block.Cells

        found |> Array.map _.ToArray()
