namespace CausalDantzig

open System.Collections.Generic
open System.Runtime.InteropServices
open CausalDantzig.Kernels

/// The rows that one cluster has in one group.
[<Struct>]
type internal Cell = { Cluster: int; InGroup: int; Count: int64 }

/// A cell that is known only by its moments, as in a summary.
type internal Bucket = { Place: Cell; Sums: Moments }

/// Cuts clustered rows into cells, whose moments are all that inference needs of them.
[<RequireQualifiedAccess>]
module internal Cells =
    /// Odd, since a key's hash is its two halves' exclusive or.
    let private stride = 2_147_483_659L

    let private key (cluster: int) (group: int) = int64 cluster * stride + int64 group

    /// Up to this many pairs of a cluster and a group, a table of them all is faster than a dictionary.
    let private mostInTable = 8_000_000L

    let private countInTable (groups: int) (clustering: Categorical) (blocks: Block seq) =
        let sizes = Array.zeroCreate<int64>(groups * clustering.LevelNames.Length)

        for block in blocks do
            for cluster in block.Codes[clustering.Slot] do
                sizes[cluster * groups + block.Group] <- sizes[cluster * groups + block.Group] + 1L

        where sizes.Length (fun k -> sizes[k] > 0L)
        |> Array.map (fun k -> { Cluster = k / groups; InGroup = k % groups; Count = sizes[k] })

    let private countByKey (clustering: Categorical) (blocks: Block seq) =
        let sizes = Dictionary<int64, int64>()

        for block in blocks do
            for cluster in block.Codes[clustering.Slot] do
                let mutable exists = false
                let size = &CollectionsMarshal.GetValueRefOrAddDefault(sizes, key cluster block.Group, &exists)
                size <- size + 1L

        let keys, counts = Array.ofSeq sizes.Keys, Array.ofSeq sizes.Values
        System.Array.Sort(keys, counts)

        Array.init keys.Length (fun k ->
            { Cluster = int (keys[k] / stride); InGroup = int (keys[k] % stride); Count = counts[k] })

    /// One pass. The cells of a cluster stand together.
    let count (groups: int) (clustering: Categorical) (blocks: Block seq) : Cell[] =
        if int64 groups * int64 clustering.LevelNames.Length <= mostInTable then
            countInTable groups clustering blocks
        else
            countByKey clustering blocks

    /// Where each cluster's cells start, and where the last one's end.
    let starts (cells: Cell[]) : int[] =
        Array.append
            (where cells.Length (fun k -> k = 0 || cells[k].Cluster <> cells[k - 1].Cluster))
            [| cells.Length |]

    /// The position of each row's cell.
    let locator (clustering: Categorical) (cells: Cell[]) : Block -> int[] =
        let groups, bounds = cells |> Array.map _.InGroup, starts cells
        let ranks = Array.zeroCreate ((Array.last cells).Cluster + 1)

        for rank in 0 .. bounds.Length - 2 do
            ranks[cells[bounds[rank]].Cluster] <- rank

        fun block ->
            block.Codes[clustering.Slot]
            |> Array.map (fun cluster ->
                let first = bounds[ranks[cluster]]

                first
                + System.MemoryExtensions.IndexOf(
                    System.ReadOnlySpan(groups, first, bounds[ranks[cluster] + 1] - first),
                    block.Group
                ))

    /// The blocks again, with a cell's position as the group.
    let cut (width: int) (clustering: Categorical) (cells: Cell[]) (blocks: Block seq) : Block seq =
        let locate = locator clustering cells

        blocks
        |> Seq.collect (fun block ->
            Rows.positions (locate block)
            |> Array.map (fun (cell, rows) -> { Rows.pickOfBlock width rows block with Group = cell }))

    /// One pass.
    let sumsOfRows
        (execution: Execution)
        (width: int)
        (clustering: Categorical)
        (cells: Cell[])
        (blocks: Block seq)
        : CellSums =
        let sums, locate = CellSums(width, cells |> Array.map _.Count, hasRows = true), locator clustering cells

        for block in blocks do
            execution.Cancellation.ThrowIfCancellationRequested()
            sums.Add(block.Cells, block.Weights, locate block)

        sums

    let sumsOfBuckets (buckets: Bucket[]) : CellSums =
        let sums = CellSums(buckets[0].Sums.Mean.Length, buckets |> Array.map _.Place.Count, hasRows = false)
        buckets |> Array.iteri (fun k bucket -> sums.SetMoments(k, bucket.Sums.Mean, bucket.Sums.Cross))
        sums

    /// Joins the buckets that share a cluster and a group, and orders them as `count` does.
    let merge (buckets: Bucket[]) : Bucket[] =
        buckets
        |> Array.groupBy (fun bucket -> key bucket.Place.Cluster bucket.Place.InGroup)
        |> Array.sortBy fst
        |> Array.map (fun (_, same) ->
            let sums = Moments.total (same |> Array.map _.Sums)
            { Place = { same[0].Place with Count = sums.Count }; Sums = sums })

    /// The positions of each cluster's cells.
    let byCluster (cells: Cell[]) : int[][] =
        starts cells
        |> Array.pairwise
        |> Array.map (fun (first, next) -> Array.init (next - first) ((+) first))

    /// Σ_g φ_g φ_gᵀ, where φ_g has the given size, and `add` adds to it the part of each cell of cluster g.
    let overClusters (cells: Cell[]) (size: int) (add: int -> float[] -> unit) : Matrix =
        let bounds, slab, sum = starts cells, 1024, Array.zeroCreate size

        Matrix.sumOf (1 + (bounds.Length - 2) / slab) (fun number ->
            let count = min slab (bounds.Length - 1 - number * slab)
            let influences = Array.zeroCreate (count * size)

            for g in 0 .. count - 1 do
                System.Array.Clear sum

                for k in bounds[number * slab + g] .. bounds[number * slab + g + 1] - 1 do
                    add k sum

                sum.CopyTo(influences, g * size)

            let part = Matrix(count, size, influences)
            Matrix.inner part part)

    /// How many clusters each group has.
    let perGroup (groups: int) (cells: Cell[]) : int[] =
        let counts = Array.zeroCreate groups

        for cell in cells do
            counts[cell.InGroup] <- counts[cell.InGroup] + 1

        counts

    /// Whether some cluster has rows in several groups.
    let span (cells: Cell[]) : bool = (starts cells).Length <= cells.Length
