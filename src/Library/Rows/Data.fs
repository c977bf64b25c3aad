namespace CausalDantzig

open System.Collections.Concurrent
open CausalDantzig.Kernels

/// Rows as a sparse file has them. Each is its entries, less the row of offsets for its level if there are any.
[<NoEquality; NoComparison>]
type internal SparseRows = { Entries: SparseBlock seq; Offsets: Matrix option }

/// Rows in groups, and their sufficient statistics. The blocks may come from a file, so each walk over them is a pass,
/// and all else waits until it is asked for.
[<NoEquality; NoComparison>]
type internal Data =
    {
        Width: int
        Counts: int64[]
        Blocks: Block seq option
        /// The same rows without their zeros, if they can be had so.
        Sparse: SparseRows option
        /// In the place of rows, if there are none.
        Buckets: Bucket[]
        IsWeighted: bool
        /// Each group's weights, as moments of no columns.
        Totals: Lazy<Moments[]>
        Moments: Execution -> Moments[]
        /// The blocks with the weights of their rows' noise, if they have weights.
        NoiseBlocks: Block seq
        /// The moments of those.
        NoiseMoments: Execution -> Moments[]
        /// The cells of a clustering, or of the buckets.
        Layout: Categorical -> Cell[]
        CellSums: Categorical -> Execution -> CellSums
    }

[<RequireQualifiedAccess>]
module internal Data =
    /// The widest matrix that one array can hold.
    let widestMoments = 46_000

    let private smallMomentCells = 32_000_000.0

    /// As many as a reader keeps in memory by default.
    let private mostKeptCells = 25_000_000.0

    let private mostKeptWeights = 3_000_000L

    /// Computes once for each factor.
    let private byFactor (compute: Categorical -> 'T) : Categorical -> 'T =
        let known = ConcurrentDictionary<int, Lazy<'T>>(1, 1)
        fun factor -> known.GetOrAdd(factor.Slot, lazy (compute factor)).Value

    let private counted (counts: int64[]) =
        lazy (counts |> Array.map (fun count -> Moments.unweighted count [||] [||]))

    let ofMoments (moments: Moments[]) : Data =
        { Width = moments[0].Mean.Length
          Counts = moments |> Array.map _.Count
          Blocks = None
          Sparse = None
          Buckets = [||]
          IsWeighted = moments |> Array.exists (fun part -> part.SquaredWeight <> float part.Count)
          Totals = lazy moments
          Moments = fun _ -> moments
          NoiseBlocks = Seq.empty
          NoiseMoments = fun _ -> moments
          Layout = fun _ -> [||]
          CellSums = fun _ _ -> CellSums(0, [||], false) }

    /// Every group from 0 on must have a bucket.
    let ofBuckets (given: Bucket[]) : Data =
        let buckets = Cells.merge given
        let groups = buckets |> Array.groupBy _.Place.InGroup |> Array.sortBy fst
        let cells, sums = buckets |> Array.map _.Place, once (fun _ -> Cells.sumsOfBuckets buckets)

        { ofMoments (groups |> Array.map (snd >> Array.map _.Sums >> Moments.total)) with
            Buckets = buckets
            Layout = fun _ -> cells
            CellSums = fun _ -> sums }

    /// Unless the rows are very many, the first pass keeps these weights for the others.
    let private withNoiseWeights (data: Data) (blocks: Block seq) =
        let known, areKept = ConcurrentDictionary<int, float[]>(), Array.sum data.Counts <= mostKeptWeights

        let weigh (place: int) (block: Block) =
            let compute _ = Weights.ofNoise data.Totals.Value block
            { block with Weights = if areKept then known.GetOrAdd(place, compute) else compute place }

        Seq.mapi weigh blocks

    /// The same groups, weights and clusters with other values.
    let withBlocks (width: int) (blocks: Block seq) (data: Data) : Data =
        let momentsOf (blocks: Block seq) =
            once (fun execution -> Rows.moments execution width data.Counts blocks)

        let moments, ofNoise = momentsOf blocks, (if data.IsWeighted then withNoiseWeights data blocks else blocks)

        let sumsOf (clustering: Categorical) =
            once (fun execution -> Cells.sumsOfRows execution width clustering (data.Layout clustering) blocks)

        { data with
            Width = width
            Blocks = Some blocks
            Sparse = None
            Moments = moments
            NoiseBlocks = ofNoise
            NoiseMoments = if data.IsWeighted then momentsOf ofNoise else moments
            CellSums = byFactor sumsOf }

    /// The groups' weights are there only if the rows have any.
    let private create (totals: Lazy<Moments[]> option) (width: int) (counts: int64[]) (blocks: Block seq) =
        { ofMoments (counted counts).Value with
            IsWeighted = totals.IsSome
            Totals = defaultArg totals (counted counts)
            Layout = byFactor (fun clustering -> Cells.count counts.Length clustering blocks) }
        |> withBlocks width blocks

    let ofAnyBlocks (isWeighted: bool) (width: int) (counts: int64[]) (blocks: Block seq) : Data =
        create (if isWeighted then Some(lazy (Weights.totals counts blocks)) else None) width counts blocks

    /// Of rows without weights.
    let ofBlocks (width: int) (counts: int64[]) (blocks: Block seq) : Data = ofAnyBlocks false width counts blocks

    /// Other rows of the same kind.
    let withRows (counts: int64[]) (blocks: Block seq) (data: Data) : Data =
        ofAnyBlocks data.IsWeighted data.Width counts blocks

    /// As `withRows`, where the groups' weights need no pass.
    let private withKnownRows (totals: Lazy<Moments[]>) (counts: int64[]) (blocks: Block seq) (data: Data) =
        create (if data.IsWeighted then Some totals else None) data.Width counts blocks

    /// The same rows with more codes, which leave their moments as they are.
    let withCodes (code: Block seq -> Block seq) (data: Data) : Data =
        { withKnownRows data.Totals data.Counts (code data.Blocks.Value) data with
            Sparse = data.Sparse
            Moments = data.Moments
            NoiseMoments = data.NoiseMoments }

    /// Each group's effective number of rows. Rounding must not take that of equal weights below their count.
    let sizes (data: Data) : float[] =
        let snapped (size: float) =
            if abs (size - round size) < Tolerances.symmetry * size then round size else size

        data.Totals.Value |> Array.map (_.Size >> snapped)

    /// Whether there are rows or buckets, from which to measure sampling noise.
    let hasUnits (data: Data) : bool =
        data.Blocks.IsSome || data.Buckets.Length > 0

    let momentCells (data: Data) : float =
        float data.Counts.Length * square (float data.Width)

    let rowCells (data: Data) : float =
        float (Array.sum data.Counts) * float data.Width

    /// Whether so many values for each of the data's rows are few enough to keep.
    let areFew (execution: Execution) (width: int) (data: Data) : bool =
        float (Array.sum data.Counts) * float width
        <= min mostKeptCells (float execution.MemoryBytes / 100.0)

    /// Blocks of so many values for each of the data's rows. If those are few, the first pass keeps them for the others.
    let keepIfFew (execution: Execution) (width: int) (data: Data) (blocks: Block seq) : Block seq =
        if areFew execution width data then
            let kept = once (fun _ -> Array.ofSeq blocks)
            Seq.delay (fun () -> kept execution)
        else
            blocks

    /// As `withBlocks`. If the rows are few at so many values each, they are kept, and the clusters are then counted from them.
    let withKeptBlocks (execution: Execution) (each: int) (width: int) (blocks: Block seq) (data: Data) : Data =
        if areFew execution each data then
            withKnownRows data.Totals data.Counts (keepIfFew execution each data blocks) { data with Width = width }
        else
            withBlocks width blocks data

    /// The same data, with its rows kept if they are few.
    let kept (execution: Execution) (data: Data) : Data =
        match data.Blocks with
        | Some blocks ->
            let same = withBlocks data.Width (keepIfFew execution data.Width data blocks) data

            { same with
                Moments = data.Moments
                NoiseMoments = if data.IsWeighted then same.NoiseMoments else data.Moments }
        | None -> data

    /// Whether the rows take less room than their moments would.
    let isWide (data: Data) : bool =
        data.Blocks.IsSome && momentCells data > rowCells data

    /// Whether `lazyMoments` works from the rows and forms no moments.
    let avoidsMoments (data: Data) : bool =
        isWide data && momentCells data > smallMomentCells

    /// New data whose moments follow from the old, unless the rows are the cheaper way to them.
    let private derive
        (ofRows: Block seq -> Data)
        (mapBucket: Bucket -> Bucket option)
        (mapMoments: Moments[] -> Moments[])
        (data: Data)
        =
        match data.Blocks with
        | Some blocks when isWide data -> ofRows blocks
        | Some blocks ->
            let derived, moments = ofRows blocks, once (data.Moments >> mapMoments)

            { derived with
                Moments = moments
                NoiseMoments = if data.IsWeighted then derived.NoiseMoments else moments }
        | None when data.Buckets.Length > 0 -> ofBuckets (Array.choose mapBucket data.Buckets)
        | None -> ofMoments (mapMoments (data.Moments Execution.defaults))

    let select (columns: int[]) (data: Data) : Data =
        let pick block =
            { block with Cells = Rows.pickColumns data.Width columns block.Cells }

        let pickSums bucket =
            Some { bucket with Sums = Moments.select columns bucket.Sums }

        if columns = [| 0 .. data.Width - 1 |] then
            data
        else
            data
            |> derive
                (fun blocks -> withBlocks columns.Length (Seq.map pick blocks) data)
                pickSums
                (Array.map (Moments.select columns))

    /// The rows times a matrix: a new column for each of its own.
    let combine (map: Matrix) (data: Data) : Data =
        let ofCells (block: Block) =
            { block with
                Cells = (Matrix(block.Cells.Length / data.Width, data.Width, block.Cells) *. map).Values }

        let ofSums (sums: Moments) =
            { sums with
                Mean = Matrix.combine sums.Mean map
                Cross = (Matrix.within map (Moments.rawCross sums)).Values }

        data
        |> derive
            (fun blocks -> withBlocks map.Columns (Seq.map ofCells blocks) data)
            (fun bucket -> Some { bucket with Sums = ofSums bucket.Sums })
            (Array.map ofSums)

    /// Sends group e to groups[e], or drops it if that is negative.
    let regroup (groups: int[]) (data: Data) : Data =
        let members = Array.init (Array.max groups + 1) (fun _ -> ResizeArray())

        for e in where groups.Length (fun e -> groups[e] >= 0) do
            members[groups[e]].Add e

        let members = members |> Array.map _.ToArray()
        let counts = members |> Array.map (Array.sumBy (Array.get data.Counts))

        let move block =
            if groups[block.Group] < 0 then None else Some { block with Group = groups[block.Group] }

        let moveBucket bucket =
            let group = groups[bucket.Place.InGroup]
            if group < 0 then None else Some { bucket with Place.InGroup = group }

        let merge (moments: Moments[]) =
            members |> Array.map (Array.map (Array.get moments) >> Moments.total)

        let ofRows blocks =
            withKnownRows (lazy (merge data.Totals.Value)) counts (Seq.choose move blocks) data

        { derive ofRows moveBucket merge data with
            Sparse =
                data.Sparse
                |> Option.map (fun rows -> { rows with Entries = Seq.map (SparseBlock.regroup groups) rows.Entries }) }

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
    let collect (data: Data) : Block[][] =
        Rows.collect data.Counts.Length data.Blocks.Value

    let lazyMoments (execution: Execution) (data: Data) : LazyMoments[] =
        if avoidsMoments data then
            collect data |> Array.map (Rows.lazyMoments data.Width)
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
