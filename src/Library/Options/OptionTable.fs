/// The one description of each option of a fit. Its flag, its check, the warning `option-ignored`, its JSON and its line in
/// a report all follow from it.
[<RequireQualifiedAccess>]
module internal CausalDantzig.OptionTable

let private options (usage: Usage) = usage.Settings.Basic
let private estimator (usage: Usage) = Estimators.ofSettings usage.Settings
let private methodName (method: Method) = (Estimators.describe method).Name
let private hasLambda (usage: Usage) = (options usage).Lambda.IsSome

let private isCentred (usage: Usage) =
    hasLambda usage || (estimator usage).UsesCentering

let private isShifted (usage: Usage) =
    hasLambda usage || (estimator usage).UsesGramShift

let private isSolved (usage: Usage) =
    hasLambda usage || (isShifted usage && not usage.HasIntervals)

let private usesBaseline (usage: Usage) =
    (options usage).Pool
    || (options usage).Preselect.IsSome
    || (estimator usage).UsesBaseline
    || (isCentred usage && (options usage).Centering.IsBaseline)

let private draws (usage: Usage) =
    (options usage).Stability.IsSome || (usage.Settings.CrossValidates && not usage.HasOwnFolds)

let private isRegularised (settings: FitSettings) =
    settings.Basic.Lambda.IsSome && not settings.Basic.Refit

let private ofMethods =
    [ OptionEntry.create
          "Method"
          (ValueKinds.choice methodName Estimators.methods)
          _.Basic.Method
          (fun given method -> { given with Basic.Method = method })
          "Default: dantzig, the paper's. fuller also uses shifts in means, tests the model, and has sets that hold under weak shifts."
      |> OptionEntry.onlyIn Command.Fit
      |> OptionEntry.usedIf (fun usage -> not usage.Command.IsCompare) "a comparison fits every method"
      |> OptionEntry.saved (_.Basic.Method >> methodName >> Json.text)

      OptionEntry.withoutFlag "Baseline" (fun given -> defaultArg given.Basic.Baseline "")
      |> OptionEntry.usedIf usesBaseline "this fit treats all environments alike"

      OptionEntry.create
          "Conditions"
          (ValueKinds.choice Conditions.name [ Conditions.Both; Conditions.Means; Conditions.Spreads ])
          _.Conditions
          (fun given conditions -> { given with Conditions = conditions; PutsMeansFirst = false })
          "The shifts that fuller and the search use. By default fit pools both, and analyze lets the means answer if they can. means vouches that no environment acts on the target."
      |> OptionEntry.alsoInAnalyze
      |> OptionEntry.usedIf
          (fun usage -> (options usage).Method.IsFuller || usage.Settings.Searches)
          "only fuller and the search have a choice of conditions"

      OptionEntry.create
          "KeepAll"
          ValueKinds.switch
          _.KeepsAll
          (fun given isOn -> { given with KeepsAll = isOn })
          "Set no environment or kind of shift aside, even where the model then fails."
      |> OptionEntry.onlyIn Command.Analyze
      |> OptionEntry.usedIf _.Command.IsAnalyze "only `Analyze` sets anything aside"

      OptionEntry.create
          "Gamma"
          (ValueKinds.number "G")
          _.Gamma
          (fun given gamma -> { given with Gamma = gamma })
          "anchor and drig guard against shifts up to the square root of G times those seen. Default: 5."
      |> OptionEntry.onlyIn Command.Fit
      |> OptionEntry.requires (fun given -> given.Gamma >= 0.0 && given.Gamma <= 1e12) "must lie between 0 and 1e12"
      |> OptionEntry.usedIf (fun usage -> (estimator usage).Meaning.IsPredictions) "only anchor and drig have one"
      |> OptionEntry.savedIfUsed (_.Gamma >> Json.number)

      OptionEntry.create
          "Pool"
          ValueKinds.switch
          _.Basic.Pool
          (fun given isOn -> { given with Basic.Pool = isOn })
          "Pool all other environments against the baseline."
      |> OptionEntry.savedIfChanged

      OptionEntry.create
          "Level"
          (ValueKinds.number "LEVEL")
          _.Basic.Level
          (fun given level -> { given with Basic.Level = level })
          "The confidence level. Default: 0.95."
      |> OptionEntry.alsoInAnalyze
      |> OptionEntry.checkedBy (_.Basic.Level >> Distributions.requireLevel)
      |> OptionEntry.usedIf _.HasIntervals "this fit has no intervals"
      |> OptionEntry.saved (_.Basic.Level >> Json.number)

      { OptionEntry.create
            "Intervals"
            (ValueKinds.choice
                (fun (kind: Intervals) -> if kind.IsRobust then "robust" else "wald")
                [ Intervals.Wald; Intervals.Robust ])
            _.Basic.Intervals
            (fun given kind -> { given with Basic.Intervals = kind })
            "Robust sets keep their coverage however weak the shift. Default: wald." with
          Show = fun given -> if given.Basic.Intervals.IsRobust then "robust" else "" }
      |> OptionEntry.checkedBy (fun given ->
          let method = Estimators.describe given.Basic.Method

          if given.Basic.Intervals.IsWald then
              Ok()
          elif isRegularised given then
              Error(FitError.InvalidOption("intervals robust", "needs an unregularised fit; add `Refit`"))
          else
              requireOption method.HasRobustSets "intervals robust" $"does not apply to {method.Name}") ]

let private ofSelection =
    [ OptionEntry.create
          "Search"
          ValueKinds.switch
          _.Searches
          (fun given isOn -> { given with Searches = isOn })
          "Choose the predictors by the search, and then fit the method on them."
      |> OptionEntry.requires
          (fun given -> not given.Searches || (given.Basic.Lambda.IsNone && given.Basic.Preselect.IsNone))
          "chooses the predictors itself, and cannot be used with `Lambda` or `Preselect`"

      OptionEntry.create
          "Lambda"
          (ValueKinds.some ValueKinds.lambda)
          _.Basic.Lambda
          (fun given rule -> { given with Basic.Lambda = rule })
          "Regularise: the least L1 norm whose discrepancy is at most this."
      |> OptionEntry.checkedBy (fun given ->
          match given.Basic.Lambda with
          | Some(Lambda.Fixed lambda) -> Path.requireLambda lambda
          | _ -> Ok())
      |> OptionEntry.requires
          (fun given -> given.Basic.Method.IsDantzig || not (isRegularised given))
          "regularises only the causal Dantzig; add `Refit` to fit another method on what it selects"

      OptionEntry.create
          "Folds"
          (ValueKinds.whole "K")
          _.Basic.Folds
          (fun given count -> { given with Basic.Folds = count })
          "The number of cross-validation folds. Default: 10."
      |> OptionEntry.requires (fun given -> given.Basic.Folds >= 2) "must be at least 2"
      |> OptionEntry.usedIf _.Settings.CrossValidates "nothing is cross-validated"

      OptionEntry.withoutFlag "Solver" (fun given ->
          match given.Basic.Solver with
          | Solver.Path -> "path"
          | Solver.Backend backend -> backend.Name)
      |> OptionEntry.usedIf isSolved "no linear program is solved"

      OptionEntry.create
          "Preselect"
          (ValueKinds.some ValueKinds.preselect)
          _.Basic.Preselect
          (fun given rule -> { given with Basic.Preselect = rule })
          "Let the Lasso choose the predictors first."
      |> OptionEntry.savedIfChanged
      |> OptionEntry.requires
          (fun given ->
              match given.Basic.Preselect with
              | Some(Preselect.Count count) -> count >= 1
              | _ -> true)
          "must be at least 1, or cv"

      OptionEntry.create
          "PreselectOn"
          (ValueKinds.some (
              ValueKinds.choice
                  (fun (rows: PreselectOn) -> if rows.IsPooled then "pooled" else "baseline")
                  [ PreselectOn.Baseline; PreselectOn.Pooled ]
          ))
          _.Basic.PreselectOn
          (fun given rows -> { given with Basic.PreselectOn = rows })
          "Default: the baseline if --baseline is given, else the pooled rows."
      |> OptionEntry.requires
          (fun given -> given.Basic.Preselect.IsSome || given.Basic.PreselectOn.IsNone)
          "needs `Preselect`"

      OptionEntry.create
          "Refit"
          ValueKinds.switch
          _.Basic.Refit
          (fun given isOn -> { given with Basic.Refit = isOn })
          "Fit again, unregularised, on what --lambda selects."
      |> OptionEntry.savedIfChanged
      |> OptionEntry.requires
          (fun given -> given.Basic.Lambda.IsSome || not given.Basic.Refit)
          "needs `Lambda`, which selects the predictors to refit"

      OptionEntry.create
          "RefitThreshold"
          (ValueKinds.number "SHARE")
          _.Basic.RefitThreshold
          (fun given share -> { given with Basic.RefitThreshold = share })
          "A refit drops coefficients below this share of the largest. Default: 0.1."
      |> OptionEntry.requires
          (fun given -> given.Basic.RefitThreshold >= 0.0 && given.Basic.RefitThreshold <= 1.0)
          "must lie between 0 and 1"
      |> OptionEntry.usedIf _.Settings.Basic.Refit "nothing is refitted"

      OptionEntry.create
          "Stability"
          (ValueKinds.some (ValueKinds.wholeUpTo 1_000_000 "B"))
          _.Basic.Stability
          (fun given count -> { given with Basic.Stability = count })
          "Selection frequencies over B bootstrap samples."
      |> OptionEntry.alsoInAnalyze
      |> OptionEntry.requires (fun given -> defaultArg given.Basic.Stability 1 >= 1) "must be at least 1"
      |> OptionEntry.requires
          (fun given -> given.Basic.Stability.IsNone || given.Selects)
          "needs `Search`, `Lambda` or `Preselect`, since otherwise nothing is selected"
      |> OptionEntry.usedIf _.Settings.Selects "no predictors had to be chosen"

      OptionEntry.create
          "Seed"
          (ValueKinds.whole "K")
          _.Basic.Seed
          (fun given seed -> { given with Basic.Seed = seed })
          "The seed of all that is drawn at random. Default: 1."
      |> OptionEntry.alsoInAnalyze
      |> OptionEntry.usedIf draws "nothing is drawn at random" ]

let private ofGramShift =
    [ OptionEntry.create
          "Centering"
          (ValueKinds.choice Centering.name [ Centering.Mean; Centering.Baseline; Centering.None ])
          _.Basic.Centering
          (fun given origin -> { given with Basic.Centering = origin })
          "The origin of all rows. The default, mean, erases a shift in means between two environments."
      |> OptionEntry.usedIf isCentred "this method has an origin of its own"
      |> OptionEntry.savedIfChanged

      { OptionEntry.create
            "Scale"
            ValueKinds.negation
            _.Basic.Scale
            (fun given isOn -> { given with Basic.Scale = isOn })
            "Do not scale the Gram shift's rows by their noise." with
          Flag = "--no-scale" }
      |> OptionEntry.usedIf isShifted "this method does not use the Gram shift"

      OptionEntry.create
          "Standardize"
          ValueKinds.switch
          _.Basic.Standardize
          (fun given isOn -> { given with Basic.Standardize = isOn })
          "Put the L1 penalty on standard deviations. Coefficients keep their units."
      |> OptionEntry.usedIf isSolved "nothing is penalised" ]

/// The options under the headings of the tool's help.
let topics: (string * OptionEntry list) list =
    [ "Method", ofMethods; "Choosing predictors", ofSelection; "The paper's Gram shift", ofGramShift ]

let private entries = List.collect snd topics

let tryFlag (name: string) : string option =
    entries |> List.tryFind (fun entry -> entry.Name = name) |> Option.map _.Flag

/// The defaults, changed by each flag that has a value.
let ofFlags (valueOf: string -> string option) : Result<FitSettings, FitError> =
    let read (settings: FitSettings) (entry: OptionEntry) =
        match valueOf entry.Flag with
        | None -> Ok settings
        | Some text ->
            entry.Read text settings
            |> Result.mapError (fun expected ->
                FitError.InvalidOption(OptionNames.key entry.Name, $"must be {expected}, not '{Text.inert text}'"))

    entries
    |> List.fold (fun settings entry -> Result.bind (fun given -> read given entry) settings) (Ok FitSettings.Defaults)

/// Finds values and combinations that no data could make right.
let validate (settings: FitSettings) : Result<unit, FitError> =
    entries
    |> List.map (fun entry -> entry.Check settings)
    |> List.tryFind Result.isError
    |> Option.defaultValue (Ok())

/// The fields that a result's JSON has for its options.
let saved (usage: Usage) : (string * Json.Value) list =
    entries
    |> List.collect (fun entry -> Json.ifAny (OptionNames.key entry.Name) id (entry.Saved usage))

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
          if entry.Show given <> entry.Show FitSettings.Defaults then
              let reasons = List.map (reason entry) fits

              if List.forall Option.isSome reasons then
                  Warnings.optionIgnored entry.Name reasons.Head.Value ]
