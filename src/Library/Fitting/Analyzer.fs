/// The steps of `analyze`: it prepares the environments, searches if the predictors are many, fits Fuller's estimator, and
/// sets aside what breaks the model. See docs/estimators.md, "analyze".
[<RequireQualifiedAccess>]
module internal CausalDantzig.Analyzer

let private isWhole (footing: Footing) (problem: Problem) =
    footing.Remaining.Length = problem.Parts.Length
    && footing.ConditionsLeft = problem.Settings.Conditions

let private warning (aside: SetAside) : Warning =
    { Code = WarningCode.SetAside
      Message =
        $"Set aside {aside}, since the model fits better without. That was chosen on these same rows, so check that it makes sense. "
        + "To use everything, give `KeepAll = true`." }

/// The fit on a footing, with the controls fitted again. It still shows the residuals of every environment.
let private refit
    (footing: Footing)
    (steps: Problem -> Result<Findings, FitError>)
    (test: InvarianceTest option)
    (given: Study)
    (whole: Problem)
    =
    let labels, kinds = whole.Sample.Labels, footing.ConditionsLeft
    let dropped = [ for e in Array.except footing.Remaining [| 0 .. labels.Length - 1 |] -> labels[e] ]

    let failed =
        if kinds = whole.Settings.Conditions then None
        elif kinds.IsMeans then Some Conditions.Spreads
        else Some Conditions.Means

    result {
        let! rest = if dropped.IsEmpty then Ok given else Study.excludeEnvironments dropped given
        let again = { whole.Execution with Progress = fun stage -> whole.Execution.Progress(stage + " again") }
        let! prepared = Fitter.prepare again Command.Analyze { whole.Settings with Conditions = kinds } rest

        // A predictor's values are judged on all the rows, as they were when the footing was chosen.
        let problem = { prepared.Problem with Sample.TwoValued = whole.Sample.TwoValued }
        let! found = Fitter.finish steps { prepared with Problem = problem }
        let origin = (LazyMoments.pool (Array.map (Array.get whole.Parts) footing.Remaining)).Means
        let beta = Sparse.ofDense [| for row in found.Fit.Coefficients -> row.Estimate |]
        let residuals, errors = Fitter.environments whole origin (Sparse.residual given.Predictors.Length beta)
        let aside = SetAside(dropped, failed, test)

        return
            { found with
                Fit = { found.Fit with Environments = residuals; Warnings = warning aside :: found.Fit.Warnings }
                InnerProductErrors = errors
                SetAside = Some aside }
    }

let private searched (study: Study) (prepared: Prepared) =
    let problem = prepared.Problem

    let search maySetAside =
        Jobs.threaded problem.Execution (fun () -> Search.run maySetAside problem)

    let found = search (not problem.Settings.KeepsAll)

    if isWhole found.Footing problem then
        Fitter.finish (Procedure.ofSearch found) prepared
    else
        let test =
            Procedure.ofSearch found problem
            |> Result.bind _.Inference()
            |> Result.toOption
            |> Option.bind _.Test

        match refit found.Footing (Procedure.ofSearch found) test study problem with
        | Error _ -> Fitter.finish (Procedure.ofSearch (search false)) prepared
        | fitted -> fitted

let private unsearched (study: Study) (prepared: Prepared) =
    Fitter.finish Procedure.run prepared
    |> Result.map (fun found ->
        if
            prepared.Problem.Settings.KeepsAll
            || study.Labels.Length = 1
            || not (FitResult.warns WarningCode.InvarianceRejected found)
        then
            found
        else
            match Search.setAside prepared.Problem with
            | footing when isWhole footing prepared.Problem -> found
            | footing ->
                refit footing Procedure.run found.Fit.InvarianceTest study prepared.Problem
                |> Result.defaultValue found)

let private searchStep (study: Study) (found: FitResult) =
    let count, rows = Text.count study.Predictors.Length, Text.integer (Array.sum study.Data.Counts)

    let reason =
        if study.Predictors.Length > Admission.mostUnsearched then
            $"since there are more than {Text.count Admission.mostUnsearched}"
        else
            $"since {rows} rows are too few to fit them together"

    match Model.inputs found.Fit.Model with
    | _ when study.Instruments.Length > 0 -> $"Kept all {count} predictor(s), since the search needs environments."
    | _ when not found.Settings.Searches -> $"Kept all {count} predictor(s), since {rows} rows are enough for them."
    | [] -> $"Searched the {count} predictors, {reason}, and found no cause."
    | chosen -> $"Searched the {count} predictors, {reason}, and chose {Text.names chosen}."

let private fitSteps (study: Study) (found: FitResult) =
    [ for aside in Option.toList found.SetAside do
          let test =
              aside.InvarianceTest
              |> Option.map (fun test -> $" With nothing set aside, the test gives {Text.pValue test.PValue}.")

          $"""Set aside {aside}.{defaultArg test ""}"""
      for used in Option.toList found.Used do
          let shifts = if used.IsBoth then "means and in spreads" else Conditions.name used
          $"Fitted Fuller's estimator on the shifts in {shifts}. Its sets hold even if those are weak."

          match Model.inputs found.Fit.Model |> List.filter study.TwoValued.Value.Contains with
          | [] -> ()
          | columns ->
              $"Used only the mean of {Text.names columns}, which has two values or is constant in an environment."

          if Clusters.exist (Panel.withLevelClusters study) && not (Clusters.exist study) then
              "Took the levels of the finest control as clusters, since each has few rows." ]

let run (execution: Execution) (given: FitSettings) (study: Study) : Result<FitResult, FitError> =
    result {
        do!
            FitOptions.check
                true
                { FitOptions.defaults with Level = given.Basic.Level; Stability = given.Basic.Stability }

        let! study = Study.withAnyBaseline given.Basic.Baseline study |> Result.map Environments.withDoubts
        let call: Call = { Command = Command.Analyze; Given = given; On = study; Selected = [| 0 |] }
        let! study, preparation = Environments.prepare study |> Result.mapError (Advice.error call)
        let settings = Admission.analyzing given study
        let! prepared = Fitter.prepare execution Command.Analyze settings study
        let! found = (if settings.Searches then searched else unsearched) study prepared

        let whole =
            { found with
                Fit = { found.Fit with Options.Baseline = given.Basic.Baseline }
                Settings = { settings with Basic.Baseline = given.Basic.Baseline }
                Steps = preparation @ searchStep study found :: fitSteps prepared.Problem.Sample found }

        return FitResult.warn (OptionTable.ignored given [ FitResult.usage whole ]) whole
    }
