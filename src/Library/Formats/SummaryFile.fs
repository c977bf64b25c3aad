/// The stored form of a summary: a plain table. See docs/files.md, "Summaries".
[<RequireQualifiedAccess>]
module CausalDantzig.SummaryFile

open System
open System.Globalization

let internal version = 1

let internal versionColumn = "summary_version"

/// The columns of text. All the others hold numbers.
let internal labelColumns = [| "part"; "transform"; "bucketing"; "environment"; "bucket" |]

/// A spreadsheet would run a label that starts with one of these, so it gets a leading quote, which readers take off.
let internal guarded = "=+-@'"

let internal pairs (count: int) : (int * int)[] =
    [| for i in 0 .. count - 1 do
           for j in i .. count - 1 -> i, j |]

let private covarianceName (i: int, j: int) =
    $"cov:{Text.count (i + 1)}:{Text.count (j + 1)}"

/// The part's rows come last, so that a file which is cut anywhere shows it.
let internal header (columns: string[]) (untransformed: string[]) : string[] =
    [| versionColumn
       yield! labelColumns
       "rows"
       for name in columns do
           (if Array.contains name untransformed then "ctrl:" else "mean:") + name
       yield! Array.map covarianceName (pairs columns.Length)
       "part_dropped"
       "part_rows" |]

let private field (text: string) =
    let safe = (if text <> "" && guarded.Contains text[0] then "'" else "") + Text.visible text
    if safe.AsSpan().ContainsAny ",;\"" then "\"" + safe.Replace("\"", "\"\"") + "\"" else safe

/// The summary as CSV, with every number in full.
let toCsv (summary: Summary) : string =
    let text, pairs = Text.StringBuilder(), pairs summary.ColumnNames.Length

    let number (value: float) =
        value.ToString CultureInfo.InvariantCulture

    text.AppendJoin(',', header summary.ColumnNames summary.Untransformed |> Array.map field).Append '\n'
    |> ignore

    for part in summary.Pieces do
        let total = part.Entries |> Array.sumBy _.Totals.Count

        for row in part.Entries do
            let spread = Moments.spread row.Totals

            let fields =
                [| Text.count version
                   yield!
                       Array.map
                           field
                           [| part.Identifier
                              defaultArg (Option.map Transform.name summary.Transformed) "none"
                              summary.BucketRule
                              row.OfEnvironment
                              row.OfBucket |]
                   Text.integer row.Totals.Count
                   yield! Array.map number row.Totals.Mean
                   for i, j in pairs do
                       number spread[i, j]
                   Text.integer part.Lost
                   Text.integer total |]

            text.AppendJoin(',', fields).Append '\n' |> ignore

    text.ToString()

let private momentsOf (count: int) (rows: float) (numbers: float[]) =
    let at i j =
        count + i * count - i * (i - 1) / 2 + j - i

    let cross = Matrix.init count count (fun i j -> rows * numbers[at (min i j) (max i j)])
    Moments.unweighted (int64 rows) (Array.take count numbers) cross.Values

/// The moments without a variance that rounding made negative, or None if they are impossible. Rounding is judged by each
/// column's size in the whole part, since a query takes its differences between the buckets.
let private mended (sizes: float[]) (moments: Moments) =
    let cross, slack =
        Moments.cross moments, sizes |> Array.map (fun size -> 1e-7 * size * sqrt (float moments.Count))

    let reach j = sqrt (max 0.0 cross[j, j]) + slack[j]

    let isFlat j = cross[j, j] <= 0.0

    if
        pairs cross.Rows
        |> Array.forall (fun (i, j) -> abs cross[i, j] <= (1.0 + Tolerances.feasibility) * reach i * reach j)
        && moments.Count > 0L
    then
        Some
            { moments with
                Cross =
                    (Matrix.init cross.Rows cross.Rows (fun i j -> if isFlat i || isFlat j then 0.0 else cross[i, j]))
                        .Values }
    else
        None

let private readPart (name: string) (count: int) (identifier: string, rows: (string[] * float[])[]) =
    let unguard (label: string) =
        if label.StartsWith '\'' then label.Substring 1 else label

    let entries =
        rows
        |> Array.map (fun (labels, numbers) ->
            { OfEnvironment = unguard labels[3]
              OfBucket = unguard labels[4]
              Totals = momentsOf count numbers[1] numbers[2..] })

    let total, first = float (entries |> Array.sumBy _.Totals.Count), snd rows[0]

    let sizes =
        Array.init count (fun j ->
            entries
            |> Array.fold
                (fun most row ->
                    max
                        most
                        (abs row.Totals.Mean[j]
                         + sqrt (max 0.0 (row.Totals.Cross[j * count + j] / float (max 1L row.Totals.Count)))))
                0.0)

    let sound =
        entries
        |> Array.choose (fun row -> mended sizes row.Totals |> Option.map (fun totals -> { row with Totals = totals }))

    let invalid problem =
        Error(FitError.InvalidFile(name, problem))

    if
        rows |> Array.exists (fun (_, numbers) -> Array.last numbers <> Array.last first)
        || total < Array.last first
    then
        invalid $"it is cut short: part {identifier} has {Text.short total} of its {Text.short (Array.last first)} rows"
    elif total > Array.last first then
        invalid
            $"it holds more rows than part {identifier} declares, so the part is in it twice or its last line is cut short"
    elif sound.Length < entries.Length then
        invalid "a count or a covariance is impossible; save the summary with every digit"
    else
        Ok { Identifier = identifier; Source = name; Lost = int64 first[first.Length - 2]; Entries = sound }

/// Reads the rows of a table: the labels in the order of `labelColumns`, and the other fields in the table's order.
let internal ofTable (name: string) (names: string[]) (rows: (string[] * float[])[]) : Result<Summary, FitError> =
    result {
        let invalid problem () = FitError.InvalidFile(name, problem)

        let prefixed (prefixes: string list) =
            [| for heading in names do
                   if prefixes |> List.exists (fun prefix -> heading.StartsWith(prefix, StringComparison.Ordinal)) then
                       heading.Substring 5 |]

        let columns, untransformed = prefixed [ "mean:"; "ctrl:" ], prefixed [ "ctrl:" ]

        do!
            require
                (names.Length > 0 && names[0] = versionColumn)
                (invalid
                    $"it is not a summary, whose first column is {versionColumn}; make one with the command summarize")

        do! require (rows.Length > 0) (invalid "it has no rows, so it is cut short or its table was empty")
        let newest = rows |> Array.map (snd >> Array.head) |> Array.max

        do!
            require
                (Double.IsNaN newest || newest <= float version)
                (invalid
                    $"its format version {Text.short newest} is newer than this release reads ({Text.count version}); upgrade CausalDantzig")

        do!
            require
                (columns.Length <= 900 && names = header columns untransformed)
                (invalid "its columns are not those of a summary; they must stay as they were written")

        do!
            require
                (rows
                 |> Array.forall (fun (labels, numbers) ->
                     Array.forall Double.IsFinite numbers && not (Array.contains "" labels)))
                (invalid "a value is missing or not finite, so it is cut short or its table held an infinity")

        let labels = fst rows[0]

        let transform = Transform.all |> List.tryFind (fun transform -> Transform.name transform = labels[1])

        do!
            require
                ((transform.IsSome || labels[1] = "none")
                 && rows |> Array.forall (fun (other, _) -> other[1..2] = labels[1..2]))
                (invalid "its rows have an unknown or another transform, or buckets of another kind")

        let! parts = rows |> Array.groupBy (fst >> Array.head) |> Array.map (readPart name columns.Length) |> sequence

        return
            { ColumnNames = columns
              Untransformed = untransformed
              Transformed = transform
              BucketRule = labels[2]
              Pieces = parts
              ReaderWarnings = [] }
    }
