namespace CausalDantzig

open CausalDantzig.Kernels

/// Each column's sums of first, second and third powers over some rows. All the groups of one pass share an origin.
[<NoEquality; NoComparison>]
type internal PowerSums = { Summed: float; Firsts: float[]; Seconds: float[]; Thirds: float[] }

[<RequireQualifiedAccess>]
module internal PowerSums =
    /// One pass. The origin is the first row, so that a large offset costs no digits.
    let ofData (execution: Execution) (data: Data) : PowerSums[] =
        let zeros () = Array.zeroCreate data.Width

        let sums =
            data.Counts
            |> Array.map (fun count ->
                { Summed = float count; Firsts = zeros (); Seconds = zeros (); Thirds = zeros () })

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
