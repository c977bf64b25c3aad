namespace CausalDantzig

/// What a Gram shift takes from all the data, and its cross-validation folds share.
/// Inside, each variable is in units of its root mean square, so that no tolerance depends on the user's units.
type internal Scaling =
    {
        Target: int
        Origin: float[]
        /// One over each predictor's unit; zero for a constant column and for one that is no predictor.
        InverseUnits: float[]
        TargetUnit: float
        /// What λ = 1 allows of each stacked row, in inner units.
        Bounds: float[]
        /// What a coefficient of one, in inner units, costs.
        Penalties: float[]
    }

/// Centring and scaling, as in section 5.1 of the paper.
[<RequireQualifiedAccess>]
module internal Scaling =
    /// Each environment's weight in the origin.
    let weights (centering: Centering) (baseline: int) (count: int) : float[] =
        match centering with
        | Centering.Mean -> Array.create count (1.0 / float count)
        | Centering.Baseline -> Array.init count (fun e -> if e = baseline then 1.0 else 0.0)
        | Centering.None -> Array.zeroCreate count

    let origin (centering: Centering) (baseline: int) (parts: LazyMoments[]) : float[] =
        match centering with
        | Centering.Mean -> LazyMoments.origin (weights centering baseline parts.Length) parts
        | Centering.Baseline -> parts[baseline].Means
        | Centering.None -> Array.zeroCreate parts[0].Means.Length

    /// Columns before `candidates`, apart from the target, are the predictors.
    let create
        (options: ShiftOptions)
        (baseline: int)
        (target: int)
        (candidates: int)
        (parts: LazyMoments[])
        : Scaling =
        let origin = origin options.Centering baseline parts
        let width, count = origin.Length, parts.Length

        let meanSquaresOf (part: LazyMoments) =
            Array.init width (fun j -> part.Squares[j] * (1.0 / part.Size) + square (part.Means[j] - origin[j]))

        let own = Array.map meanSquaresOf parts
        let noise = Array.init count (fun e -> Vector.scale (1.0 / parts[e].Size) own[e])
        let total = Array.reduce (fun sum next -> Vector.addScaled sum 1.0 next)
        let meanSquares, allNoise = total own, total noise

        let unit j =
            sqrt (LazyMoments.denoise origin[j] (meanSquares[j] / float count))

        let inverseUnits =
            Array.init width (fun j ->
                let size = unit j in if j < candidates && j <> target && size > 0.0 then 1.0 / size else 0.0)

        let targetUnit = if unit target > 0.0 then unit target else 1.0
        let bounds = Array.create ((if count = 2 then 1 else count) * width) 1.0
        let otherShare = 1.0 / square (float (count - 1))

        for block in 0 .. bounds.Length / width - 1 do
            let own = noise[block]

            for j in 0 .. width - 1 do
                if inverseUnits[j] > 0.0 then
                    let rowScale = if options.Scale then sqrt (own[j] + otherShare * (allNoise[j] - own[j])) else 1.0
                    bounds[block * width + j] <- rowScale * inverseUnits[j] / targetUnit

        let spreads = if options.Standardize then LazyMoments.variances (LazyMoments.pool parts) else [||]

        let penalty j =
            if inverseUnits[j] = 0.0 then 1.0
            elif options.Standardize && spreads[j] > 0.0 then sqrt spreads[j] * inverseUnits[j]
            else inverseUnits[j]

        { Target = target
          Origin = origin
          InverseUnits = inverseUnits
          TargetUnit = targetUnit
          Bounds = bounds
          Penalties = Array.init width penalty }

    /// Turns stacked row i from inner units into the scale that λ refers to.
    let rowFactor (scaling: Scaling) (row: int) : float = 1.0 / scaling.Bounds[row]

    /// Turns coefficient j from inner units into the user's.
    let columnFactor (scaling: Scaling) (column: int) : float =
        scaling.TargetUnit * scaling.InverseUnits[column]

    /// The weight of |β_j| in the L1 norm: one, or a standard deviation.
    let penaltyWeight (scaling: Scaling) (column: int) : float =
        if scaling.InverseUnits[column] > 0.0 then
            scaling.Penalties[column] / scaling.InverseUnits[column]
        else
            1.0
