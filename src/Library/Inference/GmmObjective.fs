namespace CausalDantzig

/// Σ n_e (h_e − θ)ᵀ Ω_e⁻¹ (h_e − θ) at the best θ, as a quadratic form in (−β, 1).
[<NoEquality; NoComparison>]
type internal GmmObjective =
    {
        Form: Matrix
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

/// (Conditions γ − Loading θ)ᵀ Weight (…). Without a loading, it is the identity.
[<NoEquality; NoComparison>]
type internal ObjectiveTerm = { Conditions: Matrix; Loading: Matrix option; Weight: Matrix }

/// The objective of the generalised method of moments, whose minimum is Hansen's J.
/// See docs/estimators.md, "gmm, iv and hybrid".
[<RequireQualifiedAccess>]
module internal GmmObjective =
    let private enforcement = 1e8

    /// Ω⁻¹, and the directions without noise in units of the typical noise.
    let private weigh (noiseless: Noiseless) (typical: float[]) (noise: Matrix) =
        let variances =
            Array.init noise.Rows (fun i ->
                if noise[i, i] > Tolerances.flatCondition * typical[i] then noise[i, i]
                elif typical[i] > 0.0 then typical[i]
                else 1.0)

        let factors = Vector.inverseRoots variances
        let inverse, nulls = Inverse.split Tolerances.scoreRank (Matrix.rescale factors noise)

        let weight =
            if nulls.Rows > 0 && noiseless.IsEnforce then
                inverse +. enforcement .* Matrix.inner nulls nulls
            else
                inverse

        Matrix.rescale factors weight,
        Matrix.init nulls.Rows nulls.Columns (fun k i -> nulls[k, i] * factors[i] * sqrt (max typical[i] variances[i]))

    let private controlRows (conditions: MomentConditions) =
        Matrix.pick
            (Adjusted.controlColumns conditions.Sample)
            [| 0 .. conditions.Sample.Data.Width - 1 |]
            (Moments.spread conditions.Pooled)

    /// The controls add one condition for all environments: the pooled residual is uncorrelated with them.
    /// Taken given the other conditions, it is one more independent term, so the cost stays linear in K.
    let private controlTerm (conditions: MomentConditions) (weights: Matrix[]) (noises: Matrix[]) =
        let size, count = MomentConditions.size conditions, (Adjusted.controlColumns conditions.Sample).Length

        let mean (term: int -> Matrix) =
            Matrix.sumOf noises.Length (fun e -> MomentConditions.share conditions e .* term e)

        let noiseOfMean (term: int -> Matrix) =
            mean (fun e -> MomentConditions.share conditions e / conditions.Groups[e].Size .* term e)

        let across e =
            Matrix.block (size, 0) (count, size) noises[e]

        let slopes = Array.init noises.Length (fun e -> across e *. weights[e])
        let own = noiseOfMean (fun e -> Matrix.block (size, size) (count, count) noises[e])

        let weight, _ =
            weigh Noiseless.Enforce (Matrix.diagonal own) (own -. noiseOfMean (fun e -> slopes[e] *. (across e).T))

        { Conditions = controlRows conditions -. mean (fun e -> slopes[e] *. conditions.Rows[e])
          Loading = Some(-1.0 .* mean (Array.get slopes))
          Weight = weight }

    /// A term for each environment, one for any controls, and the directions without noise.
    let private separateTerms (noiseless: Noiseless) (noises: Matrix[]) (conditions: MomentConditions) =
        let size = MomentConditions.size conditions
        let typical = Array.init size (fun i -> noises |> Array.averageBy (fun noise -> noise[i, i]))

        let weighOne (noise: Matrix) =
            weigh noiseless typical (Matrix.leading size noise)
        // The first step gives all environments one matrix, which is then inverted once.
        let first = weighOne noises[0]

        let weights, nulls =
            noises
            |> Array.map (fun noise -> if obj.ReferenceEquals(noise, noises[0]) then first else weighOne noise)
            |> Array.unzip

        [| for e in 0 .. noises.Length - 1 do
               { Conditions = conditions.Rows[e]
                 Loading = None
                 Weight = conditions.Groups[e].Size .* weights[e] }
           if noises[0].Rows > size then
               controlTerm conditions weights noises |],
        Matrix.stack nulls

    /// One term for all the environments' conditions, with those of any controls below them.
    let private jointTerm (noiseless: Noiseless) (noise: Matrix) (conditions: MomentConditions) =
        let size, groups = MomentConditions.size conditions, conditions.Groups.Length
        let stride = noise.Rows / groups
        let own, all = groups * size, groups * size + stride - size

        let gather =
            Matrix.init all noise.Rows (fun row column ->
                let e, entry = column / stride, column % stride

                if entry >= size then
                    (if row = own + entry - size then MomentConditions.share conditions e else 0.0)
                elif row = e * size + entry then
                    1.0
                else
                    0.0)

        let gathered = if stride = size then noise else Matrix.sandwich gather noise

        let typical i =
            if i >= own then
                gathered[i, i]
            else
                Array.init groups (fun e -> gathered[e * size + i % size, e * size + i % size]) |> Array.average

        let weight, nulls = weigh noiseless (Array.init all typical) gathered

        let stacked = Matrix.stack (Array.append conditions.Rows [| controlRows conditions |])
        let columns = if stride = size then MomentConditions.predictors conditions + 1 else stacked.Columns

        [| { Conditions = Matrix.block (0, 0) (all, columns) stacked
             Loading = Some(Matrix.init all size (fun row i -> if row < own && row % size = i then 1.0 else 0.0))
             Weight = weight } |],
        nulls

    let private load (term: ObjectiveTerm) (matrix: Matrix) =
        match term.Loading with
        | Some loading -> Matrix.inner loading matrix
        | None -> matrix

    let private gap (theta: Matrix) (term: ObjectiveTerm) =
        match term.Loading with
        | Some loading -> term.Conditions -. loading *. theta
        | None -> term.Conditions -. theta

    let create (noiseless: Noiseless) (noise: ScoreNoise) (conditions: MomentConditions) : GmmObjective =
        let size, kept, groups =
            MomentConditions.size conditions, MomentConditions.predictors conditions + 1, conditions.Groups.Length

        let terms, nulls =
            match conditions, noise with
            | ScoreNoise.Apart noises -> separateTerms noiseless noises conditions
            | ScoreNoise.Together joint -> jointTerm noiseless joint conditions

        let total (part: ObjectiveTerm -> Matrix) =
            Matrix.sumOf terms.Length (fun k -> part terms[k])

        // Lᵀ W L, the curvature in θ.
        let curvature (term: ObjectiveTerm) =
            let weighted = load term term.Weight
            load term weighted.T

        let variance, unweighed = Inverse.splitCovariance (total curvature)
        let theta = Matrix.inner variance (total (fun term -> load term (Matrix.inner term.Weight term.Conditions)))
        // Subtracting θ before squaring keeps the digits that a large weight would cancel.
        let whole = total (fun term -> Matrix.within (gap theta term) term.Weight)
        let controls = whole.Rows - kept
        let withControls = Matrix.block (kept, 0) (controls, kept) whole
        let slopes = Inverse.ofCovariance (Matrix.block (kept, kept) (controls, controls) whole) *. withControls
        let enforced = if noiseless.IsEnforce && nulls.Rows > 0 then Inverse.rankOf (nulls *. nulls.T) else 0

        let contributions (combination: float[]) =
            let extended = Array.append combination (Vector.scale -1.0 (slopes *| combination))

            let products =
                terms
                |> Array.collect (fun term ->
                    let gaps = gap theta term *| extended in Array.map2 (*) gaps (term.Weight *| gaps))

            Array.init groups (fun e -> Array.sum (Array.sub products (e * size) size))

        // A pattern of means that the controls absorb has no noise, and may have been left out on that ground already.
        let absorbed =
            if conditions.Invariant.IsMeans || conditions.Invariant.IsCovariancesAndMeans then
                max 0 (conditions.Sample.Loss.AbsorbedMeans.Length - (if noiseless.IsIgnore then nulls.Rows else 0))
            else
                0

        { Form = if controls = 0 then whole else Matrix.leading kept whole -. Matrix.inner withControls slopes
          Restrictions = size * (groups - 1) + unweighed.Rows - nulls.Rows + enforced - absorbed
          IsDegenerate = nulls.Rows > 0
          Terms = contributions }

    /// The objective of the first step, which needs no rows.
    let plain (conditions: MomentConditions) : GmmObjective =
        create Noiseless.Ignore (ScoreNoise.plain conditions) conditions

    /// The minimiser and its covariance, or else the predictors that the form leaves undetermined.
    /// The floor is each predictor's curvature below which there is only rounding error.
    let minimise (floor: float[]) (objective: GmmObjective) : Result<float[] * Matrix, int[]> =
        let form, count = objective.Form, objective.Form.Rows - 1

        let factors =
            Array.init count (fun j -> if form[j, j] > floor[j] then form[j, j] else 0.0) |> Vector.inverseRoots

        let inverse, nulls =
            Inverse.split (Tolerances.rank count / 10.0) (Matrix.rescale factors (Matrix.leading count form))

        if nulls.Rows > 0 then
            Error(Inverse.concerned nulls)
        else
            let covariance = Matrix.rescale factors inverse
            Ok(covariance *| form.Row count, covariance)
