/// Two-stage least squares, on the instruments or on the environments' dummies: β = (X̂ᵀX)⁻¹ X̂ᵀy, where X̂ is the fit of
/// the predictors on those and the controls. Its errors are White's, or Liang and Zeger's. See docs/estimators.md, "tsls".
[<RequireQualifiedAccess>]
module internal CausalDantzig.TwoStage

let private instrumentCount (sample: Adjusted) =
    if sample.Instruments.Length > 0 then sample.Instruments.Length else Adjusted.meanConditions sample

let requirements (_: FitSettings) (sample: Adjusted) : Result<unit, FitError> =
    result {
        let count, instruments = sample.Predictors.Length, instrumentCount sample
        do! Study.requireRows "two-stage least squares" sample.Study

        do!
            require (instruments >= count && Array.sum sample.Data.Counts > int64 (instruments + 1)) (fun () ->
                FitError.NotIdentified
                    $"tsls needs as many instruments as predictors, and more rows; the {Study.shifters sample.Study} give {Text.count instruments} for {Text.count count}")

        return! Adjusted.requireStandardErrors (Adjusted.asOne sample)
    }

/// The rows as (x, y, x̂), each about its mean. The environments are one more factor beside any that were absorbed, so they need no
/// dummies either.
let private withFitted (problem: Problem) (means: float[]) : Data =
    let sample, width, count = problem.Sample, problem.Sample.Data.Width, problem.Sample.Predictors.Length

    // Instruments are already free of the controls, and the environments' dummies are not.
    let numeric = Array.append (Instruments.columns sample.Study) (Adjusted.controlColumns sample)
    let environments = { Column = ""; LevelNames = sample.Labels; Slot = Slot.scratch }

    let factors, numbers =
        match sample.Absorbed with
        | Some absorbed -> Array.append [| environments |] absorbed.Factors, absorbed.Numbers
        | None -> [| environments |], numeric.Length

    let extend (block: Block) =
        { Rows.withCodes environments.Slot (Array.create (block.Cells.Length / width) block.Group) block with
            Covariates = if sample.Absorbed.IsSome then block.Covariates else Rows.pickAbout means numeric block.Cells }

    let blocks =
        Data.keepIfFew problem.Execution (2 * width + numbers) sample.Data (Seq.map extend sample.Data.Blocks.Value)

    let predictorsOf (block: Block) =
        Matrix.init (block.Cells.Length / width) count (fun row j -> block.Cells[row * width + j] - means[j])

    let effects, size = FixedEffects(problem.Execution, factors, numbers, blocks, predictorsOf), 2 * count + 1

    let join (block: Block) =
        let fitted = effects.Fitted(effects.Fit, block)

        let joined =
            Matrix.init fitted.Rows size (fun row j ->
                if j <= count then block.Cells[row * width + j] - means[j] else fitted[row, j - count - 1])

        { block with Cells = joined.Values; Covariates = [||] }

    Data.withBlocks
        size
        (Data.keepIfFew problem.Execution (2 * width + numbers + size) sample.Data (Seq.map join blocks))
        sample.Data

/// Cragg and Donald's statistic for environments, which for one predictor is the classical first-stage F. Clusters and weights
/// divide the rows by their design effect on the first stage's residual.
let private environmentsStrength (execution: Execution) (sample: Adjusted) (weakest: Spectrum) (stages: Data) =
    let instruments, direction = instrumentCount sample, weakest.Direction 0
    let rows = (Moments.total sample.Data.Totals.Value).Size - float (instruments + 1)

    let residual =
        Data.combine
            (Matrix(stages.Width, 1, Array.concat [ direction; [| 0.0 |]; Vector.scale -1.0 direction ]))
            stages

    let _, effect = DesignEffects.measure execution sample.Noise [| 0 |] residual
    let df = max 1.0 (min (rows / effect) (rows - float sample.Loss.Parameters))

    ConditionalTest.eigenvalue weakest.Eigenvalues[0] * df
    / float (instruments - sample.Predictors.Length + 1)

/// The rows as (x̂, x̂β + r). Least squares on those gives β and the residuals r, and so the sandwich of two stages.
let private secondStage (sample: Adjusted) (beta: float[]) (stages: Data) =
    let count = beta.Length
    let target = Array.append (Vector.residual beta) beta

    let map =
        Matrix.init stages.Width (count + 1) (fun i j ->
            if j = count then target[i]
            elif i = count + 1 + j then 1.0
            else 0.0)

    Adjusted.asOne { sample with Study = { sample.Study with Instruments = [||]; Data = Data.combine map stages } }

let estimate (problem: Problem) : Result<Estimate, FitError> =
    result {
        do! Problem.requireMemory problem
        let sample, count, execution = problem.Sample, problem.Sample.Predictors.Length, problem.Execution
        let pooled, shifters = Moments.total (Problem.moments problem), Study.shifters sample.Study
        let whole = Matrix.leading count (Moments.spread pooled)
        let! _ = LeastSquares.invert sample.Predictors whole

        let stages = withFitted problem pooled.Mean
        let products = Moments.spread (Moments.total (stages.Moments execution))
        let withPredictors = Matrix.block (count + 1, 0) (count, count) products
        let explained = 0.5 .* (withPredictors +. withPredictors.T)
        let weakest = Eigen.relative explained whole

        do!
            require (weakest.Eigenvalues[0] > Tolerances.absorbed) (fun () ->
                FitError.NotIdentified $"the {shifters} do not move the predictors' means independently of one another")

        let inverse = Inverse.ofCovariance explained
        let beta = inverse *| Array.skip (count + 1) (products.Row count)

        let errors (execution: Execution) =
            let second = secondStage sample beta stages
            LeastSquares.infer execution (Noise.whitesFactor second.Noise second.Data) second inverse beta

        let strengthOf (execution: Execution) =
            if sample.Instruments.Length > 0 then
                Instruments.meansStrength execution (Instruments.firstStage problem)
            else
                environmentsStrength execution sample weakest stages

        let infer () =
            let found, strength =
                Jobs.both (Jobs.alone (Data.rowCells stages < 1e5) execution) "standard errors" errors strengthOf

            let weak = Diagnostics.ofStrength shifters sample.Predictors strength (instrumentCount sample)

            found
            |> Result.map (fun found -> { found with Strength = Some strength; Doubts = weak @ found.Doubts })

        return { Beta = beta; Infer = infer }
    }
