/// Cuts each environment into cross-validation folds, as in section 5.2 of the paper, "Choosing λ".
[<RequireQualifiedAccess>]
module internal CausalDantzig.Folds

let most = 2000

/// Deals each run of as many rows as there are folds in a shuffled order, so that
/// the folds are balanced and a row's fold does not depend on how the rows arrive in blocks.
let private deal (seed: int) (folds: int) (group: int) (first: int64) (count: int) =
    let dealt = Array.zeroCreate count
    let mutable order = [||]

    for k in 0 .. count - 1 do
        let row = first + int64 k

        if k = 0 || row % int64 folds = 0L then
            order <- RandomStream(seed, [ Purpose.folds; int64 group; row / int64 folds ]).Permutation folds

        dealt[k] <- order[int (row % int64 folds)]

    dealt

/// Each cluster's fold. The deal goes on from one stratum to the next, which balances the environments.
let private dealClusters (seed: int) (folds: int) (data: Data) (clustering: Categorical) =
    let dealt, cells = Array.zeroCreate clustering.LevelNames.Length, data.Layout clustering

    Strata.ofClusters clustering data
    |> Array.mapi (fun k stratum ->
        RandomStream(seed, [ Purpose.folds; int64 k ]).Permutation stratum.Length
        |> Array.map (Array.get stratum))
    |> Array.concat
    |> Array.iteri (fun turn cluster -> dealt[cells[cluster[0]].Cluster] <- turn % folds)

    dealt

/// The blocks again, with fold f of environment e as group f · K + e.
let private cut (seed: int) (folds: int) (sample: Adjusted) =
    seq {
        let data, clustering = sample.Data, Adjusted.givenClustering sample

        let seen, ofCluster =
            Array.zeroCreate<int64> data.Counts.Length, lazy (dealClusters seed folds data clustering.Value)

        for block in data.Blocks.Value do
            let count = block.Cells.Length / data.Width

            let assigned =
                match sample.Study.OwnFolds, clustering with
                | Some own, _ -> block.Codes[own.Slot]
                | None, Some clusters -> block.Codes[clusters.Slot] |> Array.map (Array.get ofCluster.Value)
                | None, None -> deal seed folds block.Group seen[block.Group] count

            seen[block.Group] <- seen[block.Group] + int64 count

            for fold, rows in Rows.positions assigned do
                { Rows.pickOfBlock data.Width rows { block with Codes = [||]; Covariates = [||] } with
                    Group = fold * seen.Length + block.Group }
    }

let private ofBuckets (seed: int) (folds: int) (study: Study) =
    let ofCluster, groups = dealClusters seed folds study.Data study.Clusterings.Head, study.Labels.Length

    let parts =
        study.Data.Buckets
        |> Array.groupBy (fun bucket -> ofCluster[bucket.Place.Cluster] * groups + bucket.Place.InGroup)
        |> Map.ofArray

    Array.init
        (folds * groups)
        (parts.TryFind >> Option.map (Array.map _.Sums >> Moments.total >> LazyMoments.ofMoments))

let private ofRows (execution: Execution) (seed: int) (folds: int) (sample: Adjusted) =
    let study = sample.Study
    let groups, width = study.Labels.Length, study.Data.Width
    let counts = Array.init (folds * groups) (fun g -> 1L + (study.Data.Counts[g % groups] - 1L) / int64 folds)
    let data = Data.withRows counts (cut seed folds sample) study.Data

    Data.requireMemory execution "the folds" (2.0 * min (Data.momentCells data) (Data.rowCells data))
    |> Result.map (fun () ->
        if Data.isWide data then
            Data.collect data
            |> Array.map (fun rows -> if rows.Length = 0 then None else Some(Rows.lazyMoments width rows))
        else
            data.Moments execution
            |> Array.map (fun part -> if part.Count = 0L then None else Some(LazyMoments.ofMoments part)))

let countOf (dealt: int) (study: Study) : int =
    study.OwnFolds |> Option.map _.LevelNames.Length |> Option.defaultValue dealt

let requirements (dealt: int) (study: Study) : Result<unit, FitError> =
    result {
        let folds, areOwn = countOf dealt study, study.OwnFolds.IsSome
        do! Study.requireUnits "cross-validation" study
        do! requireOption (folds >= 2) (if areOwn then "fold-column" else "folds") "must give at least two folds"
        do! requireOption (folds <= most) "folds" $"must be at most {Text.count most}"

        do!
            if areOwn then
                Ok()
            else
                Noise.requireInEach folds "so many `Folds`" (Noise.asGiven study.Clusterings study.Data) study

        return! Study.requireSizes folds $"cross-validation with {Text.count folds} folds" study
    }

/// For each fold, the moments of its rows in each environment, with the covariances restored after the controls.
let heldOut (execution: Execution) (seed: int) (dealt: int) (sample: Adjusted) : Result<LazyMoments[][], FitError> =
    result {
        let study = sample.Study
        let folds, groups = countOf dealt study, study.Labels.Length
        do! requirements dealt study

        let! parts =
            if study.Data.Blocks.IsSome then
                ofRows execution seed folds sample
            else
                Ok(ofBuckets seed folds study)

        let name fold =
            match study.OwnFolds with
            | Some own -> own.LevelNames[fold]
            | None -> Text.count (fold + 1)

        return!
            match parts |> Array.tryFindIndex Option.isNone with
            | Some g ->
                Error(
                    FitError.InvalidValue(
                        $"fold '{name (g / groups)}'",
                        $"environment '{study.Labels[g % groups]}' has no rows, and every fold needs some of each"
                    )
                )
            | None -> Ok(parts |> Array.choose id |> Array.chunkBySize groups |> Array.map (Adjusted.restored sample))
    }
