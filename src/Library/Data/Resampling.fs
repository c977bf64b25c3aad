/// The nonparametric bootstrap, stratified by environment.
[<RequireQualifiedAccess>]
module internal CausalDantzig.Resampling

/// The rows of one group that a round draws, in their original order.
let rows (seed: int) (round: int) (group: int) (count: int) : int[] =
    let draws = RandomStream(seed, [ Purpose.bootstrap; int64 round; int64 group ])
    Array.sort [| for _ in 1..count -> draws.Next count |]

/// Reads the rows into memory, and gives the sample of any round.
let ofStudy (seed: int) (study: Study) : int -> Study =
    let width, groups = study.Data.Width, Data.collect study.Data |> Array.map Array.concat

    fun round ->
        let drawn =
            groups
            |> Array.mapi (fun group cells -> Data.pickRows width (rows seed round group (cells.Length / width)) cells)

        { study with Data = Data.ofGroups width drawn; FoldNames = [||] }
