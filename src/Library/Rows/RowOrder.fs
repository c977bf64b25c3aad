/// Puts each cluster's rows together. Sums over many clusters then walk through memory in order, which is several times as fast.
[<RequireQualifiedAccess>]
module internal CausalDantzig.RowOrder

let private rowsPerBlock = 8192

/// The rows in the order of their codes, by counting. Those with one code keep their order.
let private ofCodes (levels: int) (codes: int[]) =
    let next, order = Array.zeroCreate (levels + 1), Array.zeroCreate codes.Length

    for code in codes do
        next[code + 1] <- next[code + 1] + 1

    for level in 1..levels do
        next[level] <- next[level] + next[level - 1]

    for row in 0 .. codes.Length - 1 do
        order[next[codes[row]]] <- row
        next[codes[row]] <- next[codes[row]] + 1

    order

/// Each group's rows, sorted by a factor. They are all held in memory.
let by (execution: Execution) (factor: Categorical) (data: Data) : Block[] =
    let groups = Data.collect data

    Jobs.run execution "clusters" groups.Length (fun _ e ->
        let whole = Rows.concat groups[e]

        ofCodes factor.LevelNames.Length whole.Codes[factor.Slot]
        |> Array.chunkBySize rowsPerBlock
        |> Array.map (fun rows -> Rows.pickOfBlock data.Width rows whole))
    |> Array.concat
