/// Results as the tables that a statistician expects.
[<RequireQualifiedAccess>]
module CausalDantzig.Printing

open System

let private table (rows: string[] list) = TextTable.lines rows

let private number (value: float) = Text.short value

let private optional (show: 'T -> string) (value: 'T option) = TextTable.optional show value

let private pValue (value: float) =
    if value < 2e-16 then "<2e-16" else Text.digits 3 value

let private stars (value: float) =
    if value < 0.001 then "***"
    elif value < 0.01 then "** "
    elif value < 0.05 then "*  "
    elif value < 0.1 then ".  "
    else "   "

let internal setWith (number: float -> string) (set: Interval list) : string =
    let piece (interval: Interval) =
        (if Double.IsInfinity interval.Lower then "(-inf" else "[" + number interval.Lower)
        + ", "
        + (if Double.IsInfinity interval.Upper then "inf)" else number interval.Upper + "]")

    match set with
    | [] -> "empty"
    | [ whole ] when Double.IsInfinity whole.Lower && Double.IsInfinity whole.Upper -> "the whole line"
    | pieces -> String.Join(" or ", List.map piece pieces)

/// A confidence set as what it is: empty, the whole line, or intervals and rays.
let confidenceSet (set: Interval list) : string = setWith number set

/// The estimate, with its standard error and robust set if it has them.
let coefficient (row: Coefficient) : string =
    number row.Estimate
    + optional (fun error -> $" ({number error})") row.StdError
    + optional (fun set -> " " + confidenceSet set) row.ConfidenceSet

/// Each warning from a new line on, to follow a table.
let warnings (warnings: Warning list) : string =
    String.concat
        ""
        [ for warning in warnings -> "\n" + Text.wrap "  " $"Warning ({warning.Code}): {Text.visible warning.Message}" ]

/// The estimator's name in words.
let title (fit: Fit) : string =
    let name =
        if fit.Lambda.IsSome && not fit.Options.Refit then
            "Regularized causal Dantzig"
        else
            (Estimators.describe fit.Options.Method).Title fit.Environments.Length

    name
    + (if fit.Options.Refit then ", refitted on the selected set"
       elif fit.Options.Preselect.IsSome then ", after Lasso preselection"
       else "")

/// "40 (firm) and 12 (year)"
let internal clusterings (ways: (string * int) list) : string =
    Text.each [ for name, count in ways -> Text.count count + (if name = "" then "" else $" ({Text.names [ name ]})") ]

let private setting (found: FitResult) =
    let fit = found.Fit

    let transformed =
        Transform.ofValues fit.Model.Transform
        |> optional (fun transform -> $" ({Transform.name transform} of the target and the predictors)")

    [ "Target: " + Text.names [ fit.Target ] + transformed
      if fit.Environments.Length > 1 then
          "Environments: "
          + Text.names [ for e in fit.Environments -> $"{e.Label} ({Text.integer e.Rows} rows)" ]
      else
          "Rows: " + Text.integer (FitResult.rows found)
      if not found.Instruments.IsEmpty then
          "Instruments: " + Text.names found.Instruments
      if not fit.Model.Controls.IsEmpty then
          "Controls: " + Text.names [ for effect in fit.Model.Controls -> effect.Control.Name ]
      if fit.RowsDropped > 0L then
          "Rows dropped: " + Text.integer fit.RowsDropped
      for column in Option.toList found.WeightColumn do
          let rows = Text.integer (int64 (round (List.sum found.EffectiveRows)))

          "Weights: "
          + Text.names [ column ]
          + (if found.EffectiveRows.IsEmpty then "" else $" ({rows} effective rows)")
      if not found.Clusterings.IsEmpty then
          "Clusters: " + clusterings found.Clusterings ]

let internal testLine (statistic: float, df: int, pValue: float) : string =
    let reading = if pValue < Warnings.rejectionLevel then "rejects the model" else "does not reject the model"
    $"chi-square {number statistic} on {Text.count df} df, {Text.pValue pValue}, which {reading}"

let private describe (test: InvarianceTest) =
    testLine (test.Statistic, test.Df, test.PValue)

/// Stars claim an effect, which some verdicts cannot.
let private hasStars (found: FitResult) =
    found.Fit.Covariance.IsSome && Judgement.allowsClaims (Judgement.code found)

let private columns (found: FitResult) : (string * (Coefficient -> string)) list =
    let fit = found.Fit
    let percent, hasSets = Text.percent fit.Options.Level, fit.Coefficients |> List.exists _.ConfidenceSet.IsSome
    let isOwnTest = (Estimators.describe fit.Options.Method).AlwaysHasSets

    [ "", _.Name
      "Estimate", (fun row -> number row.Estimate)
      if hasSets && isOwnTest then
          percent + " set", (fun row -> optional confidenceSet row.ConfidenceSet)
      elif fit.Covariance.IsSome then
          "StdErr", (fun row -> optional number row.StdError)

          if not hasSets then
              percent + " lower", (fun row -> row.Interval |> optional (fun interval -> number interval.Lower))
              percent + " upper", (fun row -> row.Interval |> optional (fun interval -> number interval.Upper))
      if fit.Covariance.IsSome then
          "p.value", (fun row -> optional pValue row.PValue)
      if hasStars found then
          "", (fun row -> if Judgement.isEstablished found row = Some false then "   " else optional stars row.PValue)
      if found.Settings.Searches then
          "Established", Judgement.isEstablished found >> optional (fun isSo -> if isSo then "yes" else "no")
      if hasSets && not isOwnTest then
          percent + " robust set", (fun row -> optional confidenceSet row.ConfidenceSet)
      if fit.Options.Stability.IsSome then
          "Stability", (fun row -> row.Stability |> optional (fun stability -> Text.digits 3 stability.Frequency))
          "Mean", (fun row -> row.Stability |> optional (fun stability -> number stability.MeanEstimate)) ]

/// Tables leave out the predictors that were not chosen, unless the bootstrap often chose them.
let internal isShown (row: Coefficient) : bool =
    row.Estimate <> 0.0
    || row.StdError.IsSome
    || row.Stability |> Option.exists (fun stability -> stability.Frequency >= 0.2)

/// The title, with the conditions and the search.
let internal fullTitle (found: FitResult) : string =
    let conditions = defaultArg found.Used Conditions.Both

    title found.Fit
    + (if conditions.IsBoth then "" else $" on {Conditions.name conditions} alone")
    + (if found.Settings.Searches then ", after the search" else "")

/// The code, and each part of the message from a new line on.
let internal verdict (found: FitResult) : string =
    let verdict = Verdict.ofResult found

    $"Verdict ({verdict.Code}): {verdict.Parts.Head}" :: verdict.Parts.Tail
    |> List.map (Text.visible >> Text.wrap "")
    |> String.concat "\n"

/// How many predictors the table leaves out, in words.
let internal unshown (found: FitResult) (count: int) : string =
    if found.Settings.Searches || found.Fit.Options.Preselect.IsSome then
        "Not chosen: " + Text.counted count "predictor"
    else
        "Zero: " + Text.counted count "coefficient"

let private strengthInWords (strength: float) =
    if strength < 100.0 then Text.digits 2 strength else number (round strength)

let private summary (found: FitResult) =
    let fit = found.Fit
    let columns, count = Array.ofList (columns found), fit.Coefficients.Length
    let shown = fit.Coefficients |> List.filter isShown

    [ verdict found
      ""
      fullTitle found
      yield! List.map (Text.wrap "  ") (setting found)
      ""
      if not shown.IsEmpty then
          yield!
              table (Array.map fst columns :: [ for row in shown -> columns |> Array.map (fun (_, cell) -> cell row) ])
      if shown.Length < count then
          $"({unshown found (count - shown.Length)})"
      if hasStars found then
          "---"
          "Signif. codes: 0 '***' 0.001 '**' 0.01 '*' 0.05 '.' 0.1 ' ' 1"
      ""
      "Intercept: " + number fit.Intercept
      // A record holds neither risks nor instruments, and has forgotten its γ too.
      if
          (FitResult.estimator found).Meaning.IsPredictions
          && (found.Risks.IsSome || not found.Instruments.IsEmpty)
      then
          "Gamma: " + Text.number found.Settings.Gamma
      if fit.Lambda.IsSome then
          "Lambda: "
          + Text.number fit.Lambda.Value
          + (if fit.CrossValidation.IsSome then " (cross-validated)" else "")
      if fit.Covariance.IsNone && fit.Discrepancy.IsSome then
          "Discrepancy: " + Text.number fit.Discrepancy.Value
      if found.Strength.IsSome && found.Used.IsNone then
          "First-stage F: " + number found.Strength.Value
      if found.Strength.IsSome && found.Command.IsAnalyze then
          "Strength: " + strengthInWords found.Strength.Value
      if fit.InvarianceTest.IsSome then
          "Invariance test: " + describe fit.InvarianceTest.Value ]
    |> String.concat "\n"

/// A column for each cross-check, with its estimates, their sets and its strength. The fit itself is not among them, nor a
/// check that bounds no effect.
let internal crossChecks (found: FitResult) : string[][] =
    let says (check: CrossCheck) =
        Some check.Name <> Option.map Conditions.name found.Used
        && not (check.Coefficients |> List.forall (Coefficient.shownSet >> Option.exists Coefficient.isUnbounded))

    let checks = found.CrossChecks |> List.filter says |> Array.ofList

    let heading (check: CrossCheck) =
        match check.Name with
        | "ols" -> "least squares"
        | "both" -> "both kinds"
        | kind -> kind + " alone"

    let row (name: string) (cell: CrossCheck -> string) =
        Array.append [| name |] (Array.map cell checks)

    let shown (own: Coefficient) =
        number own.Estimate + " " + optional confidenceSet (Coefficient.shownSet own)

    [| for first in Array.truncate 1 checks do
           row "" heading

           for j, own in List.indexed first.Coefficients do
               row own.Name (fun check -> shown check.Coefficients[j])
       if checks |> Array.exists _.Strength.IsSome then
           row "Strength" (_.Strength >> optional strengthInWords)
       if checks |> Array.exists _.InvarianceTest.IsSome then
           row "Test" (_.InvarianceTest >> optional (_.PValue >> Text.pValue)) |]

let internal ofResult (found: FitResult) : string =
    [ summary found
      match List.ofArray (crossChecks found) with
      | [] -> ()
      | rows -> yield! "\nCross-checks:" :: table rows
      for risks, plain in Option.toList found.Risks do
          let row (name: string) (risk: ShiftRisk) =
              if Double.IsNaN risk.Mean then
                  [| name; "no fit"; ""; "" |]
              else
                  [| name; number risk.Mean; number risk.Worst; Text.digits 3 (risk.Worst / plain.Worst) |]

          "\nSquared error on a left-out environment:"

          yield!
              table (
                  [| "Gamma"; "Mean"; "Worst"; "Worst / least squares'" |]
                  :: row "least squares" plain
                  :: [ for risk in risks -> row (Text.number risk.Gamma) risk ]
              )
      if not found.Unmoved.IsEmpty then
          Text.wrap
              "  "
              ("Not moved by any environment, and so neither found nor ruled out: " + Text.names found.Unmoved)
      if not found.Steps.IsEmpty then
          "\nSteps:"
      for step in found.Steps do
          Text.wrap "  " ("- " + Text.visible step) ]
    |> String.concat "\n"

/// The summary of a fit, led by its verdict. A record holds no steps, instruments or clusters; `analysis` shows those too.
let fit (fit: Fit) : string = ofResult (FitRecord.recall fit)

/// The summary of an analysis: its verdict, its table and its steps.
let analysis (analysis: Analysis) : string = ofResult analysis.Result

/// An analysis with its warnings, or else the reason that there is none.
let outcome (outcome: Result<Analysis, FitError>) : string =
    match outcome with
    | Ok found -> analysis found + warnings found.Result.Fit.Warnings
    | Error error -> FitError.message error

let internal ofOutcomes (outcomes: (Method * Result<FitResult, string>) list) : string =
    let results = outcomes |> List.collect (snd >> Result.toList)
    let fits = [| for found in results -> found.Fit |]

    let rows = fits |> Array.map (fun fit -> Array.ofList fit.Coefficients)

    [ "Estimates (standard errors) by method"
      yield! setting results.Head
      ""
      yield!
          table
              [ Array.append [| "" |] (fits |> Array.map (fun fit -> Method.name fit.Options.Method))
                for j in 0 .. rows[0].Length - 1 do
                    if rows |> Array.exists (fun method -> isShown method[j]) then
                        Array.append [| rows[0].[j].Name |] (rows |> Array.map (fun method -> coefficient method[j])) ]
      ""
      for method, outcome in outcomes do
          match outcome |> Result.map _.Fit.InvarianceTest with
          | Error reason -> $"{Method.name method} does not apply. {reason}"
          | Ok(Some test) -> $"Invariance test of {Method.name method}: {describe test}"
          | Ok None -> () ]
    |> String.concat "\n"
    |> _.TrimEnd()

/// The methods side by side, as estimate (standard error), with the reason for each one that does not apply.
let comparison (comparison: Comparison) : string =
    ofOutcomes (Comparison.outcomes comparison)

/// What a fit's coefficients are, as the heading of a page or an axis.
let internal subject (found: FitResult) : string =
    (match (FitResult.estimator found).Meaning with
     | Meaning.Effects -> "Direct effects on "
     | Meaning.Associations -> "Associations with "
     | Meaning.Predictions -> "Coefficients for predicting ")
    + Verdict.onScale found.Fit found.Fit.Target

/// The headings and the cells of some predictors' rows, as the text has them.
let internal cells (found: FitResult) (rows: int[]) : string[][] =
    let columns, all = Array.ofList (columns found), Array.ofList found.Fit.Coefficients
    Array.append [| Array.map fst columns |] [| for j in rows -> columns |> Array.map (fun (_, cell) -> cell all[j]) |]

/// The best edges of a screen in any mode, and how its labels were read.
let ranking (top: int) (ranking: Ranking) : string = ScreenPrinting.ranking top ranking

/// The best edges of a screen.
let screen (top: int) (screen: Screen) : string = ranking top (Screen.toRanking screen)

/// The check of the controls, how many effects stand out, and the clearest of them.
let totalEffects (top: int) (effects: TotalEffects) : string = ScreenPrinting.totalEffects top effects

/// Whether the screen beat its rivals, their hits at round numbers of pairs, and their average precisions.
let scorecard (card: Scorecard) : string = ScreenPrinting.scorecard card

/// The validation curve at round numbers of pairs, and at its end.
let validation (validation: Validation) : string =
    scorecard (Scorecard(validation, [], None, None))
