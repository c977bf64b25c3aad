namespace CausalDantzig

/// The one result of a fit. `Analysis` shows it, and the record `Fit` is the part of it that cannot grow.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal FitResult =
    {
        Fit: Fit
        Command: Command
        /// As they were used, which for `analyze` is as it chose them.
        Settings: FitSettings
        Steps: string list
        Unmoved: string list
        Clusters: int
        /// The study's own, if it has any.
        OwnFolds: int option
        Normalization: Normalization option
        /// On left-out environments: those of the method for a grid of γ, and that of least squares.
        Risks: (ShiftRisk list * ShiftRisk) option
        /// The kinds of condition that Fuller's estimator used.
        Used: Conditions option
        Strength: float option
        CrossChecks: CrossCheck list
    }

[<RequireQualifiedAccess>]
module internal FitResult =
    /// The result of which nothing more is known than the record.
    let ofFit (fit: Fit) : FitResult =
        { Fit = fit
          Command = Command.Fit
          Settings = FitSettings.ofOptions fit.Options
          Steps = []
          Unmoved = []
          Clusters = 0
          OwnFolds = None
          Normalization = None
          Risks = None
          Used = None
          Strength = None
          CrossChecks = [] }

    let estimator (found: FitResult) : Estimator =
        Estimators.describe found.Fit.Options.Method

    let hasConfidenceSets (found: FitResult) : bool =
        found.Fit.Options.Intervals.IsRobust || (estimator found).AlwaysHasSets

    let usage (found: FitResult) : Usage =
        { Command = found.Command
          Settings = found.Settings
          HasIntervals = found.Fit.Covariance.IsSome || found.Fit.Coefficients |> List.exists _.ConfidenceSet.IsSome
          HasOwnFolds = found.OwnFolds.IsSome }

    let warn (warnings: Warning list) (found: FitResult) : FitResult =
        { found with Fit = { found.Fit with Warnings = found.Fit.Warnings @ warnings } }

    let warns (code: string) (found: FitResult) : bool =
        found.Fit.Warnings |> List.exists (fun warning -> warning.Code = code)

    /// The 95% interval of an environment's mean residual, for independent rows.
    let meanInterval (rows: int64) (mean: float) (stdDev: float) : Interval option =
        if rows > 1L then Some(Coefficient.wald 0.95 mean (stdDev / sqrt (float (rows - 1L)))) else None
