namespace CausalDantzig

open System.ComponentModel

/// A fit, with all that was found on the way to it.
[<Sealed; StructuredFormatDisplay("{Display}")>]
type Analysis internal (found: FitResult) =
    let fit = FitRecord.release found
    let coefficients = lazy (JudgedCoefficient.All found)

    /// A row for each predictor, with those that were not chosen.
    member _.Coefficients: JudgedCoefficient list = coefficients.Value

    /// The reasons to doubt the result.
    member _.Warnings: Warning list = found.Fit.Warnings

    /// The numbers as a plain record, with the test and the model.
    member _.Fit: Fit = fit

    /// What the fit amounts to.
    member _.Verdict: Verdict = Verdict.ofResult found

    /// What `Analysis.run` did, and why.
    member _.Steps: string list = found.Steps

    /// Whether the search chose the predictors.
    member _.Searched: bool = found.Settings.Searches

    /// The predictors that the search found no environment to move, about which it can say nothing.
    member _.Unmoved: string list = found.Unmoved

    /// The number of clusters, or zero. With two ways it is the smaller number.
    member _.Clusters: int = FitResult.clusters found

    /// The name of each way of clustering, with its number of clusters. A control's levels may serve as one.
    member _.Clusterings: (string * int) list = found.Clusterings

    /// The name of the rows' weights, if they have any.
    member _.Weights: string option = found.WeightColumn

    /// With weights, each environment's effective number of rows: (Σ w)² / Σ w².
    member _.EffectiveRows: float list = found.EffectiveRows

    /// How a reader scaled the rows, if it did. The model expects rows that are scaled alike.
    member _.Normalization: Normalization option = Model.normalization fit.Model

    /// For anchor regression and DRIG, the squared error on left-out environments for a grid of γ.
    member _.ShiftRisks: ShiftRisk list = found.Risks |> Option.map fst |> Option.defaultValue []

    /// The same error of least squares.
    member _.LeastSquaresRisk: ShiftRisk option = Option.map snd found.Risks

    /// The kinds of condition that Fuller's estimator used.
    member _.Conditions: Conditions option = found.Used

    /// What least squares, the means alone and the spreads alone give, where they identify the effects. If the means gave
    /// the answer, also what both kinds give together.
    member _.CrossChecks: CrossCheck list = found.CrossChecks

    /// After a search, the chosen predictors that the data cannot do without. There are none under the verdicts
    /// not-identified, rejected and conditional.
    member _.Established: string list = Judgement.established found

    /// For each chosen predictor that the data can do without, the best explanation without it.
    member _.Rivals: Rival list = found.Rivals

    /// The environments and the kind of condition that were left out, if any were.
    member _.SetAside: SetAside option = found.SetAside

    member internal _.Result: FitResult = found
    member internal this.Display: string = this.ToString()

    override this.ToString() =
        String.concat "\n" (string this.Verdict :: found.Steps)

/// The call to start with: it prepares the environments, searches if the predictors are many, and fits Fuller's
/// estimator. See docs/estimators.md, "analyze".
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Analysis =
    /// As `run`, with settings, threads, cancellation and progress. It follows the settings that the command `analyze`
    /// offers, and warns of any other that was changed. To run a method of your choice, use `Fit.runWithSettings`.
    let runWithSettings (execution: Execution) (given: FitSettings) (study: Study) : Result<Analysis, FitError> =
        Analyzer.run execution given study |> Result.map Analysis

    /// <summary>Finds the target's causes and their effects, with confidence sets, and says what it did.</summary>
    /// <example><code>study |> Analysis.run |> Printing.outcome |> printfn "%s"</code></example>
    let run (study: Study) : Result<Analysis, FitError> =
        runWithSettings Execution.defaults FitSettings.defaults study

    /// One predictor's row.
    let coefficient (name: string) (analysis: Analysis) : Result<JudgedCoefficient, FitError> =
        Names.find "predictor" [| for row in analysis.Coefficients -> row.Name |] name
        |> Result.map (fun j -> analysis.Coefficients[j])

    /// It does not analyse. It is `Fit.runWithSettings` by another name.
    [<EditorBrowsable(EditorBrowsableState.Never)>]
    let ofSettings (execution: Execution) (settings: FitSettings) (study: Study) : Result<Analysis, FitError> =
        Fitter.run execution settings study |> Result.map Analysis

    /// As `runWithSettings`, for the options that `FitOptions` holds.
    [<EditorBrowsable(EditorBrowsableState.Never)>]
    let runWith (execution: Execution) (given: FitOptions) (study: Study) : Result<Analysis, FitError> =
        runWithSettings execution (FitSettings.ofOptions given) study
