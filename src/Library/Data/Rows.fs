namespace CausalDantzig

open System
open CausalDantzig.Kernels

/// Rows of one group, row after row, with their folds if the user gave any.
type internal Block = { Group: int; Cells: float[]; Folds: int[] }

/// Rows in groups, and their sufficient statistics. The blocks may come from a file, so each walk over them is a pass, and moments wait until asked for.
[<NoEquality; NoComparison>]
type internal Data = { Width: int; Counts: int64[]; Blocks: Block seq option; Moments: Execution -> Moments[] }

[<RequireQualifiedAccess>]
module internal Data =
    /// The widest matrix that one array can hold.
    let widestMoments = 46_000

    let private batchCells = 2_000_000L
    let private smallMomentCells = 32_000_000.0

    /// One pass. For each list of maps, the moments of every group's mapped rows; a null map leaves them as they are.
    let accumulate (execution: Execution) (stage: string) (maps: ScoreMap[][]) (data: Data) : Moments[][] =
        let groups = data.Counts.Length
        let totals = maps |> Array.map (fun _ -> Array.create groups None)
        let pending = Array.init groups (fun _ -> ResizeArray<float[]>())
        let limit = max batchCells (4L * int64 data.Width * int64 data.Width)
        let allCells = float (Array.sum data.Counts) * float data.Width
        let mutable waiting = 0L
        let mutable seen = 0L

        let flush () =
            for group in 0 .. groups - 1 do
                if pending[group].Count > 0 then
                    for k in 0 .. maps.Length - 1 do
                        let source = RowSource(pending[group].ToArray(), data.Width, maps[k][group])
                        let part = Moments.ofSource execution source

                        totals[k][group] <-
                            match totals[k][group] with
                            | Some earlier -> Some(Moments.join part earlier)
                            | None -> Some part

                    pending[group].Clear()

        for block in data.Blocks.Value do
            execution.Cancellation.ThrowIfCancellationRequested()
            pending[block.Group].Add block.Cells
            waiting <- waiting + block.Cells.LongLength

            if waiting >= limit then
                flush ()
                seen <- seen + waiting
                waiting <- 0L
                execution.Progress stage (float seen / allCells)

        flush ()

        let empty () =
            { Count = 0L; Mean = Array.zeroCreate data.Width; Cross = [||] }

        totals |> Array.map (Array.map (Option.defaultWith empty))

    let ofMoments (moments: Moments[]) : Data =
        { Width = moments[0].Mean.Length
          Counts = moments |> Array.map _.Count
          Blocks = None
          Moments = fun _ -> moments }

    let ofBlocks (width: int) (counts: int64[]) (blocks: Block seq) : Data =
        let rows = { Width = width; Counts = counts; Blocks = Some blocks; Moments = fun _ -> [||] }
        let plain = [| Array.zeroCreate<ScoreMap> counts.Length |]
        { rows with Moments = once (fun execution -> (accumulate execution "moments" plain rows)[0]) }

    /// The same groups with other rows.
    let withBlocks (width: int) (blocks: Block seq) (data: Data) : Data = ofBlocks width data.Counts blocks

    /// Whether there are rows, from which to measure sampling noise.
    let hasUnits (data: Data) : bool = data.Blocks.IsSome

    let momentCells (data: Data) : float =
        float data.Counts.Length * square (float data.Width)

    let rowCells (data: Data) : float =
        float (Array.sum data.Counts) * float data.Width

    /// Whether the rows take less room than their moments would.
    let isWide (data: Data) : bool =
        data.Blocks.IsSome && momentCells data > rowCells data

    /// Whether `lazyMoments` works from the rows and forms no moments.
    let avoidsMoments (data: Data) : bool =
        isWide data && momentCells data > smallMomentCells

    /// New data whose moments follow from the old, unless the rows are the cheaper way to them.
    let private derive
        width
        counts
        (mapBlock: Block -> Block option)
        (mapMoments: Moments[] -> Moments[])
        (data: Data)
        =
        let blocks = data.Blocks |> Option.map (Seq.choose mapBlock)

        if isWide data then
            ofBlocks width counts blocks.Value
        else
            { Width = width; Counts = counts; Blocks = blocks; Moments = once (data.Moments >> mapMoments) }

    let pickColumns (width: int) (columns: int[]) (cells: float[]) : float[] =
        let picked = Array.zeroCreate (cells.Length / width * columns.Length)

        for row in 0 .. cells.Length / width - 1 do
            for k in 0 .. columns.Length - 1 do
                picked[row * columns.Length + k] <- cells[row * width + columns[k]]

        picked

    let pickRows (width: int) (rows: int[]) (cells: float[]) : float[] =
        let picked = LargeArray.Allocate(rows.Length * width)
        rows |> Array.iteri (fun k row -> Array.Copy(cells, row * width, picked, k * width, width))
        picked

    let select (columns: int[]) (data: Data) : Data =
        let pick block =
            Some { block with Cells = pickColumns data.Width columns block.Cells }

        derive columns.Length data.Counts pick (Array.map (Moments.select columns)) data

    /// Sends group e to groups[e], or drops it if that is negative.
    let regroup (groups: int[]) (data: Data) : Data =
        let members = Array.init (Array.max groups + 1) (fun _ -> ResizeArray())

        for e in where groups.Length (fun e -> groups[e] >= 0) do
            members[groups[e]].Add e

        let members = members |> Array.map _.ToArray()

        let move block =
            if groups[block.Group] < 0 then None else Some { block with Group = groups[block.Group] }

        let merge (moments: Moments[]) =
            members |> Array.map (Array.map (Array.get moments) >> Array.reduce Moments.join)

        derive data.Width (members |> Array.map (Array.sumBy (Array.get data.Counts))) move merge data

    /// Replaces each row by a function of it, which overwrites a copy of the block.
    let mapCells (change: float[] -> unit) (data: Data) : Data =
        let mapBlock block =
            let cells = Array.copy block.Cells
            change cells
            { block with Cells = cells }

        withBlocks data.Width (Seq.map mapBlock data.Blocks.Value) data

    /// Every group's blocks, in memory.
    let collect (data: Data) : float[][][] =
        let groups = Array.init data.Counts.Length (fun _ -> ResizeArray())

        for block in data.Blocks.Value do
            groups[block.Group].Add block.Cells

        groups |> Array.map _.ToArray()

    let ofGroups (width: int) (groups: float[][]) : Data =
        groups
        |> Array.mapi (fun group cells -> { Group = group; Cells = cells; Folds = [||] })
        |> ofBlocks width (groups |> Array.map (fun cells -> int64 (cells.Length / width)))

    let lazyMoments (execution: Execution) (data: Data) : LazyMoments[] =
        if avoidsMoments data then
            collect data |> Array.map (LazyMoments.ofRows data.Width)
        else
            data.Moments execution |> Array.map LazyMoments.ofMoments

    let requireMemory (execution: Execution) (what: string) (cells: float) : Result<unit, FitError> =
        require (8.0 * cells <= float execution.MemoryBytes) (fun () ->
            let gigabytes (bytes: float) = Text.digits 3 (bytes / 1e9)

            FitError.TooLarge(
                ($"{what} would need {gigabytes (8.0 * cells)} GB of memory, "
                 + $"and {gigabytes (float execution.MemoryBytes)} GB ")
                + "is available; use fewer predictors"
            ))

    /// Refuses, before any work, moments that cannot be held. Merging needs room for a second copy.
    let requireMoments (execution: Execution) (data: Data) : Result<unit, FitError> =
        if data.Width > widestMoments then
            Error(FitError.TooLarge $"moments are limited to {Text.count widestMoments} columns")
        else
            requireMemory
                execution
                "the moments"
                ((if isWide data then 1.0 else 2.0) * momentCells data + (if isWide data then rowCells data else 0.0))
