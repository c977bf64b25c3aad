namespace CausalDantzig

/// What a fit did, as far as that decides which options had an effect.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal Usage = { Command: Command; Settings: FitSettings; HasIntervals: bool; HasOwnFolds: bool }

/// One option of a fit.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal OptionEntry =
    {
        Name: string
        /// Its value in words, or nothing if it is off.
        Show: FitSettings -> string
        /// Why it had no effect, if it had none.
        Unused: Usage -> string option
    }

/// The one table of a fit's options. The warning `option-ignored` and a report's settings follow from it.
[<RequireQualifiedAccess>]
module internal OptionTable =
    let private entry name show unused : OptionEntry =
        { Name = name; Show = show; Unused = unused }

    let private basic (show: FitOptions -> string) (settings: FitSettings) = show settings.Basic
    let private always (_: Usage) = None

    let private needs (applies: Usage -> bool) (reason: string) (usage: Usage) =
        if applies usage then None else Some reason

    let private flag (isOn: bool) = if isOn then "yes" else ""

    let private some (show: 'T -> string) (value: 'T option) =
        value |> Option.map show |> Option.defaultValue ""

    let private options (usage: Usage) = usage.Settings.Basic
    let private estimator (usage: Usage) = Estimators.ofSettings usage.Settings
    let private isRegularised (usage: Usage) = (options usage).Lambda.IsSome

    let private isCentred (usage: Usage) =
        isRegularised usage || (estimator usage).UsesCentering

    let private isShifted (usage: Usage) =
        isRegularised usage || (estimator usage).UsesGramShift

    let private isSolved (usage: Usage) =
        isRegularised usage || (isShifted usage && not usage.HasIntervals)

    let private isCrossValidated (usage: Usage) = Admission.crossValidates usage.Settings

    let private usesBaseline (usage: Usage) =
        (options usage).Pool
        || (options usage).Preselect.IsSome
        || (estimator usage).UsesBaseline
        || (isCentred usage && (options usage).Centering.IsBaseline)

    let private draws (usage: Usage) =
        (options usage).Stability.IsSome || (isCrossValidated usage && not usage.HasOwnFolds)

    let private lambda (rule: Lambda) =
        match rule with
        | Lambda.Fixed value -> Text.number value
        | Lambda.Cv -> "cv"
        | Lambda.CvOneStdError -> "cv-1se"

    let private preselect (rule: Preselect) =
        match rule with
        | Preselect.Count count -> Text.count count
        | Preselect.Cv -> "cv"

    let private solver (solver: Solver) =
        match solver with
        | Solver.Path -> "path"
        | Solver.Backend backend -> backend.Name

    let private entries =
        [ entry
              "Method"
              (basic (_.Method >> Method.name))
              (needs (fun usage -> not usage.Command.IsCompare) "a comparison fits every method")
          entry "Baseline" (basic (_.Baseline >> some id)) (needs usesBaseline "this fit treats all environments alike")
          entry "Pool" (basic (_.Pool >> flag)) always
          entry "Search" (_.Searches >> flag) always
          entry
              "Conditions"
              (_.Conditions >> Conditions.name)
              (needs
                  (fun usage -> (options usage).Method.IsFuller || usage.Settings.Searches)
                  "only fuller and the search have a choice of conditions")
          entry "KeepAll" (_.KeepsAll >> flag) (needs _.Command.IsAnalyze "only `Analyze` sets anything aside")
          entry
              "Gamma"
              (_.Gamma >> Text.number)
              (needs (fun usage -> (estimator usage).Meaning.IsPredictions) "only anchor and drig have one")
          entry
              "Centering"
              (basic (_.Centering >> Centering.name))
              (needs isCentred "this method has an origin of its own")
          entry
              "Scale"
              (basic (fun given -> if given.Scale then "yes" else "no"))
              (needs isShifted "this method does not use the Gram shift")
          entry "Standardize" (basic (_.Standardize >> flag)) (needs isSolved "nothing is penalised")
          entry "Lambda" (basic (_.Lambda >> some lambda)) always
          entry "Folds" (basic (_.Folds >> Text.count)) (needs isCrossValidated "nothing is cross-validated")
          entry "Solver" (basic (_.Solver >> solver)) (needs isSolved "no linear program is solved")
          entry "Preselect" (basic (_.Preselect >> some preselect)) always
          entry
              "PreselectOn"
              (basic (_.PreselectOn >> some (fun rows -> if rows.IsPooled then "pooled" else "baseline")))
              always
          entry "Refit" (basic (_.Refit >> flag)) always
          entry
              "RefitThreshold"
              (basic (_.RefitThreshold >> Text.number))
              (needs (fun usage -> (options usage).Refit) "nothing is refitted")
          entry
              "Stability"
              (basic (_.Stability >> some Text.count))
              (needs (_.Settings >> Admission.selects) "no predictors had to be chosen")
          entry "Level" (basic (_.Level >> Text.number)) (needs _.HasIntervals "this fit has no intervals")
          entry "Intervals" (basic (fun given -> if given.Intervals.IsRobust then "robust" else "")) always
          entry "Seed" (basic (_.Seed >> Text.count)) (needs draws "nothing is drawn at random") ]

    let has (name: string) : bool =
        entries |> List.exists (fun entry -> entry.Name = name)

    /// The key and value of each option that had an effect on some of the fits.
    let applied (fits: Usage list) : (string * string) list =
        [ for entry in entries do
              for usage in fits |> List.filter (entry.Unused >> Option.isNone) |> List.truncate 1 do
                  if entry.Show usage.Settings <> "" then
                      OptionNames.key entry.Name, entry.Show usage.Settings ]

    /// A warning for each option that was changed from its default, and that none of the fits had a use for.
    let ignored (given: FitSettings) (fits: Usage list) : Warning list =
        let reason (entry: OptionEntry) (usage: Usage) =
            match entry.Unused usage with
            | None when entry.Show usage.Settings <> entry.Show given -> Some "`Analyze` chooses that itself"
            | found -> found

        [ for entry in entries do
              if entry.Show given <> entry.Show FitSettings.defaults then
                  let reasons = List.map (reason entry) fits

                  if List.forall Option.isSome reasons then
                      Warnings.optionIgnored entry.Name reasons.Head.Value ]
