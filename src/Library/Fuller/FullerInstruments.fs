/// Fuller's forms for the conditions of numeric instruments. See docs/estimators.md, "Instruments".
[<RequireQualifiedAccess>]
module internal CausalDantzig.FullerInstruments

open System
open CausalDantzig.Kernels

/// The conditions times the columns of x and y. The joint covariance of so many sums is held.
let private mostTerms = 2500

let private requireEnough (settings: FitSettings) (sample: Adjusted) (spreads: int) =
    let count, instruments = sample.Predictors.Length, sample.Instruments.Length
    let conditions = instruments * (spreads + (if settings.Conditions.IsSpreads then 0 else 1))

    require (conditions >= count) (fun () -> FullerConditions.tooFew settings sample conditions)
    |> Result.bind (fun () ->
        require (conditions * (count + 1) <= mostTerms) (fun () ->
            FitError.TooLarge
                $"""instruments × (predictors + 1)² may be at most {Text.count mostTerms}, and there are {Text.counted instruments "instrument"} and {Text.counted count "predictor"}"""))

let requirements (settings: FitSettings) (sample: Adjusted) : Result<unit, FitError> =
    requireEnough settings sample (FullerConditions.offeringSpreads settings sample).Length

/// `levels` is H, the conditions' sums, and `joint` the covariance of its entries.
let private system (stage: FirstStage) (inUse: int[]) (levels: Matrix) (joint: Ways<Matrix>) : FullerSystem =
    let size, d, sample = stage.Whole.Rows, levels.Rows, stage.Instrumented

    let noiseAt (beta: float[]) (joint: Matrix) =
        let residual = Vector.residual beta
        Matrix.init d d (fun i j -> Matrix.quadratic (Matrix.block (i * size, j * size) (size, size) joint) residual)

    // B = Σ W_ij Cov(H_i, H_j)
    let expected (weight: Matrix) (joint: Matrix) =
        let noise = Array.zeroCreate (size * size)

        for row in 0 .. joint.Rows - 1 do
            for j in 0 .. d - 1 do
                Spans.AddScaled(
                    weight[row / size, j],
                    ReadOnlySpan(joint.Values, row * joint.Columns + j * size, size),
                    Span(noise, row % size * size, size)
                )

        Matrix(size, size, noise)

    let forms (noise: Matrix) : FullerForms =
        let weight = Inverse.ofCovariance noise
        let weighted = weight *. levels

        { Disagreement = Matrix.symmetricInner levels weighted
          Noise = Ways.combineBy (expected weight) joint
          Sandwich = fun _ beta loading -> Ways.combineBy (noiseAt beta >> Matrix.within (weighted *. loading)) joint
          ByEnvironment = fun _ -> [||] }

    let trust = FullerNoise.trust (Noise.units sample.Noise sample.Data).[0] d

    { Restrictions = d
      KindsUsed = FullerConditions.kindsOf (size - 1) inUse
      Within = stage.Whole
      // What the instruments explain is signal for the means, but noise for the spreads, so only the means may leave it out.
      OwnStrength =
        if inUse = [| size - 1 |] then
            Some(fun execution -> Instruments.meansStrength execution stage)
        else
            None
      FirstForms = fun _ -> forms (Instruments.normalNoise stage inUse 1.0 (Array.zeroCreate size))
      SecondForms =
        fun _ beta ->
            let residual = Vector.residual beta

            let normal =
                Instruments.normalNoise stage inUse (Matrix.quadratic stage.Whole residual) (stage.Left *| residual)

            forms (trust .* Ways.combineBy (noiseAt beta) joint +. (1.0 - trust) .* normal) }

/// Whether a condition's sums are zero but for rounding. A firm's two rows, less their mean, mirror each other, so that their
/// terms for the spreads cancel.
let private isVoid (stage: FirstStage) (inUse: int[]) (levels: Matrix) (slot: int) =
    let isZero (row: int) (j: int) =
        square levels[row, j]
        <= square Tolerances.symmetry * stage.Size * stage.Left[inUse[slot], inUse[slot]] * stage.Whole[j, j]

    inUse[slot] < levels.Columns - 1
    && Seq.allPairs [ slot .. inUse.Length .. levels.Rows - 1 ] [ 0 .. levels.Columns - 1 ]
       |> Seq.forall (fun (row, j) -> isZero row j)

/// One pass over the rows.
let create (problem: Problem) : Result<FullerSystem, FitError> =
    result {
        let sample, settings, count = problem.Sample, problem.Settings, problem.Sample.Predictors.Length
        do! FullerConditions.requireRegular sample.Study (Problem.moments problem).[0]
        do! ClusterChecks.requireBeyondInstruments problem.Execution sample (Instruments.columns sample.Study)
        let stage = Instruments.firstStage problem

        let spreads =
            FullerConditions.offeringSpreads settings sample
            |> Array.filter (fun j -> stage.Left[j, j] > Tolerances.absorbed * stage.Whole[j, j])
            |> FullerConditions.varying stage.Left

        do! requireEnough settings sample spreads.Length
        let offered = if settings.Conditions.IsSpreads then spreads else Array.append spreads [| count |]

        let terms, clusters =
            float (sample.Instruments.Length * offered.Length * (count + 1)),
            defaultArg (Noise.clusters sample.Noise sample.Data) 0

        do! Data.requireMemory problem.Execution "the instruments' conditions" (terms * (4.0 * terms + float clusters))

        let levels, joint = Instruments.conditions problem.Execution stage offered
        let slots = where offered.Length (isVoid stage offered levels >> not)
        do! requireEnough settings sample (spreads.Length - (offered.Length - slots.Length))
        let rows = where levels.Rows (fun row -> Array.contains (row % offered.Length) slots)
        let entries = rows |> Array.collect (fun row -> Array.init (count + 1) ((+) (row * (count + 1))))

        return
            system
                stage
                (Array.map (Array.get offered) slots)
                (Matrix.pick rows [| 0..count |] levels)
                (Ways.map (Matrix.pick entries entries) joint)
    }
