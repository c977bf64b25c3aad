namespace CausalDantzig

/// Several methods on one study. A method that does not apply has the reason in the place of its fit.
[<NoEquality; NoComparison>]
type Comparison = { Fits: (Method * Result<Fit, FitError>) list }

[<RequireQualifiedAccess>]
module Comparison =
    let internal results
        (execution: Execution)
        (settings: FitSettings)
        (study: Study)
        : Result<(Method * Result<FitResult, FitError>) list, FitError> =
        let fit (method: Method) =
            let intervals =
                if (Estimators.describe method).HasRobustSets then settings.Basic.Intervals else Intervals.Wald

            let own = { settings with Basic.Method = method; Basic.Intervals = intervals }

            method, Fitter.solve execution Command.Compare own study

        let isCompared (estimator: Estimator) =
            if study.Instruments.Length > 0 then
                estimator.TakesInstruments && not estimator.Meaning.IsPredictions
            else
                estimator.IsCompared

        match Method.all |> List.filter (Estimators.describe >> isCompared) |> List.map fit with
        | (_, Error error) :: others when others |> List.forall (snd >> Result.isError) -> Error error
        | fits ->
            let ignored =
                fits
                |> List.collect (snd >> Result.toList)
                |> List.map FitResult.usage
                |> OptionTable.ignored settings

            Ok [ for method, outcome in fits -> method, Result.map (FitResult.warn ignored) outcome ]

    /// Fits the main estimators with the same settings. It fails only if all of them do.
    let ofSettings (execution: Execution) (settings: FitSettings) (study: Study) : Result<Comparison, FitError> =
        results execution settings study
        |> Result.map (fun fits ->
            { Fits = [ for method, outcome in fits -> method, Result.map FitRecord.release outcome ] })

    /// As `ofSettings`, for the options that `FitOptions` holds.
    let runWith (execution: Execution) (options: FitOptions) (study: Study) : Result<Comparison, FitError> =
        ofSettings execution (FitSettings.ofOptions options) study

    /// As `runWith`, on every core.
    let run (options: FitOptions) (study: Study) : Result<Comparison, FitError> =
        runWith Execution.defaults options study

    /// Each method's result, or in words why it has none.
    let internal outcomes (comparison: Comparison) : (Method * Result<FitResult, string>) list =
        [ for method, outcome in comparison.Fits ->
              method, outcome |> Result.map FitRecord.recall |> Result.mapError FitError.message ]

    let internal warningsOf (outcomes: (Method * Result<FitResult, string>) list) : Warning list =
        [ for method, outcome in outcomes do
              for found in Result.toList outcome do
                  for warning in found.Fit.Warnings -> warning, Method.name method ]
        |> List.groupBy fst
        |> List.map (fun (warning, methods) ->
            { warning with Message = $"[{Text.names (List.map snd methods)}] {warning.Message}" })

    /// Every method's warnings, once each, with the methods that they concern.
    let warnings (comparison: Comparison) : Warning list = warningsOf (outcomes comparison)
