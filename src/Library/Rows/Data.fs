namespace CausalDantzig


open CausalDantzig.Kernels

/// Rows in groups, and their sufficient statistics. The blocks may come from a file, so each walk over them is a pass,
/// and all else waits until it is asked for.
[<NoEquality; NoComparison>]
type internal Data =
    {
        Width: int
        Counts: int64[]
        Blocks: Block seq option
        /// The same rows without their zeros, while they are as a sparse file has them.
        SparseBlocks: SparseBlock seq option
        /// In the place of rows, if there are none.
        Buckets: Bucket[]
        Moments: Execution -> Moments[]
        /// Of clustered rows, or of the buckets.
        Layout: Lazy<Cell[]>
        CellSums: Execution -> CellSums
    }

[<RequireQualifiedAccess>]
module internal Data =
    /// The widest matrix that one array can hold.
    let widestMoments = 46_000

    let private smallMomentCells = 32_000_000.0

    let accumulate (execution: Execution) (stage: string) (maps: ScoreMap[][]) (data: Data) : Moments[][] =
        Rows.accumulate execution stage maps data.Width data.Counts data.Blocks.Value

    let ofMoments (moments: Moments[]) : Data =
        { Width = moments[0].Mean.Length
          Counts = moments |> Array.map _.Count
          Blocks = None
          SparseBlocks = None
          Buckets = [||]
          Moments = fun _ -> moments
          Layout = lazy [||]
          CellSums = fun _ -> CellSums(0, [||], false) }

    /// Every group from 0 on must have a bucket.
    let ofBuckets (given: Bucket[]) : Data =
        let buckets = Cells.merge given
        let groups = buckets |> Array.groupBy _.Place.InGroup |> Array.sortBy fst

        { ofMoments (groups |> Array.map (snd >> Array.map _.Sums >> Moments.total)) with
            Buckets = buckets
            Layout = lazy (buckets |> Array.map _.Place)
            CellSums = once (fun _ -> Cells.sumsOfBuckets buckets) }

    let ofBlocks (width: int) (counts: int64[]) (blocks: Block seq) : Data =
        let layout = lazy (Cells.count blocks)

        { Width = width
          Counts = counts
          Blocks = Some blocks
          SparseBlocks = None
          Buckets = [||]
          Moments = once (fun execution -> Rows.moments execution width counts blocks)
          Layout = layout
          CellSums = once (fun execution -> Cells.sumsOfRows execution width layout.Value blocks) }

    /// The same groups and clusters with other values.
    let withBlocks (width: int) (blocks: Block seq) (data: Data) : Data =
        { ofBlocks width data.Counts blocks with
            Layout = data.Layout
            CellSums = once (fun execution -> Cells.sumsOfRows execution width data.Layout.Value blocks) }

    /// Whether there are rows or buckets, from which to measure sampling noise.
    let hasUnits (data: Data) : bool =
        data.Blocks.IsSome || data.Buckets.Length > 0

    let momentCells (data: Data) : float =
        float data.Counts.Length * square (float data.Width)

    let rowCells (data: Data) : float =
        float (Array.sum data.Counts) * float data.Width

    /// Blocks that derive from the data. If the rows are few they are kept, since each pass would compute them again.
    let keepIfFew (execution: Execution) (data: Data) (blocks: Block seq) : Block seq =
        if rowCells data < min 1e7 (float execution.MemoryBytes / 100.0) then Array.ofSeq blocks else blocks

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
        (mapBucket: Bucket -> Bucket option)
        (mapMoments: Moments[] -> Moments[])
        (data: Data)
        =
        match data.Blocks with
        | Some blocks when isWide data -> ofBlocks width counts (Seq.choose mapBlock blocks)
        | Some blocks ->
            { ofBlocks width counts (Seq.choose mapBlock blocks) with
                Moments = once (data.Moments >> mapMoments) }
        | None when data.Buckets.Length > 0 -> ofBuckets (Array.choose mapBucket data.Buckets)
        | None -> ofMoments (mapMoments (data.Moments Execution.defaults))

    let select (columns: int[]) (data: Data) : Data =
        let pick block =
            Some { block with Cells = Rows.pickColumns data.Width columns block.Cells }

        let pickSums bucket =
            Some { bucket with Sums = Moments.select columns bucket.Sums }

        derive columns.Length data.Counts pick pickSums (Array.map (Moments.select columns)) data

    /// Sends group e to groups[e], or drops it if that is negative.
    let regroup (groups: int[]) (data: Data) : Data =
        let members = Array.init (Array.max groups + 1) (fun _ -> ResizeArray())

        for e in where groups.Length (fun e -> groups[e] >= 0) do
            members[groups[e]].Add e

        let members = members |> Array.map _.ToArray()

        let move block =
            if groups[block.Group] < 0 then None else Some { block with Group = groups[block.Group] }

        let moveBucket bucket =
            let group = groups[bucket.Place.InGroup]
            if group < 0 then None else Some { bucket with Place.InGroup = group }

        let merge (moments: Moments[]) =
            members |> Array.map (Array.map (Array.get moments) >> Array.reduce Moments.join)

        { derive data.Width (members |> Array.map (Array.sumBy (Array.get data.Counts))) move moveBucket merge data with
            SparseBlocks = data.SparseBlocks |> Option.map (Seq.map (SparseBlock.regroup groups)) }

    /// Replaces each row by a function of it, which overwrites a copy of the block. For buckets it must be linear.
    let mapCells (change: float[] -> unit) (data: Data) : Data =
        let changed (cells: float[]) =
            let copy = Array.copy cells
            change copy
            copy

        let mapSums (sums: Moments) =
            let half = Matrix(data.Width, data.Width, changed sums.Cross)
            { sums with Mean = changed sums.Mean; Cross = changed half.T.Values }

        match data.Blocks with
        | Some blocks ->
            withBlocks data.Width (blocks |> Seq.map (fun block -> { block with Cells = changed block.Cells })) data
        | None -> ofBuckets (data.Buckets |> Array.map (fun bucket -> { bucket with Sums = mapSums bucket.Sums }))

    /// Every group's blocks, in memory.
    let collect (data: Data) : float[][][] =
        Rows.collect data.Counts.Length data.Blocks.Value

    let ofGroups (width: int) (groups: float[][]) : Data =
        Array.mapi Rows.block groups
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
