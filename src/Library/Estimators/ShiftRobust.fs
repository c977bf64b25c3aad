namespace CausalDantzig

/// The squared error of a method's predictions on environments that it has not seen.
[<Sealed>]
type ShiftRisk internal (gamma: float, mean: float, worst: float) =
    /// The γ of the fits.
    member _.Gamma: float = gamma
    /// The mean over the left-out environments, or NaN if γ is past the limit of some fit.
    member _.Mean: float = mean
    /// That of the worst environment.
    member _.Worst: float = worst

/// A worst-case risk as a quadratic form in (−β, 1), about an origin: Base + γ Shift.
[<NoEquality; NoComparison>]
type internal ShiftObjective = { About: float[]; Base: Matrix; Shift: Matrix }

/// Anchor regression (Rothenhäusler, Meinshausen, Bühlmann and Peters 2021) and DRIG (Shen, Bühlmann and Taeb 2023),
/// which predict best in the worst case over shifts up to √γ times those seen. See docs/estimators.md, "anchor and drig".
[<RequireQualifiedAccess>]
module internal ShiftRobust =
    let private gammas = [ 1.0; 2.0; 5.0; 10.0; 20.0; 50.0; 100.0 ]

    /// The second moments about an origin.
    let private about (origin: float[]) (part: Moments) =
        let gap = Vector.subtract part.Mean origin
        Moments.spread part +. Matrix.outer gap gap

    /// Both objectives need only the pooled moments, the cross-product within environments, and the baseline's moments.
    let anchor (pooled: Moments) (within: Matrix) (_: Moments) : ShiftObjective =
        let own = 1.0 / pooled.Weight .* within
        { About = pooled.Mean; Base = own; Shift = Moments.spread pooled -. own }

    let drig (pooled: Moments) (_: Matrix) (baseline: Moments) : ShiftObjective =
        { About = baseline.Mean
          Base = Moments.spread baseline
          Shift = about baseline.Mean pooled -. Moments.spread baseline }

    /// Only DRIG compares covariances, and so needs them restored after the controls.
    let private variables (comparesSpreads: bool) (problem: Problem) =
        Problem.moments problem
        |> Array.map (Moments.select [| 0 .. problem.Sample.Predictors.Length |])
        |> Array.mapi (fun e part ->
            if comparesSpreads then
                { part with Cross = Vector.scale (Adjusted.inflation problem.Sample e) part.Cross }
            else
                part)

    /// The minimiser at any γ, and the γ from which there is none. In the directions that diagonalise both parts, each
    /// γ costs only a product.
    let private solver (objective: ShiftObjective) =
        let count = objective.Base.Rows - 1
        let whitener = Eigen.whitener (Matrix.leading count (objective.Base +. objective.Shift))
        let shares, axes = Eigen.decompose (Matrix.sandwich whitener (Matrix.leading count objective.Shift))
        let directions = axes *. whitener

        let ofTarget (part: Matrix) =
            directions *| Array.take count (part.Row count)

        let own, shifted = ofTarget objective.Base, ofTarget objective.Shift

        let solve (gamma: float) =
            let curvatures = shares |> Array.map (fun share -> 1.0 + (gamma - 1.0) * share)

            if Array.min curvatures > Tolerances.rank count then
                Some(
                    Matrix.combine
                        (Array.init count (fun k -> (own[k] + gamma * shifted[k]) / curvatures[k]))
                        directions
                )
            else
                None

        solve, (if shares[0] < 0.0 then 1.0 - 1.0 / shares[0] else infinity)

    let estimate
        (objectiveOf: Moments -> Matrix -> Moments -> ShiftObjective)
        (comparesSpreads: bool)
        (problem: Problem)
        : Result<Estimate, FitError> =
        result {
            do! Problem.requireMemory problem
            let parts, gamma = variables comparesSpreads problem, problem.Settings.Gamma
            let pooled = Moments.total parts
            let! _ = LeastSquares.invert problem.Sample.Predictors (Moments.spread pooled)

            // What the environments, or the instruments, leave of the cross-product.
            let within =
                if problem.Sample.Instruments.Length = 0 then
                    Matrix.sum (Array.map Moments.rawCross parts)
                else
                    pooled.Weight .* (Instruments.firstStage problem).Left

            let solve, limit = solver (objectiveOf pooled within parts[Study.baselineIndex problem.Sample.Study])

            return!
                match solve gamma with
                | Some beta -> Ok { Beta = beta; Infer = fun () -> Ok(Inference.only []) }
                | None when gamma < 1.0 ->
                    Error(
                        FitError.NotIdentified
                            "some predictor varies only between the environments, so `Gamma` must be above 0"
                    )
                | None ->
                    Error(
                        FitError.InvalidValue(
                            "this fit",
                            $"the baseline varies more than the other environments in some direction, so drig has no minimum from a gamma of {Text.digits 5 limit} on. Use a smaller `Gamma`, or another `Baseline`"
                        )
                    )
        }

    /// Leaves out each environment in turn, from the moments alone: the risks for each γ, and those of least squares.
    let risks
        (objectiveOf: Moments -> Matrix -> Moments -> ShiftObjective)
        (keepsBaseline: bool)
        (problem: Problem)
        : ShiftRisk list * ShiftRisk =
        let parts, baseline = variables keepsBaseline problem, Study.baselineIndex problem.Sample.Study
        let pooled, within = Moments.total parts, Matrix.sum (Array.map Moments.rawCross parts)
        let leftOut = where parts.Length (fun e -> not keepsBaseline || e <> baseline)

        let errors _ k =
            let held = parts[leftOut[k]]
            let rest, restWithin = Moments.remove pooled held, within -. Moments.rawCross held

            let risksOf (objective: ShiftObjective) =
                let solve, seconds = fst (solver objective), about objective.About held
                solve >> Option.map (Vector.residual >> Matrix.quadratic seconds) >> Option.defaultValue nan

            [| risksOf (anchor rest restWithin rest) 1.0
               yield! List.map (risksOf (objectiveOf rest restWithin parts[baseline])) gammas |]

        let all = Jobs.run problem.Execution "left-out environments" leftOut.Length errors |> Array.transpose

        let summarise gamma (risks: float[]) =
            ShiftRisk(gamma, Array.average risks, Array.reduce max risks)

        gammas |> List.mapi (fun k gamma -> summarise gamma all[k + 1]), summarise 1.0 all[0]
