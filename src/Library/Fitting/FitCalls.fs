namespace CausalDantzig

open System.ComponentModel

/// Fits by a method of your choice, as the command `fit` does. `Analysis.run` chooses the method itself.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Fit =
    /// <summary>Fits exactly what the settings say, and gives the whole result with its verdict.</summary>
    /// <example><code>study |> Fit.runWithSettings Execution.defaults (FitSettings.withMethod Method.Iv FitSettings.defaults)</code></example>
    let runWithSettings (execution: Execution) (settings: FitSettings) (study: Study) : Result<Analysis, FitError> =
        Fitter.run execution settings study |> Result.map Analysis

    /// As `run`, with the given threads, cancellation and progress.
    [<EditorBrowsable(EditorBrowsableState.Never)>]
    let runWith (execution: Execution) (options: FitOptions) (study: Study) : Result<Fit, FitError> =
        runWithSettings execution (FitSettings.ofOptions options) study |> Result.map _.Fit

    /// <summary>As `runWithSettings`, for the options that `FitOptions` holds. It gives only the record of numbers.</summary>
    /// <example><code>study |> Fit.run { FitOptions.defaults with Method = Method.Hybrid }</code></example>
    let run (options: FitOptions) (study: Study) : Result<Fit, FitError> =
        runWith Execution.defaults options study

    /// The estimates, in the order of the study's predictors.
    let estimates (fit: Fit) : float[] =
        [| for coefficient in fit.Coefficients -> coefficient.Estimate |]

    /// Whether the fit gives confidence sets, which its tables then show in the place of Wald intervals.
    let hasConfidenceSets (fit: Fit) : bool =
        FitResult.hasConfidenceSets (FitResult.ofFit fit)

    /// One predictor's row.
    let coefficient (name: string) (fit: Fit) : Result<Coefficient, FitError> =
        Names.find "predictor" [| for row in fit.Coefficients -> row.Name |] name
        |> Result.map (fun j -> fit.Coefficients[j])
