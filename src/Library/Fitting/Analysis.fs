namespace CausalDantzig

/// A fit, with all that was found on the way to it.
[<Sealed; StructuredFormatDisplay("{Display}")>]
type Analysis internal (found: FitResult) =
    let fit = Provenance.releaseFit found

    /// The estimates, their sets, the test and the warnings.
    member _.Fit: Fit = fit

    /// What the fit amounts to.
    member _.Verdict: Verdict = Verdict.ofResult found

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

    /// The kinds of condition that Fuller's estimator used.
    member _.Conditions: Conditions option = found.Used

    /// What least squares, the means alone and the spreads alone give, where they identify the effects.
    member _.CrossChecks: CrossCheck list = found.CrossChecks

    member internal _.Result: FitResult = found
    member internal this.Display: string = this.ToString()

    override this.ToString() =
        String.concat "\n" (string this.Verdict :: found.Steps)

/// The call to start with: it prepares the environments, searches if the predictors are many, and fits Fuller's
/// estimator. See docs/estimators.md, "analyze".
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Analysis =
    /// Fits exactly what the settings say. It is `Fit.runWith` for the options that `FitOptions` lacks.
    let ofSettings (execution: Execution) (settings: FitSettings) (study: Study) : Result<Analysis, FitError> =
        Fitter.run execution settings study |> Result.map Analysis

    let private searchStep (study: Study) (found: FitResult) =
        let count, rows = Text.count study.Predictors.Length, Text.integer (Array.sum study.Data.Counts)

        let reason =
            if study.Predictors.Length > Admission.mostUnsearched then
                $"since there are more than {Text.count Admission.mostUnsearched}"
            else
                $"since {rows} rows are too few to fit them together"

        match Model.inputs found.Fit.Model with
        | _ when not found.Settings.Searches -> $"Kept all {count} predictor(s), since {rows} rows are enough for them."
        | [] -> $"Searched the {count} predictors, {reason}, and found no cause."
        | chosen -> $"Searched the {count} predictors, {reason}, and chose {Text.names chosen}."

    let private fitSteps (study: Study) (found: FitResult) =
        [ for used in Option.toList found.Used do
              let shifts = if used.IsBoth then "means and in spreads" else Conditions.name used
              $"Fitted Fuller's estimator on the shifts in {shifts}. Its sets hold even if those are weak."

              match Model.inputs found.Fit.Model |> List.filter study.TwoValued.Value.Contains with
              | [] -> ()
              | columns ->
                  $"Used only the mean of {Text.names columns}, which has two values or is constant in an environment."

              if Clusters.exist (Panel.withLevelClusters study) && not (Clusters.exist study) then
                  "Took the levels of the finest control as clusters, since each has few rows." ]

    /// As `run`. Of the settings it follows the conditions, the level, and the samples for stability with their seed. It
    /// warns of any other that was changed.
    let runWithSettings (execution: Execution) (given: FitSettings) (study: Study) : Result<Analysis, FitError> =
        result {
            do!
                FitOptions.check
                    true
                    { FitOptions.defaults with Level = given.Basic.Level; Stability = given.Basic.Stability }

            let! study = Study.withAnyBaseline given.Basic.Baseline study
            let! study, preparation = Environments.prepare study
            let settings = Admission.analyzing given study
            let! prepared = Fitter.prepare execution Command.Analyze settings study
            let! found = Fitter.finish Procedure.run prepared

            let whole =
                { found with
                    Fit = { found.Fit with Options.Baseline = given.Basic.Baseline }
                    Settings = { settings with Basic.Baseline = given.Basic.Baseline }
                    Steps = preparation @ searchStep study found :: fitSteps prepared.Problem.Sample found }

            return Analysis(FitResult.warn (OptionTable.ignored given [ FitResult.usage whole ]) whole)
        }

    /// As `runWithSettings`, for the options that `FitOptions` holds.
    let runWith (execution: Execution) (given: FitOptions) (study: Study) : Result<Analysis, FitError> =
        runWithSettings execution (FitSettings.ofOptions given) study

    /// Finds the target's causes and their effects, with sets that hold, and says what it did.
    let run (study: Study) : Result<Analysis, FitError> =
        runWith Execution.defaults FitOptions.defaults study
