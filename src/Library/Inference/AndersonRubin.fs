/// Anderson–Rubin confidence sets: the β that a χ² test does not reject when the noise is measured at β itself.
/// With several predictors, each coefficient's set is the projection of the joint set.
/// See docs/estimators.md, "Robust sets".
[<RequireQualifiedAccess>]
module internal CausalDantzig.AndersonRubin

open System
open MathNet.Numerics.Optimization

/// The fourth moments grow as the fourth power of this.
let mostPredictors = 12

/// How many directions are tried in each plane of the weakest axes.
let private anglesPerPlane = 12

/// A statistic between these multiples of the critical value may cross it when it is minimised.
let private inDoubt = 0.9, 3.0

/// The least statistic near a point, by Nelder and Mead's search.
let private polish (statistic: float[] -> float) (axes: Matrix) (start: float[]) =
    let best, free = ref infinity, axes.Rows - 1
    let largest = Array.IndexOf(start, Array.maxBy abs start)

    let objective (step: MathNet.Numerics.LinearAlgebra.Vector<float>) =
        let value =
            statistic (Matrix.combine (Vector.addScaled start 1.0 (Array.insertAt largest 0.0 (step.ToArray()))) axes)

        best.Value <- min best.Value value
        value

    let all value =
        MathNet.Numerics.LinearAlgebra.Double.DenseVector(Array.create free (value: float))

    try
        NelderMeadSimplex.Minimum(ObjectiveFunction.Value objective, all 0.0, all 0.05, 1e-6, 60 * axes.Rows)
        |> ignore
    with :? MaximumIterationsException ->
        ()

    best.Value

/// The first axis, and directions all round each plane of the three weakest.
let private starts (size: int) =
    [| Array.init size (fun k -> if k = 0 then 1.0 else 0.0)
       for first, second in [ 0, 1; 0, 2; 1, 2 ] do
           if second < size then
               for turn in 1 .. anglesPerPlane - 1 do
                   let angle = Math.PI * float turn / float anglesPerPlane

                   Array.init size (fun k ->
                       if k = first then cos angle
                       elif k = second then sin angle
                       else 0.0) |]

/// The least statistic over the combinations that the rows of the basis span. It stops early once that is clearly
/// on one side of the critical value. Working on the span, not on β, lets the other coefficients go to infinity.
let private profile
    (objectiveAt: float[] -> GmmObjective)
    (plain: GmmObjective)
    (spread: Matrix)
    (critical: float)
    (basis: Matrix)
    =
    let statistic combination =
        Matrix.quadratic (objectiveAt combination).Form combination

    let axesOf (objective: GmmObjective) =
        let spectrum = Eigen.relative (Matrix.sandwich basis objective.Form) (Matrix.sandwich basis spread)
        Matrix.ofRows basis.Rows (Array.init basis.Rows spectrum.Direction) *. basis

    if basis.Rows = 1 then
        statistic (basis.Row 0)
    else
        // If the noise were proportional to the combination's variance, the first axis would be the global minimum.
        // Where it is not, the minimum can lie in another valley.
        let axes, (low, high) = axesOf (objectiveAt ((axesOf plain).Row 0)), inDoubt
        let rough = statistic (axes.Row 0)

        if rough <= low * critical then
            rough
        else
            let tried = starts basis.Rows |> Array.map (fun start -> start, statistic (Matrix.combine start axes))
            let start, least = Array.minBy snd tried

            if least > high * critical || least <= low * critical then
                least
            else
                [ start; fst tried[0] ] |> List.distinct |> List.map (polish statistic axes) |> List.fold min least

let requirements (invariant: Invariant) (sample: Adjusted) : Result<unit, FitError> =
    result {
        let count = sample.Predictors.Length

        do!
            requireOption
                (count <= mostPredictors)
                "intervals robust"
                $"takes at most {Text.count mostPredictors} predictors; choose some with `Predictors`"

        return! ScoreNoise.requireUnits (MomentConditions.countFor count invariant) sample
    }

/// Each coefficient's set, as intervals in order.
let private sets
    (execution: Execution)
    (level: float)
    (conditions: MomentConditions)
    (beta: float[])
    (variance: Matrix option)
    =
    let count, noiseAt = beta.Length, ScoreNoise.everywhere execution conditions
    let plain, spread = GmmObjective.plain conditions, MomentConditions.within (count + 1) conditions

    let objectiveAt combination =
        execution.Cancellation.ThrowIfCancellationRequested()
        GmmObjective.create Noiseless.Enforce (noiseAt combination) conditions

    let critical = Distributions.chiSquareCritical (max 1 (objectiveAt (Vector.residual beta)).Restrictions) level
    let pooled = Moments.spread conditions.Pooled

    let setOf _ j =
        let coarse = if pooled[j, j] > 0.0 then sqrt (pooled[count, count] / pooled[j, j]) else 1.0

        let fine =
            match variance with
            | Some variance -> max (Tolerances.tie * coarse) (4.0 * sqrt (abs variance[j, j]))
            | None -> coarse

        let excess value =
            let size = 1.0 + abs value / coarse

            let basis =
                Matrix.init count (count + 1) (fun row k ->
                    if row <> j then (if k = row then 1.0 else 0.0)
                    elif k = j then -value / size
                    elif k = count then 1.0 / size
                    else 0.0)

            profile objectiveAt plain spread critical basis - critical

        let points, accuracy = if count = 1 then 128, 1e-10 else 24, 1e-4
        SublevelSet.find points accuracy excess beta[j] fine coarse

    Jobs.run execution "robust sets" count setOf

/// The inference with robust sets too, if they were asked for.
let extend
    (problem: Problem)
    (conditions: Lazy<MomentConditions>)
    (beta: float[])
    (inference: Inference)
    : Result<Inference, FitError> =
    if (Problem.options problem).Intervals.IsWald then
        Ok inference
    else
        let groups = float problem.Parts.Length
        let scores = float (beta.Length + 1) * float (problem.Sample.Data.Width + 1)

        Data.requireMemory
            problem.Execution
            "the robust sets"
            ((if ScoreNoise.isJoint problem.Sample then 3.0 * square groups else groups + 20.0) * square scores)
        |> Result.map (fun () ->
            let sets = sets problem.Execution (Problem.options problem).Level conditions.Value beta inference.Variance
            let isUnexplained = Array.exists List.isEmpty sets && (Warnings.rejection inference.Test).IsEmpty

            { inference with
                Sets = Some sets
                Doubts = (if isUnexplained then [ Warnings.emptySet ] else []) @ inference.Doubts })
