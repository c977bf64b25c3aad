/// The words of every warning of a fit. Each says what it means for the result, and lists what might help.
[<RequireQualifiedAccess>]
module internal CausalDantzig.Warnings

let private note code finding remedies =
    { NoteCode = code; Finding = finding; Remedies = remedies }

/// The test's p-value below which a model counts as rejected.
let rejectionLevel = 0.05

let notIdentified (columns: string[]) : Note =
    note
        WarningCode.NotIdentified
        ($"The Gram shift is singular, so the data do not determine the effects of {Text.names columns}. "
         + "Shown is the solution of least L1 norm, without intervals.")
        [ Remedy.Analyze; Remedy.CrossValidate; Remedy.FewerPredictors ]

let weakShift (shifters: string) (columns: string[]) (strength: float) (needed: float) : Note =
    note
        WarningCode.WeakShift
        ($"The {shifters} barely move {Text.names columns} (strength "
         + $"{Text.number (floor (10.0 * strength) / 10.0)}; {Text.number needed} or more is safe). "
         + "The estimates may be far off, and Wald intervals too short.")
        [ Remedy.Analyze; Remedy.RobustSets; Remedy.Other $"{shifters} that shift them more" ]

let unbounded (shifters: string) (columns: string[]) : Note =
    note
        WarningCode.WeakShift
        $"The {shifters} move {Text.names columns} too little to bound the effect, so the estimate means nothing. The confidence set still holds."
        [ Remedy.FewerPredictors; Remedy.Other $"{shifters} that shift them more" ]

let normalAssumed: Note =
    note
        WarningCode.NormalAssumed
        "This study holds only moments, so the sets and the test assume normal rows. With heavy tails the sets are too short."
        [ Remedy.Other "the rows, or a summary of them" ]

let fewClusters (count: int) (advised: int) (remedies: Remedy list) : Note =
    note
        WarningCode.FewClusters
        $"The noise is measured from as few as {Text.count count} clusters, and this fit wants about {Text.count advised}. Intervals may be too short, and a test may reject too often."
        (remedies @ [ Remedy.Other "more clusters" ])

let clusterLeverage (leverage: float) : Note =
    note
        WarningCode.FewClusters
        $"The fit follows one cluster's mean closely (leverage {Text.digits 2 leverage}), as it does where only a few are treated. The residuals hide that cluster's noise, so the standard errors may be far too small."
        [ Remedy.Other "several clusters at each value of a predictor, an instrument or the environment" ]

/// There are no labels if the rows are not in environments.
let unevenWeights (labels: string[]) (fewest: float) (advised: int) : Note =
    let place = if labels.Length = 0 then "" else " in " + Text.names labels

    note
        WarningCode.UnevenWeights
        $"A few rows carry most of the weight{place}, which leaves as few as {Text.digits 2 fewest} effective rows where {Text.count advised} are wanted. Intervals may be too short."
        [ Remedy.Other "trimming the largest weights"
          if labels.Length > 0 then
              Remedy.Other "merging small environments" ]

let targetEnvironment (labels: string[]) : Note =
    note
        WarningCode.TargetEnvironment
        $"The label of {Text.names labels} names the target. An environment that acts on the target itself breaks the method's assumption, and makes other columns look like its causes."
        [ Remedy.Exclude labels; Remedy.Analyze ]

let targetAssumed (column: string) : Note =
    note
        WarningCode.TargetAssumed
        $"No target was named, so the last column, {column}, was taken for it. Name one with `Target`."
        []

let optionIgnored (option: string) (reason: string) : Warning =
    { Code = WarningCode.OptionIgnored; Message = $"`{option}` has no effect here, since {reason}." }

let meanShiftUnused (narrowing: float) (remedies: Remedy list) : Note =
    note
        WarningCode.MeanShiftUnused
        ("The environments shift the predictors' means, and this fit discards that. "
         + $"Using it would narrow an interval about {Text.number (round narrowing)} times.")
        remedies

/// The warning of a test that rejects.
let rejection (test: InvarianceTest option) : Note list =
    [ for test in Option.toList test do
          if test.PValue < rejectionLevel then
              let worst =
                  test.Disagreements
                  |> List.truncate 3
                  |> List.map (fun part -> $"{part.Environment} ({Text.digits 3 part.Contribution})")

              let whole, one =
                  if worst.IsEmpty then "instruments", "An instrument" else "environments", "An environment"

              note
                  WarningCode.InvarianceRejected
                  ($"No coefficients fit all the {whole} (chi-square {Text.digits 4 test.Statistic} on "
                   + $"{Text.count test.Df} df, {Text.pValue test.PValue}). "
                   + $"{one} may act on the target itself, a cause may be missing, "
                   + "or an effect may not be linear, so the estimates may be biased."
                   + (if worst.IsEmpty then "" else $" These disagree most: {Text.names worst}."))
                  [ Remedy.Transform; Remedy.Other $"controls for what else differs with the {whole}" ] ]

/// Given the test with nothing set aside.
let setAside (whole: InvarianceTest option) : Warning =
    let test =
        whole
        |> Option.map (fun test -> $" With nothing left out, the test gives {Text.pValue test.PValue}.")

    { Code = WarningCode.SetAside
      Message =
        $"""What the verdict leaves out was chosen on these same rows, so check that it makes sense.{defaultArg test ""} """
        + "To leave nothing out, give `KeepAll = true`." }

/// A rejection where the means alone give an answer that passes. That is then the first thing to try.
let mendedByMeans (doubt: Note) : Note =
    if doubt.NoteCode = WarningCode.InvarianceRejected then
        { doubt with Remedies = [ Remedy.MeansAlone ] }
    else
        doubt

let twoValued (columns: string[]) : Note =
    note
        WarningCode.TwoValued
        $"This method uses the spread of {Text.names columns}, which has two values or is constant in an environment. Any confounding then biases the estimates, however narrow their intervals."
        [ Remedy.Analyze; Remedy.MeansAlone; Remedy.UseMethod Method.Iv ]

let restsOnSpreads (columns: string[]) : Note =
    note
        WarningCode.RestsOnSpreads
        $"The shifts in means alone give a less precise effect of {Text.names columns}, outside the set shown. The answer thus rests on the spreads, and holds only if the confounding is the same in every environment."
        [ Remedy.MeansAlone ]

let emptySet: Note =
    note
        WarningCode.InvarianceRejected
        "The robust confidence set is empty: no coefficients fit all the environments at this level, so the estimates may be biased."
        [ Remedy.Transform; Remedy.Other "leaving an environment out" ]

let postSelection: Note =
    note
        WarningCode.PostSelection
        ("The predictors were chosen on these same rows, "
         + "and the intervals and p-values do not allow for that, so they are too optimistic.")
        [ Remedy.Stability; Remedy.Other "confirming on fresh data" ]

let selectedByNorm: Note =
    { postSelection with
        Finding = postSelection.Finding + " The L1 norm can also prefer effects of the target to its causes."
        Remedies = Remedy.Analyze :: postSelection.Remedies }

let allZero (cause: string) (remedies: Remedy list) : Note =
    note
        WarningCode.AllZero
        $"Every coefficient is zero: {cause}. That is a lack of evidence, and does not show that the target has no causes."
        remedies

let minimax: Note =
    note
        WarningCode.NoIntervals
        "With more than two environments the causal Dantzig is a minimax estimate, which has no intervals and no test."
        [ Remedy.Analyze; Remedy.UseMethod Method.Hybrid; Remedy.Pool ]

let momentsOnly: Note =
    note WarningCode.NoIntervals "Standard errors need the rows, and this study holds only moments." []

let smallEnvironment (label: string) (rows: int64) (advised: int) : Note =
    note
        WarningCode.SmallEnvironment
        ($"Environment '{label}' has {Text.integer rows} rows, and this fit wants about {Text.count advised} in each. "
         + "Intervals may be too short, and the invariance test may reject too often.")
        [ Remedy.Analyze; Remedy.Pool; Remedy.Other "more rows" ]

let constantIgnored: Note =
    note
        WarningCode.ConstantPredictor
        ("A predictor is constant within an environment, and the other environments contradict what that would imply, "
         + "as after a knockout of a confounded variable. That predictor's condition in that environment was left out, "
         + "but other predictors that depend on it may be biased.")
        [ Remedy.UseMethod Method.Iv ]

let samplesFailed (failed: int) (rounds: int) : Warning =
    { Code = WarningCode.SamplesFailed
      Message =
        $"{Text.count failed} of {Text.count rounds} bootstrap fits failed, and count as selecting nothing, "
        + "so frequencies may be too low. More rows would help." }

let targetsFailed (names: string[]) (firstReason: string) : Warning =
    { Code = WarningCode.TargetsFailed
      Message =
        $"No causes could be estimated for {Text.names names}; the other targets are unaffected. "
        + $"The first reason: {firstReason}" }
