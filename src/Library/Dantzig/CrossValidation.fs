namespace CausalDantzig

/// The held-out discrepancy at one λ: its mean over the folds, and that mean's standard error.
type CrossValidationPoint = { Lambda: float; Loss: float; StdError: float }

/// The curve over the λs that were feasible in every fold, from the largest down.
type CrossValidation =
    {
        Curve: CrossValidationPoint list
        /// The λ of least loss.
        Best: float
        /// The largest λ whose loss is within one standard error of the least.
        OneStdError: float
    }

/// Chooses λ by k-fold cross-validation of the discrepancy, as in section 5.2 of the paper.
[<RequireQualifiedAccess>]
module internal Tuning =
    /// 100 values, geometric from the largest down to a thousandth of it.
    let grid (largest: float) : float[] =
        Array.init 100 (fun k -> largest * 1000.0 ** (-float k / 99.0))

    /// `losses` has a row for each fold, as long as the grid was feasible there.
    let choose (lambdas: float[]) (losses: float[][]) : CrossValidation =
        let folds = float losses.Length

        let point k =
            let mean = losses |> Array.averageBy (fun fold -> fold[k])
            let variance = (losses |> Array.sumBy (fun fold -> square (fold[k] - mean))) / (folds - 1.0)
            { Lambda = lambdas[k]; Loss = mean; StdError = sqrt (variance / folds) }

        let curve = List.init (losses |> Array.fold (fun most fold -> min most fold.Length) lambdas.Length) point
        // A loss that is lower only by rounding is a tie, and ties go to the larger λ.
        let best =
            curve
            |> List.reduce (fun best next -> if next.Loss < best.Loss * (1.0 - Tolerances.tie) then next else best)

        { Curve = curve
          Best = best.Lambda
          OneStdError = (curve |> List.find (fun point -> point.Loss <= best.Loss + best.StdError)).Lambda }

    /// The held-out discrepancy of a training set's solutions, as far down the grid as they go.
    let private foldLosses execution solver lambdas (parts: LazyMoments[]) (shift: GramShift) (heldOut: LazyMoments[]) =
        let shiftOf = GramShift.ofParts shift.Names shift.Scaling
        let test = shiftOf heldOut

        Solving.onGrid execution solver lambdas (shiftOf (Array.map2 LazyMoments.without heldOut parts))
        |> Result.map (fun (solutions, _) ->
            Array.choose id solutions |> Array.map (fun beta -> GramShift.sparseDiscrepancy beta test))

    /// The curve, the solution at any of its λs, and the path. All the data and each training set are walked side by side.
    let crossValidate
        (execution: Execution)
        (solver: Solver)
        (parts: LazyMoments[])
        (heldOut: LazyMoments[][])
        (shift: GramShift)
        : Result<CrossValidation * (float -> Sparse) * Path option, FitError> =
        let lambdas = grid (GramShift.lambdaMax shift)
        let whole = once (fun inner -> Solving.onGrid inner solver lambdas shift)

        let walk inner job =
            if job = 0 then
                whole inner |> Result.map (fun _ -> None)
            else
                foldLosses inner solver lambdas parts shift heldOut[job - 1] |> Result.map Some

        result {
            let! walks = Jobs.run execution "cross-validation" (heldOut.Length + 1) walk |> sequence
            let! onGrid, path = whole execution
            let solutions, losses = Array.choose id onGrid, Array.choose id walks

            do!
                require (solutions.Length > 0 && losses |> Array.forall (fun fold -> fold.Length > 0)) (fun () ->
                    FitError.NotIdentified
                        "no lambda on the grid is feasible in every fold, so the environments barely differ")

            let solutionAt lambda =
                solutions[Array.findIndex ((=) lambda) lambdas]

            return choose (Array.truncate solutions.Length lambdas) losses, solutionAt, path
        }
