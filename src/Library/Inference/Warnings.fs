/// The words of every warning. Each says what it means for the result, and what to try.
[<RequireQualifiedAccess>]
module internal CausalDantzig.Warnings

let private warning code message = { Code = code; Message = message }

let notIdentified (columns: string[]) : Warning =
    warning
        "not-identified"
        ($"The Gram shift is singular, so the data do not determine the effects of {Text.names columns}. "
         + "Shown is the solution of least L1 norm, without intervals. Try --lambda cv, --preselect, "
         + "or fewer predictors.")

let weakShift (columns: string[]) (strength: float) (needed: float) : Warning =
    warning
        "weak-shift"
        ($"The environments barely move {Text.names columns} (strength "
         + $"{Text.number (floor (10.0 * strength) / 10.0)}; {Text.number needed} or more is safe). "
         + "The estimates may be far off, and Wald intervals too short. Try --intervals robust, "
         + "or add environments that shift them.")

let meanShiftUnused (narrowing: float) (remedy: string) : Warning =
    warning
        "mean-shift-unused"
        ("The environments shift the predictors' means, and this fit discards that. "
         + $"Using it would narrow an interval about {Text.number (round narrowing)} times. Try {remedy}.")

let invarianceRejected (test: InvarianceTest) : Warning =
    let worst =
        test.Disagreements
        |> List.truncate 3
        |> List.map (fun part -> $"{part.Environment} ({Text.digits 3 part.Contribution})")

    warning
        "invariance-rejected"
        ($"No coefficients fit all the environments (chi-square {Text.digits 4 test.Statistic} on "
         + $"{Text.count test.Df} df, {Text.pValue test.PValue}). "
         + "An environment may act on the target itself, a cause may be missing, "
         + "or an effect may not be linear, so the estimates may be biased. "
         + $"These disagree most: {Text.names worst}. Try leaving them out, --controls or --transform.")

let emptySet: Warning =
    warning
        "invariance-rejected"
        ("The robust confidence set is empty: no coefficients fit all the environments at this level, "
         + "so the estimates may be biased. "
         + "Try leaving an environment out, --controls or --transform.")

let postSelection: Warning =
    warning
        "post-selection"
        ("The predictors were chosen on these same rows, "
         + "and the intervals and p-values do not allow for that, so they are too optimistic. "
         + "Try --stability, or confirm on fresh data.")

let allZero (cause: string) : Warning =
    warning
        "all-zero"
        ($"Every coefficient is zero: {cause}. That is a lack of evidence, "
         + "and does not show that the target has no causes.")

let minimax: Warning =
    warning
        "no-intervals"
        ("With more than two environments the causal Dantzig is a minimax estimate, "
         + "which has no intervals and no test. "
         + "For those, try --method hybrid, --method gmm or --pool.")

let momentsOnly: Warning =
    warning "no-intervals" "Standard errors need the rows, and this study holds only moments."

let smallEnvironment (label: string) (rows: int64) (advised: int) : Warning =
    warning
        "small-environment"
        ($"Environment '{label}' has {Text.integer rows} rows, and this fit wants about {Text.count advised} in each. "
         + "Intervals may be too short, and the invariance test may reject too often. Try --pool, or fewer predictors.")

let constantIgnored: Warning =
    warning
        "constant-predictor"
        ("A predictor is constant within an environment, "
         + "and the other environments contradict what that would imply, "
         + "as after a knockout of a confounded variable. "
         + "That predictor's condition in that environment was left out. If others depend on it, prefer --method iv.")

let rowsDropped (count: int64) (detail: string) : Warning =
    warning
        "rows-dropped"
        ($"{Text.integer count} row(s) with a missing value were dropped ({detail}). "
         + "If values are not missing at random this can bias the result. To keep the rows, --exclude the column.")

let columnsSkipped (detail: string) : Warning =
    warning
        "columns-skipped"
        ($"Columns that cannot be predictors were skipped: {detail}. "
         + "Choose columns with --predictors or --exclude; a text column can be among the --controls.")

let labelsMerged (column: string) (detail: string) : Warning =
    warning
        "labels-merged"
        ($"In column '{column}', labels that differ only by case were taken as one: {detail}. "
         + "To keep them apart, use --exact-labels.")

let samplesFailed (failed: int) (rounds: int) : Warning =
    warning
        "samples-failed"
        ($"{Text.count failed} of {Text.count rounds} bootstrap fits failed, and count as selecting nothing, "
         + "so frequencies may be too low. Try fewer predictors, or --pool.")

let targetsFailed (names: string[]) (firstReason: string) : Warning =
    warning
        "targets-failed"
        ($"No causes could be estimated for {Text.names names}; the other targets are unaffected. "
         + $"The first reason: {firstReason}")

let nothingTrue: Warning =
    warning
        "no-true-pairs"
        ("No pair counts as true under this rule, so the validation says nothing. "
         + "With many rows for each knockout, try --strong-z 3.")
