namespace CausalDantzig

/// Σ n_e (h_e − θ)ᵀ Ω_e⁻¹ (h_e − θ) at the best θ, as a quadratic form in (−β, 1).
[<NoEquality; NoComparison>]
type internal GmmObjective =
    {
        Form: float[][]
        /// The degrees of freedom when β is known.
        Restrictions: int
        /// Whether some condition has no sampling noise in some environment.
        IsDegenerate: bool
        /// Each environment's term, at a given (−β, 1).
        Terms: float[] -> float[]
    }

/// What to do with a condition that has no noise, as when a predictor is constant within an environment.
[<RequireQualifiedAccess>]
type internal Noiseless =
    | Enforce
    | Ignore

[<RequireQualifiedAccess>]
module internal GmmObjective =
    let private enforcement = 1e8

    /// Ω⁻¹, and the directions without noise in units of the typical noise.
    let private weigh (noiseless: Noiseless) (typical: float[]) (noise: float[][]) =
        let isFlat i = noise[i][i] <= 1e-20 * typical[i]

        let variances =
            Array.init noise.Length (fun i ->
                if not (isFlat i) then noise[i][i]
                elif typical[i] > 0.0 then typical[i]
                else 1.0)

        let factors = Dense.inverseRoots variances
        let inverse, nulls = Dense.split 1e-11 (Dense.rescale factors noise)

        let weight =
            if nulls.Length > 0 && noiseless.IsEnforce then
                Dense.add inverse (Dense.scale enforcement (Dense.multiply (Dense.transpose nulls) nulls))
            else
                inverse

        Dense.rescale factors weight,
        nulls
        |> Array.map (Array.mapi (fun i entry -> entry * factors[i] * sqrt (max typical[i] variances[i])))

    /// The controls add one condition for all environments: the pooled residual is uncorrelated with them.
    /// Taken given the other conditions, it is one more independent term, so the cost stays linear in K.
    let private controlTerm (conditions: MomentConditions) (weights: float[][][]) (noises: float[][][]) =
        let size, controls = MomentConditions.size conditions, Controls.columns conditions.Study
        let own, extra = [| 0 .. size - 1 |], [| size .. size + controls.Length - 1 |]
        let total = float conditions.Pooled.Count

        let perEnvironment term =
            Array.init noises.Length (fun e -> Dense.scale (float conditions.Parts[e].Count / total) (term e))
            |> Dense.sum

        let slopes = Array.map2 (fun noise weight -> Dense.multiply (Dense.pick extra own noise) weight) noises weights
        let covariances = Moments.covariance conditions.Pooled
        let explained = perEnvironment (fun e -> Dense.multiply slopes[e] conditions.Rows[e])

        let left =
            perEnvironment (fun e ->
                Dense.subtract
                    (Dense.pick extra extra noises[e])
                    (Dense.multiply slopes[e] (Dense.pick own extra noises[e])))

        let weight, _ =
            weigh Noiseless.Enforce (perEnvironment (fun e -> Dense.pick extra extra noises[e]) |> Dense.diagonal) left

        Dense.subtract (Array.map (Array.get covariances) controls) explained,
        Dense.scale -1.0 (perEnvironment (Array.get slopes)),
        Dense.scale total weight

    let create (noiseless: Noiseless) (noises: float[][][]) (conditions: MomentConditions) : GmmObjective =
        let size, kept, controls =
            MomentConditions.size conditions,
            MomentConditions.predictors conditions + 1,
            Controls.columns conditions.Study

        let typical = Array.init size (fun i -> noises |> Array.averageBy (fun noise -> noise[i][i]))
        let weights, nulls = noises |> Array.map (Dense.leading size >> weigh noiseless typical) |> Array.unzip
        let scaled = weights |> Array.mapi (fun e weight -> Dense.scale (float conditions.Parts[e].Count) weight)

        // Each term is (rows γ − loading θ)ᵀ weight (…). An environment's loading is the identity.
        let terms =
            [| for e in 0 .. scaled.Length - 1 do
                   conditions.Rows[e], None, scaled[e]
               if controls.Length > 0 then
                   let rows, loading, weight = controlTerm conditions weights noises
                   rows, Some loading, weight |]

        let load loading matrix =
            loading
            |> Option.fold (fun matrix loading -> Dense.multiply (Dense.transpose loading) matrix) matrix

        let precision =
            terms
            |> Array.map (fun (_, loading, weight) -> load loading (Dense.transpose (load loading weight)))
            |> Dense.sum

        let variance, rank = Dense.inverseAndRank precision

        let theta =
            terms
            |> Array.map (fun (rows, loading, weight) -> load loading (Dense.multiply weight rows))
            |> Dense.sum
            |> Dense.multiply variance

        // Subtracting θ before squaring keeps the digits that a large weight would cancel.
        let gaps =
            terms
            |> Array.map (fun (rows, loading, weight) ->
                Dense.subtract rows (loading |> Option.fold (fun theta loading -> Dense.multiply loading theta) theta),
                weight)

        let whole = gaps |> Array.map (fun (gap, weight) -> Dense.sandwich (Dense.transpose gap) weight) |> Dense.sum
        let leading = [| 0 .. kept - 1 |]

        let slopes =
            Dense.multiply (Dense.inverse (Dense.pick controls controls whole)) (Dense.pick controls leading whole)

        let allNulls = Array.concat nulls

        let enforced =
            if noiseless.IsEnforce && allNulls.Length > 0 then
                snd (Dense.inverseAndRank (Dense.multiply allNulls (Dense.transpose allNulls)))
            else
                0

        { Form =
            if controls.Length = 0 then
                whole
            else
                Dense.subtract (Dense.leading kept whole) (Dense.multiply (Dense.pick leading controls whole) slopes)
          Restrictions = size * nulls.Length - allNulls.Length + enforced - rank
          IsDegenerate = allNulls.Length > 0
          Terms =
            fun combination ->
                let extended = Array.append combination (Dense.apply slopes combination |> Array.map (~-))
                Array.init scaled.Length (fun e -> Dense.quadratic (snd gaps[e]) (Dense.apply (fst gaps[e]) extended)) }

    /// The objective of the first step, which needs no rows.
    let plain (conditions: MomentConditions) : GmmObjective =
        create Noiseless.Ignore (MomentConditions.plainNoise conditions) conditions

    /// The minimiser and its covariance, or else the predictors that the form leaves undetermined.
    /// The floor is each predictor's curvature below which there is only rounding error.
    let minimise (floor: float[]) (objective: GmmObjective) : Result<float[] * float[][], int[]> =
        let count = objective.Form.Length - 1

        let factors =
            Array.init count (fun j -> if objective.Form[j][j] > floor[j] then objective.Form[j][j] else 0.0)
            |> Dense.inverseRoots

        let inverse, nulls =
            Dense.split (Dense.rankTolerance count / 10.0) (Dense.rescale factors (Dense.leading count objective.Form))

        if nulls.Length > 0 then
            Error
                [| for j in 0 .. count - 1 do
                       if nulls |> Array.exists (fun vector -> abs vector[j] > 1e-5) then
                           j |]
        else
            let covariance = Dense.rescale factors inverse
            Ok(Dense.apply covariance objective.Form[count], covariance)
