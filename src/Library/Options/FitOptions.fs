namespace CausalDantzig

/// The estimator.
[<RequireQualifiedAccess>]
type Method =
    /// The paper's causal Dantzig.
    | Dantzig
    /// Efficient GMM on the covariances of the predictors with the residual.
    | Gmm
    /// Efficient GMM on those covariances and on the residual's mean.
    | Hybrid
    /// Instrumental variables, with the environments as instruments.
    | Iv
    /// Pooled least squares, which ignores confounding.
    | Ols

/// How λ is set.
[<RequireQualifiedAccess>]
type Lambda =
    | Fixed of float
    /// The λ of least cross-validated loss.
    | Cv
    /// The largest λ within one standard error of that.
    | CvOneStdError

/// How many predictors the Lasso keeps.
[<RequireQualifiedAccess>]
type Preselect =
    | Count of int
    | Cv

/// The rows that the Lasso sees.
[<RequireQualifiedAccess>]
type PreselectOn =
    | Baseline
    | Pooled

/// The kind of confidence set.
[<RequireQualifiedAccess>]
type Intervals =
    /// Estimate ± z · standard error.
    | Wald
    /// Also sets that keep their coverage however weak the shift.
    | Robust

/// Everything that a fit can be asked for. Start from `FitOptions.defaults`.
[<NoEquality; NoComparison>]
type FitOptions =
    {
        Method: Method
        /// The observational environment; by default the first.
        Baseline: string option
        /// Pool all other environments against the baseline.
        Pool: bool
        Centering: Centering
        Scale: bool
        Standardize: bool
        /// None for an unregularised fit.
        Lambda: Lambda option
        /// The number of folds, unless the study has its own.
        Folds: int
        Seed: int
        Solver: Solver
        Preselect: Preselect option
        /// By default the baseline if one was named, and otherwise the pooled rows.
        PreselectOn: PreselectOn option
        /// Fit the method again, unregularised, on the selected predictors.
        Refit: bool
        /// A refit drops coefficients below this share of the largest, in the penalty's units.
        RefitThreshold: float
        /// The number of bootstrap samples for selection frequencies.
        Stability: int option
        Level: float
        Intervals: Intervals
    }

[<RequireQualifiedAccess>]
module Method =
    /// The name that the command line and saved models use.
    let name (method: Method) : string =
        match method with
        | Method.Dantzig -> "dantzig"
        | Method.Gmm -> "gmm"
        | Method.Hybrid -> "hybrid"
        | Method.Iv -> "iv"
        | Method.Ols -> "ols"

[<RequireQualifiedAccess>]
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

    let internal shift (options: FitOptions) : ShiftOptions =
        { Centering = options.Centering; Scale = options.Scale; Standardize = options.Standardize }

    /// Finds values and combinations that no data could make right, so that it can be called before any is read.
    let validate (options: FitOptions) : Result<unit, FitError> =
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
                    "needs --lambda, which selects the predictors to refit"

            do!
                requireOption
                    (options.Method.IsDantzig || not isRegularised)
                    "lambda"
                    "regularises only the causal Dantzig; add --refit to fit another method on what it selects"

            do!
                requireOption
                    (options.Preselect.IsSome || options.PreselectOn.IsNone)
                    "preselect-on"
                    "needs --preselect"

            do! requireOption (defaultArg options.Stability 1 >= 1) "stability" "must be at least 1"

            do!
                requireOption
                    (options.Stability.IsNone || options.Lambda.IsSome || options.Preselect.IsSome)
                    "stability"
                    "needs --lambda or --preselect, since otherwise nothing is selected"

            do!
                requireOption
                    (options.Intervals.IsWald || not isRegularised)
                    "intervals robust"
                    "needs an unregularised fit; add --refit"

            return!
                requireOption
                    (options.Intervals.IsWald || not options.Method.IsOls)
                    "intervals robust"
                    "does not apply to ols"
        }
