namespace CausalDantzig

open CausalDantzig.Kernels

/// Each column's sums of first, second and third powers over some rows. All the groups of one pass share an origin.
[<NoEquality; NoComparison>]
type internal PowerSums = { Size: float; Firsts: float[]; Seconds: float[]; Thirds: float[] }

[<RequireQualifiedAccess>]
module internal PowerSums =
    /// An entry x changes the powers of its row from those of −offset to those of x − offset.
    let private addEntries (offsets: Matrix option) (own: PowerSums) (block: SparseBlock, row: int) =
        let table, start =
            match offsets with
            | Some offsets -> offsets.Values, block.RowLevels[row] * offsets.Columns
            | None -> [||], 0

        let { Firsts = firsts; Seconds = seconds; Thirds = thirds }, columns, values =
            own, block.EntryColumns, block.EntryValues

        for k in block.Bounds[row] .. block.Bounds[row + 1] - 1 do
            let j, value = columns[k], values[k]
            let zero = if table.Length = 0 then 0.0 else -table[start + j]
            let shifted = value + zero
            firsts[j] <- firsts[j] + value
            seconds[j] <- seconds[j] + value * (shifted + zero)
            thirds[j] <- thirds[j] + value * (shifted * shifted + shifted * zero + zero * zero)

    /// The powers that so many rows would have if all their entries were zero.
    let private addZeros (own: PowerSums) (rows: float) (offsets: float[]) =
        for j in 0 .. offsets.Length - 1 do
            let first = -rows * offsets[j]
            own.Firsts[j] <- own.Firsts[j] + first
            own.Seconds[j] <- own.Seconds[j] - first * offsets[j]
            own.Thirds[j] <- own.Thirds[j] + first * offsets[j] * offsets[j]

    let private addSparse (execution: Execution) (data: Data) (rows: SparseRows) (sums: PowerSums[]) =
        let atLevels =
            sums
            |> Array.map (fun _ -> Array.zeroCreate<float>(if rows.Offsets.IsSome then rows.Offsets.Value.Rows else 0))

        let mutable seen = 0

        for batch in SparseBlock.batches rows.Entries do
            let groups = batch |> Array.groupBy (fun (block, row) -> block.RowGroups[row])

            let addGroup (e: int, members: (SparseBlock * int)[]) =
                for block, row in members do
                    addEntries rows.Offsets sums[e] (block, row)

                    if rows.Offsets.IsSome then
                        atLevels[e][block.RowLevels[row]] <- atLevels[e][block.RowLevels[row]] + 1.0

            Workers.For(groups.Length, execution.Threads, execution.Cancellation, fun k -> addGroup groups[k])
            seen <- seen + batch.Length
            execution.Progress "summing" (float seen / float (Array.sum data.Counts))

        let offsets = rows.Offsets |> Option.map Matrix.toRows |> Option.defaultValue [||]

        let addLevels (e: int) =
            for level in where offsets.Length (fun level -> atLevels[e][level] > 0.0) do
                addZeros sums[e] (atLevels[e][level]) offsets[level]

        Workers.For(sums.Length, execution.Threads, execution.Cancellation, addLevels)

    let private addDense (execution: Execution) (data: Data) (sums: PowerSums[]) =
        let mutable origin = [||]
        let mutable seen = 0.0

        for block in data.Blocks.Value do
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

    /// One pass. The origin is the first row, so that a large offset costs no digits, or for sparse rows zero.
    let ofData (execution: Execution) (data: Data) : PowerSums[] =
        let zeros () = LargeArray.Zeros data.Width

        let sums =
            Jobs.run (Jobs.within "summing" (0.0, 0.0) execution) "summing" data.Counts.Length (fun _ e ->
                { Size = float data.Counts[e]; Firsts = zeros (); Seconds = zeros (); Thirds = zeros () })

        match data.Sparse with
        | Some rows -> addSparse execution data rows sums
        | None -> addDense execution data sums

        sums

    /// For each column, the sum over the groups of its root mean square.
    let sizes (groups: PowerSums[]) : float[] =
        let totals = Array.zeroCreate groups[0].Seconds.Length

        for part in groups do
            for j in 0 .. totals.Length - 1 do
                totals[j] <- totals[j] + sqrt (part.Seconds[j] / part.Size)

        totals

    /// The rows of both, or with a sign of −1 those of the first without the second.
    let join (sign: float) (left: PowerSums) (right: PowerSums) : PowerSums =
        { Size = left.Size + sign * right.Size
          Firsts = Vector.addScaled left.Firsts sign right.Firsts
          Seconds = Vector.addScaled left.Seconds sign right.Seconds
          Thirds = Vector.addScaled left.Thirds sign right.Thirds }

    /// A column's difference in means.
    let gap (left: PowerSums) (right: PowerSums) (j: int) : float =
        left.Firsts[j] / left.Size - right.Firsts[j] / right.Size

    /// A column's sum of squares about its mean.
    let squares (part: PowerSums) (j: int) : float =
        let left = part.Seconds[j] - square part.Firsts[j] / part.Size
        if left > Tolerances.cancellation * part.Seconds[j] then left else 0.0
