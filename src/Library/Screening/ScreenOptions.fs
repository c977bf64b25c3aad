namespace CausalDantzig

/// How a screen finds each target's causes.
[<RequireQualifiedAccess>]
type ScreenMode =
    /// The Lasso keeps this many on the pooled rows, and the closed form follows.
    | Preselect of count: int
    /// The regularised estimator over all predictors, at this share of each target's λ_max.
    | LambdaRatio of ratio: float

/// Everything that a screen can be asked for. Start from `ScreenOptions.defaults`.
type ScreenOptions =
    {
        /// The observational environment; by default the first. All others are pooled against it.
        Baseline: string option
        Mode: ScreenMode
        /// By default every column.
        Targets: string list option
        /// Rank edges by how often they are selected in this many bootstrap samples.
        Bootstrap: int option
        Seed: int
        Centering: Centering
        Scale: bool
        Standardize: bool
    }

[<RequireQualifiedAccess>]
module ScreenOptions =
    /// The paper's screen: the Lasso keeps eight, and the closed form follows.
    let defaults: ScreenOptions =
        { Baseline = None
          Mode = ScreenMode.Preselect 8
          Targets = None
          Bootstrap = None
          Seed = FitOptions.defaults.Seed
          Centering = ShiftOptions.defaults.Centering
          Scale = ShiftOptions.defaults.Scale
          Standardize = ShiftOptions.defaults.Standardize }

    /// Finds values that no data could make right, so that it can be called before any is read.
    let validate (options: ScreenOptions) : Result<unit, FitError> =
        result {
            do!
                requireOption
                    (defaultArg options.Bootstrap 1 >= 1 && defaultArg options.Bootstrap 1 <= 10_000)
                    "bootstrap"
                    "must lie between 1 and 10000"

            do! requireOption (options.Targets <> Some []) "targets" "names no column"

            return!
                match options.Mode with
                | ScreenMode.Preselect count -> requireOption (count >= 1) "preselect" "must be at least 1"
                | ScreenMode.LambdaRatio ratio ->
                    requireOption (ratio > 0.0 && ratio <= 1.0) "lambda-ratio" "must be above 0 and at most 1"
        }
