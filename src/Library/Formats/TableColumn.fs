namespace CausalDantzig

open System.Text.Json

/// All that a table shows of one result.
[<RequireQualifiedAccess>]
type internal TableColumn =
    {
        Method: string
        Target: string
        Transform: string option
        Level: float
        Coefficients: Coefficient list
        NotEstablished: string list
        Rows: int64
        Clusterings: (string * int) list
        Weights: string option
        Instruments: string list
        Controls: string list
        FixedEffects: string list
        /// What else changes the numbers' meaning, by the heading of its row.
        Settings: (string * string) list
        Strength: float option
        TestPValue: float option
        Verdict: string
    }

/// Reads the JSON that `ResultFile` writes, or that an earlier release wrote with fewer fields.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal TableColumn =
    let private readCoefficient (row: JsonElement) : Coefficient =
        let number name =
            Json.laterField name Json.readNumber row

        let piece (ends: JsonElement) : Interval =
            { Lower = defaultArg (Json.readOptional Json.readNumber ends[0]) -infinity
              Upper = defaultArg (Json.readOptional Json.readNumber ends[1]) infinity }

        { Name = Json.field "name" Json.readText row
          Estimate = Json.field "estimate" Json.readNumber row
          StdError = number "stdError"
          Interval = Option.map2 (fun lower upper -> { Lower = lower; Upper = upper }) (number "lower") (number "upper")
          PValue = number "pValue"
          ConfidenceSet = Json.laterField "confidenceSet" (Json.readList piece) row
          Stability = None }

    let private listed (name: string) (read: JsonElement -> 'T) (fit: JsonElement) =
        defaultArg (Json.laterField name (Json.readList read) fit) []

    let private inner (outer: string) (name: string) (read: JsonElement -> 'T) (fit: JsonElement) =
        Json.laterField outer (Json.laterField name read) fit |> Option.flatten

    let private environmentsSetAside (fit: JsonElement) =
        defaultArg (inner "setAside" "environments" (Json.readList Json.readText) fit) []

    let private settings (fit: JsonElement) =
        let has name =
            (Json.laterField name ignore fit).IsSome

        let shown (heading: string) (name: string) (show: JsonElement -> string) =
            [ for value in Option.toList (Json.laterField name show fit) -> heading, value ]

        let chosenBy =
            [ if has "rivals" then
                  "the search"
              if has "preselect" then
                  "the Lasso"
              if has "refit" then
                  "λ, then refitted" ]

        let aside =
            environmentsSetAside fit
            @ [ for kind in Option.toList (inner "setAside" "conditions" Json.readText fit) -> "the " + kind ]

        [ yield! shown "Normalised" "normalized" (fun _ -> "yes")
          yield! shown "γ" "gamma" (Json.readNumber >> Text.short)
          yield! shown "λ" "lambda" (Json.readNumber >> Text.short)
          yield! shown "Centring" "center" Json.readText
          yield! shown "Pooled" "pool" (fun _ -> "yes")
          yield! shown "Shifts used" "conditions" Json.readText
          "Predictors chosen by", Text.each chosenBy
          "Set aside", Text.names aside ]

    /// Release 3 names the transform only in its verdict.
    let private transformOf (target: string) (fit: JsonElement) =
        match fit.TryGetProperty "transform" with
        | true, name -> Json.readOptional Json.readText name
        | _ ->
            let verdict = defaultArg (inner "verdict" "message" Json.readText fit) ""

            Transform.all
            |> List.map Transform.name
            |> List.tryFind (fun name -> verdict.Contains $" {name}({target})")

    let private read (fit: JsonElement) : TableColumn =
        let nameOf, target, aside =
            Json.field "name" Json.readText, Json.field "target" Json.readText fit, environmentsSetAside fit

        let rowsOf (environment: JsonElement) =
            if List.contains (Json.field "label" Json.readText environment) aside then
                0L
            else
                Json.field "rows" _.GetInt64() environment

        let namesIf (holds: JsonElement -> bool) (field: string) =
            listed
                field
                (fun item ->
                    [ if holds item then
                          nameOf item ])
                fit
            |> List.concat

        let hasLevels = Json.laterField "levels" ignore >> Option.isSome

        { Method = Json.field "method" Json.readText fit
          Target = target
          Transform = transformOf target fit
          Level = Json.field "level" Json.readNumber fit
          Coefficients = Json.field "coefficients" (Json.readList readCoefficient) fit
          NotEstablished = namesIf (Json.laterField "established" Json.readFlag >> (=) (Some false)) "coefficients"
          Rows = List.sum (listed "environments" rowsOf fit)
          Clusterings =
            Json.laterField
                "clusterings"
                (Json.readList (fun way -> nameOf way, Json.field "count" Json.readInteger way))
                fit
            |> Option.defaultValue
                [ for count in Option.toList (Json.laterField "clusters" Json.readInteger fit) -> "", count ]
          Weights = Json.laterField "weights" Json.readText fit
          Instruments = listed "instruments" Json.readText fit
          Controls = namesIf (hasLevels >> not) "controls"
          FixedEffects = namesIf hasLevels "controls"
          Settings = settings fit
          Strength = inner "strength" "used" Json.readNumber fit
          TestPValue = inner "invarianceTest" "pValue" Json.readNumber fit
          Verdict = defaultArg (inner "verdict" "code" Json.readText fit) "" }

    /// A comparison gives several columns. The name is for messages.
    let ofSaved (name: string) (json: string) : Result<TableColumn list, FitError> =
        let all (root: JsonElement) =
            Json.laterField "fits" (Json.readList read) root |> Option.defaultWith (fun () -> [ read root ])

        Json.read "result of analyze, fit or compare" (all >> Ok) name json

    /// By way of its JSON, so that a result gives one table whether or not it was saved.
    let ofResult (found: FitResult) : TableColumn =
        use document = JsonDocument.Parse(Json.compact (ResultFile.ofFit found))
        read document.RootElement
