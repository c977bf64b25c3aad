namespace CausalDantzig

open System.Globalization

/// The markup of a table for a paper.
[<RequireQualifiedAccess>]
type TableFormat =
    | Markdown
    /// With the package booktabs.
    | Latex

/// A table for a paper, with any reasons why it may not compile.
[<Sealed>]
type PaperTable internal (text: string, warnings: Warning list) =
    /// The Markdown or the LaTeX.
    member _.Text: string = text

    /// Any characters that pdfLaTeX may lack.
    member _.Warnings: Warning list = warnings

    override _.ToString() = text

/// Results side by side, as a paper shows them. See docs/results.md, "Tables for a paper".
[<RequireQualifiedAccess>]
module ResultTable =
    let private starLevels = [ 0.1; 0.05; 0.01 ]

    let private label (layout: TableLayout) (name: string) =
        layout.Labels |> List.tryFind (fst >> (=) name) |> Option.map snd |> Option.defaultValue name

    /// A variable as it entered the fit, such as log(price).
    let private onScale (layout: TableLayout) (column: TableColumn) (name: string) =
        match column.Transform with
        | Some transform -> $"{transform}({label layout name})"
        | None -> label layout name

    let private figure (layout: TableLayout) (value: float) =
        match layout.Digits with
        | Some digits ->
            (System.Math.Round(value, digits) + 0.0).ToString("f" + Text.count digits, CultureInfo.InvariantCulture)
        | None -> Text.short value

    let private mark (layout: TableLayout) (column: TableColumn) (row: Coefficient) =
        match row.PValue with
        | _ when List.contains row.Name column.NotEstablished -> " (not established)"
        | Some p when layout.HasStars && Judgement.allowsClaims column.Verdict ->
            String.replicate (starLevels |> List.filter (fun level -> p < level)).Length "*"
        | _ -> ""

    /// Two rows for each predictor that some result has, and a third if any has a confidence set.
    let private estimates (layout: TableLayout) (columns: TableColumn list) =
        let cells (column: TableColumn) (row: Coefficient) =
            [ figure layout row.Estimate + mark layout column row
              row.StdError |> TextTable.optional (fun error -> $"({figure layout error})")
              Coefficient.shownSet row |> TextTable.optional (Printing.setWith (figure layout)) ]

        let byVariable =
            [ for column in columns ->
                  [ for row in column.Coefficients do
                        if row.Estimate <> 0.0 then
                            (row.Name, onScale layout column row.Name), cells column row ] ]

        let lookups = List.map Map.ofList byVariable

        [ for variable in List.concat byVariable |> List.map fst |> List.distinct do
              yield!
                  List.transpose (
                      [ snd variable; ""; "" ]
                      :: [ for own in lookups -> defaultArg (own.TryFind variable) [ ""; ""; "" ] ]
                  ) ]

    let private fixedEffects (layout: TableLayout) (columns: TableColumn list) =
        [ for name in columns |> List.collect _.FixedEffects |> List.distinct ->
              $"Fixed effect: {label layout name}"
              :: [ for column in columns -> if List.contains name column.FixedEffects then "yes" else "no" ] ]

    /// The code `effects` of least squares would mislead a paper's reader.
    let private verdictOf (column: TableColumn) =
        if column.Method <> Method.name Method.Ols then column.Verdict
        elif column.Verdict = VerdictCode.Effects || column.Verdict = "" then "associations"
        else $"associations ({column.Verdict})"

    let private facts (layout: TableLayout) (columns: TableColumn list) =
        let line (heading: string) (cell: TableColumn -> string) = heading :: List.map cell columns
        let labelled = List.filter ((<>) "") >> List.map (label layout)

        let setting (heading: string) (column: TableColumn) =
            column.Settings |> List.tryFind (fst >> (=) heading) |> TextTable.optional snd

        [ if not layout.ColumnLabels.IsEmpty then
              line "Method" _.Method
          line "Rows" (_.Rows >> Text.integer)
          line "Weights" (_.Weights >> TextTable.optional (label layout))
          line "Clustered by" (_.Clusterings >> List.map fst >> labelled >> Text.each)
          line "Clusters" (_.Clusterings >> List.map (snd >> Text.count) >> Text.each)
          line "Instruments" (_.Instruments >> labelled >> Text.names)
          line "Controls" (_.Controls >> labelled >> Text.names)
          for heading in columns |> List.collect _.Settings |> List.map fst |> List.distinct do
              line heading (setting heading)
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

    let private render (format: TableFormat) (layout: TableLayout) (columns: TableColumn list) =
        let headings =
            if layout.ColumnLabels.IsEmpty then
                columns |> List.mapi (fun k column -> $"({Text.count (k + 1)}) {column.Method}")
            else
                layout.ColumnLabels

        let parts =
            [ [ "Target" :: [ for column in columns -> onScale layout column column.Target ] ]
              estimates layout columns
              fixedEffects layout columns
              facts layout columns ]

        let table: PlainTable =
            { Heading = "" :: headings
              Parts =
                parts
                |> List.map (List.filter (List.tail >> List.exists ((<>) "")))
                |> List.filter (List.isEmpty >> not)
              Note = if layout.HasStars then Some "* p < 0.1, ** p < 0.05, *** p < 0.01" else None }

        match format with
        | TableFormat.Latex -> PaperTable(Latex.ofTable table, Latex.doubts table)
        | TableFormat.Markdown -> PaperTable(Markdown.ofTable table, [])

    let private variables (column: TableColumn) =
        [ [ column.Target ]
          column.Coefficients |> List.map _.Name
          column.Instruments
          column.Controls
          column.FixedEffects
          List.map fst column.Clusterings
          Option.toList column.Weights ]
        |> List.concat

    let private ofColumns (format: TableFormat) (layout: TableLayout) (columns: TableColumn list) =
        result {
            let known = columns |> List.collect variables |> List.distinct |> Array.ofList

            do!
                requireOption
                    (layout.Digits |> Option.forall (fun digits -> digits >= 0 && digits <= 15))
                    "digits"
                    "must lie between 0 and 15"

            do!
                requireOption
                    (layout.ColumnLabels.IsEmpty || layout.ColumnLabels.Length = columns.Length)
                    "column-labels"
                    $"must give one for each column, of which the table has {Text.count columns.Length}"

            let! places = Names.findAll "variable" known (List.map fst layout.Labels)
            let labels = layout.Labels |> List.mapi (fun k (_, shown) -> known[places[k]], shown)
            return render format { layout with Labels = labels } columns
        }

    let internal ofResults
        (format: TableFormat)
        (layout: TableLayout)
        (results: FitResult list)
        : Result<PaperTable, FitError> =
        ofColumns format layout (List.map TableColumn.ofResult results)

    /// <summary>A column for each analysis, with its standard errors in parentheses and its sets in brackets.</summary>
    /// <example><code>[ plain; controlled ] |> ResultTable.ofAnalyses TableFormat.Latex (TableLayout.withStars TableLayout.defaults)</code></example>
    let ofAnalyses
        (format: TableFormat)
        (layout: TableLayout)
        (analyses: Analysis list)
        : Result<PaperTable, FitError> =
        ofResults format layout (analyses |> List.map _.Result)

    /// The same from results that the tool saved as JSON, each with a name for messages. A comparison gives several columns.
    let ofSavedWith
        (format: TableFormat)
        (layout: TableLayout)
        (saved: (string * string) list)
        : Result<PaperTable, FitError> =
        [| for name, json in saved -> TableColumn.ofSaved name json |]
        |> sequence
        |> Result.bind (List.concat >> ofColumns format layout)

    /// The text of that, in the default layout.
    let ofSaved (format: TableFormat) (saved: (string * string) list) : Result<string, FitError> =
        ofSavedWith format TableLayout.defaults saved |> Result.map _.Text

    /// The text for records, which hold no instruments, clusters or strength. `ofAnalyses` shows those too.
    let ofFits (format: TableFormat) (fits: Fit list) : string =
        (render format TableLayout.defaults (fits |> List.map (FitRecord.recall >> TableColumn.ofResult))).Text
