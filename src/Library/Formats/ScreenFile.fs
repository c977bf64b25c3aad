/// The JSON of `screen` and `merge`, as docs/command-line.md lists it. No field may be renamed or removed.
[<RequireQualifiedAccess>]
module internal CausalDantzig.ScreenFile

let private anyNumber (value: float option) = Json.optional Json.number value

let ofValidation (card: Scorecard) : Json.Value =
    let validation = card.Validation

    let score (name: string) =
        card.Scores |> List.tryFind (fun own -> own.Name = name)

    let precision (name: string) =
        anyNumber (score name |> Option.map _.AveragePrecision)

    let point (own: ValidationPoint) =
        let hits (name: string) =
            Json.optional Json.integer (score name |> Option.bind (fun ranking -> ranking.Hits own.Top))

        Json.record
            [ "top", Json.integer own.Top
              "hits", Json.optional Json.integer own.Hits
              "lassoHits", Json.optional Json.integer own.LassoHits
              "chance", Json.number own.Chance
              for name in [ "meanDifference"; "correlation"; "z" ] do
                  name + "Hits", hits name ]

    Json.record
        [ "rule", Json.text validation.Rule
          "pairs", Json.Whole validation.Pairs
          "truePairs", Json.integer validation.TruePairs
          "curve", Json.list point validation.Curve
          "warnings", ResultFile.warnings validation.Warnings
          "averagePrecision",
          Json.record
              [ for name in [ "screen"; "lasso"; "meanDifference"; "correlation"; "z" ] do
                    name, precision name
                "chance", Json.number card.Chance ]
          "verdict", Json.text card.Verdict
          "pValue", anyNumber card.PValue ]

let private edge (own: RankedEdge) =
    Json.record
        [ "cause", Json.text own.Cause
          "effect", Json.text own.Effect
          "estimate", anyNumber own.Estimate
          "stdError", anyNumber own.StdError
          "score", Json.number own.Score
          "basis", Json.optional (Basis.name >> Json.text) own.Basis ]

let private labels (read: Labelling) =
    Json.record
        [ "baseline", Json.list Json.text read.BaselineLabels
          "matched", Json.integer read.Matched
          "unmatched", Json.integer read.Unmatched
          "loose", Json.record [ for label, columns in read.Loose -> label, Json.list Json.text columns ] ]

/// A screen, with its validation if there is one, and any warnings of the caller's own.
let ofRanking (ranking: Ranking) (card: Scorecard option) (others: Warning list) : Json.Value =
    let failure (own: TargetFailure) =
        Json.record [ "target", Json.text own.Target; "reason", Json.text own.Reason ]

    let skipped =
        Option.toList card
        |> List.collect _.Validation.Warnings
        |> List.filter (fun warning -> warning.Code = WarningCode.EdgesSkipped)

    Json.record
        [ "targets", Json.integer ranking.Targets
          "edges", Json.list edge ranking.Edges
          "failures", Json.list failure ranking.Failures
          "validation", Json.optional ofValidation card
          "warnings", ResultFile.warnings (ranking.Warnings @ skipped @ others)
          "labels", Json.optional labels ranking.Labelling ]

let ofEffects (effects: TotalEffects) : Json.Value =
    let check (own: ControlCheck) =
        Json.record
            [ "labels", Json.integer own.Labels
              "tests", Json.Whole own.Tests
              "discoveries", Json.Whole own.Discoveries ]

    let effect (own: TotalEffect) =
        Json.record
            [ "label", Json.text own.Label
              "gene", Json.text own.Gene
              "estimate", Json.number own.Estimate
              "stdError", Json.number own.StdError
              "pValue", anyNumber own.PValue
              "qValue", anyNumber own.QValue ]

    Json.record
        [ "controlCheck", Json.optional check effects.ControlCheck
          "baseline", Json.list Json.text effects.Baseline
          "tests", Json.Whole effects.Tests
          "discoveries", Json.Whole effects.Discoveries
          "effects", Json.list effect effects.Effects
          "warnings", ResultFile.warnings effects.Warnings ]
