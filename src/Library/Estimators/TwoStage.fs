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

/// Each block with its X̂. The environments are one more factor beside any that were absorbed, so they need no dummies either.
let private fittedBlocks (problem: Problem) (predictorsOf: Block -> Matrix) =
    let sample, width = problem.Sample, problem.Sample.Data.Width

    // Instruments are already free of the controls, and the environments' dummies are not.
    let numeric = Array.append (Instruments.columns sample.Study) (Adjusted.controlColumns sample)
    let environments = { Column = ""; LevelNames = sample.Labels; Slot = Slot.scratch }

    let factors, numbers =
        match sample.Absorbed with
        | Some absorbed -> Array.append [| environments |] absorbed.Factors, absorbed.Numbers
        | None -> [| environments |], numeric.Length

    let extend (block: Block) =
        { Rows.withCodes environments.Slot (Array.create (block.Cells.Length / width) block.Group) block with
            Covariates = if sample.Absorbed.IsSome then block.Covariates else Rows.pickColumns width numeric block.Cells }

    let blocks =
        Data.keepIfFew problem.Execution (2 * width + numbers) sample.Data (Seq.map extend sample.Data.Blocks.Value)

    let effects = FixedEffects(problem.Execution, factors, numbers, blocks, predictorsOf)
    blocks |> Seq.map (fun block -> block, effects.Fitted(effects.Fit, block))

/// Cragg and Donald's statistic for environments, which for one predictor is the classical first-stage F. Clusters and weights
/// divide the rows by their design effect on the first stage's residual.
let private environmentsStrength (problem: Problem) (weakest: Spectrum) (residuals: Block seq) =
    let sample, instruments = problem.Sample, instrumentCount problem.Sample
    let rows = (Moments.total sample.Data.Totals.Value).Size - float (instruments + 1)

    let _, effect =
        DesignEffects.measure problem.Execution sample.Noise [| 0 |] (Data.withBlocks 1 residuals sample.Data)

    let df = max 1.0 (min (rows / effect) (rows - float sample.Loss.Parameters))

    ConditionalTest.eigenvalue weakest.Eigenvalues[0] * df
    / float (instruments - sample.Predictors.Length + 1)

let estimate (problem: Problem) : Result<Estimate, FitError> =
    result {
        do! Problem.requireMemory problem

        let sample, count, pooled =
            problem.Sample, problem.Sample.Predictors.Length, Moments.total (Problem.moments problem)

        let width, whole, shifters =
            sample.Data.Width, Matrix.leading count (Moments.cross pooled), Study.shifters sample.Study

        let! _ = LeastSquares.invert sample.Predictors whole

        let centred (columns: int) (block: Block) =
            Matrix.init (block.Cells.Length / width) columns (fun row j ->
                block.Cells[row * width + j] - pooled.Mean[j])

        let stages = fittedBlocks problem (centred count)

        let products =
            Moments.rescaling pooled
            .* (stages
                |> Seq.map (fun (block, fitted) ->
                    Matrix.inner (Rows.weighted block fitted) (centred (count + 1) block))
                |> Seq.reduce (+.))

        let explained = (let part = Matrix.leading count products in 0.5 .* (part +. part.T))
        let weakest = Eigen.relative explained whole

        do!
            require (weakest.Eigenvalues[0] > Tolerances.absorbed) (fun () ->
                FitError.NotIdentified $"the {shifters} do not move the predictors' means independently of one another")

        let inverse = Inverse.ofCovariance explained
        let beta = inverse *| Matrix.column count products

        let terms (block: Block, fitted: Matrix) =
            let residuals = centred (count + 1) block *| Vector.residual beta

            { block with
                Group = 0
                Cells = (Matrix.init fitted.Rows count (fun row j -> fitted[row, j] * residuals[row])).Values }

        let firstResiduals (block: Block, fitted: Matrix) =
            { block with Cells = (centred count block -. fitted) *| weakest.Direction 0 }

        let infer () =
            let one = Adjusted.asOne sample
            let _, middle = TermSums.measure problem.Execution one.Noise one.Data count (Seq.map terms stages)

            let strength =
                if sample.Instruments.Length > 0 then
                    Instruments.meansStrength problem.Execution (Instruments.firstStage problem)
                else
                    environmentsStrength problem weakest (Seq.map firstResiduals stages)

            Ok
                { Inference.only (Diagnostics.ofStrength shifters sample.Predictors strength (instrumentCount sample)) with
                    Variance =
                        Some(Noise.whitesFactor one.Noise one.Data .* Ways.combineBy (Matrix.sandwich inverse) middle)
                    Strength = Some strength }

        return { Beta = beta; Infer = infer }
    }
