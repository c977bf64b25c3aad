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

let private ofClusters (seed: int) (clustering: Categorical) (data: Data) =
    let cells, strata = data.Layout clustering, Strata.ofClusters clustering data

    let rowsOf =
        data.Blocks
        |> Option.map (Cells.cut data.Width clustering cells >> Rows.collect cells.Length >> Array.map Rows.concat)

    fun round ->
        let drawn = drawClusters seed round strata
        let counts = Array.zeroCreate data.Counts.Length

        for _, position in drawn do
            counts[cells[position].InGroup] <- counts[cells[position].InGroup] + cells[position].Count

        let sample () =
            match rowsOf with
            | Some rows ->
                let block (cluster, k) =
                    Rows.withCodes
                        clustering.Slot
                        (Array.create (int cells[k].Count) cluster)
                        { rows[k] with Group = cells[k].InGroup }

                Data.withRows counts (Array.map block drawn) data
            | None ->
                drawn
                |> Array.map (fun (cluster, k) -> { data.Buckets[k] with Place.Cluster = cluster })
                |> Data.ofBuckets

        require (Array.min counts >= 2L) (fun () ->
            FitError.InvalidValue("the bootstrap", "a sample of the clusters left an environment empty"))
        |> Result.map sample

let private ofRows (seed: int) (data: Data) =
    let groups =
        Data.collect data
        |> Array.map (fun blocks -> { Rows.concat blocks with Codes = [||]; Covariates = [||] })

    fun round ->
        let drawn =
            groups
            |> Array.mapi (fun e block -> Rows.pickOfBlock data.Width (rows seed round e (int data.Counts[e])) block)

        Ok(Data.withRows data.Counts drawn data)

/// Reads the rows into memory, and gives the sample of any round. Any clusters are drawn whole.
let ofData (seed: int) (clustering: Categorical option) (data: Data) : int -> Result<Data, FitError> =
    match clustering with
    | Some clusters -> ofClusters seed clusters data
    | None -> ofRows seed data

let requirements (study: Study) : Result<unit, FitError> =
    Study.requireUnits "the bootstrap" study
    |> Result.bind (fun () ->
        requireOption
            (study.Clusterings.Length < 2)
            "stability"
            "cannot resample clusters in two ways; give one `Cluster`")

/// The same of an adjusted study, whose controls are not fitted again.
let ofAdjusted (seed: int) (sample: Adjusted) : int -> Result<Adjusted, FitError> =
    let clustering = Adjusted.givenClustering sample

    ofData seed clustering sample.Data
    >> Result.map (fun data ->
        { sample with
            Study = { sample.Study with Data = data; OwnFolds = None }
            Absorbed = None
            Noise = Noise.asGiven (Option.toList clustering) data })
