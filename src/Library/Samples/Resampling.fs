/// The nonparametric bootstrap, stratified by environment.
[<RequireQualifiedAccess>]
module internal CausalDantzig.Resampling

/// The rows of one group that a round draws, in their original order.
let rows (seed: int) (round: int) (group: int) (count: int) : int[] =
    let draws = RandomStream(seed, [ Purpose.bootstrap; int64 round; int64 group ])
    Array.sort [| for _ in 1..count -> draws.Next count |]

/// Each cell that a round draws, by position, under the cluster that it then belongs to.
let private drawClusters (seed: int) (round: int) (strata: int[][][]) =
    // A stratum of one cluster would never vary, so all such are drawn from together.
    let single, others = strata |> Array.partition (fun stratum -> stratum.Length = 1)

    Array.append others [| Array.concat single |]
    |> Array.mapi (fun k stratum -> rows seed round k stratum.Length |> Array.map (Array.get stratum))
    |> Array.concat
    |> Array.mapi (fun cluster -> Array.map (fun position -> cluster, position))
    |> Array.concat

let private ofClusters (seed: int) (study: Study) =
    let data, strata = study.Data, Clusters.strata study
    let cells = data.Layout.Value

    let rowsOf =
        data.Blocks
        |> Option.map (Cells.cut data.Width cells >> Rows.collect cells.Length >> Array.map Array.concat)

    fun round ->
        let drawn = drawClusters seed round strata
        let counts = Array.zeroCreate data.Counts.Length

        for _, position in drawn do
            counts[cells[position].InGroup] <- counts[cells[position].InGroup] + cells[position].RowCount

        let sample () =
            match rowsOf with
            | Some rows ->
                drawn
                |> Array.map (fun (cluster, k) ->
                    { Rows.block cells[k].InGroup rows[k] with
                        Clusters = Array.create (int cells[k].RowCount) cluster })
                |> Data.ofBlocks data.Width counts
            | None ->
                drawn
                |> Array.map (fun (cluster, k) -> { data.Buckets[k] with Place.Cluster = cluster })
                |> Data.ofBuckets

        require (Array.min counts >= 2L) (fun () ->
            FitError.InvalidValue("the bootstrap", "a sample of the clusters left an environment empty"))
        |> Result.map (fun () -> { study with Data = sample (); FoldNames = [||]; Absorbed = None })

let private ofRows (seed: int) (study: Study) =
    let width, groups = study.Data.Width, Data.collect study.Data |> Array.map Array.concat

    fun round ->
        let drawn =
            groups
            |> Array.mapi (fun group cells -> Rows.pick width (rows seed round group (cells.Length / width)) cells)

        Ok
            { study with
                Data = Data.ofGroups width drawn
                FoldNames = [||]
                Absorbed = None
                Loss.LevelClusters = [||] }

/// Reads the rows into memory, and gives the sample of any round. Clusters are drawn whole.
let ofStudy (seed: int) (study: Study) : int -> Result<Study, FitError> =
    if Clusters.exist study then ofClusters seed study else ofRows seed study
