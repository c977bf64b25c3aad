namespace CausalDantzig

open System
open CausalDantzig.Kernels

/// The sampling noise of the environments' conditions, each followed by the controls' products with the residual.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal ScoreNoise =
    /// The environments are independent. Each matrix is the covariance of the mean times the number of rows.
    | Separate of Matrix[]
    /// They are not. The matrix is the covariance of all their means, one environment after the other.
    | Joint of Matrix
    /// Each cell's part of the error in its environment's mean, as a row. The clusters are independent.
    | Clustered of cells: Cell[] * errors: Matrix
    /// Controls were absorbed: the noise without that step, and the covariance of any Σ A_e h_e with it.
    | Projected of unadjusted: Lazy<ScoreNoise> * through: (Matrix[] -> Matrix)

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

    /// Each environment's map from a row to its scores, for each of the combinations.
    let private maps (combinations: float[][]) (conditions: MomentConditions) =
        let count = MomentConditions.predictors conditions

        (conditions.Groups, MomentConditions.centres conditions)
        ||> Array.map2 (fun part centre ->
            let own, pooled = Vector.subtract centre part.Mean, Vector.subtract conditions.Pooled.Mean part.Mean

            let offsets combination =
                let ownOffset, pooledOffset = Vector.dot own combination, Vector.dot pooled combination
                Array.init own.Length (fun j -> if j <= count then ownOffset else pooledOffset)

            let rowOffset = Array.init own.Length (fun j -> if j <= count then own[j] else pooled[j])
            ScoreMap(part.Mean, rowOffset, combinations, Array.map offsets combinations))

    /// Environment e's covariance of the scores, for so many combinations one after the other.
    let private covariance (conditions: MomentConditions) (combinations: int) (e: int) (scores: Moments) =
        let own, stride = entries conditions, conditions.Study.Data.Width + 1
        let all = Array.init (combinations * own.Length) (fun k -> k / own.Length * stride + own[k % own.Length])

        (1.0 / float (scores.Count - 1L)) .* Matrix.pick all all (Moments.cross scores)
        |> Matrix.rescale (Array.concat (Array.create combinations (MomentConditions.inflations conditions own e)))

    let private cellErrors (execution: Execution) (conditions: MomentConditions) (combination: float[]) =
        Units.atCombination execution conditions (entries conditions) combination

    /// Each environment's own noise, as in `Separate`.
    [<TailCall>]
    let rec own (conditions: MomentConditions) (noise: ScoreNoise) : Matrix[] =
        let rows e = float conditions.Groups[e].Count

        match noise with
        | ScoreNoise.Separate parts -> parts
        | ScoreNoise.Projected(unadjusted, _) -> own conditions unadjusted.Value
        | ScoreNoise.Joint joint ->
            let size = joint.Rows / conditions.Groups.Length

            Array.init conditions.Groups.Length (fun e ->
                rows e .* Matrix.block (e * size, e * size) (size, size) joint)
        | ScoreNoise.Clustered(cells, errors) ->
            let members = conditions.Groups |> Array.map (fun _ -> ResizeArray())
            cells |> Array.iteri (fun k cell -> members[cell.InGroup].Add k)

            Array.init members.Length (fun e ->
                let part =
                    Matrix(
                        members[e].Count,
                        errors.Columns,
                        Rows.pick errors.Columns (members[e].ToArray()) errors.Values
                    )

                rows e .* Matrix.inner part part)

    /// The covariance of all the environments' mean scores.
    let joint (conditions: MomentConditions) (cells: Cell[]) (errors: Matrix) : Matrix =
        let size = errors.Columns

        Cells.overClusters cells (conditions.Groups.Length * size) (fun k sum ->
            System.Array.Copy(errors.Values, k * size, sum, cells[k].InGroup * size, size))

    let private ofColumns (execution: Execution) (combinations: float[][]) (conditions: MomentConditions) =
        if Clusters.exist conditions.Study then
            combinations
            |> Array.map (fun combination ->
                ScoreNoise.Clustered(conditions.Study.Data.Layout.Value, cellErrors execution conditions combination))
        else
            let maps = combinations |> Array.map (fun combination -> maps [| combination |] conditions)

            Data.accumulate execution "standard errors" maps conditions.Study.Data
            |> Array.map (Array.mapi (covariance conditions 1) >> ScoreNoise.Separate)

    /// The noise at each of the combinations, in one pass.
    let measure (execution: Execution) (combinations: float[][]) (conditions: MomentConditions) : ScoreNoise[] =
        match conditions.Study.Absorbed with
        | None -> ofColumns execution combinations conditions
        | Some project ->
            combinations
            |> Array.map (fun combination ->
                ScoreNoise.Projected(
                    lazy (Array.head (ofColumns execution [| combination |] conditions)),
                    ProjectedNoise.through execution project [| combination |] conditions
                ))

    /// The noise at any combination of x and y, after one pass. The scores are linear in the combination, so the joint
    /// covariance of each column's scores gives it.
    let everywhere (execution: Execution) (conditions: MomentConditions) : float[] -> ScoreNoise =
        let study, entries = conditions.Study, entries conditions

        let columns, size, isJoint =
            MomentConditions.predictors conditions + 1, entries.Length, Clusters.span study || study.Absorbed.IsSome

        let units = Matrix.toRows (Matrix.identity columns) |> Array.map (MomentConditions.direction conditions)

        let covariances =
            if study.Absorbed.IsSome then
                [| ProjectedNoise.through
                       execution
                       study.Absorbed.Value
                       units
                       conditions
                       (ProjectedNoise.stacking conditions) |]
            elif Clusters.exist study then
                let cells, errors =
                    study.Data.Layout.Value, Matrix.join (units |> Array.map (cellErrors execution conditions))

                if isJoint then
                    [| joint conditions cells errors |]
                else
                    own conditions (ScoreNoise.Clustered(cells, errors))
            else

                (Data.accumulate execution "robust sets" [| maps units conditions |] study.Data)[0]
                |> Array.mapi (covariance conditions columns)

        let order = covariances[0].Rows / columns

        let place column score =
            if study.Absorbed.IsSome then
                column * order + score
            else
                (score / size * columns + column) * size + score % size

        // Row (k, l) holds the covariance of column k's scores with column l's, flattened.
        let blocks =
            covariances
            |> Array.map (fun all ->
                Matrix.init (columns * columns) (order * order) (fun pair cell ->
                    all[place (pair / columns) (cell / order), place (pair % columns) (cell % order)]))

        fun combination ->
            let products = (Matrix.outer combination combination).Values
            let parts = blocks |> Array.map (fun block -> Matrix(order, order, Matrix.combine products block))
            if isJoint then ScoreNoise.Joint parts[0] else ScoreNoise.Separate parts

    /// The noise that normal rows would have, for conditions about each environment's own mean. It needs no rows.
    let normal (combination: float[]) (conditions: MomentConditions) : ScoreNoise =
        let entries, width = entries conditions, conditions.Study.Data.Width

        let ofGroup e (part: Moments) =
            let spread = Moments.crossOver (float (part.Count - 1L)) part
            let products = spread *| combination
            let variance = Vector.dot combination products

            Matrix.init entries.Length entries.Length (fun a b ->
                match entries[a], entries[b] with
                | i, j when i < width && j < width -> variance * spread[i, j] + products[i] * products[j]
                | i, j -> if i = j then variance else 0.0)
            |> Matrix.rescale (MomentConditions.inflations conditions entries e)

        ScoreNoise.Separate(Array.mapi ofGroup conditions.Groups)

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
        let groups, size = conditions.Groups, entries.Length

        match conditions.Study.Absorbed with
        | None -> ScoreNoise.Separate(Array.create groups.Length noise)
        | Some project ->
            let apart =
                Matrix.init (groups.Length * size) (groups.Length * size) (fun a b ->
                    if a / size = b / size then noise[a % size, b % size] / float groups[a / size].Count else 0.0)

            ScoreNoise.Joint(apart +. ProjectedNoise.ofEffects project conditions)

    /// Beside each A_e, the influence that the controls' products have on Σ A_e h_e through the estimated slopes.
    let private withControls (influences: Matrix[]) (conditions: MomentConditions) =
        let controls, rows = Controls.columns conditions.Study, [| 0 .. MomentConditions.size conditions - 1 |]

        let derivative =
            Matrix.sumOf influences.Length (fun e -> influences[e] *. Matrix.pick rows controls conditions.Rows[e])

        let throughSlopes =
            derivative
            *. Inverse.ofCovariance (Matrix.pick controls controls (Moments.spread conditions.Pooled))

        influences
        |> Array.mapi (fun e own ->
            Matrix.join [| own; -float conditions.Groups[e].Count / float conditions.Pooled.Count .* throughSlopes |])

    /// The covariance of Σ A_e h_e, where h_e holds environment e's conditions. It allows for any controls.
    let through (given: Matrix[]) (conditions: MomentConditions) (noise: ScoreNoise) : Matrix =
        let influences = if (Controls.columns conditions.Study).Length = 0 then given else withControls given conditions

        match noise with
        | ScoreNoise.Projected(_, through) -> through influences
        | ScoreNoise.Separate parts ->
            Matrix.sumOf parts.Length (fun e ->
                (1.0 / float conditions.Groups[e].Count) .* Matrix.sandwich influences[e] parts[e])
        | ScoreNoise.Joint joint -> Matrix.sandwich (Matrix.join influences) joint
        | ScoreNoise.Clustered(cells, errors) ->
            Cells.overClusters cells influences[0].Rows (fun k sum ->
                Spans.AddScaled(1.0, ReadOnlySpan(influences[cells[k].InGroup] *| errors.Row k), Span sum))

    /// With absorbed controls the noise is one matrix for all the environments, and costs the cube of their number.
    let mostJointEnvironments = 1000

    /// Whether there are the rows to estimate the noise of so many conditions, and to invert it.
    let requireUnits (size: int) (study: Study) : Result<unit, FitError> =
        result {
            let purpose = "a weight matrix for " + Text.counted size "condition"
            let needed = size * study.Labels.Length + (Controls.columns study).Length + 2

            do!
                require (study.Labels.Length <= mostJointEnvironments || not (Controls.absorbs study)) (fun () ->
                    FitError.TooLarge
                        $"beside a control of many levels this method takes at most {Text.count mostJointEnvironments} environments, and there are {Text.count study.Labels.Length}")

            do! Study.requireUnits "the weight matrices" study
            do! Study.requireSizes (size + 2) purpose study
            do! Clusters.requireInEach (size + 2) purpose study

            return!
                require (not (Clusters.span study) || Clusters.count study >= needed) (fun () ->
                    FitError.InvalidValue(
                        "the clusters",
                        $"there are {Text.count (Clusters.count study)}, and since they span environments this method needs {Text.count needed}"
                    ))
        }
