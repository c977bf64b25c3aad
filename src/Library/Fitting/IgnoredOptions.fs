/// Finds the options that were changed from their defaults, and that a call had no use for.
[<RequireQualifiedAccess>]
module internal CausalDantzig.IgnoredOptions

let ofFit (call: Call) (inference: Inference) : Warning list =
    let options, usual, estimator = call.Given.Basic, FitOptions.defaults, Estimators.ofSettings call.Given
    let isRegularised, method = options.Lambda.IsSome, estimator.Name
    let isSolved = isRegularised || (estimator.UsesGramShift && inference.Variance.IsNone)

    let isCrossValidated =
        options.Preselect = Some Preselect.Cv
        || options.Lambda |> Option.exists (fun rule -> not rule.IsFixed)

    let isCentred = isRegularised || estimator.UsesCentering

    let usesBaseline =
        options.Pool
        || call.Given.Searches
        || options.Preselect.IsSome
        || estimator.UsesBaseline
        || (isCentred && options.Centering.IsBaseline)

    [ if not options.Centering.IsMean && not isCentred then
          Warnings.optionIgnored "Centering" $"{method} has an origin of its own"
      if not options.Scale && not isRegularised && not estimator.UsesGramShift then
          Warnings.optionIgnored "Scale" $"{method} does not use the Gram shift"
      if options.Standardize && not isSolved then
          Warnings.optionIgnored "Standardize" "nothing is penalised"
      if not options.Solver.IsPath && not isSolved then
          Warnings.optionIgnored "Solver" "no linear program is solved"
      if options.Folds <> usual.Folds && not isCrossValidated then
          Warnings.optionIgnored "Folds" "nothing is cross-validated"
      if
          options.Seed <> usual.Seed
          && options.Stability.IsNone
          && not (isCrossValidated && call.On.FoldNames.Length = 0)
      then
          Warnings.optionIgnored "Seed" "nothing is drawn at random"
      if options.Level <> usual.Level && inference.Variance.IsNone && inference.Sets.IsNone then
          Warnings.optionIgnored "Level" "this fit has no intervals"
      if options.Baseline.IsSome && not usesBaseline then
          Warnings.optionIgnored "Baseline" "this fit treats all environments alike"
      if not call.Given.Conditions.IsBoth && not options.Method.IsFuller then
          Warnings.optionIgnored "Conditions" "only fuller has a choice of conditions"
      if call.Given.Gamma <> FitSettings.defaults.Gamma && not estimator.Meaning.IsPredictions then
          Warnings.optionIgnored "Gamma" "only anchor and drig have one" ]
