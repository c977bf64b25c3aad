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
        let best = curve |> List.reduce (fun best next -> if next.Loss < best.Loss * (1.0 - 1e-12) then next else best)

        { Curve = curve
          Best = best.Lambda
          OneStdError = (curve |> List.find (fun point -> point.Loss <= best.Loss + best.StdError)).Lambda }

    /// One walk for all the data and one for each training set, side by side.
    let crossValidate
        (execution: Execution)
        (solver: Solver)
        (parts: LazyMoments[])
        (heldOut: LazyMoments[][])
        (shift: GramShift)
        : Result<CrossValidation * (float -> Sparse) * Path option, FitError> =
        let lambdas = grid (GramShift.lambdaMax shift)
        let shiftOf = GramShift.ofParts shift.Names shift.Scaling

        let walk inner job =
            if job = 0 then
                Solving.onGrid inner solver lambdas shift
                |> Result.map (fun (solutions, path) -> Array.choose id solutions, path, [||])
            else
                let test = shiftOf heldOut[job - 1]

                Solving.onGrid inner solver lambdas (shiftOf (Array.map2 LazyMoments.without heldOut[job - 1] parts))
                |> Result.map (fun (solutions, _) ->
                    [||],
                    None,
                    solutions |> Array.choose (Option.map (fun beta -> GramShift.sparseDiscrepancy beta test)))

        result {
            let! walks = Jobs.run execution "cross-validation" (heldOut.Length + 1) walk |> sequence
            let solutions, path, _ = walks[0]
            let losses = [| for _, _, losses in Array.tail walks -> losses |]

            do!
                require (solutions.Length > 0 && losses |> Array.forall (fun fold -> fold.Length > 0)) (fun () ->
                    FitError.NotIdentified(
                        "no lambda on the grid is feasible in every fold, so the environments barely differ; "
                        + "try --pool or more --folds"
                    ))

            let solutionAt lambda =
                solutions[Array.findIndex ((=) lambda) lambdas]

            return choose (Array.truncate solutions.Length lambdas) losses, solutionAt, path
        }
