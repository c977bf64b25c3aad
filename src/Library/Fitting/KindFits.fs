namespace CausalDantzig

/// An estimate whose inference has been worked out.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal Solved = { Beta: float[]; Inference: Inference }

/// One set of predictors and environments, fitted by Fuller's estimator on each kind of condition and by least squares.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal KindFits =
    { Both: Result<Solved, FitError>
      Means: Result<Solved, FitError>
      Spreads: Result<Solved, FitError>
      LeastSquares: Result<Solved, FitError> }

[<RequireQualifiedAccess>]
module internal KindFits =
    let private solve (settings: FitSettings) (problem: Problem) : Result<Solved, FitError> =
        result {
            let! estimate = Estimators.run (Estimators.ofSettings settings) { problem with Settings = settings }
            let! inference = estimate.Infer()
            return { Solved.Beta = estimate.Beta; Inference = inference }
        }

    let solveOn (kinds: Conditions) (problem: Problem) : Result<Solved, FitError> =
        solve { problem.Settings with Conditions = kinds } problem

    let run (problem: Problem) : KindFits =
        let isSmall = Data.rowCells problem.Sample.Data < 1e5
        let first = if isSmall then Some(solveOn Conditions.Both problem) else None

        // Where only one kind was usable, the fit on both is already the fit on that one.
        let solveAgain (kinds: Conditions) (problem: Problem) =
            match first with
            | Some(Ok found) when kinds.IsBoth || found.Inference.Used = Some kinds -> Ok found
            | _ -> solveOn kinds problem

        let jobs =
            [| solveAgain Conditions.Both
               solveAgain Conditions.Means
               solveAgain Conditions.Spreads
               solve (FitSettings.withMethod Method.Ols problem.Settings) |]

        let fits =
            Jobs.run (Jobs.alone isSmall problem.Execution) "fitting" jobs.Length (fun inner k ->
                jobs[k] { problem with Execution = inner })

        { Both = fits[0]; Means = fits[1]; Spreads = fits[2]; LeastSquares = fits[3] }

    let on (kinds: Conditions) (fits: KindFits) : Result<Solved, FitError> =
        match kinds with
        | Conditions.Both -> fits.Both
        | Conditions.Means -> fits.Means
        | Conditions.Spreads -> fits.Spreads

    /// The test of the model, if the fit exists and has more conditions than effects.
    let testOf (fit: Result<Solved, FitError>) : InvarianceTest option =
        Result.toOption fit |> Option.bind _.Inference.Test

    /// Whether the spreads had any condition to offer beside the means.
    let haveBothKinds (fits: KindFits) : bool =
        fits.Both |> Result.exists (fun found -> found.Inference.Used = Some Conditions.Both)
