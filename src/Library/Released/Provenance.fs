/// The records `Fit` and `Model` can gain no field, yet a model of normalised rows predicts wrongly without its
/// normalisation. So the edge of the library notes which result each model came from, for as long as that model lives.
/// A note is written once, before the model is handed out, and nothing inside the library reads one.
[<RequireQualifiedAccess>]
module internal CausalDantzig.Provenance

open System.Runtime.CompilerServices

let private results = ConditionalWeakTable<Model, FitResult>()

/// By a model's list of coefficients, which a copy with another intercept shares.
let private normalizations = ConditionalWeakTable<(string * float) list, Normalization>()

let releaseModel (normalization: Normalization option) (model: Model) : Model =
    // There is only one empty list.
    if normalization.IsSome && not model.Coefficients.IsEmpty then
        normalizations.TryAdd(model.Coefficients, normalization.Value) |> ignore

    model

let normalizationOf (model: Model) : Normalization option =
    match normalizations.TryGetValue model.Coefficients with
    | true, normalization -> Some normalization
    | _ -> None

let releaseFit (found: FitResult) : Fit =
    results.TryAdd(releaseModel found.Normalization found.Fit.Model, found) |> ignore
    found.Fit

/// The result that a record came from, with any changes that its user has made to the record.
let resultOf (fit: Fit) : FitResult =
    match results.TryGetValue fit.Model with
    | true, found -> { found with Fit = fit }
    | _ -> { FitResult.ofFit fit with Normalization = normalizationOf fit.Model }
