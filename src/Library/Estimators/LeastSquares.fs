/// Pooled least squares with an intercept: the baseline that ignores confounding.
[<RequireQualifiedAccess>]
module internal CausalDantzig.LeastSquares

/// Its standard errors allow for unequal variances, which shifted environments always have.
let estimate (execution: Execution) (infers: bool) (study: Study) : Result<Estimate, FitError> =
    result {
        let count = study.Predictors.Length

        let pooled =
            { study with
                Labels = [| "pooled" |]
                Data = Data.regroup (Array.zeroCreate study.Labels.Length) study.Data }

        let conditions = MomentConditions.create Invariant.Covariances pooled (pooled.Data.Moments execution)
        let covariance = Moments.covariance conditions.Pooled
        let inverse, rank = Dense.inverseAndRank (Dense.leading count covariance)
        do! require (rank = count) (fun () -> FitError.NotIdentified "the predictors are collinear; remove one")
        let beta = Dense.apply inverse covariance[count]

        return
            if not infers then
                Estimate.point beta
            elif study.Data.Blocks.IsNone then
                { Estimate.point beta with Warnings = [ Warnings.momentsOnly ] }
            else
                let noise =
                    (MomentConditions.noise execution [| MomentConditions.residual conditions beta |] conditions)
                        .[0].[0]

                let variance = Dense.leading count noise |> Dense.scale (1.0 / float conditions.Pooled.Count)
                { Estimate.point beta with Covariance = Some(Dense.sandwich inverse variance) }
    }
