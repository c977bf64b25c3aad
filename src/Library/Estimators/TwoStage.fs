/// Two-stage least squares, on the instruments or on the environments' dummies: β = (X̂ᵀX)⁻¹ X̂ᵀy, where X̂ is the fit of
/// the predictors on those and the controls. Its errors are White's, or Liang and Zeger's. See docs/estimators.md, "tsls".
[<RequireQualifiedAccess>]
module internal CausalDantzig.TwoStage

let private instrumentCount (study: Study) =
    if study.Instruments.Length > 0 then study.Instruments.Length else Study.meanConditions study

let requirements (_: FitSettings) (study: Study) : Result<unit, FitError> =
    result {
        let count = study.Predictors.Length
        do! Study.requireRows "two-stage least squares" study

        do!
            require
                (instrumentCount study >= count && Array.sum study.Data.Counts > int64 (instrumentCount study + 1))
                (fun () ->
                    FitError.NotIdentified
                        $"tsls needs as many instruments as predictors, and more rows; the {Study.shifters study} give {Text.count (instrumentCount study)} for {Text.count count}")

        return! Clusters.requireInEach 2 "standard errors" (Study.asOne study)
    }

/// Each block's X̂. The environments are one more factor beside any that were absorbed, so they need no dummies either.
let private firstStage (problem: Problem) (predictorsOf: Block -> Matrix) =
    let study, width = problem.Sample, problem.Sample.Data.Width

    // Instruments are already free of the controls, and the environments' dummies are not.
    let numbers = if study.Instruments.Length > 0 then Instruments.columns study else Controls.columns study
    let absorbed = if study.Instruments.Length = 0 && study.Absorbed.IsSome then Array.ofList study.Controls else [||]

    let regressors: Control[] =
        [| yield { Name = ""; Levels = List.ofArray study.Labels }
           yield! absorbed
           for _ in numbers -> { Name = ""; Levels = [] } |]

    let extend (block: Block) =
        let covariates =
            Matrix.init (block.Cells.Length / width) regressors.Length (fun row k ->
                if k = 0 then float block.Group
                elif k <= absorbed.Length then block.Covariates[row * absorbed.Length + k - 1]
                else block.Cells[row * width + numbers[k - 1 - absorbed.Length]])

        { block with Covariates = covariates.Values }

    let blocks = Data.keepIfFew problem.Execution study.Data (Seq.map extend study.Data.Blocks.Value)
    let effects = FixedEffects(problem.Execution, regressors, blocks)
    let fit = effects.Fit(blocks, predictorsOf)
    blocks |> Seq.map (fun block -> block, effects.Fitted(fit, block))

/// Cragg and Donald's statistic, which for one predictor is the classical first-stage F.
let private strength (study: Study) (explained: Matrix) (whole: Matrix) =
    let share = (Eigen.relative explained whole).Eigenvalues[0]
    let controls = study.Controls |> List.sumBy StudyBuilder.controlWidth
    let df = max 1.0 (float (Array.sum study.Data.Counts) - float (instrumentCount study + controls + 1))
    ConditionalTest.eigenvalue share * df / float (instrumentCount study - study.Predictors.Length + 1)

let estimate (problem: Problem) : Result<Estimate, FitError> =
    result {
        do! Problem.requireMemory problem

        let study, count, pooled =
            problem.Sample, problem.Sample.Predictors.Length, Moments.total (Problem.moments problem)

        let width, whole = study.Data.Width, Matrix.leading count (Moments.cross pooled)
        let! _ = LeastSquares.invert study.Predictors whole
        do! if study.Instruments.Length > 0 then Instruments.whitened problem |> Result.map ignore else Ok()

        let centred (columns: int) (block: Block) =
            Matrix.init (block.Cells.Length / width) columns (fun row j ->
                block.Cells[row * width + j] - pooled.Mean[j])

        let stages = firstStage problem (centred count)

        let products =
            stages
            |> Seq.map (fun (block, fitted) -> Matrix.inner fitted (centred (count + 1) block))
            |> Seq.reduce (+.)

        let explained = (let part = Matrix.leading count products in 0.5 .* (part +. part.T))

        do!
            require ((Eigen.relative explained whole).Eigenvalues[0] > Tolerances.absorbed) (fun () ->
                FitError.NotIdentified
                    $"the {Study.shifters study} do not move the predictors' means independently of one another")

        let inverse = Inverse.ofCovariance explained
        let beta = inverse *| Matrix.column count products

        let terms (block: Block, fitted: Matrix) =
            let residuals = centred (count + 1) block *| Vector.residual beta

            { block with
                Group = 0
                Cells = (Matrix.init fitted.Rows count (fun row j -> fitted[row, j] * residuals[row])).Values }

        let infer () =
            let _, middle = Units.sumWithCovariance problem.Execution (Study.asOne study) count (Seq.map terms stages)

            let factor, found =
                (if Clusters.exist study then 1.0 else 1.0 - 1.0 / float pooled.Count), strength study explained whole

            let doubts = Diagnostics.ofStrength (Study.shifters study) study.Predictors found (instrumentCount study)

            Ok
                { Inference.only doubts with
                    Variance = Some(factor .* Matrix.sandwich inverse middle)
                    Strength = Some found }

        return { Beta = beta; Infer = infer }
    }
