/// Confidence sets after Anderson and Rubin: the β that a χ² test does not reject when the noise is measured at β
/// itself.
/// With several predictors, each coefficient's set is the projection of the joint set.
[<RequireQualifiedAccess>]
module internal CausalDantzig.AndersonRubin

open System
open MathNet.Numerics.Optimization
open MathNet.Numerics.RootFinding

/// The fourth moments grow as the fourth power of this.
let mostPredictors = 12

/// The scores are linear in the combination, so the joint covariance of each column's scores gives the noise at any β.
let private objectiveAt (execution: Execution) (conditions: MomentConditions) : float[] -> GmmObjective =
    let columns, stride = MomentConditions.predictors conditions + 1, conditions.Study.Data.Width + 1
    let entries = MomentConditions.scoreEntries conditions
    let units = Dense.identity columns |> Array.map (MomentConditions.direction conditions)

    let allEntries =
        [| for k in 0 .. columns - 1 do
               for entry in entries -> k * stride + entry |]

    let scores =
        Data.accumulate execution "robust sets" [| MomentConditions.scoreMaps units conditions |] conditions.Study.Data

    // Row (k, l) holds the covariance of column k's scores with column l's, flattened.
    let blocks =
        scores[0]
        |> Array.map (fun part ->
            let joint, size = MomentConditions.scoreCovariance allEntries part, entries.Length

            Dense.init (columns * columns) (size * size) (fun pair cell ->
                joint[pair / columns * size + cell / size][pair % columns * size + cell % size]))

    fun combination ->
        execution.Cancellation.ThrowIfCancellationRequested()

        let products =
            Array.init (columns * columns) (fun pair -> combination[pair / columns] * combination[pair % columns])

        GmmObjective.create
            Noiseless.Enforce
            (blocks |> Array.map (Dense.combine products >> Array.chunkBySize entries.Length))
            conditions

/// The least statistic over the combinations that the rows of the basis span. It stops early once that is clearly
/// on one side of the critical value. Working on the span, not on β, lets the other coefficients go to infinity.
let private profile
    (objectiveAt: float[] -> GmmObjective)
    (plain: GmmObjective)
    (spread: float[][])
    (critical: float)
    (basis: float[][])
    =
    let statistic combination =
        Dense.quadratic (objectiveAt combination).Form combination

    let axes (objective: GmmObjective) =
        Dense.multiply
            (snd (Dense.relativeEigen (Dense.sandwich basis objective.Form) (Dense.sandwich basis spread)))
            basis

    // If the noise were proportional to the combination's variance, the first eigenvector would be the global minimum.
    let start = lazy (axes (objectiveAt (axes plain).[0]))

    let polish () =
        let best = ref infinity

        let objective (step: MathNet.Numerics.LinearAlgebra.Vector<float>) =
            let value = statistic (Dense.combine (Array.append [| 1.0 |] (step.ToArray())) start.Value)
            best.Value <- min best.Value value
            value

        let vector value =
            MathNet.Numerics.LinearAlgebra.Double.DenseVector(Array.create (basis.Length - 1) value)

        try
            NelderMeadSimplex.Minimum(
                ObjectiveFunction.Value objective,
                vector 0.0,
                vector 0.02,
                1e-6,
                60 * basis.Length
            )
            |> ignore
        with :? MaximumIterationsException ->
            ()

        best.Value

    if basis.Length = 1 then
        statistic basis[0]
    else
        let rough = statistic start.Value[0]
        if rough > 0.9 * critical && rough < 1.6 * critical then min rough (polish ()) else rough

/// The values at which `excess` is not positive. It is scanned on a scale that reaches both infinities,
/// once at the estimate's precision and once at the data's; dips between the points are searched as well.
let private sublevelSet (points: int) (excess: float -> float) (centre: float) (fine: float) (coarse: float) =
    let valueAt angle = centre + fine * tan angle
    let atAngle angle = excess (valueAt angle)
    let evenly = [| for k in 0..points -> Math.PI * (float k / float points - 0.5) |]

    let angles =
        Array.append evenly (evenly |> Array.map (fun angle -> atan (coarse / fine * tan angle)))
        |> Array.distinct
        |> Array.sort

    let scanned = angles |> Array.map (fun angle -> angle, atAngle angle)

    let extremum sign (bracket: float * float) =
        let narrow (low, high) _ =
            let left, right = high - 0.618 * (high - low), low + 0.618 * (high - low)
            if sign * atAngle left < sign * atAngle right then low, right else left, high

        let low, high = List.fold narrow bracket [ 1..15 ]
        (low + high) / 2.0, atAngle ((low + high) / 2.0)

    let hidden =
        [| for k in 1 .. scanned.Length - 2 do
               let before, value, after = snd scanned[k - 1], snd scanned[k], snd scanned[k + 1]
               let sign = if value > 0.0 then 1.0 else -1.0

               if
                   sign * value < min (sign * before) (sign * after)
                   && abs value < max (abs (before - value)) (abs (after - value))
               then
                   extremum sign (fst scanned[k - 1], fst scanned[k + 1]) |]

    let all = Array.append scanned hidden |> Array.sortBy fst

    let crossing ((low, _), (high, _)) =
        match Brent.TryFindRoot(Func<float, float> atAngle, low, high, (if points > 100 then 1e-10 else 1e-4), 60) with
        | true, root -> valueAt root
        | false, root -> valueAt (Math.Clamp((if Double.IsFinite root then root else low), low, high))

    [ if snd all[0] <= 0.0 then
          -infinity
      yield!
          all
          |> Array.pairwise
          |> Array.filter (fun ((_, left), (_, right)) -> (left <= 0.0) <> (right <= 0.0))
          |> Array.map crossing
      if snd (Array.last all) <= 0.0 then
          infinity ]
    |> List.chunkBySize 2
    |> List.map (fun ends -> { Lower = ends[0]; Upper = ends[1] })

/// Each coefficient's set, as intervals in order.
let compute
    (execution: Execution)
    (level: float)
    (conditions: MomentConditions)
    (estimate: Estimate)
    : Result<Interval list[], FitError> =
    result {
        let count = MomentConditions.predictors conditions

        do!
            requireOption
                (count <= mostPredictors)
                "intervals robust"
                $"takes at most {Text.count mostPredictors} predictors; choose some with --predictors or --preselect"

        do! TwoStepGmm.requireWeights conditions
        let scoreCount = float (count + 1) * float (conditions.Study.Data.Width + 1)
        do! Data.requireMemory execution "the robust sets" (float (conditions.Parts.Length + 20) * square scoreCount)
        let objectiveAt, plain = objectiveAt execution conditions, GmmObjective.plain conditions
        let spread = MomentConditions.within (count + 1) conditions
        let atEstimate = objectiveAt (Array.take (count + 1) (MomentConditions.residual conditions estimate.Beta))
        let critical = Distributions.chiSquareCritical (max 1 atEstimate.Restrictions) level
        let pooled = Moments.covariance conditions.Pooled

        let setOf _ j =
            let coarse = if pooled[j][j] > 0.0 then sqrt (pooled[count][count] / pooled[j][j]) else 1.0

            let fine =
                estimate.Covariance
                |> Option.fold (fun _ covariance -> max (1e-12 * coarse) (4.0 * sqrt (abs (covariance[j][j])))) coarse

            let excess value =
                let pinned =
                    Array.init (count + 1) (fun k ->
                        (if k = j then -value
                         elif k = count then 1.0
                         else 0.0)
                        / (1.0 + abs value / coarse))

                let basis = Dense.identity (count + 1) |> Array.take count |> Array.updateAt j pinned
                profile objectiveAt plain spread critical basis - critical

            sublevelSet (if count = 1 then 128 else 24) excess estimate.Beta[j] fine coarse

        return Jobs.run execution "robust sets" count setOf
    }
