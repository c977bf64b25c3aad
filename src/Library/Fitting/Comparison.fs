namespace CausalDantzig

/// Several methods on one study. A method that does not apply has the reason in the place of its fit.
[<NoEquality; NoComparison>]
type Comparison = { Fits: (Method * Result<Fit, FitError>) list }

[<RequireQualifiedAccess>]
module Comparison =
    /// Fits the main estimators with the same settings. It fails only if all of them do.
    let ofSettings (execution: Execution) (settings: FitSettings) (study: Study) : Result<Comparison, FitError> =
        let fit (method: Method) =
            let intervals =
                if (Estimators.describe method).HasRobustSets then settings.Basic.Intervals else Intervals.Wald

            let own = { settings with Basic.Method = method; Basic.Intervals = intervals }

            method, Fit.solve execution Command.Compare own study |> Result.map (fun (fit, _, _) -> fit)

        match Method.all |> List.filter (fun method -> (Estimators.describe method).IsCompared) |> List.map fit with
        | (_, Error error) :: others when others |> List.forall (snd >> Result.isError) -> Error error
        | fits -> Ok { Fits = fits }

    /// As `ofSettings`, for the options that `FitOptions` holds.
    let runWith (execution: Execution) (options: FitOptions) (study: Study) : Result<Comparison, FitError> =
        ofSettings execution (FitSettings.ofOptions options) study

    /// As `runWith`, on every core.
    let run (options: FitOptions) (study: Study) : Result<Comparison, FitError> =
        runWith Execution.defaults options study

    /// Every method's warnings, once each, with the methods that they concern.
    let warnings (comparison: Comparison) : Warning list =
        [ for method, outcome in comparison.Fits do
              for fit in Result.toList outcome do
                  for warning in fit.Warnings -> warning, Method.name method ]
        |> List.groupBy fst
        |> List.map (fun (warning, methods) ->
            { warning with Message = $"[{Text.names (List.map snd methods)}] {warning.Message}" })
