namespace CausalDantzig

[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Method =
    /// Every estimator.
    let all: Method list = Estimators.methods

    /// The name that the command line and saved models use.
    let name (method: Method) : string = (Estimators.describe method).Name

[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module FitOptions =
    /// The paper's unregularised estimator, with 95% Wald intervals.
    let defaults: FitOptions =
        { Method = Method.Dantzig
          Baseline = None
          Pool = false
          Centering = ShiftOptions.defaults.Centering
          Scale = ShiftOptions.defaults.Scale
          Standardize = ShiftOptions.defaults.Standardize
          Lambda = None
          Folds = 10
          Seed = 1
          Solver = Solver.Path
          Preselect = None
          PreselectOn = None
          Refit = false
          RefitThreshold = 0.1
          Stability = None
          Level = 0.95
          Intervals = Intervals.Wald }




    let internal check (searches: bool) (options: FitOptions) =
        result {
            let isRegularised = options.Lambda.IsSome && not options.Refit
            do! Distributions.requireLevel options.Level

            do!
                match options.Lambda with
                | Some(Lambda.Fixed lambda) -> Path.requireLambda lambda
                | _ -> Ok()

            do!
                match options.Preselect with
                | Some(Preselect.Count count) -> requireOption (count >= 1) "preselect" "must be at least 1, or cv"
                | _ -> Ok()

            do! requireOption (options.Folds >= 2) "folds" "must be at least 2"

            do!
                requireOption
                    (options.RefitThreshold >= 0.0 && options.RefitThreshold <= 1.0)
                    "refit-threshold"
                    "must lie between 0 and 1"

            do!
                requireOption
                    (options.Lambda.IsSome || not options.Refit)
                    "refit"
                    "needs `Lambda`, which selects the predictors to refit"

            do!
                requireOption
                    (options.Method.IsDantzig || not isRegularised)
                    "lambda"
                    "regularises only the causal Dantzig; add `Refit` to fit another method on what it selects"

            do!
                requireOption
                    (options.Preselect.IsSome || options.PreselectOn.IsNone)
                    "preselect-on"
                    "needs `Preselect`"

            do! requireOption (defaultArg options.Stability 1 >= 1) "stability" "must be at least 1"

            do!
                requireOption
                    (options.Stability.IsNone || options.Lambda.IsSome || options.Preselect.IsSome || searches)
                    "stability"
                    "needs `Search`, `Lambda` or `Preselect`, since otherwise nothing is selected"

            do!
                requireOption
                    (options.Intervals.IsWald || not isRegularised)
                    "intervals robust"
                    "needs an unregularised fit; add `Refit`"

            return!
                requireOption
                    (options.Intervals.IsWald || (Estimators.describe options.Method).HasRobustSets)
                    "intervals robust"
                    $"does not apply to {Method.name options.Method}"
        }

    /// Finds values and combinations that no data could make right, so that it can be called before any is read.
    let validate (options: FitOptions) : Result<unit, FitError> = check false options

[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module FitSettings =
    /// The given options, and the defaults of all later ones.
    let ofOptions (options: FitOptions) : FitSettings =
        { Basic = options
          Conditions = Conditions.Both
          PutsMeansFirst = true
          Searches = false
          Gamma = 5.0
          SkipsTwoValued = false
          KeepsAll = false }

    /// As `FitOptions.defaults`.
    let defaults: FitSettings = ofOptions FitOptions.defaults

    /// The part that `FitOptions` holds.
    let options (settings: FitSettings) : FitOptions = settings.Basic

    /// Changes any of the options that `FitOptions` holds.
    let withOptions (change: FitOptions -> FitOptions) (settings: FitSettings) : FitSettings =
        { settings with Basic = change settings.Basic }

    /// The estimator.
    let withMethod (method: Method) (settings: FitSettings) : FitSettings =
        withOptions (fun options -> { options with Method = method }) settings

    /// What Fuller's estimator takes to be the same in every environment. Without this a fit pools both kinds, and
    /// `Analysis.run` lets the means answer if they can.
    let withConditions (conditions: Conditions) (settings: FitSettings) : FitSettings =
        { settings with Conditions = conditions; PutsMeansFirst = false }

    /// Anchor regression and DRIG guard against shifts up to √γ times those seen. By default γ is 5.
    let withGamma (gamma: float) (settings: FitSettings) : FitSettings = { settings with Gamma = gamma }

    /// Whether the search chooses the predictors, which the method then fits.
    let withSearch (searches: bool) (settings: FitSettings) : FitSettings = { settings with Searches = searches }

    /// Whether `analyze` must use every environment and kind of condition, even where the model then fails.
    let withKeepAll (keepsAll: bool) (settings: FitSettings) : FitSettings = { settings with KeepsAll = keepsAll }

    /// Finds values and combinations that no data could make right.
    let validate (settings: FitSettings) : Result<unit, FitError> =
        FitOptions.check settings.Searches settings.Basic
        |> Result.bind (fun () ->
            requireOption (settings.Gamma >= 0.0 && settings.Gamma <= 1e12) "gamma" "must lie between 0 and 1e12")
        |> Result.bind (fun () ->
            requireOption
                (not settings.Searches || (settings.Basic.Lambda.IsNone && settings.Basic.Preselect.IsNone))
                "search"
                "chooses the predictors itself, and cannot be used with `Lambda` or `Preselect`")
