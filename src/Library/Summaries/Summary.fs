namespace CausalDantzig

/// How rows are put into buckets.
[<RequireQualifiedAccess>]
type Bucketing =
    /// In turn, into so many in each environment, or into fewer where they would be small.
    | Dealt of buckets: int
    /// By a hash of this column's labels, which is the same on every machine.
    | ByCluster of column: string * buckets: int
    /// This column's labels are the buckets.
    | ByColumn of column: string

/// The moments of one bucket of one environment.
type internal SummaryRow = { OfEnvironment: string; OfBucket: string; Totals: Moments }

/// What one run of `summarize` gave.
type internal SummaryPart = { Identifier: string; Source: string; Lost: int64; Entries: SummaryRow[] }

/// The count, means and covariances of each bucket of each environment. With the buckets as clusters, that is all that a
/// fit, its sets and its test need of the rows.
[<NoEquality; NoComparison; StructuredFormatDisplay("{Display}")>]
type Summary =
    internal
        {
            ColumnNames: string[]
            /// The columns that a transform has left alone, as it does controls.
            Untransformed: string[]
            Transformed: Transform option
            /// dealt, column, or cluster and the number of buckets.
            BucketRule: string
            Pieces: SummaryPart[]
            ReaderWarnings: Warning list
        }

    member internal this.Display: string = this.ToString()

    /// A short description.
    override this.ToString() =
        let rows = this.Pieces |> Array.collect _.Entries
        $"Summary of {Text.names this.ColumnNames}; {Text.integer (rows |> Array.sumBy _.Totals.Count)} rows in {Text.count rows.Length} buckets"

/// See docs/large-data.md.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Summary =
    /// The number of buckets unless another is asked for.
    [<Literal>]
    let UsualBuckets = 100

    /// A bucket with fewer rows tells much of each.
    let internal leastRows = 20L

    let internal ruleOf (bucketing: Bucketing) : string =
        match bucketing with
        | Bucketing.Dealt _ -> "dealt"
        | Bucketing.ByCluster(_, buckets) -> "cluster " + Text.count buckets
        | Bucketing.ByColumn _ -> "column"

    let internal requireBuckets (bucketing: Bucketing) : Result<unit, FitError> =
        match bucketing with
        | Bucketing.Dealt buckets
        | Bucketing.ByCluster(_, buckets) ->
            requireOption (buckets >= 2 && buckets <= 100_000) "buckets" "must lie between 2 and 100000"
        | Bucketing.ByColumn _ -> Ok()

    /// The names of the columns, any of which can be the target, a predictor or a control.
    let columns (summary: Summary) : string list = List.ofArray summary.ColumnNames

    let private dropped (summary: Summary) =
        match summary.Pieces |> Array.sumBy _.Lost with
        | 0L -> []
        | count -> [ ColumnStudy.dropped count "when the summary was made, in any of its columns" ]

    /// What was left out, and whether any bucket is so small that it shows its rows.
    let warnings (summary: Summary) : Warning list =
        let small = summary.Pieces |> Array.collect _.Entries |> Array.filter (fun row -> row.Totals.Count < leastRows)

        [ yield! dropped summary
          yield! summary.ReaderWarnings
          if small.Length > 0 then
              let smallest = small |> Array.minBy _.Totals.Count

              let remedy =
                  if summary.BucketRule.StartsWith "cluster" then
                      "Use fewer `Buckets`, the same number for every part"
                  else
                      "Merge or leave out the small ones before it is shared"

              { Code = WarningCode.SmallBuckets
                Message =
                  $"""There are fewer than {Text.integer leastRows} rows in {Text.counted small.Length "bucket"}, such as one of {Text.integer smallest.Totals.Count} in environment '{smallest.OfEnvironment}'. """
                  + $"The summary tells much of those rows. {remedy}." } ]

    /// The next summary with its columns in the first one's order.
    let private align (first: Summary) (next: Summary) =
        let source, order = first.Pieces[0].Source, first.ColumnNames |> Array.map (Names.index next.ColumnNames)

        let invalid problem =
            Error(FitError.InvalidFile(next.Pieces[0].Source, problem))

        let transform (summary: Summary) =
            summary.Transformed |> Option.map Transform.name, summary.Untransformed |> Array.map Names.key |> Array.sort

        if Array.contains -1 order || order.Length <> next.ColumnNames.Length then
            invalid
                $"it has other columns ({Text.names next.ColumnNames}) than {source} ({Text.names first.ColumnNames})"
        elif transform next <> transform first then
            invalid $"it has another transform than {source}"
        elif next.BucketRule <> first.BucketRule then
            invalid
                $"its buckets were made in another way ({next.BucketRule}) than those of {source} ({first.BucketRule})"
        else
            Ok(
                next.Pieces
                |> Array.map (fun part ->
                    { part with
                        Entries =
                            part.Entries
                            |> Array.map (fun row -> { row with Totals = Moments.select order row.Totals }) })
            )

    /// Several parts as one. They may come in any order, but none twice.
    let merge (summaries: Summary list) : Result<Summary, FitError> =
        result {
            do! require (not summaries.IsEmpty) (fun () -> FitError.InvalidValue("the summaries", "there are none"))

            let! parts =
                summaries |> Array.ofList |> Array.map (align summaries.Head) |> sequence |> Result.map Array.concat

            do!
                parts
                |> Array.groupBy _.Identifier
                |> Array.tryFind (fun (_, copies) -> copies.Length > 1)
                |> Option.map (fun (_, copies) ->
                    FitError.InvalidFile(
                        copies[1].Source,
                        $"it is the same part as {copies[0].Source}, which would count its rows twice"
                    ))
                |> refuse

            return
                { summaries.Head with
                    Pieces = parts
                    ReaderWarnings = summaries |> List.collect _.ReaderWarnings |> List.distinct }
        }

    let private requireRoles (summary: Summary) (variables: int[]) (controls: int[]) =
        let isUntransformed j =
            Array.contains summary.ColumnNames[j] summary.Untransformed

        Array.append (Array.filter isUntransformed variables) (Array.filter (isUntransformed >> not) controls)
        |> Array.tryHead
        |> Option.filter (fun _ -> summary.Transformed.IsSome)
        |> Option.map (fun j ->
            FitError.InvalidValue(
                $"column '{summary.ColumnNames[j]}'",
                "a transform applies to all but the controls, so a transformed summary must be made with the same `Controls` as the fit"
            ))
        |> refuse

    /// Environments that differ only by case or spacing take their first spelling, as they do among rows.
    let internal mergeSpellings (summary: Summary) : Summary =
        let spellings =
            [| for part in summary.Pieces do
                   for row in part.Entries -> row.OfEnvironment |]
            |> Array.distinct
            |> Array.groupBy Names.key

        let first =
            dict
                [ for _, same in spellings do
                      for label in same -> label, same[0] ]

        let merged =
            [ for pair in first do
                  if pair.Key <> pair.Value then
                      $"'{pair.Key}' with '{pair.Value}'" ]

        { summary with
            Pieces =
                [| for part in summary.Pieces ->
                       { part with
                           Entries =
                               [| for row in part.Entries -> { row with OfEnvironment = first[row.OfEnvironment] } |] } |]
            ReaderWarnings =
                [ if not merged.IsEmpty then
                      { Code = WarningCode.LabelsMerged
                        Message =
                          $"Environments that differ only by case or by the kind of space were taken as one: {Text.names merged}. To keep them apart, use `ExactLabels = true`." } ] }

    let internal toStudyAsSpelled
        (target: string)
        (predictors: string list option)
        (controls: string list)
        (summary: Summary)
        : Result<Study, FitError> =
        result {
            let names, rows = summary.ColumnNames, summary.Pieces |> Array.collect _.Entries
            let! roles = Names.findAll "column" names (target :: controls)
            let variances = LazyMoments.variances (LazyMoments.ofMoments (Moments.total (rows |> Array.map _.Totals)))

            let varying, constant =
                Array.except roles [| 0 .. names.Length - 1 |]
                |> Array.filter (fun j -> not (Array.contains names[j] summary.Untransformed))
                |> Array.partition (fun j -> variances[j] > 0.0)

            let! chosen = predictors |> Option.map (Names.findAll "column" names) |> Option.defaultValue (Ok varying)
            do! requireRoles summary (Array.append chosen [| roles[0] |]) roles[1..]
            let labels, groups = StudyBuilder.encode (rows |> Array.map _.OfEnvironment)

            // Buckets that were dealt share no rows' cluster, whatever their numbers.
            let clusterNames, clusters =
                StudyBuilder.encode (
                    rows
                    |> Array.map (fun row ->
                        if summary.BucketRule = "dealt" then row.OfEnvironment + "\n" + row.OfBucket else row.OfBucket)
                )

            let data =
                rows
                |> Array.mapi (fun k row ->
                    { Place = { Cluster = clusters[k]; InGroup = groups[k]; Count = row.Totals.Count }
                      Sums = Moments.select (Array.append chosen roles) row.Totals })
                |> Data.ofBuckets

            let! study =
                StudyBuilder.study
                    (chosen |> Array.map (Array.get names))
                    names[roles[0]]
                    [ for j in roles[1..] -> { Name = names[j]; Levels = [] } ]
                    labels
                    data

            let skipped =
                [ if predictors.IsNone && constant.Length > 0 then
                      { Code = WarningCode.ColumnsSkipped
                        Message =
                          $"Constant columns were skipped: {Text.names (constant |> Array.map (Array.get names))}." } ]

            return
                { study with
                    Transform = summary.Transformed
                    Clusterings = [ { Column = ""; LevelNames = clusterNames; Slot = Slot.clustering 0 } ]
                    Matching.OtherColumns = names
                    RowsDropped = summary.Pieces |> Array.sumBy _.Lost
                    Notes =
                        dropped summary
                        @ skipped
                        @ List.filter (fun note -> note.Code = WarningCode.LabelsMerged) summary.ReaderWarnings }
        }

    /// A study whose clusters are the buckets. Without a list of predictors, they are all the other columns that vary.
    let toStudy
        (target: string)
        (predictors: string list option)
        (controls: string list)
        (summary: Summary)
        : Result<Study, FitError> =
        toStudyAsSpelled target predictors controls (mergeSpellings summary)
