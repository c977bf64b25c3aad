namespace CausalDantzig

open System.Collections.Generic

/// The rows that one cluster has in one group.
type internal Cell = { Cluster: int; InGroup: int; RowCount: int64 }

/// A cell that is known only by its moments, as in a summary.
type internal Bucket = { Place: Cell; Sums: Moments }

/// Cuts clustered rows into cells, whose moments are all that inference needs of them.
[<RequireQualifiedAccess>]
module internal Cells =
    /// Odd, since a key's hash is its two halves' exclusive or.
    let private stride = 2_147_483_659L

    let private key (cluster: int) (group: int) = int64 cluster * stride + int64 group

    /// One pass. The cells of a cluster stand together.
    let count (blocks: Block seq) : Cell[] =
        let sizes = Dictionary<int64, int64>()

        for block in blocks do
            for cluster in block.Clusters do
                sizes[key cluster block.Group] <- sizes.GetValueOrDefault(key cluster block.Group) + 1L

        Array.sort (Array.ofSeq sizes.Keys)
        |> Array.map (fun key -> { Cluster = int (key / stride); InGroup = int (key % stride); RowCount = sizes[key] })

    /// The blocks again, with a cell's position as the group.
    let cut (width: int) (cells: Cell[]) (blocks: Block seq) : Block seq =
        let places = Dictionary<int64, int>()
        cells |> Array.iteri (fun place cell -> places[key cell.Cluster cell.InGroup] <- place)

        blocks
        |> Seq.collect (fun block ->
            Rows.positions block.Clusters
            |> Array.map (fun (cluster, rows) ->
                Rows.block places[key cluster block.Group] (Rows.pick width rows block.Cells)))

    /// One pass, which keeps each cell's moments or its rows, whichever take less room.
    let summarise (execution: Execution) (width: int) (cells: Cell[]) (blocks: Block seq) : LazyMoments[] =
        let cut, counts = cut width cells blocks, cells |> Array.map _.RowCount

        if int64 cells.Length * int64 width > Array.sum counts then
            Rows.collect cells.Length cut |> Array.map (LazyMoments.ofRows width)
        else
            Rows.moments execution width counts cut |> Array.map LazyMoments.ofMoments

    /// Joins the buckets that share a cluster and a group, and orders them as `count` does.
    let merge (buckets: Bucket[]) : Bucket[] =
        buckets
        |> Array.groupBy (fun bucket -> key bucket.Place.Cluster bucket.Place.InGroup)
        |> Array.sortBy fst
        |> Array.map (fun (_, same) ->
            let sums = Moments.total (same |> Array.map _.Sums)
            { Place = { same[0].Place with RowCount = sums.Count }; Sums = sums })

    /// The positions of each cluster's cells.
    let byCluster (cells: Cell[]) : int[][] =
        Rows.positions (cells |> Array.map _.Cluster) |> Array.map snd

    /// Σ_g φ_g φ_gᵀ, where φ_g has the given size, and `add` adds to it the part of each cell of cluster g.
    let overClusters (cells: Cell[]) (size: int) (add: int -> float[] -> unit) : Matrix =
        let slabs = byCluster cells |> Array.chunkBySize 1024

        let influence (members: int[]) =
            let sum = Array.zeroCreate size
            members |> Array.iter (fun k -> add k sum)
            sum

        Matrix.sumOf slabs.Length (fun slab ->
            let part = Matrix.ofRows size (Array.map influence slabs[slab]) in Matrix.inner part part)

    /// How many clusters each group has.
    let perGroup (groups: int) (cells: Cell[]) : int[] =
        let counts = Array.zeroCreate groups

        for cell in cells do
            counts[cell.InGroup] <- counts[cell.InGroup] + 1

        counts

    /// Whether some cluster has rows in several groups.
    let span (cells: Cell[]) : bool =
        Seq.pairwise cells |> Seq.exists (fun (left, right) -> left.Cluster = right.Cluster)
