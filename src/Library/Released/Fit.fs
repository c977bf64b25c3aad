namespace CausalDantzig

/// A fit as a plain record. `Analysis` holds the same and more.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Fit =
    /// Fits a study, with the given threads, cancellation and progress.
    let runWith (execution: Execution) (options: FitOptions) (study: Study) : Result<Fit, FitError> =
        Fitter.run execution (FitSettings.ofOptions options) study |> Result.map FitRecord.release

    /// <summary>Fits a study.</summary>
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
