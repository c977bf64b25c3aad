/// The saved form of a model: versioned JSON.
[<RequireQualifiedAccess>]
module CausalDantzig.ModelFile

open System.Text.Json

/// As `toJson`, for a model of rows that may have been normalised. That takes format version 2.
let toJsonWith (normalization: Normalization option) (model: Model) : string =
    let normalization = normalization |> Option.orElse (Model.normalization model)

    let coefficient (name, value) =
        Json.record [ "name", Json.text name; "estimate", Json.number value ]

    let control (effect: ControlEffect) =
        Json.record
            [ "name", Json.text effect.Control.Name
              "levels", Json.list Json.text effect.Control.Levels
              "effects", Json.list Json.number effect.Effects ]

    Json.record
        [ yield! Json.heading "model" (if normalization.IsSome then 2 else 1)
          for scaled in Option.toList normalization do
              "normalization",
              Json.record [ "total", Json.number scaled.Total; "columns", Json.list Json.text scaled.Columns ]
          "method", Json.text (Method.name model.Method)
          "target", Json.text model.Target
          "transform", Json.optional (Transform.name >> Json.text) (Transform.ofValues model.Transform)
          "intercept", Json.number model.Intercept
          "coefficients", Json.list coefficient model.Coefficients
          "controls", Json.list control model.Controls ]
    |> Json.indented

/// The model as JSON, with every number in full, and with the normalisation of the rows that it was fitted to.
let toJson (model: Model) : string = toJsonWith None model

let private readControl (element: JsonElement) =
    let name, levels =
        element |> Json.field "name" Json.readText, element |> Json.field "levels" (Json.readList Json.readText)

    let effects = element |> Json.field "effects" (Json.readList Json.readNumber)

    if effects.Length = max 1 levels.Length then
        { Control = { Name = name; Levels = levels }; Effects = effects }
    else
        Json.damaged $"the effects of '{name}' do not match its levels"

let private readVersion1 (root: JsonElement) : Model =
    let readCoefficient item =
        Json.field "name" Json.readText item, Json.field "estimate" Json.readNumber item

    let coefficients = root |> Json.field "coefficients" (Json.readList readCoefficient)
    let readTransform = Json.readChoice Transform.name Transform.all

    if Result.isError (Names.requireDistinct "column" (List.map fst coefficients)) then
        Json.damaged "a predictor is repeated"

    { Method = root |> Json.field "method" (Json.readChoice Method.name Method.all)
      Target = root |> Json.field "target" Json.readText
      Transform = root |> Json.field "transform" (Json.readOptional readTransform)
      Intercept = root |> Json.field "intercept" Json.readNumber
      Coefficients = coefficients
      Controls = root |> Json.field "controls" (Json.readList readControl) }

let private readVersion2 (root: JsonElement) =
    let read element =
        Normalization(
            Json.field "total" Json.readNumber element,
            Json.field "columns" (Json.readList Json.readText) element
        )

    let model = readVersion1 root

    { model with
        Transform = Transform.after (Some(Json.field "normalization" read root)) model.Transform }

/// Reads a model of this or any earlier format version, with its normalisation if it has one. The name is for messages.
let ofJsonWith (name: string) (json: string) : Result<Normalization option * Model, FitError> =
    Json.readVersioned "model" [ readVersion1; readVersion2 ] name json
    |> Result.map (fun model -> Model.normalization model, model)

/// Reads a model without a normalisation. The name is for messages.
let ofJson (name: string) (json: string) : Result<Model, FitError> =
    match ofJsonWith name json with
    | Ok(None, model) -> Ok model
    | Ok _ -> Error(FitError.InvalidFile(name, "it is a model of normalised rows; read it with ModelFile.ofJsonWith"))
    | Error error -> Error error
