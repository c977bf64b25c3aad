namespace CausalDantzig

/// What a regularised step found.
[<NoEquality; NoComparison>]
type internal Penalty = { Chosen: float; Walked: Path option; Tuned: CrossValidation option }

/// What the steps of a fit found, over all of the study's predictors.
[<NoEquality; NoComparison>]
type internal Findings =
    {
        Coefficients: float[]
        /// The predictors that the last step saw, which its inference refers to.
        Columns: int[]
        Inference: unit -> Result<Inference, FitError>
        Preselected: int option
        Searched: Searched option
        Penalty: Penalty option
        Discrepancy: float option
    }

/// The steps of a fit, each of which is optional: preselect (section 5.3 of the paper), regularise (section 4.1), and
/// estimate without a penalty.
[<RequireQualifiedAccess>]
module internal Procedure =
    let ofEstimate (estimate: Estimate) : Findings =
        { Coefficients = estimate.Beta
          Columns = Array.init estimate.Beta.Length id
          Inference = estimate.Infer
          Preselected = None
          Searched = None
          Penalty = None
          Discrepancy = None }

    let private withoutInference (beta: float[]) (doubts: Note list) =
        ofEstimate { Beta = beta; Infer = fun () -> Ok(Inference.only doubts) }

    let private afterSelection (settings: FitSettings) (inference: Inference) =
        let note = if settings.Basic.Lambda.IsSome then Warnings.selectedByNorm else Warnings.postSelection

        if (inference.Variance.IsSome || settings.Searches) && not (List.contains note inference.Doubts) then
            { inference with Doubts = inference.Doubts @ [ note ] }
        else
            inference

    /// Puts what a step found on some predictors back among all of them.
    let private among (columns: int[]) (problem: Problem) (found: Findings) =
        { found with
            Coefficients =
                Sparse.toDense problem.Sample.Predictors.Length { Indices = columns; Values = found.Coefficients }
            Columns = found.Columns |> Array.map (Array.get columns)
            Inference = found.Inference >> Result.map (afterSelection problem.Settings) }

    let private onColumns (columns: int[]) (problem: Problem) (step: Problem -> Result<Findings, FitError>) =
        Problem.create problem.Execution problem.Settings (Adjusted.keep columns problem.Sample)
        |> Result.bind step
        |> Result.map (among columns problem)

    let private unregularised (problem: Problem) =
        result {
            let estimator = Estimators.ofSettings problem.Settings
            let! estimate = Estimators.run estimator problem

            let discrepancy () =
                GramShift.sparseDiscrepancy (Sparse.ofDense estimate.Beta) (Problem.shift problem)

            return
                { ofEstimate estimate with
                    Discrepancy = if estimator.UsesGramShift then Some(discrepancy ()) else None }
        }

    let private heldOut (problem: Problem) =
        Folds.heldOut problem.Execution (Problem.options problem).Seed (Problem.options problem).Folds problem.Sample
        |> Result.map (Array.map (Array.map2 LazyMoments.asPartOf problem.Parts))

    let private penalise (rule: Lambda) (problem: Problem) (shift: GramShift) =
        let execution, solver = problem.Execution, (Problem.options problem).Solver

        match rule with
        | Lambda.Fixed lambda ->
            Solving.at execution solver lambda shift
            |> Result.map (fun (beta, path) -> beta, { Chosen = lambda; Walked = path; Tuned = None })
        | Lambda.Cv
        | Lambda.CvOneStdError ->
            heldOut problem
            |> Result.bind (fun heldOut -> Tuning.crossValidate execution solver problem.Parts heldOut shift)
            |> Result.map (fun (curve, solutionAt, path) ->
                let lambda = if rule.IsCv then curve.Best else curve.OneStdError
                solutionAt lambda, { Chosen = lambda; Walked = path; Tuned = Some curve })

    let private whyZero (rule: Lambda) (shift: GramShift) =
        if rule.IsFixed then
            Warnings.allZero
                $"lambda is not below {Text.number (GramShift.lambdaMax shift)}, where the first one leaves zero"
                [ Remedy.CrossValidate; Remedy.Other "a smaller lambda" ]
        else
            Warnings.allZero
                "no smaller lambda did clearly better on held-out rows"
                [ Remedy.CentreOnBaseline; Remedy.Other "more rows" ]

    let private regularised (rule: Lambda) (problem: Problem) =
        result {
            let options, shift = Problem.options problem, Problem.shift problem
            let! beta, penalty = penalise rule problem shift

            let sizes =
                beta.Indices |> Array.mapi (fun k j -> abs beta.Values[k] * Scaling.penaltyWeight shift.Scaling j)

            let! found =
                if options.Refit && sizes.Length > 0 then
                    let least = options.RefitThreshold * Array.max sizes

                    onColumns
                        (where sizes.Length (fun k -> sizes[k] >= least) |> Array.map (Array.get beta.Indices))
                        problem
                        unregularised
                else
                    Ok(
                        withoutInference
                            (Sparse.toDense shift.Names.Length beta)
                            (if sizes.Length = 0 then [ whyZero rule shift ] else [])
                    )

            let discrepancy = GramShift.sparseDiscrepancy (Sparse.ofDense found.Coefficients) shift
            return { found with Penalty = Some penalty; Discrepancy = Some discrepancy }
        }

    let preselectsOnBaseline (options: FitOptions) (study: Study) : bool =
        match options.PreselectOn with
        | Some rows -> rows.IsBaseline
        | None -> study.Baseline.IsSome || options.Baseline.IsSome

    let private preselect (rule: Preselect) (problem: Problem) =
        let study, execution = problem.Sample.Study, problem.Execution

        let rowsOf (parts: LazyMoments[]) =
            if preselectsOnBaseline (Problem.options problem) study then
                parts[Study.baselineIndex study]
            else
                LazyMoments.pool parts

        let target, rows = study.Predictors.Length, rowsOf problem.Parts

        match rule with
        | Preselect.Count count -> Lasso.firstHolding execution count target target rows
        | Preselect.Cv ->
            heldOut problem
            |> Result.bind (fun heldOut -> Lasso.crossValidated execution target (Array.map rowsOf heldOut) rows)

    let private nothingSelected (problem: Problem) (why: Note) =
        Ok { withoutInference (Array.zeroCreate problem.Sample.Predictors.Length) [ why ] with Columns = [||] }

    /// The findings of a search, given a step that estimates the effects of what it chose.
    let afterSearch
        (search: Searched)
        (problem: Problem)
        (estimate: unit -> Result<Findings, FitError>)
        : Result<Findings, FitError> =
        if search.Found.Length = 0 then
            Warnings.allZero
                "no set of predictors made the environments agree clearly better than none"
                [ Remedy.Other "more rows or stronger shifts" ]
            |> nothingSelected problem
        else
            estimate () |> Result.map (among search.Found problem)
        |> Result.map (fun found -> { found with Searched = Some search })

    let run (problem: Problem) : Result<Findings, FitError> =
        let options = Problem.options problem

        let estimate =
            match options.Lambda with
            | Some rule -> regularised rule
            | None -> unregularised

        match options.Preselect with
        | None when problem.Settings.Searches ->
            let search = Search.run Leeway.None problem
            afterSearch search problem (fun () -> unregularised (Problem.keep search.Found problem))
        | None -> estimate problem
        | Some rule ->
            result {
                let! selected = preselect rule problem

                let! found =
                    if selected.Indices.Length = 0 then
                        nothingSelected
                            problem
                            (Warnings.allZero
                                "the Lasso selected no predictor"
                                [ Remedy.Preselect 1; Remedy.PreselectOnPooled ])
                    else
                        onColumns selected.Indices problem estimate

                return { found with Preselected = Some selected.Indices.Length }
            }
