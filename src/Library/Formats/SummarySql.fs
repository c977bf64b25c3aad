namespace CausalDantzig

open System

/// What a query is to summarise. It is opaque, so that it can grow.
[<NoEquality; NoComparison>]
type SummaryQuery =
    internal
        { Table: string
          Summed: string list
          Label: string
          Cut: Bucketing
          Mapped: Transform option
          Unmapped: string list }

/// One aggregate query whose result is a summary. See docs/large-data.md, "In the warehouse".
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module SummaryQuery =
    /// Rows are dealt at random, so a bucket must expect well over the 20 that it needs.
    let private rowsPerBucket = 45

    /// The numeric columns of a table, by the environments in another, in the usual number of buckets. A dot in the
    /// table's name follows a schema, unless it stands within double quotes.
    let create (table: string) (columns: string list) (environment: string) : SummaryQuery =
        { Table = table
          Summed = columns
          Label = environment
          Cut = Bucketing.Dealt Summary.UsualBuckets
          Mapped = None
          Unmapped = [] }

    /// How the rows are put into buckets.
    let withBucketing (bucketing: Bucketing) (query: SummaryQuery) : SummaryQuery = { query with Cut = bucketing }

    /// Transforms every column but the named controls.
    let withTransform (transform: Transform) (controls: string list) (query: SummaryQuery) : SummaryQuery =
        { query with Mapped = Transform.ofValues (Some transform); Unmapped = controls }

    let private partsOf (table: string) =
        let whole =
            Text.RegularExpressions.Regex.Match(table, """^(?:(?<part>"(?:[^"]|"")+"|[^."]+)(?:\.(?!$)|\z))+\z""")

        if whole.Success then
            [ for part in whole.Groups["part"].Captures ->
                  if part.Value.StartsWith '"' then
                      part.Value[1 .. part.Length - 2].Replace("\"\"", "\"")
                  else
                      part.Value ]
        else
            [ table ]

    let private check (dialect: SqlDialect) (names: string list) (header: string[]) =
        let { Engine = engine; MostColumns = mostColumns; LongestName = longest } = SqlWords.ofDialect dialect

        match
            names @ List.ofArray header
            |> List.tryFind (fun name ->
                name = "" || Text.visible name <> name || Text.Encoding.UTF8.GetByteCount name > longest)
        with
        | Some name when name <> "" && Text.visible name = name ->
            Error(
                FitError.InvalidOption(
                    "columns",
                    $"cannot be used with the name '{name}', since {engine} cuts names at {Text.count longest} bytes; rename it in a view"
                )
            )
        | Some name ->
            Error(
                FitError.InvalidOption(
                    "columns",
                    $"cannot be used with the name '{name}', which is empty or holds a control character"
                )
            )
        | None when dialect.IsSpark && names |> List.exists (fun name -> name.Contains "${") ->
            Error(
                FitError.InvalidOption(
                    "columns",
                    "cannot be used with a name that holds ${, which Spark takes for a variable; rename it in a view"
                )
            )
        | None ->
            requireOption
                (header.Length <= mostColumns)
                "columns"
                $"names too many: the result would have {Text.count header.Length} columns, and the limit for {engine} is {Text.count mostColumns}"

    let private value (words: SqlWords) (query: SummaryQuery) (name: string) (column: string) =
        match query.Mapped with
        | _ when List.contains name query.Unmapped -> column
        | Some Transform.Log -> words.Logarithm column
        | Some Transform.Log1p -> words.Logarithm $"1 + {column}"
        | Some _ -> words.InverseSinh column
        | None -> column

    /// The bucket of a complete row. Numbering the rows would take one thread, and a hash of their values would put
    /// equal rows together.
    let private bucket (words: SqlWords) (bucketing: Bucketing) =
        match bucketing with
        | Bucketing.Dealt buckets -> $"CAST(FLOOR(RANDOM() * {Text.count buckets}) AS INTEGER)"
        | Bucketing.ByCluster(_, buckets) ->
            $"""MOD(CAST({words.OfHex "SUBSTRING(MD5(tag), 1, 8)"} AS BIGINT), {Text.count buckets})"""
        | Bucketing.ByColumn _ -> "tag"

    /// Joins the buckets of each small environment, so that no earlier pass has to count its rows. The means are taken
    /// from their least, which keeps an offset out of the covariances.
    let private joinSmall (buckets: int) (columns: int) (dealt: string list) =
        let numbers, commas = List.init columns (fun j -> Text.count (j + 1)), String.concat ", "
        let most, mean = Text.count buckets, fun term -> $"SUM(n * ({term})) / SUM(n)"

        let covariance (i, j) =
            let i, j = numbers[i], numbers[j]
            $"""{mean $"c{i}_{j} + d{i} * d{j}"} - ({mean ("d" + i)}) * ({mean ("d" + j)}) AS c{i}_{j}"""

        [ "  SELECT env, joined AS bucket, CAST(SUM(n) AS BIGINT) AS n, MIN(low) AS low, MAX(high) AS high,"
          "    " + commas [ for j in numbers -> $"""{mean ("mv" + j)} AS mv{j}""" ] + ","
          "    " + commas [ for pair in SummaryFile.pairs columns -> covariance pair ]
          "  FROM ("
          $"  SELECT *, MOD(bucket, CAST(GREATEST(1, FLOOR({most} / CEIL({Text.count rowsPerBucket}.0 * {most} / SUM(n) OVER (PARTITION BY env)))) AS INTEGER)) AS joined,"
          "    " + commas [ for j in numbers -> $"mv{j} - MIN(mv{j}) OVER (PARTITION BY env) AS d{j}" ]
          "  FROM ("
          yield! dealt
          "  ) AS unjoined"
          "  ) AS sized"
          "  GROUP BY env, joined" ]

    let private compose
        (words: SqlWords)
        (query: SummaryQuery)
        (table: string)
        (key: string option)
        (header: string[])
        =
        let numbered, commas =
            query.Summed |> List.mapi (fun j name -> name, "v" + Text.count (j + 1)), String.concat ", "

        let quote, text = words.Quote, fun term -> $"CAST({term} AS {words.TextType})"
        let label name = $"TRIM({text (quote name)})"

        // The engines differ in how a quote is written within quotes.
        let starts = commas [ for letter in SummaryFile.guarded -> if letter = '\'' then "CHR(39)" else $"'{letter}'" ]

        let guard column =
            $"CASE WHEN SUBSTRING({text column}, 1, 1) IN ({starts}) THEN CHR(39) ELSE '' END || {text column}"

        let pairs = [ for i, j in SummaryFile.pairs numbered.Length -> Text.count (i + 1), Text.count (j + 1) ]

        // The identifier must survive the deal and the order of summation, so it has rounded sums that cannot cancel.
        let marks =
            "SUM(n) OVER ()"
            :: "MIN(env) OVER ()"
            :: "MIN(low) OVER ()"
            :: "MAX(high) OVER ()"
            :: [ for j in List.map Text.count [ 1 .. numbered.Length ] ->
                     $"CAST(SQRT(SUM(n * (c{j}_{j} + mv{j} * mv{j})) OVER ()) AS REAL)" ]

        let fields =
            [ Text.count SummaryFile.version
              $"'q' || SUBSTRING(MD5(CONCAT_WS(' ', {commas (List.map text (List.truncate 90 marks))})), 1, 20)"
              $"""'{defaultArg (Option.map Transform.name query.Mapped) "none"}'"""
              $"'{Summary.ruleOf query.Cut}'"
              guard "env"
              guard "bucket"
              "n"
              for _, v in numbered do
                  "m" + v
              for i, j in pairs do
                  $"c{i}_{j}"
              $"CAST((SELECT COUNT(*) FROM {table}) - SUM(n) OVER () AS BIGINT)"
              "CAST(SUM(n) OVER () AS BIGINT)" ]

        // Each step is a subquery, since a name in a WITH clause could hide the user's table.
        let typed =
            commas
                [ label query.Label + " AS env"
                  for name in Option.toList key do
                      label name + " AS tag"
                  for name, v in numbered do
                      $"{words.Number(quote name)} AS {v}" ]

        let missing = "(" + commas [ for word in Text.missingWords -> $"'{word}'" ] + ")"

        let isComplete =
            String.concat
                " AND "
                [ "env NOT IN " + missing
                  (if key.IsSome then "tag NOT IN " + missing else "TRUE")
                  for _, v in numbered do
                      $"{v} <> CAST('NaN' AS {words.NumberType})" ]

        let complete = $"(SELECT * FROM (SELECT {typed} FROM {table}) AS typed\n      WHERE {isComplete}) AS complete"

        let grouped =
            [ "  SELECT env, bucket, COUNT(*) AS n, MIN(v1) AS low, MAX(v1) AS high,"
              "    " + commas [ for _, v in numbered -> $"AVG({v}) AS m{v}" ] + ","
              "    " + commas [ for i, j in pairs -> $"COVAR_POP(v{i}, v{j}) AS c{i}_{j}" ]
              "  FROM ("
              $"""    SELECT env, {bucket words query.Cut} AS bucket, {commas [ for name, v in numbered -> value words query name v + " AS " + v ]}"""
              $"    FROM {complete}"
              "  ) AS dealt"
              "  GROUP BY env, bucket" ]

        [ "SELECT\n  "
          + String.concat ",\n  " (Seq.map2 (fun field heading -> $"{field} AS {quote heading}") fields header)
          "FROM ("
          match query.Cut with
          | Bucketing.Dealt buckets -> yield! joinSmall buckets numbered.Length grouped
          | Bucketing.ByCluster _
          | Bucketing.ByColumn _ -> yield! grouped
          ") AS buckets"
          "ORDER BY buckets.env, buckets.bucket\n" ]
        |> String.concat "\n"

    /// The query's text.
    let toSql (dialect: SqlDialect) (query: SummaryQuery) : Result<string, FitError> =
        result {
            let key =
                match query.Cut with
                | Bucketing.Dealt _ -> None
                | Bucketing.ByCluster(column, _)
                | Bucketing.ByColumn column -> Some column

            let columns, table = Array.ofList query.Summed, partsOf query.Table
            do! Summary.requireBuckets query.Cut

            do!
                requireOption
                    (columns.Length >= 2 && columns.Length <= 900)
                    "columns"
                    "must name between 2 and 900 columns"

            do! Names.requireDistinct "column" (query.Label :: Option.toList key @ query.Summed)

            do!
                query.Unmapped
                |> List.tryFind (fun name -> not (List.contains name query.Summed))
                |> Option.map (fun name -> FitError.UnknownName("column", name, Names.slipFor columns name))
                |> refuse

            let header = SummaryFile.header columns (Array.ofList query.Unmapped)
            do! check dialect (query.Label :: Option.toList key @ table @ query.Summed) header
            let words = SqlWords.ofDialect dialect
            return compose words query (String.concat "." (List.map words.Quote table)) key header
        }
