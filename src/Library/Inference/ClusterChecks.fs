/// Whether the clusters can show the noise of an estimate. See docs/estimators.md, "Clusters".
[<RequireQualifiedAccess>]
module internal CausalDantzig.ClusterChecks

/// The share of a cluster's dummy that the regressors must explain, for a mean residual of zero to be no accident.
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

/// How many clusters a regression on one environment reproduces the mean of. Those that the controls absorb do not count: their
/// predictors sum to zero as well, so their means never reach the estimate.
let private reproduced
    (execution: Execution)
    (conditions: MomentConditions)
    (inverse: Matrix)
    (beta: float[])
    (clustering: Categorical)
    =
    let data, whole, residual = conditions.Sample.Data, conditions.Pooled, MomentConditions.residual conditions beta
    let sums = data.CellSums clustering execution
    let spread = Moments.spread whole
    let variance = Matrix.quadratic spread residual

    let isReproduced (cell: int) =
        let sum, weight = sums.Sum(cell, whole.Mean), sums.Weight cell

        square (Vector.dot sum residual / weight) < Tolerances.absorbed * variance
        && Matrix.quadratic inverse (Array.take beta.Length sum) > leastLeverage * weight * (whole.Weight - weight)

    let isExactFit = variance < Tolerances.absorbed * spread[beta.Length, beta.Length]
    if isExactFit then 0 else (where (Noise.clusterCount data clustering) isReproduced).Length

/// A shock to a cluster whose mean the fit reproduces moves the estimate, and leaves no trace in the residuals. That is a doubt, and
/// an error if the predictors do nothing but reproduce all the clusters. `inverse` is that of the predictors' covariance.
let ofRegression
    (execution: Execution)
    (conditions: MomentConditions)
    (inverse: Matrix)
    (beta: float[])
    : Result<Note list, FitError> =
    let counts =
        [ for way in Noise.clusterings conditions.Sample.Noise ->
              reproduced execution conditions inverse beta way, Noise.clusterCount conditions.Sample.Data way ]

    match counts with
    | [ hidden, all ] when hidden = all && beta.Length < all -> Error(showNoNoise all)
    | _ ->
        match List.sumBy fst counts with
        | 0 -> Ok []
        | hidden -> Ok [ Warnings.reproducedClusters hidden ]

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
