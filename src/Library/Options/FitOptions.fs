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
    /// Fuller's estimator on the same conditions as `Hybrid`. Its sets hold under weak shifts and in small environments.
    | Fuller
    /// Anchor regression, whose predictions withstand shifts in means. Its coefficients are not causal effects.
    | Anchor
    /// DRIG, whose predictions withstand shifts in means and spreads. Its coefficients are not causal effects.
    | Drig
    /// Two-stage least squares, on the instruments or on the environments' dummies.
    | Tsls

/// What Fuller's estimator takes to be the same in every environment.
[<RequireQualifiedAccess>]
type Conditions =
    /// Both of the others.
    | Both
    /// The residual's mean.
    | Means
    /// The residual's covariance with each predictor.
    | Spreads

[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal Conditions =
    let name (conditions: Conditions) : string =
        match conditions with
        | Conditions.Both -> "both"
        | Conditions.Means -> "means"
        | Conditions.Spreads -> "spreads"

[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal Centering =
    let name (centering: Centering) : string =
        match centering with
        | Centering.Mean -> "mean"
        | Centering.Baseline -> "baseline"
        | Centering.None -> "none"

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

/// `FitOptions` and the options that came after it. It is opaque, so that it can grow: start from
/// `FitSettings.defaults` or `FitSettings.ofOptions`, and change it with the `with` functions.
[<NoEquality; NoComparison>]
type FitSettings =
    internal
        {
            Basic: FitOptions
            Conditions: Conditions
            /// Whether the conditions were left open, so that `analyze` lets the means answer if they can.
            PutsMeansFirst: bool
            Searches: bool
            Gamma: float
            /// Whether a predictor with two values offers only its mean, as it does in `analyze`.
            SkipsTwoValued: bool
            KeepsAll: bool
        }

    static member internal Defaults: FitSettings =
        { Basic =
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
          Conditions = Conditions.Both
          PutsMeansFirst = true
          Searches = false
          Gamma = 5.0
          SkipsTwoValued = false
          KeepsAll = false }

    /// Whether a step chooses the predictors before the estimator sees them.
    member internal this.Selects: bool = this.Basic.Lambda.IsSome || this.Basic.Preselect.IsSome || this.Searches

    member internal this.CrossValidates: bool =
        this.Basic.Preselect = Some Preselect.Cv
        || this.Basic.Lambda |> Option.exists (fun rule -> not rule.IsFixed)
