namespace CausalDantzig

open System

/// A control's part of a prediction: one slope for a number, or an offset for each level of a text.
type ControlEffect = { Control: Control; Effects: float list }

/// All that is needed to predict from a fit. With a transform, predictions are of the transformed target.
type Model =
    { Method: Method
      Target: string
      Transform: Transform option
      Intercept: float
      Coefficients: (string * float) list
      Controls: ControlEffect list }

/// The linear prediction of a fit. See docs/results.md, "Saved models".
[<RequireQualifiedAccess>]
module Model =
    /// The predictors whose coefficient is not zero. `columns` lists all that a prediction reads.
    let inputs (model: Model) : string list =
        [ for name, value in model.Coefficients do
              if value <> 0.0 then
                  name ]

    /// How a reader scaled the rows, if it did. `predict` expects rows that `Normalization.apply` has scaled alike.
    let normalization (model: Model) : Normalization option =
        match model.Transform with
        | Some(Transform.Normalized(total, columns, _)) -> Some(Normalization(total, columns))
        | _ -> None

    /// Every column that a prediction reads: the inputs, the controls, and any that count towards a row's total.
    let columns (model: Model) : string list =
        List.distinct
            [ yield! inputs model
              for effect in model.Controls do
                  effect.Control.Name
              for scaling in Option.toList (normalization model) do
                  yield! scaling.Columns ]

    /// Of the names at hand, one that may be a slip for a missing column. None that the model knows can be.
    let internal slipFor (missing: string) (names: string[]) (model: Model) : string option =
        let known = model.Target :: List.map fst model.Coefficients @ columns model
        Names.slipFor (Array.except known names) missing

    let private column (model: Model) (columns: (string * 'T) list) : string -> Result<'T, FitError> =
        let names, values = columns |> Array.ofList |> Array.unzip
        let locate = Names.index names

        fun name ->
            if locate name >= 0 then
                Ok values[locate name]
            else
                Error(FitError.UnknownName("column", name, slipFor name names model))

    let private mapRows (name: string) (rows: int) (term: 'T -> Result<float, string>) (values: 'T[]) =
        let atRow row value =
            term value
            |> Result.mapError (fun problem ->
                FitError.InvalidValue($"row {Text.count (row + 1)}, column '{name}'", problem))

        requireLength $"column '{name}'" rows values.Length
        |> Result.bind (fun () -> Array.mapi atRow values |> sequence)

    let private scaled (transform: Transform option) (slope: float) (value: float) =
        match
            transform
            |> Option.map (fun transform -> Transform.apply transform value)
            |> Option.defaultValue value
        with
        | _ when Double.IsInfinity value -> Error "the value is infinite"
        | mapped when Double.IsFinite mapped || Double.IsNaN value -> Ok(slope * mapped)
        | _ -> Error(Transform.domainProblem transform.Value value)

    let private offset (effect: ControlEffect) =
        let levels, effects = Array.ofList effect.Control.Levels, Array.ofList effect.Effects
        let locate = Names.levelIndex levels

        fun (level: string) ->
            if isNull level then Ok nan
            elif locate level >= 0 then Ok effects[locate level]
            else Error $"the model has not seen the level '{level}', only {Text.names levels}"

    let private rowCount (numbers: (string * float[]) list) (categories: (string * string[]) list) =
        match numbers, categories with
        | (_, values) :: _, _ -> values.Length
        | _, (_, values) :: _ -> values.Length
        | [], [] -> 0

    /// A prediction for each row, from columns matched by name. Text controls are among the categories.
    /// A missing value, NaN or null, gives NaN.
    let predict
        (numbers: (string * float[]) list)
        (categories: (string * string[]) list)
        (model: Model)
        : Result<float[], FitError> =
        let number, category, rows = column model numbers, column model categories, rowCount numbers categories

        [| for name, slope in model.Coefficients do
               if slope <> 0.0 then
                   number name |> Result.bind (mapRows name rows (scaled (Transform.ofValues model.Transform) slope))
           for effect in model.Controls do
               let name = effect.Control.Name

               if effect.Control.Levels.IsEmpty then
                   number name |> Result.bind (mapRows name rows (scaled None effect.Effects.Head))
               else
                   category name |> Result.bind (mapRows name rows (offset effect)) |]
        |> sequence
        |> Result.map (fun terms ->
            Array.init rows (fun row -> terms |> Array.fold (fun total term -> total + term[row]) model.Intercept))

    /// The target, which must be among the numbers, minus its prediction.
    let residuals
        (numbers: (string * float[]) list)
        (categories: (string * string[]) list)
        (model: Model)
        : Result<float[], FitError> =
        result {
            let! observed =
                column model numbers model.Target
                |> Result.bind (
                    mapRows model.Target (rowCount numbers categories) (scaled (Transform.ofValues model.Transform) 1.0)
                )

            let! predicted = predict numbers categories model
            return Array.map2 (-) observed predicted
        }
