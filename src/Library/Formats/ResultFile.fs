/// The JSON of `analyze`, `fit` and `compare`, as docs/command-line.md lists it. No field may be renamed or removed.
[<RequireQualifiedAccess>]
module internal CausalDantzig.ResultFile

let private message (words: string) =
    Json.text (Spelling.forCommandLine words)

let private names (all: string list) = Json.list Json.text all
let private anyNumber (value: float option) = Json.optional Json.number value

let warnings (all: Warning seq) : Json.Value =
    all
    |> Json.list (fun warning -> Json.record [ "code", Json.text warning.Code; "message", message warning.Message ])

let error (code: string) (words: string) : Json.Value =
    Json.record [ "error", Json.record [ "code", Json.text code; "message", Json.text words ] ]

let private test (test: InvarianceTest) =
    let disagreement (part: Disagreement) =
        Json.record [ "environment", Json.text part.Environment; "contribution", Json.number part.Contribution ]

    Json.record
        [ "statistic", Json.number test.Statistic
          "df", Json.integer test.Df
          "pValue", Json.number test.PValue
          "disagreements", Json.list disagreement test.Disagreements ]

let private coefficient (hasSets: bool) (isEstablished: bool option) (row: Coefficient) =
    let piece (interval: Interval) =
        Json.list Json.number [ interval.Lower; interval.Upper ]

    let shown = Coefficient.shownInterval row

    Json.record
        [ "name", Json.text row.Name
          "estimate", Json.number row.Estimate
          "stdError", anyNumber row.StdError
          "lower", anyNumber (row.Interval |> Option.map _.Lower)
          "upper", anyNumber (row.Interval |> Option.map _.Upper)
          "pValue", anyNumber row.PValue
          if hasSets then
              "confidenceSet", Json.optional (Json.list piece) row.ConfidenceSet
          for stability in Option.toList row.Stability do
              "stability", Json.number stability.Frequency
              "stabilityMean", Json.number stability.MeanEstimate
          yield! Json.ifAny "established" Json.flag isEstablished
          "shownLower", anyNumber (shown |> Option.map _.Lower)
          "shownUpper", anyNumber (shown |> Option.map _.Upper) ]

let private crossValidation (found: CrossValidation) =
    let point (own: CrossValidationPoint) =
        Json.record
            [ "lambda", Json.number own.Lambda
              "loss", Json.number own.Loss
              "stdError", Json.number own.StdError ]

    Json.record
        [ "best", Json.number found.Best
          "oneStdError", Json.number found.OneStdError
          "curve", Json.list point found.Curve ]

let private risk (own: ShiftRisk) =
    Json.record [ "gamma", Json.number own.Gamma; "mean", Json.number own.Mean; "worst", Json.number own.Worst ]

let private control (effect: ControlEffect) =
    let isNumber = effect.Control.Levels.IsEmpty

    Json.record
        [ "name", Json.text effect.Control.Name
          "estimate", (if isNumber then Json.number effect.Effects.Head else Json.Null)
          "levels", (if isNumber then Json.Null else Json.integer effect.Control.Levels.Length) ]

let private crossCheck (check: CrossCheck) =
    Json.record
        [ "name", Json.text check.Name
          "coefficients", check.Coefficients |> Json.list (fun row -> coefficient row.ConfidenceSet.IsSome None row)
          "invarianceTest", Json.optional test check.InvarianceTest ]

let private setAside (aside: SetAside) =
    Json.record
        [ "environments", names aside.Environments
          "conditions", Json.optional (Conditions.name >> Json.text) aside.Conditions
          "invarianceTest", Json.optional test aside.InvarianceTest ]

let private strength (found: FitResult) =
    let alone (kind: Conditions) =
        anyNumber (CrossChecks.find kind found.CrossChecks |> Option.bind _.Strength)

    Json.record
        [ "means", alone Conditions.Means
          "spreads", alone Conditions.Spreads
          "used", anyNumber found.Strength ]

/// What the rows were, and what was done to them.
let private data (found: FitResult) =
    let fit, effectiveRows = found.Fit, Array.ofList found.EffectiveRows

    let environment (e: int, own: EnvironmentFit) =
        Json.record
            [ "label", Json.text own.Label
              "rows", Json.Whole own.Rows
              yield! Json.ifAny "effectiveRows" Json.number (Array.tryItem e effectiveRows) ]

    let clustering (name: string, count: int) =
        Json.record [ "name", Json.text name; "count", Json.integer count ]

    [ "target", Json.text fit.Target
      "transform", Json.optional (Transform.name >> Json.text) (Transform.ofValues fit.Model.Transform)
      if (Model.normalization fit.Model).IsSome then
          "normalized", Json.flag true
      "rowsDropped", Json.Whole fit.RowsDropped
      "environments", Json.list environment (List.indexed fit.Environments)
      if not found.Instruments.IsEmpty then
          "instruments", names found.Instruments
      "controls", Json.list control fit.Model.Controls
      yield! Json.ifAny "weights" Json.text found.WeightColumn
      if not found.Clusterings.IsEmpty then
          "clusters", Json.integer (FitResult.clusters found)
          "clusterings", Json.list clustering found.Clusterings ]

let ofFit (found: FitResult) : Json.Value =
    let fit, verdict, hasSets = found.Fit, Verdict.ofResult found, FitResult.hasConfidenceSets found

    let rival (own: Rival) =
        Json.record [ "without", Json.text own.Without; "predictors", names own.Predictors ]

    Json.record
        [ yield! OptionTable.saved (FitResult.usage found)
          yield! data found
          "verdict", Json.record [ "code", Json.text verdict.Code; "message", message verdict.Message ]
          "coefficients",
          fit.Coefficients
          |> Json.list (fun row -> coefficient hasSets (Judgement.isEstablished found row) row)
          "intercept", Json.number fit.Intercept
          "lambda", anyNumber fit.Lambda
          "discrepancy", anyNumber fit.Discrepancy
          "invarianceTest", Json.optional test fit.InvarianceTest
          "crossValidation", Json.optional crossValidation fit.CrossValidation
          yield! Json.ifAny "conditions" (Conditions.name >> Json.text) found.Used
          if found.Command.IsAnalyze || found.Strength.IsSome then
              "strength", strength found
          for risks, ofLeastSquares in Option.toList found.Risks do
              "shiftRisks", Json.list risk risks
              "leastSquaresRisk", risk ofLeastSquares
          if found.Settings.Searches then
              "unmoved", names found.Unmoved
              "rivals", Json.list rival found.Rivals
          "setAside", Json.optional setAside found.SetAside
          if found.Command.IsAnalyze then
              "crossChecks", Json.list crossCheck found.CrossChecks
              "steps", Json.list message found.Steps
          "warnings", warnings fit.Warnings ]

let ofComparison (outcomes: (Method * Result<FitResult, string>) list) : Json.Value =
    let refusals =
        [ for method, outcome in outcomes do
              match outcome with
              | Error reason -> Json.record [ "method", Json.text (Method.name method); "reason", message reason ]
              | Ok _ -> () ]

    Json.record
        [ "fits", Json.list ofFit (outcomes |> List.collect (snd >> Result.toList))
          "notApplicable", Json.Items refusals
          "warnings", warnings (Comparison.warningsOf outcomes) ]
