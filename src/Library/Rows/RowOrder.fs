/// Puts each cluster's rows together. Sums over many clusters then walk through memory in order, which is several times as fast.
[<RequireQualifiedAccess>]
module internal CausalDantzig.RowOrder

[<Literal>]
let private RowsPerBlock = 4096

/// Each row's place in the order of the codes, by counting. Rows with one code keep their order.
let private placesOf (levels: int) (codes: int[][]) =
    let next = Array.zeroCreate (levels + 1)

    for own in codes do
        for code in own do
            next[code + 1] <- next[code + 1] + 1

    for level in 1..levels do
        next[level] <- next[level] + next[level - 1]

    let take (code: int) =
        next[code] <- next[code] + 1
        next[code] - 1

    codes |> Array.map (fun own -> Array.init own.Length (fun row -> take own[row]))

/// Moves some values of each row, which may be none, to its place. Both the parts and the result are cut into blocks.
let inline private scatter (places: int[][]) (parts: 'T[][]) : 'T[][] =
    let rows, width = places |> Array.sumBy _.Length, parts[0].Length / places[0].Length

    let moved =
        [| for first in 0..RowsPerBlock .. rows - 1 -> Array.zeroCreate (width * min RowsPerBlock (rows - first)) |]

    for own, part in Array.zip places parts do
        for j in 0 .. width - 1 do
            for row in 0 .. own.Length - 1 do
                moved[own[row] / RowsPerBlock][own[row] % RowsPerBlock * width + j] <- part[row * width + j]

    moved

let private ofGroup (factor: Categorical) (blocks: Block[]) =
    let places = placesOf factor.LevelNames.Length (blocks |> Array.map (fun block -> block.Codes[factor.Slot]))
    let weights = scatter places (blocks |> Array.map _.Weights)
    let covariates = scatter places (blocks |> Array.map _.Covariates)
    let codes = blocks |> Array.map _.Codes |> Array.transpose |> Array.map (fun slot -> scatter places slot)

    scatter places (blocks |> Array.map _.Cells)
    |> Array.mapi (fun k cells ->
        { Group = blocks[0].Group
          Cells = cells
          Weights = weights[k]
          Codes = codes |> Array.map (Array.item k)
          Covariates = covariates[k] })

let private isSorted (factor: Categorical) (blocks: Block[]) =
    let mutable last, holds = 0, true

    for block in blocks do
        for code in block.Codes[factor.Slot] do
            holds <- holds && code >= last
            last <- code

    holds

/// The data with each group's rows sorted by a factor, as a panel's often are already. They are all held in memory.
let by (execution: Execution) (factor: Categorical) (data: Data) : Data =
    let groups = Data.collect data

    if Array.forall (isSorted factor) groups then
        data
    else
        let sorted = Jobs.run execution "clusters" groups.Length (fun _ e -> ofGroup factor groups[e])
        Data.withRows data.Counts (Array.concat sorted) data
