namespace CausalDantzig

open System
open CausalDantzig.Kernels

/// The sampling noise of the environments' conditions, each followed by the controls' products with the residual.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal ScoreNoise =
    /// The environments are independent. Each matrix is the covariance of the mean times the number of rows.
    | Separate of Matrix[]
    /// They are not. The matrix is the covariance of all their means, one environment after the other. Without entries
    /// for the controls it already allows for them.
    | Joint of Matrix
    /// Each cell's part of the error in its environment's mean, as a row. The clusters are independent.
    | Clustered of cells: Cell[] * errors: Matrix
    /// The noises of two clusterings and of their intersection.
    | TwoWay of Ways<ScoreNoise>
    /// Controls were absorbed: the noise without that step, and the covariance of any Σ A_e h_e with it.
    | Projected of unadjusted: Lazy<ScoreNoise> * through: (Matrix[] -> Matrix)

/// The middle of the sandwich: the covariance of the scores, which are each row's influence on the conditions.
/// See section 3.3 of the paper, and docs/estimators.md for the terms that it lacks.
[<RequireQualifiedAccess>]
module internal ScoreNoise =
    /// Where a row's scores hold the conditions, followed by the controls' products with the residual.
    let entries (conditions: MomentConditions) : int[] =
        let products, mean = Array.init (MomentConditions.predictors conditions) id, [| conditions.Sample.Data.Width |]

        let own =
            match conditions.Invariant with
            | Invariant.Means -> mean
            | Invariant.CovariancesAndMeans -> Array.append products mean
            | Invariant.Covariances
            | Invariant.InnerProducts _ -> products

        Array.append own (Adjusted.controlColumns conditions.Sample)

    /// An environment's map from a row to its scores for each of the combinations, and the mean of those scores.
    let private scoresOf (combinations: float[][]) (conditions: MomentConditions) (part: Moments) (centre: float[]) =
        let count = MomentConditions.predictors conditions
        let own, pooled = Vector.subtract centre part.Mean, Vector.subtract conditions.Pooled.Mean part.Mean
        let rowOffset = Array.init own.Length (fun j -> if j <= count then own[j] else pooled[j])

        let offsets combination =
            let ownOffset, pooledOffset = Vector.dot own combination, Vector.dot pooled combination
            Array.init own.Length (fun j -> if j <= count then ownOffset else pooledOffset)

        let mean combination =
            Array.append
                (Array.map3
                    (fun product a b -> product + a * b)
                    (Moments.spread part *| combination)
                    rowOffset
                    (offsets combination))
                [| 0.0 |]

        ScoreMap(part.Mean, rowOffset, combinations, Array.map offsets combinations),
        lazy (Array.collect mean combinations)

    /// For each list of combinations, each environment's covariance of the rows' scores, one combination after the other.
    let private ofRows (execution: Execution) (stage: string) (lists: float[][][]) (conditions: MomentConditions) =
        let data, own = conditions.Sample.Data, entries conditions
        let centres = MomentConditions.centres conditions

        let scores (k: int) (e: int) =
            scoresOf lists[k] conditions conditions.Groups[e] centres[e]

        let covariance (k: int) (e: int) (found: Moments) =
            let all =
                Array.init (lists[k].Length * own.Length) (fun at ->
                    at / own.Length * (data.Width + 1) + own[at % own.Length])

            // Under the weights of the noise, the scores have another mean than the one that they are centred on.
            let squares =
                if data.IsWeighted then
                    Moments.crossAbout (snd (scores k e)).Value found
                else
                    Moments.rawCross found

            1.0 / (conditions.Groups[e].Size - 1.0) .* Matrix.pick all all squares
            |> Matrix.rescale (
                Array.concat (Array.create lists[k].Length (MomentConditions.inflations conditions own e))
            )

        Rows.accumulate
            execution
            stage
            (Array.init lists.Length (fun k -> scores k >> fst))
            data.Width
            data.Counts
            data.NoiseBlocks
        |> Array.mapi (covariance >> Array.mapi)

    /// The noise of the residual's mean alone follows from the moments.
    let private ofMeansAlone (execution: Execution) (conditions: MomentConditions) (combination: float[]) =
        (conditions.Groups, conditions.Sample.Data.NoiseMoments execution)
        ||> Array.map2 (fun part noisy ->
            let gap = Vector.dot combination (Vector.subtract noisy.Mean part.Mean)

            Matrix(
                1,
                1,
                [| (Matrix.quadratic (Moments.rawCross noisy) combination + noisy.Weight * square gap)
                   / (part.Size - 1.0) |]
            ))

    /// The noise that normal rows would have, for conditions about each environment's own mean.
    let private ofNormalRows (conditions: MomentConditions) (combination: float[]) =
        let entries, width = entries conditions, conditions.Sample.Data.Width

        conditions.Groups
        |> Array.mapi (fun e part ->
            let spread = Moments.unbiasedSpread part
            let products = spread *| combination
            let variance = Vector.dot combination products

            Matrix.init entries.Length entries.Length (fun a b ->
                match entries[a], entries[b] with
                | i, j when i < width && j < width -> variance * spread[i, j] + products[i] * products[j]
                | i, j -> if i = j then variance else 0.0)
            |> Matrix.rescale (MomentConditions.inflations conditions entries e))

    /// Beside each A_e, the influence that the controls' products have on Σ A_e h_e through the estimated slopes.
    let private withControls (influences: Matrix[]) (conditions: MomentConditions) =
        let controls, rows = Adjusted.controlColumns conditions.Sample, [| 0 .. MomentConditions.size conditions - 1 |]

        let derivative =
            Matrix.sumOf influences.Length (fun e -> influences[e] *. Matrix.pick rows controls conditions.Rows[e])

        let throughSlopes =
            derivative
            *. Inverse.ofCovariance (Matrix.pick controls controls (Moments.spread conditions.Pooled))

        influences
        |> Array.mapi (fun e own -> Matrix.join [| own; -(MomentConditions.share conditions e) .* throughSlopes |])

    /// The joint noise of one way or two. The controls go before two ways are combined, since that is not linear.
    let private combineJoint (conditions: MomentConditions) (ways: Ways<Matrix>) =
        if ways.IsTwo && (Adjusted.controlColumns conditions.Sample).Length > 0 then
            Ways.combineBy
                (Matrix.sandwich (Matrix.join (withControls (ProjectedNoise.stacking conditions) conditions)))
                ways
        else
            Ways.combine ways

    /// Each environment's own noise, as in `Separate`.
    // It is only as deep as the cases are nested.
    // fsharplint:disable-next-line EnsureTailCallDiagnosticsInRecursiveFunctions
    let rec own (conditions: MomentConditions) (noise: ScoreNoise) : Matrix[] =
        let rows e = conditions.Groups[e].Size

        match noise with
        | ScoreNoise.Separate parts -> parts
        | ScoreNoise.Projected(unadjusted, _) -> own conditions unadjusted.Value
        | ScoreNoise.TwoWay ways ->
            let parts = Ways.map (own conditions) ways

            Array.init conditions.Groups.Length (fun e ->
                Ways.combineBy (Array.item e >> Matrix.leading (MomentConditions.size conditions)) parts)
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

    /// The covariance of all the environments' mean scores, as in `Joint`.
    // fsharplint:disable-next-line EnsureTailCallDiagnosticsInRecursiveFunctions
    let rec private joint (conditions: MomentConditions) (noise: ScoreNoise) : Matrix =
        let groups = conditions.Groups

        match noise with
        | ScoreNoise.Joint joint -> joint
        | ScoreNoise.Projected(_, through) -> through (ProjectedNoise.stacking conditions)
        | ScoreNoise.TwoWay ways -> combineJoint conditions (Ways.map (joint conditions) ways)
        | ScoreNoise.Separate parts ->
            let size = parts[0].Rows

            Matrix.init (groups.Length * size) (groups.Length * size) (fun a b ->
                if a / size = b / size then parts[a / size][a % size, b % size] / groups[a / size].Size else 0.0)
        | ScoreNoise.Clustered(cells, errors) ->
            Cells.overClusters cells (groups.Length * errors.Columns) (fun k sum ->
                Array.Copy(errors.Values, k * errors.Columns, sum, cells[k].InGroup * errors.Columns, errors.Columns))

    /// The noise as matrices: one for each environment if they are independent, and else one for all.
    let (|Apart|Together|) (conditions: MomentConditions, noise: ScoreNoise) : Choice<Matrix[], Matrix> =
        match noise with
        | ScoreNoise.Separate parts -> Apart parts
        | ScoreNoise.Clustered(cells, _) when not (Cells.span cells) -> Apart(own conditions noise)
        | _ -> Together(joint conditions noise)

    let private ofWays (ways: Ways<ScoreNoise>) =
        match ways with
        | Ways.One only -> only
        | Ways.Two _ -> ScoreNoise.TwoWay ways

    let private ofColumns (execution: Execution) (combinations: float[][]) (conditions: MomentConditions) =
        let data, entries = conditions.Sample.Data, entries conditions

        let ofUnits (units: Units) =
            match units with
            | Units.Normal -> combinations |> Array.map (ofNormalRows conditions >> ScoreNoise.Separate)
            | Units.Rows when entries = [| data.Width |] ->
                combinations |> Array.map (ofMeansAlone execution conditions >> ScoreNoise.Separate)
            | Units.Rows ->
                ofRows execution "standard errors" (Array.map Array.singleton combinations) conditions
                |> Array.map ScoreNoise.Separate
            | Units.Clusters clustering ->
                combinations
                |> Array.map (fun combination ->
                    ScoreNoise.Clustered(
                        data.Layout clustering,
                        UnitScores.atCombination execution clustering conditions entries combination
                    ))

        let ways = Ways.map ofUnits conditions.Sample.Noise
        Array.init combinations.Length (fun k -> ofWays (Ways.map (Array.item k) ways))

    /// The noise at each of the combinations, in one pass.
    let measure (execution: Execution) (combinations: float[][]) (conditions: MomentConditions) : ScoreNoise[] =
        match conditions.Sample.Absorbed with
        | None -> ofColumns execution combinations conditions
        | Some effects ->
            combinations
            |> Array.map (fun combination ->
                ScoreNoise.Projected(
                    lazy (Array.head (ofColumns execution [| combination |] conditions)),
                    ProjectedNoise.through execution effects [| combination |] conditions >> Ways.combine
                ))

    /// Whether the environments' errors depend on each other.
    let isJoint (sample: Adjusted) : bool =
        Noise.isJoint sample.Noise sample.Data || sample.Absorbed.IsSome

    /// The noise at any combination of x and y, after one pass. The scores are linear in the combination, so the joint
    /// covariance of each column's scores gives it.
    let everywhere (execution: Execution) (conditions: MomentConditions) : float[] -> ScoreNoise =
        let sample, entries = conditions.Sample, entries conditions
        let columns, size, isJoint = MomentConditions.predictors conditions + 1, entries.Length, isJoint sample
        let axes = Matrix.toRows (Matrix.identity columns) |> Array.map (MomentConditions.direction conditions)

        let ofUnits (units: Units) =
            let noise =
                match units with
                | Units.Clusters clustering ->
                    ScoreNoise.Clustered(
                        sample.Data.Layout clustering,
                        Matrix.join (
                            axes |> Array.map (UnitScores.atCombination execution clustering conditions entries)
                        )
                    )
                | Units.Rows
                | Units.Normal -> ScoreNoise.Separate(Array.head (ofRows execution "robust sets" [| axes |] conditions))

            if isJoint then [| joint conditions noise |] else own conditions noise

        let covariances =
            match sample.Absorbed with
            | Some effects ->
                ProjectedNoise.through execution effects axes conditions (ProjectedNoise.stacking conditions)
                |> Ways.map Array.singleton
            | None -> Ways.map ofUnits sample.Noise

        let order = (Ways.first covariances).[0].Rows / columns

        let place column score =
            if sample.Absorbed.IsSome then
                column * order + score
            else
                (score / size * columns + column) * size + score % size

        // Row (k, l) holds the covariance of column k's scores with column l's, flattened.
        let flattened (all: Matrix) =
            Matrix.init (columns * columns) (order * order) (fun pair cell ->
                all[place (pair / columns) (cell / order), place (pair % columns) (cell % order)])

        let blocks = Ways.map (Array.map flattened) covariances

        fun combination ->
            let products = (Matrix.outer combination combination).Values

            let parts =
                blocks |> Ways.map (Array.map (fun block -> Matrix(order, order, Matrix.combine products block)))

            if isJoint then
                ScoreNoise.Joint(combineJoint conditions (Ways.map Array.head parts))
            else
                ScoreNoise.Separate(Ways.first parts)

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
        let apart = ScoreNoise.Separate(Array.create conditions.Groups.Length noise)

        match conditions.Sample.Absorbed with
        | None -> apart
        | Some effects -> ScoreNoise.Joint(joint conditions apart +. ProjectedNoise.ofEffects effects conditions)

    // fsharplint:disable-next-line EnsureTailCallDiagnosticsInRecursiveFunctions
    let rec private ofInfluences (influences: Matrix[]) (conditions: MomentConditions) (noise: ScoreNoise) : Matrix =
        match noise with
        | ScoreNoise.Projected(_, through) -> through influences
        | ScoreNoise.TwoWay ways -> Ways.combineBy (ofInfluences influences conditions) ways
        | ScoreNoise.Separate parts ->
            Matrix.sumOf parts.Length (fun e ->
                1.0 / conditions.Groups[e].Size .* Matrix.sandwich influences[e] parts[e])
        | ScoreNoise.Joint joint -> Matrix.sandwich (Matrix.join influences) joint
        | ScoreNoise.Clustered(cells, errors) ->
            Cells.overClusters cells influences[0].Rows (fun k sum ->
                let own = influences[cells[k].InGroup]
                let error = ReadOnlySpan(errors.Values, k * errors.Columns, errors.Columns)

                for j in 0 .. sum.Length - 1 do
                    sum[j] <- sum[j] + Spans.Dot(ReadOnlySpan(own.Values, j * own.Columns, own.Columns), error))

    /// The covariance of Σ A_e h_e, where h_e holds environment e's conditions. It allows for any controls.
    let through (given: Matrix[]) (conditions: MomentConditions) (noise: ScoreNoise) : Matrix =
        let hasControls = (Adjusted.controlColumns conditions.Sample).Length > 0
        ofInfluences (if hasControls then withControls given conditions else given) conditions noise

    /// With absorbed controls the noise is one matrix for all the environments, and costs the cube of their number.
    let mostJointEnvironments = 1000

    /// Whether there are the rows to estimate the noise of so many conditions, and to invert it.
    let requireUnits (size: int) (sample: Adjusted) : Result<unit, FitError> =
        result {
            let study, clusters = sample.Study, defaultArg (Noise.clusters sample.Noise sample.Data) 0
            let purpose = "a weight matrix for " + Text.counted size "condition"
            let needed = size * study.Labels.Length + (Controls.columns study).Length + 2

            do!
                require (study.Labels.Length <= mostJointEnvironments || not (Controls.absorbs study)) (fun () ->
                    FitError.TooLarge
                        $"beside a control of many levels this method takes at most {Text.count mostJointEnvironments} environments, and there are {Text.count study.Labels.Length}")

            do! Study.requireUnits "the weight matrices" study
            do! Study.requireSizes (size + 2) purpose study
            do! Noise.requireInEach (size + 2) purpose sample.Noise study

            return!
                require (not (Noise.isJoint sample.Noise sample.Data) || clusters >= needed) (fun () ->
                    FitError.InvalidValue(
                        "the clusters",
                        $"there are {Text.count clusters}, and since they span environments this method needs {Text.count needed}"
                    ))
        }
