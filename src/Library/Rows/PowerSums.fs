namespace CausalDantzig

open CausalDantzig.Kernels

/// Each column's sums of first, second and third powers over some rows. All the groups of one pass share an origin.
[<NoEquality; NoComparison>]
type internal PowerSums = { Summed: float; Firsts: float[]; Seconds: float[]; Thirds: float[] }

[<RequireQualifiedAccess>]
module internal PowerSums =
    /// A group's rows among so many sparse blocks are added together, while its sums are in the cache.
    let private blocksAtOnce = 30

    let private addEntries (own: PowerSums) (block: SparseBlock, row: int) =
        for k in block.Bounds[row] .. block.Bounds[row + 1] - 1 do
            let j, value = block.EntryColumns[k], block.EntryValues[k]
            own.Firsts[j] <- own.Firsts[j] + value
            own.Seconds[j] <- own.Seconds[j] + value * value
            own.Thirds[j] <- own.Thirds[j] + value * value * value

    /// One pass. The origin is the first row, so that a large offset costs no digits, or for sparse rows zero.
    let ofData (execution: Execution) (data: Data) : PowerSums[] =
        let zeros () = Array.zeroCreate data.Width

        let sums =
            data.Counts
            |> Array.map (fun count ->
                { Summed = float count; Firsts = zeros (); Seconds = zeros (); Thirds = zeros () })

        let mutable origin = [||]
        let mutable seen = 0.0

        for batch in Seq.chunkBySize blocksAtOnce (defaultArg data.SparseBlocks Seq.empty) do
            let groups =
                [| for block in batch do
                       for row in where block.RowGroups.Length (fun row -> block.RowGroups[row] >= 0) -> block, row |]
                |> Array.groupBy (fun (block, row) -> block.RowGroups[row])

            Workers.For(
                groups.Length,
                execution.Threads,
                execution.Cancellation,
                fun k -> Array.iter (addEntries sums[fst groups[k]]) (snd groups[k])
            )

            seen <- seen + float data.Width * float (groups |> Array.sumBy (snd >> Array.length))
            execution.Progress "summing" (seen / Data.rowCells data)

        for block in (if data.SparseBlocks.IsSome then Seq.empty else data.Blocks.Value) do
            execution.Cancellation.ThrowIfCancellationRequested()
            origin <- if origin.Length = 0 then Array.take data.Width block.Cells else origin
            let own = sums[block.Group]

            for start in 0 .. data.Width .. block.Cells.Length - 1 do
                Powers.Add(
                    System.ReadOnlySpan(block.Cells, start, data.Width),
                    origin,
                    own.Firsts,
                    own.Seconds,
                    own.Thirds
                )

            seen <- seen + float block.Cells.Length
            execution.Progress "summing" (seen / Data.rowCells data)

        sums

    /// The rows of both, or with a sign of −1 those of the first without the second.
    let join (sign: float) (left: PowerSums) (right: PowerSums) : PowerSums =
        { Summed = left.Summed + sign * right.Summed
          Firsts = Vector.addScaled left.Firsts sign right.Firsts
          Seconds = Vector.addScaled left.Seconds sign right.Seconds
          Thirds = Vector.addScaled left.Thirds sign right.Thirds }

    /// A column's difference in means.
    let gap (left: PowerSums) (right: PowerSums) (j: int) : float =
        left.Firsts[j] / left.Summed - right.Firsts[j] / right.Summed

    /// A column's sum of squares about its mean.
    let squares (part: PowerSums) (j: int) : float =
        let left = part.Seconds[j] - square part.Firsts[j] / part.Summed
        if left > Tolerances.cancellation * part.Seconds[j] then left else 0.0
