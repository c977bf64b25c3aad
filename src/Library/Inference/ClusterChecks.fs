/// Whether the clusters can show the noise of an estimate. See docs/estimators.md, "Clusters".
[<RequireQualifiedAccess>]
module internal CausalDantzig.ClusterChecks

/// A cluster has more leverage than this if it is one of four that are treated, or fewer.
let private safeLeverage = 0.2

/// With less leverage than this, a cluster's mean residual can be zero only by accident.
let private leastLeverage = 0.1

let private showNoNoise (clusters: int) =
    FitError.InvalidValue(
        "the clusters",
        $"there are only {Text.count clusters}, and their errors cancel exactly, so they show no noise; cluster by the units that were sampled or assigned, and not by the environment"
    )

/// Whatever the method, a cluster-robust variance needs some dozens of clusters, and several in each environment.
let tooFew (sample: Adjusted) : Note list =
    [ for all in Option.toList (Noise.clusters sample.Noise sample.Data) do
          let fewest = int (Array.min (Noise.units sample.Noise sample.Data))

          if all < 30 then
              Warnings.fewClusters all 30 []
          elif fewest < 5 then
              Warnings.fewClusters fewest 5 [ Remedy.Pool ] ]

/// For each cluster, its leverage in the regression of the target on some columns, and whether its mean residual is zero. The
/// leverage is the share of its dummy that they explain. The rows are one environment.
let private regress (execution: Execution) (pooled: Adjusted) (columns: int[]) (clustering: Categorical) =
    let data, target = pooled.Data, pooled.Predictors.Length
    let whole, sums = (data.Moments execution)[0], data.CellSums clustering execution
    let spread = Moments.spread whole

    let inverse, products =
        Inverse.ofCovariance (Matrix.pick columns columns spread), Vector.pick columns (spread.Row target)

    let slopes = inverse *| products
    let variance = spread[target, target] - Vector.dot slopes products
    let isExactFit = variance < Tolerances.absorbed * spread[target, target]

    Array.init (Noise.clusterCount data clustering) (fun cell ->
        let sum, weight = sums.Sum(cell, whole.Mean), sums.Weight cell
        let own = Vector.pick columns sum
        let residual = (sum[target] - Vector.dot slopes own) / weight

        Matrix.quadratic inverse own / (weight * (whole.Weight - weight)),
        not isExactFit && square residual < Tolerances.absorbed * variance)

/// Refuses so many regressors if they do nothing but reproduce the means of all the clusters. Where the controls absorb those, the
/// regressors have no leverage.
let private requireUnreproduced (regressors: int) (ways: (float * bool)[] list) =
    match ways with
    | [ clusters ] when
        regressors < clusters.Length
        && clusters |> Array.forall (fun (leverage, isZero) -> isZero && leverage > leastLeverage)
        ->
        Error(showNoNoise clusters.Length)
    | _ -> Ok()

/// A shock to a cluster of high leverage moves a regression's estimate, and leaves little trace in the residuals.
let ofRegression (execution: Execution) (pooled: Adjusted) : Result<Note list, FitError> =
    let predictors = [| 0 .. pooled.Predictors.Length - 1 |]
    let ways = Noise.clusterings pooled.Noise |> List.map (regress execution pooled predictors)
    let highest = Array.concat ways |> Array.fold (fun most (leverage, _) -> max most leverage) 0.0

    requireUnreproduced predictors.Length ways
    |> Result.map (fun () ->
        [ if highest > safeLeverage then
              Warnings.clusterLeverage highest ])

/// Instruments that only tell the clusters apart are like environments of one cluster each. Leverages add up to about the number of
/// instruments, so many clusters need no look.
let requireBeyondInstruments (execution: Execution) (sample: Adjusted) (columns: int[]) : Result<unit, FitError> =
    match Noise.clusterings sample.Noise with
    | [ only ] when leastLeverage * float (Noise.clusterCount sample.Data only - 1) < float columns.Length ->
        requireUnreproduced columns.Length [ regress execution sample columns only ]
    | _ -> Ok()

/// The scores of too few clusters can cancel exactly in other ways, as those of two states before and after a law do. That would pass
/// for a standard error of zero, so a variance is held against σ² / (n var x), which is about the least that independent rows could give.
let requireNoise
    (problem: Problem)
    (columns: int[])
    (residual: Sparse)
    (inference: Inference)
    : Result<unit, FitError> =
    match Noise.clusters problem.Sample.Noise problem.Sample.Data, inference.Variance with
    | Some clusters, Some variance ->
        let pooled = LazyMoments.pool problem.Parts
        let variances = LazyMoments.variances pooled
        let unexplained = Sparse.dot residual (LazyMoments.times residual pooled.Products) / pooled.Size
        let isExactFit = unexplained < Tolerances.absorbed * variances[problem.Sample.Predictors.Length]

        let vanishes (k: int) =
            variance[k, k] * pooled.Size * variances[columns[k]] < Tolerances.absorbed * unexplained

        require (isExactFit || (where columns.Length vanishes).Length = 0) (fun () -> showNoNoise clusters)
    | _ -> Ok()
