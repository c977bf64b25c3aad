namespace CausalDantzig

open System.Text.Json

/// The markup of a table for a paper.
[<RequireQualifiedAccess>]
type TableFormat =
    | Markdown
    /// With the package booktabs.
    | Latex

/// All that a table shows of one result.
[<RequireQualifiedAccess>]
type internal TableColumn =
    { Method: string
      Target: string
      Level: float
      Coefficients: Coefficient list
      NotEstablished: string list
      Rows: int64
      Clusterings: (string * int) list
      Weights: string option
      Instruments: string list
      Controls: string list
      Strength: float option
      TestPValue: float option
      Verdict: string }

/// Results side by side, as a paper shows them. See docs/models-and-reports.md, "Tables".
[<RequireQualifiedAccess>]
module ResultTable =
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

    /// The tool's JSON of any release, of which the earlier lack some fields.
    let private readColumn (fit: JsonElement) : TableColumn =
        let listed name read =
            defaultArg (Json.laterField name (Json.readList read) fit) []

        let inner outer name read =
            Json.laterField outer (Json.laterField name read) fit |> Option.flatten

        let aside = defaultArg (inner "setAside" "environments" (Json.readList Json.readText)) []

        let rowsOf (environment: JsonElement) =
            if List.contains (Json.field "label" Json.readText environment) aside then
                0L
            else
                Json.field "rows" _.GetInt64() environment

        let notEstablished (row: JsonElement) =
            Some(Json.field "name" Json.readText row)
            |> Option.filter (fun _ -> Json.laterField "established" _.GetBoolean() row = Some false)

        let clustering (way: JsonElement) =
            Json.field "name" Json.readText way, Json.field "count" Json.readInteger way

        { Method = Json.field "method" Json.readText fit
          Target = Json.field "target" Json.readText fit
          Level = Json.field "level" Json.readNumber fit
          Coefficients = Json.field "coefficients" (Json.readList readCoefficient) fit
          NotEstablished = List.choose id (listed "coefficients" notEstablished)
          Rows = List.sum (listed "environments" rowsOf)
          Clusterings =
            Json.laterField "clusterings" (Json.readList clustering) fit
            |> Option.defaultValue
                [ for count in Option.toList (Json.laterField "clusters" Json.readInteger fit) -> "", count ]
          Weights = Json.laterField "weights" Json.readText fit
          Instruments = listed "instruments" Json.readText
          Controls = listed "controls" (Json.field "name" Json.readText)
          Strength = inner "strength" "used" Json.readNumber
          TestPValue = inner "invarianceTest" "pValue" Json.readNumber
          Verdict = defaultArg (inner "verdict" "code" Json.readText) "" }

    /// Two rows for each predictor that some result has, and a third if any has a confidence set.
    let private estimates (columns: TableColumn list) =
        let kept =
            columns
            |> List.collect _.Coefficients
            |> List.filter (fun row -> row.Estimate <> 0.0)
            |> List.map _.Name

        let byName =
            columns
            |> List.map (fun column ->
                column,
                dict
                    [ for row in column.Coefficients do
                          if row.Estimate <> 0.0 then
                              row.Name, row ])

        let line (label: string) (name: string) (cell: TableColumn -> Coefficient -> string) =
            label
            :: [ for column, rows in byName -> if rows.ContainsKey name then cell column rows[name] else "" ]

        let mark (column: TableColumn) (row: Coefficient) =
            if List.contains row.Name column.NotEstablished then " (not established)" else ""

        [ for name in List.distinct kept do
              line name name (fun column row -> Text.short row.Estimate + mark column row)
              line "" name (fun _ row -> row.StdError |> TextTable.optional (fun error -> $"({Text.short error})"))
              line "" name (fun _ row -> Coefficient.shownSet row |> TextTable.optional Printing.confidenceSet) ]

    /// The code `effects` of least squares would mislead a paper's reader.
    let private verdictOf (column: TableColumn) =
        if column.Method <> Method.name Method.Ols then column.Verdict
        elif column.Verdict = VerdictCode.Effects || column.Verdict = "" then "associations"
        else $"associations ({column.Verdict})"

    let private facts (columns: TableColumn list) =
        let line (label: string) (cell: TableColumn -> string) = label :: List.map cell columns

        [ line "Rows" (_.Rows >> Text.integer)
          line "Weights" (_.Weights >> TextTable.optional id)
          line "Clustered by" (_.Clusterings >> List.map fst >> List.filter ((<>) "") >> Text.each)
          line "Clusters" (_.Clusterings >> List.map (snd >> Text.count) >> Text.each)
          line "Instruments" (_.Instruments >> Text.names)
          line "Controls" (_.Controls >> Text.names)
          line "Confidence" (_.Level >> Text.percent)
          line
              "Strength (F)"
              (_.Strength
               >> TextTable.optional (fun strength ->
                   if strength < 1e3 then Text.digits 3 strength else Text.short strength))
          line
              "Invariance test (p)"
              (_.TestPValue >> TextTable.optional (fun p -> if p < 2e-16 then "<2e-16" else Text.digits 3 p))
          line "Verdict" verdictOf ]

    let private render (format: TableFormat) (columns: TableColumn list) =
        let filled = List.filter (fun (row: string list) -> row.Tail |> List.exists ((<>) ""))
        let heading = "" :: (columns |> List.mapi (fun k column -> $"({Text.count (k + 1)}) {column.Method}"))

        let parts =
            [ [ "Target" :: (columns |> List.map _.Target) ]
              filled (estimates columns)
              filled (facts columns) ]

        (if format.IsLatex then Markup.latex else Markup.markdown) heading (parts |> List.filter (List.isEmpty >> not))

    let private columnsOf (name: string) (json: string) =
        let read (root: JsonElement) =
            Json.laterField "fits" (Json.readList readColumn) root
            |> Option.defaultWith (fun () -> [ readColumn root ])

        Json.read "result of analyze, fit or compare" (read >> Ok) name json

    /// By way of their JSON, so that a result gives one table whether or not it was saved.
    let internal ofResults (format: TableFormat) (results: FitResult list) : string =
        results
        |> List.collect (fun found ->
            use document = JsonDocument.Parse(Json.compact (ResultFile.ofFit found))
            [ readColumn document.RootElement ])
        |> render format

    /// A column for each analysis, with its standard errors in parentheses and its sets in brackets.
    let ofAnalyses (format: TableFormat) (analyses: Analysis list) : string =
        ofResults format (analyses |> List.map _.Result)

    /// The same for records, which hold no instruments, clusters or strength.
    let ofFits (format: TableFormat) (fits: Fit list) : string =
        ofResults format (List.map FitRecord.recall fits)

    /// The same from results that the tool saved as JSON, each with a name for messages. A comparison gives several columns.
    let ofSaved (format: TableFormat) (saved: (string * string) list) : Result<string, FitError> =
        [| for name, json in saved -> columnsOf name json |]
        |> sequence
        |> Result.map (List.concat >> render format)
