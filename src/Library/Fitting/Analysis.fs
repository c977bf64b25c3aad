namespace CausalDantzig

/// A fit, with all that was found on the way to it.
[<Sealed; StructuredFormatDisplay("{Display}")>]
type Analysis internal (found: FitResult) =
    let fit = Provenance.releaseFit found

    /// The estimates, their sets, the test and the warnings.
    member _.Fit: Fit = fit

    /// What the fit amounts to.
    member _.Verdict: Verdict = Verdict.ofFit fit

    /// What `Analysis.run` did, and why.
    member _.Steps: string list = found.Steps

    /// Whether the search chose the predictors.
    member _.Searched: bool = found.Settings.Searches

    /// The predictors that the search found no environment to move, about which it can say nothing.
    member _.Unmoved: string list = found.Unmoved

    /// The number of clusters, or zero.
    member _.Clusters: int = found.Clusters

    /// How a reader scaled the rows, if it did. The model expects rows that are scaled alike.
    member _.Normalization: Normalization option = found.Normalization

    /// For anchor regression and DRIG, the squared error on left-out environments for a grid of γ.
    member _.ShiftRisks: ShiftRisk list = found.Risks |> Option.map fst |> Option.defaultValue []

    /// The same error of least squares.
    member _.LeastSquaresRisk: ShiftRisk option = Option.map snd found.Risks

    member internal _.Result: FitResult = found
    member internal this.Display: string = this.ToString()

    override this.ToString() =
        String.concat "\n" (string this.Verdict :: found.Steps)

/// The call to start with: it prepares the environments, searches if the predictors are many, and fits Fuller's
/// estimator. See docs/estimators.md, "analyze".
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Analysis =
    let private mostUnsearched = 10
    let private rowsPerPredictor = 10L

    /// The work, in values read, within which every environment is left out in turn. Beyond it the worst few are.
    let private trialBudget = 2e7

    let private leastTrials = 3

    /// Fits exactly what the settings say. It is `Fit.runWith` for the options that `FitOptions` lacks.
    let ofSettings (execution: Execution) (settings: FitSettings) (study: Study) : Result<Analysis, FitError> =
        Fitter.run execution settings study |> Result.map Analysis

    /// What would make a rejected model pass. Nothing is changed on that ground, since it would be chosen on the test.
    let private diagnose (execution: Execution) (settings: FitSettings) (test: InvarianceTest) (study: Study) =
        let passing (settings: FitSettings) (study: Result<Study, FitError>) =
            match
                study |> Result.bind (Fitter.solve execution Command.Analyze settings) |> Result.map (fst >> _.Fit)
            with
            | Ok fit when not (List.contains (Verdict.ofFit fit).Code [ "rejected"; "not-identified" ]) ->
                fit.InvarianceTest |> Option.map _.PValue
            | _ -> None

        let work = Data.rowCells study.Data + 1000.0 * float study.Labels.Length

        let tried =
            test.Disagreements
            |> List.truncate (max leastTrials (int (min 1e3 (trialBudget / work / float study.Labels.Length))))

        let culprits =
            tried
            |> List.choose (fun part ->
                passing settings (Study.excludeEnvironments [ part.Environment ] study)
                |> Option.map (fun p -> part.Environment, p))

        [ match List.sortByDescending snd culprits with
          | [] when study.Labels.Length = 2 ->
              "The test rejects the model, and with two environments none can be left out."
          | [] when tried.Length = study.Labels.Length ->
              "The test rejects the model, and leaving out any one environment does not mend that."
          | [] ->
              $"The test rejects the model, and leaving out any one of the {Text.count tried.Length} environments that disagree most does not mend that."
          | (first, _) :: _ ->
              let listed = Text.either [ for label, p in List.truncate 5 culprits -> $"{label} ({Text.pValue p})" ]
              $"The test rejects the model, and would pass without {listed}. If you have reason to think that it acts on the target, use `ExcludeEnvironments = {OptionNames.list [ first ]}`."
          for conditions, name, words in
              [ Conditions.Means, "Means", "means"; Conditions.Spreads, "Spreads", "spreads" ] do
              for p in Option.toList (passing { settings with Conditions = conditions } (Ok study)) do
                  $"It would pass on the shifts in {words} alone ({Text.pValue p}). A fit with `Method = Method.Fuller` and `Conditions = Conditions.{name}` uses only those." ]

    let private searchStep (study: Study) (searches: bool) (chosen: int[]) =
        let count, rows = Text.count study.Predictors.Length, Text.integer (Array.sum study.Data.Counts)

        let reason =
            if study.Predictors.Length > mostUnsearched then
                $"since there are more than {Text.count mostUnsearched}"
            else
                $"since {rows} rows are too few to fit them together"

        if not searches then
            $"Kept all {count} predictor(s), since {rows} rows are enough for them."
        elif chosen.Length = 0 then
            $"Searched the {count} predictors, {reason}, and found no cause."
        else
            $"Searched the {count} predictors, {reason}, and chose {Text.names (chosen |> Array.map (Array.get study.Predictors))}."

    /// As `run`. Of the options it reads the baseline, the level, the seed and the samples for stability.
    let runWith (execution: Execution) (given: FitOptions) (study: Study) : Result<Analysis, FitError> =
        result {
            do! FitOptions.check true { FitOptions.defaults with Level = given.Level; Stability = given.Stability }
            let! study = Study.withAnyBaseline given.Baseline study
            let! study, preparation = Environments.prepare study
            let count = study.Predictors.Length
            let searches = count > mostUnsearched || Array.sum study.Data.Counts < rowsPerPredictor * int64 count

            let plain =
                FitSettings.ofOptions
                    { FitOptions.defaults with Method = Method.Fuller; Level = given.Level; Seed = given.Seed }

            let settings =
                { plain with Searches = searches; Basic.Stability = if searches then given.Stability else None }

            let! found, chosen = Fitter.solve execution Command.Analyze settings study

            let steps =
                [ yield! preparation
                  searchStep study searches chosen
                  if chosen.Length > 0 then
                      "Fitted Fuller's estimator, which uses shifts in means and in spreads, and whose sets hold even if those are weak."
                  match found.Fit.InvarianceTest with
                  | Some test when test.PValue < Warnings.rejectionLevel ->
                      yield! diagnose execution plain test (Study.keep chosen study)
                  | Some _ ->
                      "Tested whether one linear model fits all the environments, and found no sign that it does not."
                  | None -> () ]

            let whole =
                { found with
                    Fit = { found.Fit with Options.Baseline = given.Baseline }
                    Settings = { settings with Basic.Baseline = given.Baseline }
                    Steps = steps }

            return
                Analysis(
                    FitResult.warn (OptionTable.ignored (FitSettings.ofOptions given) [ FitResult.usage whole ]) whole
                )
        }

    /// Finds the target's causes and their effects, with sets that hold, and says what it did.
    let run (study: Study) : Result<Analysis, FitError> =
        runWith Execution.defaults FitOptions.defaults study
