namespace CausalDantzig

/// Several methods on one study. A method that does not apply has the reason in the place of its fit.
[<NoEquality; NoComparison>]
type Comparison = { Fits: (Method * Result<Fit, FitError>) list }

[<RequireQualifiedAccess>]
module Comparison =
    /// Fits `dantzig`, `hybrid`, `iv` and `ols` with the same options. It fails only if all four do.
    let runWith (execution: Execution) (options: FitOptions) (study: Study) : Result<Comparison, FitError> =
        let fit (method: Method) =
            let intervals = if method.IsOls then Intervals.Wald else options.Intervals
            method, Fit.runWith execution { options with Method = method; Intervals = intervals } study

        match List.map fit [ Method.Dantzig; Method.Hybrid; Method.Iv; Method.Ols ] with
        | (_, Error error) :: others when others |> List.forall (snd >> Result.isError) -> Error error
        | fits -> Ok { Fits = fits }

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
