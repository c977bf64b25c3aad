namespace CausalDantzig

/// What the steps of a fit found, over all of the study's predictors.
[<NoEquality; NoComparison>]
type internal Findings =
    {
        Coefficients: float[]
        /// The predictors that the last step saw, which its estimate and sets refer to.
        Columns: int[]
        Estimate: Estimate
        Sets: Interval list[] option
        Preselected: int option
        Penalty: float option
        Discrepancy: float option
        Path: Path option
        Curve: CrossValidation option
    }

/// The steps of a fit, each of which is optional: preselect, regularise, and estimate without a penalty.
[<RequireQualifiedAccess>]
module internal Procedure =
    let private nothing (warnings: Warning list) =
        { Coefficients = [||]
          Columns = [||]
          Estimate = { Estimate.point [||] with Warnings = warnings }
          Sets = None
          Preselected = None
          Penalty = None
          Discrepancy = None
          Path = None
          Curve = None }

    let private ofEstimate (estimate: Estimate) =
        { nothing [] with
            Coefficients = estimate.Beta
            Columns = Array.init estimate.Beta.Length id
            Estimate = estimate }

    /// Runs a step on some predictors, and puts its findings back among all of them.
    let private onColumns (columns: int[]) (study: Study) (step: Study -> Result<Findings, FitError>) =
        step (Study.keep columns study)
        |> Result.map (fun found ->
            let selection = if found.Estimate.Covariance.IsSome then [ Warnings.postSelection ] else []

            { found with
                Coefficients =
                    Sparse.toDense study.Predictors.Length { Indices = columns; Values = found.Coefficients }
                Columns = found.Columns |> Array.map (Array.get columns)
                Estimate = { found.Estimate with Warnings = List.except selection found.Estimate.Warnings @ selection } })

    let private unregularised (execution: Execution) (infers: bool) (options: FitOptions) (study: Study) =
        result {
            let! parts = Study.lazyMoments execution study

            let count, rows = study.Predictors.Length, Array.sum study.Data.Counts

            do!
                match options.Method with
                | Method.Gmm
                | Method.Hybrid -> Study.requireSizes (count + 2) "a weight matrix for these predictors" study
                | Method.Ols when rows < int64 count + 2L ->
                    Error(FitError.NotIdentified "least squares needs two more rows than predictors; try --preselect")
                | _ -> Ok()

            do!
                if options.Method.IsDantzig && int64 count > rows then
                    Ok()
                else
                    Data.requireMemory execution "an unregularised fit" (8.0 * Data.momentCells study.Data)

            let invariant =
                match options.Method with
                | Method.Gmm -> Invariant.Covariances
                | Method.Hybrid -> Invariant.CovariancesAndMeans
                | Method.Iv -> Invariant.Means
                | _ -> Invariant.InnerProducts options.Centering

            let isRobust = infers && options.Intervals.IsRobust

            do!
                requireOption
                    (not isRobust || not options.Method.IsDantzig || parts.Length = 2)
                    "intervals robust"
                    "needs --method hybrid, --method gmm or --pool when there are more than two environments"

            let conditions = lazy (MomentConditions.create invariant study (study.Data.Moments execution))
            let shift = lazy (GramShift.create (FitOptions.shift options) study parts)

            let! estimate =
                match options.Method with
                | Method.Dantzig ->
                    ClosedForm.estimate execution infers options.Solver options.Centering study shift.Value
                | Method.Ols -> LeastSquares.estimate execution infers study
                | _ -> TwoStepGmm.estimate execution infers conditions.Value

            let! sets =
                if isRobust then
                    AndersonRubin.compute execution options.Level conditions.Value estimate |> Result.map Some
                else
                    Ok None

            let isUnexplained =
                sets |> Option.exists (Array.exists List.isEmpty)
                && estimate.Warnings |> List.forall (fun w -> w.Code <> Warnings.emptySet.Code)

            let estimate =
                if isUnexplained then
                    { estimate with Warnings = Warnings.emptySet :: estimate.Warnings }
                else
                    estimate

            let discrepancy =
                if options.Method.IsDantzig then
                    Some(GramShift.sparseDiscrepancy (Sparse.ofDense estimate.Beta) shift.Value)
                else
                    None

            return { ofEstimate estimate with Sets = sets; Discrepancy = discrepancy }
        }

    let private regularised (execution: Execution) (infers: bool) (options: FitOptions) (rule: Lambda) (study: Study) =
        result {
            let! parts = Study.lazyMoments execution study
            let shift = GramShift.create (FitOptions.shift options) study parts

            let! lambda, (beta, path), curve =
                match rule with
                | Lambda.Fixed lambda ->
                    Solving.at execution options.Solver lambda shift |> Result.map (fun solved -> lambda, solved, None)
                | Lambda.Cv
                | Lambda.CvOneStdError ->
                    Folds.heldOut execution options.Seed options.Folds study
                    |> Result.bind (fun heldOut -> Tuning.crossValidate execution options.Solver parts heldOut shift)
                    |> Result.map (fun (curve, solutionAt, path) ->
                        let lambda = if rule.IsCv then curve.Best else curve.OneStdError
                        lambda, (solutionAt lambda, path), Some curve)

            let sizes =
                beta.Indices |> Array.mapi (fun k j -> abs beta.Values[k] * Scaling.penaltyWeight shift.Scaling j)

            let explanation () =
                let largest = Text.number (GramShift.lambdaMax shift)

                match rule with
                | Lambda.Fixed _ ->
                    Warnings.allZero (
                        $"lambda is not below {largest}, where the first one leaves zero; try a smaller one, "
                        + "or --lambda cv"
                    )
                | _ ->
                    Warnings.allZero (
                        "no smaller lambda did clearly better on held-out rows; try more rows, "
                        + "--center baseline or --preselect"
                    )

            let! found =
                if options.Refit && sizes.Length > 0 then
                    let least = options.RefitThreshold * Array.max sizes

                    let kept =
                        [| for k in 0 .. sizes.Length - 1 do
                               if sizes[k] >= least then
                                   beta.Indices[k] |]

                    onColumns kept study (unregularised execution infers options)
                else
                    let warnings = if sizes.Length = 0 then [ explanation () ] else []
                    Ok(ofEstimate { Estimate.point (Sparse.toDense shift.Names.Length beta) with Warnings = warnings })

            let discrepancy = GramShift.sparseDiscrepancy (Sparse.ofDense found.Coefficients) shift
            return { found with Penalty = Some lambda; Discrepancy = Some discrepancy; Path = path; Curve = curve }
        }

    let private preselect (execution: Execution) (options: FitOptions) (rule: Preselect) (study: Study) =
        result {
            let onBaseline = options.PreselectOn |> Option.fold (fun _ rows -> rows.IsBaseline) study.Baseline.IsSome

            let rowsOf (parts: LazyMoments[]) =
                if onBaseline then parts[Study.baselineIndex study] else LazyMoments.pool parts

            let! parts = Study.lazyMoments execution study
            let target = study.Predictors.Length

            return!
                match rule with
                | Preselect.Count count -> Lasso.firstHolding execution count target target (rowsOf parts)
                | Preselect.Cv ->
                    Folds.heldOut execution options.Seed options.Folds study
                    |> Result.bind (fun heldOut ->
                        Lasso.crossValidated execution target (Array.map rowsOf heldOut) (rowsOf parts))
        }

    /// With `infers` false only the coefficients are wanted, as in a bootstrap sample.
    let run (execution: Execution) (infers: bool) (options: FitOptions) (study: Study) : Result<Findings, FitError> =
        let estimate =
            match options.Lambda with
            | Some rule -> regularised execution infers options rule
            | None -> unregularised execution infers options

        match options.Preselect with
        | None -> estimate study
        | Some rule ->
            preselect execution options rule study
            |> Result.bind (fun selected ->
                if selected.Indices.Length = 0 then
                    let warning =
                        Warnings.allZero
                            "the Lasso selected no predictor; try a count for --preselect, or --preselect-on pooled"

                    Ok { nothing [ warning ] with Coefficients = Array.zeroCreate study.Predictors.Length }
                else
                    onColumns selected.Indices study estimate
                |> Result.map (fun found -> { found with Preselected = Some selected.Indices.Length }))
