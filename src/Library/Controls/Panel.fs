/// Takes out a fit's controls, and accounts for what that costs each environment: rows that are alone at their level,
/// degrees of freedom, and differences in means. See docs/estimators.md, "Fixed effects".
[<RequireQualifiedAccess>]
module internal CausalDantzig.Panel

/// Covariances that shrank this nearly alike are left as they are.
let private alike = 1.01

/// Keeps an environment in which the controls leave next to nothing from outweighing the others.
let private leastShare = 0.05

/// Whether rows that share a level depend on each other enough, once its mean is out, for it to serve as a cluster.
let private servesAsCluster (rows: int64) (levels: int) =
    (levels >= 30 && 20L * int64 levels > rows) || (levels >= 10 && 5L * int64 levels > rows)

let private singletonsDropped (count: int64) : Warning =
    { Code = WarningCode.SingletonsDropped
      Message =
        $"""Left out {Text.counted count "row"}, since a row that is alone at its level of a control says nothing of the effects.""" }

/// The kept rows, with each one's level of a factor as its cluster if one is given.
let private keptRows (census: LevelCensus) (counts: int64[]) (clusters: TextControl option) (data: Data) =
    let cut (start: int) (block: Block) =
        let count = block.Cells.Length / data.Width

        let block =
            { block with
                Clusters =
                    clusters
                    |> Option.map (fun factor -> Array.sub factor.Codes start count)
                    |> Option.defaultValue block.Clusters }

        if System.Array.IndexOf(census.IsKept, false, start, count) < 0 then
            block, start + count
        else
            Rows.pickOfBlock data.Width (where count (fun row -> census.IsKept[start + row])) block, start + count

    let blocks =
        data.Blocks.Value
        |> Seq.scan (fun (_, start) block -> cut start block) (Rows.block 0 [||], 0)
        |> Seq.map fst
        |> Seq.filter (fun block -> block.Cells.Length > 0)

    if counts = data.Counts && clusters.IsNone then
        data
    else
        Data.ofBlocks
            data.Width
            counts
            (match data.Blocks.Value with
             | :? (Block[]) -> Array.ofSeq blocks :> Block seq
             | _ -> blocks)

/// From the moments of some controls: the share of its degrees of freedom that each environment keeps, and the patterns of
/// their means in which they vary only between the environments.
let private lossOfColumns (execution: Execution) (columns: int[]) (data: Data) =
    let parts = (Data.select columns data).Moments execution |> Array.map (fun part -> part.Count, part)
    let pooled = Moments.total (parts |> Array.filter (fst >> (<) 0L) |> Array.map snd)
    let inverse = Inverse.ofCovariance (Moments.cross pooled)

    let gaps =
        Matrix.ofRows columns.Length (parts |> Array.map (fun (_, part) -> Vector.subtract part.Mean pooled.Mean))

    let between = Eigen.relative (Matrix.weightedCross (Array.map (fst >> float) parts) gaps) (Moments.cross pooled)

    parts
    |> Array.map (fun (count, part) -> 1.0 - Vector.dot inverse.Values part.Cross / max 1.0 (float count - 1.0)),
    where columns.Length (fun k -> between.Eigenvalues[k] > 1.0 - Tolerances.symmetry)
    |> Array.map (fun k -> gaps *| between.Direction k)

/// The same of one absorbed factor, from how its levels lie in the environments.
let private lossOfFactor (counts: int64[]) (census: LevelCensus) (factor: TextControl) =
    let cells, lost = LevelCensus.cells counts.Length census factor, Array.zeroCreate counts.Length

    for cell in cells do
        let rows = float cell.RowCount

        lost[cell.InGroup] <-
            lost[cell.InGroup]
            + rows * (1.0 - rows / float counts[cell.InGroup]) / float factor.Sizes[cell.Cluster]

    let roots = LevelCensus.components counts.Length cells

    Array.init counts.Length (fun e -> 1.0 - lost[e] / max 1.0 (float counts[e] - 1.0)),
    Array.tail (Array.distinct roots)
    |> Array.map (fun root -> roots |> Array.map (fun own -> if own = root then 1.0 else 0.0))

/// Several factors' shares are multiplied, which is exact for a balanced panel and near enough for others.
let private lossOf
    (execution: Execution)
    (census: LevelCensus)
    (factors: TextControl[])
    (given: Study)
    (adjusted: Study)
    =
    let numeric =
        [| for k, control in List.indexed given.Controls do
               if control.Levels.IsEmpty then
                   given.Data.Width - given.Controls.Length + k |]

    let shares, patterns =
        [| if adjusted.Absorbed.IsNone then
               lossOfColumns execution (Controls.columns adjusted) adjusted.Data
           else
               yield! Array.map (lossOfFactor adjusted.Data.Counts census) factors

               if numeric.Length > 0 then
                   lossOfColumns execution numeric given.Data |]
        |> Array.unzip

    let kept = shares |> Array.reduce (Array.map2 (*)) |> Array.map (max leastShare)

    { ControlLoss.None with
        Inflation =
            if Array.max kept < alike * Array.min kept then
                [||]
            else
                kept |> Array.map (fun share -> 1.0 / share)
        AbsorbedMeans =
            match patterns |> Array.filter (Array.isEmpty >> not) with
            | [| only |] -> only
            | several -> Inverse.independent (Array.concat several) }

let private account (execution: Execution) (given: Study) (residual: Study) =
    let census = LevelCensus.take given
    let factors, determined = LevelCensus.partition census
    let counts = Array.copy given.Data.Counts

    for row in where census.IsKept.Length (fun row -> not census.IsKept[row]) do
        counts[census.GroupOfRow[row]] <- counts[census.GroupOfRow[row]] - 1L

    let clusters =
        Array.tryHead factors
        |> Option.filter (fun finest ->
            not (Clusters.exist given) && servesAsCluster (Array.sum counts) (LevelCensus.levels finest))

    let emptied = where counts.Length (fun e -> counts[e] < min given.Data.Counts[e] Environments.leastRows)
    let dropped = Array.sum given.Data.Counts - Array.sum counts

    result {
        do!
            require (counts.Length - emptied.Length >= min 2 counts.Length) (fun () ->
                FitError.NotIdentified
                    "nearly every row is alone at its level of a control, which leaves nothing to compare; remove that control")

        let kept =
            if factors.Length = 0 then
                residual
            else
                { residual with Data = keptRows census counts clusters residual.Data }

        let notes =
            [ if dropped > 0L then
                  singletonsDropped dropped
              if emptied.Length > 0 then
                  { Code = WarningCode.SingletonsDropped
                    Message =
                      $"That left too few rows in {Text.names (Array.map (Array.get given.Labels) emptied)}, so those environments were left out too." }
              if residual.Absorbed.IsSome then
                  yield! Controls.dropped [ for factor in determined -> factor.Control.Name ] ]

        let remaining (study: Study) =
            if emptied.Length = 0 then Ok study else Study.without emptied study

        let! whole =
            if residual.Absorbed.IsSome then
                remaining { kept with Loss = lossOf execution census factors given kept }
            else
                remaining kept
                |> Result.map (fun rest -> { rest with Loss = lossOf execution census factors given rest })

        return
            { whole with
                Loss.LevelClusters =
                    clusters |> Option.map (_.Control.Levels >> Array.ofList) |> Option.defaultValue [||]
                Notes = whole.Notes @ notes }
    }

/// The study with its controls taken out, and their slopes. A model without an intercept cannot absorb any.
let adjust (execution: Execution) (hasIntercept: bool) (study: Study) : Result<Study * Matrix, FitError> =
    result {
        let! residual, slopes = (if hasIntercept then Controls.partialOut else Controls.withDummies) execution study
        let! adjusted = if study.Controls.IsEmpty then Ok residual else account execution study residual
        return adjusted, slopes
    }

/// Each environment's moments, with the covariances that it would have without that loss.
let restored (study: Study) (parts: LazyMoments[]) : LazyMoments[] =
    parts |> Array.mapi (Study.inflation study >> LazyMoments.inflate)

/// The study with a control's levels as its clusters, if they are to serve as such.
let withLevelClusters (study: Study) : Study =
    if study.Loss.LevelClusters.Length = 0 then
        study
    else
        let clustered = { study with ClusterNames = study.Loss.LevelClusters }
        if Array.min (Clusters.units clustered) >= 2L then clustered else study
