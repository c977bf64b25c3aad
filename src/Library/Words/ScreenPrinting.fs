/// The tables of screens and their validations.
[<RequireQualifiedAccess>]
module internal CausalDantzig.ScreenPrinting

/// Which baseline was taken, and how many labels matched.
let labels (ranking: Ranking) : string =
    ranking.Labelling
    |> TextTable.optional (fun read ->
        let loose = Text.names [ for label, columns in read.Loose -> label + " as " + String.concat "+" columns ]

        $"Baseline: {Text.names read.BaselineLabels}. Other labels that name a column: {Text.count read.Matched} of {Text.count (read.Matched + read.Unmatched)}."
        + (if read.Loose.IsEmpty then
               ""
           else
               $" Matched by a pattern, which `ExactLabels = true` turns off: {loose}."))

let ranking (top: int) (ranking: Ranking) : string =
    let row (edge: RankedEdge) =
        [| edge.Cause + " -> " + edge.Effect
           TextTable.optional Text.short edge.Estimate
           TextTable.optional Text.short edge.StdError
           Text.short edge.Score
           TextTable.optional Basis.name edge.Basis |]

    let heading = [| ""; "Estimate"; "StdErr"; "Score"; (if ranking.Settings.UsesKnockouts then "Basis" else "") |]

    [ $"Screen of {Text.count ranking.Targets} targets: the best {Text.count (min top ranking.Edges.Length)} of {Text.count ranking.Edges.Length} edges"
      if ranking.Labelling.IsSome then
          Text.wrap "" (labels ranking)
      ""
      yield! TextTable.lines (heading :: List.map row (List.truncate top ranking.Edges)) ]
    |> String.concat "\n"

let scorecard (card: Scorecard) : string =
    let validation, others =
        card.Validation, card.Scores |> List.filter (fun score -> score.Name <> "screen" && score.Name <> "lasso")

    let isRound (top: int) =
        top >= 5 && List.contains ((Text.count top).TrimEnd '0') [ "1"; "2"; "5" ]

    let last = validation.Curve.Length

    let row (point: ValidationPoint) =
        [| Text.count point.Top
           for hits in point.Hits :: point.LassoHits :: [ for score in others -> score.Hits point.Top ] do
               TextTable.optional Text.count hits
           Text.digits 3 point.Chance |]

    let precision name =
        card.Scores
        |> List.tryFind (fun score -> score.Name = name)
        |> TextTable.optional (fun score -> Text.digits 3 score.AveragePrecision)

    [ if not card.Scores.IsEmpty then
          Text.wrap "" card.Verdict
      $"A pair is true if {validation.Rule}: {Text.count validation.TruePairs} of {Text.integer validation.Pairs} pairs."
      "True pairs among the best of each ranking:"
      ""
      yield!
          TextTable.lines
              [ [| "Best"; "Screen"; "Lasso"; yield! [ for score in others -> score.Heading ]; "Chance" |]
                for point in validation.Curve do
                    if isRound point.Top || point.Top = last then
                        row point
                if not card.Scores.IsEmpty then
                    [| "Average precision"
                       yield!
                           List.map
                               precision
                               ("screen" :: "lasso" :: List.map (fun (score: RankingScore) -> score.Name) others)
                       Text.digits 3 card.Chance |] ] ]
    |> String.concat "\n"

/// The check of the controls against each other, which comes before any finding.
let calibration (effects: TotalEffects) : string =
    match effects.ControlCheck with
    | None -> "There are not several control labels of 10 rows or more, so the test was not checked on them."
    | Some check ->
        $"Check: the {Text.count check.Labels} control labels were tested against each other, and {Text.integer check.Discoveries} of {Text.integer check.Tests} tests had q < 0.1. There should be none."

let findings (effects: TotalEffects) : string =
    $"Against the baseline ({Text.names effects.Baseline}), {Text.integer effects.Discoveries} of {Text.integer effects.Tests} pairs of a label and a gene have q < 0.1. About a tenth of those may be false."

let totalEffects (top: int) (effects: TotalEffects) : string =
    let row (effect: TotalEffect) =
        [| effect.Label + " -> " + effect.Gene
           Text.short effect.Estimate
           Text.short effect.StdError
           TextTable.optional (Text.digits 3) effect.PValue
           TextTable.optional (Text.digits 3) effect.QValue |]

    [ Text.wrap "" (calibration effects)
      Text.wrap "" (findings effects)
      ""
      yield!
          TextTable.lines (
              [| ""; "Estimate"; "StdErr"; "p.value"; "q.value" |]
              :: List.map row (List.truncate top effects.Effects)
          ) ]
    |> String.concat "\n"
