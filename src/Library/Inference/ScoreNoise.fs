namespace CausalDantzig

open CausalDantzig.Kernels

/// The sampling noise of the environments' conditions, each followed by the controls' products with the residual.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal ScoreNoise =
    /// The environments are independent. Each matrix is the covariance of the mean times the number of rows.
    | Separate of Matrix[]
    /// They are not. The matrix is the covariance of all their means, one environment after the other.
    | Joint of Matrix

/// The middle of the sandwich: the covariance of the scores, which are each row's influence on the conditions.
/// See section 3.3 of the paper, and docs/estimators.md for the terms that it lacks.
[<RequireQualifiedAccess>]
module internal ScoreNoise =
    /// Where a row's scores hold the conditions, followed by the controls' products with the residual.
    let entries (conditions: MomentConditions) : int[] =
        let products, mean = Array.init (MomentConditions.predictors conditions) id, [| conditions.Study.Data.Width |]

        let own =
            match conditions.Invariant with
            | Invariant.Means -> mean
            | Invariant.CovariancesAndMeans -> Array.append products mean
            | Invariant.Covariances
            | Invariant.InnerProducts _ -> products

        Array.append own (Controls.columns conditions.Study)

    /// The point about which each environment's products are taken.
    let private centres (conditions: MomentConditions) =
        let parts = conditions.Groups

        match conditions.Invariant with
        | Invariant.InnerProducts centering when parts.Length = 2 ->
            // The paper's variance takes the origin as known. Its being estimated moves each centre along the gap in means.
            let origin = MomentConditions.origin centering conditions.Study parts
            let weights = Scaling.weights centering (Study.baselineIndex conditions.Study) 2
            Array.init 2 (fun e -> Vector.addScaled origin weights[e] (Vector.subtract parts[e].Mean parts[1 - e].Mean))
        | Invariant.InnerProducts centering ->
            Array.create parts.Length (MomentConditions.origin centering conditions.Study parts)
        | _ -> parts |> Array.map _.Mean

    /// Each environment's map from a row to its scores, for each of the combinations.
    let private maps (combinations: float[][]) (conditions: MomentConditions) =
        let count = MomentConditions.predictors conditions

        (conditions.Groups, centres conditions)
        ||> Array.map2 (fun part centre ->
            let own, pooled = Vector.subtract centre part.Mean, Vector.subtract conditions.Pooled.Mean part.Mean

            let offsets combination =
                let ownOffset, pooledOffset = Vector.dot own combination, Vector.dot pooled combination
                Array.init own.Length (fun j -> if j <= count then ownOffset else pooledOffset)

            let rowOffset = Array.init own.Length (fun j -> if j <= count then own[j] else pooled[j])
            ScoreMap(part.Mean, rowOffset, combinations, Array.map offsets combinations))

    let private covariance (entries: int[]) (scores: Moments) =
        (1.0 / float (scores.Count - 1L)) .* Matrix.pick entries entries (Moments.cross scores)

    /// The noise at each of the combinations, in one pass.
    let measure (execution: Execution) (combinations: float[][]) (conditions: MomentConditions) : ScoreNoise[] =
        let maps = combinations |> Array.map (fun combination -> maps [| combination |] conditions)

        Data.accumulate execution "standard errors" maps conditions.Study.Data
        |> Array.map (Array.map (covariance (entries conditions)) >> ScoreNoise.Separate)

    /// The noise at any combination of x and y, after one pass. The scores are linear in the combination, so the joint
    /// covariance of each column's scores gives it.
    let everywhere (execution: Execution) (conditions: MomentConditions) : float[] -> ScoreNoise =
        let columns, stride = MomentConditions.predictors conditions + 1, conditions.Study.Data.Width + 1
        let entries = entries conditions

        let size, units =
            entries.Length, Matrix.toRows (Matrix.identity columns) |> Array.map (MomentConditions.direction conditions)

        let allEntries = Array.init (columns * size) (fun k -> k / size * stride + entries[k % size])
        let scores = Data.accumulate execution "robust sets" [| maps units conditions |] conditions.Study.Data

        // Row (k, l) holds the covariance of column k's scores with column l's, flattened.
        let blocks =
            scores[0]
            |> Array.map (fun part ->
                let joint = covariance allEntries part

                Matrix.init (columns * columns) (size * size) (fun pair cell ->
                    joint[pair / columns * size + cell / size, pair % columns * size + cell % size]))

        fun combination ->
            let products = (Matrix.outer combination combination).Values
            ScoreNoise.Separate(blocks |> Array.map (fun block -> Matrix(size, size, Matrix.combine products block)))

    /// Roughly the noise for a residual of variance one that is independent of the predictors. It needs no rows.
    let plain (conditions: MomentConditions) : ScoreNoise =
        let count, entries = MomentConditions.predictors conditions, entries conditions
        let within, pooled = MomentConditions.within count conditions, Moments.spread conditions.Pooled

        let entry i j =
            if i < count && j < count then within[i, j]
            elif i = pooled.Rows || j = pooled.Rows then (if i = j then 1.0 else 0.0)
            elif i > count && j > count then pooled[i, j]
            else 0.0

        let noise = Matrix.init entries.Length entries.Length (fun a b -> entry entries[a] entries[b])
        ScoreNoise.Separate(Array.create conditions.Groups.Length noise)

    /// The covariance of Σ A_e h_e, where h_e holds environment e's mean scores.
    let through (influences: Matrix[]) (conditions: MomentConditions) (noise: ScoreNoise) : Matrix =
        match noise with
        | ScoreNoise.Separate parts ->
            Matrix.sumOf parts.Length (fun e ->
                (1.0 / float conditions.Groups[e].Count) .* Matrix.sandwich influences[e] parts[e])
        | ScoreNoise.Joint joint -> Matrix.sandwich (Matrix.join influences) joint

    /// Whether there are the rows to estimate the noise of so many conditions, and to invert it.
    let requireUnits (size: int) (study: Study) : Result<unit, FitError> =
        Study.requireRows "the weight matrices" study
        |> Result.bind (fun () ->
            Study.requireSizes (size + 2) $"a weight matrix for {Text.count size} condition(s)" study)
