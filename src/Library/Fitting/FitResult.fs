namespace CausalDantzig

/// Another explanation of the data, which does without a predictor that the search chose.
[<Sealed>]
type Rival internal (without: string, predictors: string list) =
    /// The chosen predictor that is not established.
    member _.Without: string = without

    /// The best set without it.
    member _.Predictors: string list = predictors

    override _.ToString() =
        $"Without {without}: {Text.names predictors}"

/// What `analyze` left out, since the model did not fit with it.
[<Sealed>]
type SetAside internal (environments: string list, conditions: Conditions option, test: InvarianceTest option) =
    /// The environments that seem to act on the target.
    member _.Environments: string list = environments

    /// The kind of condition that failed.
    member _.Conditions: Conditions option = conditions

    /// The test of the same predictors with nothing set aside.
    member _.InvarianceTest: InvarianceTest option = test

    /// What was left out, in words.
    override _.ToString() =
        [ if not environments.IsEmpty then
              yield
                  (if environments.Length > 1 then "the environments " else "the environment ")
                  + Text.names environments
          for kind in Option.toList conditions do
              yield $"the shifts in {Conditions.name kind}" ]
        |> String.concat ", and "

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
        /// The name and the number of clusters of each way, the one with fewer first.
        Clusterings: (string * int) list
        WeightColumn: string option
        /// For each environment, if the rows have weights.
        EffectiveRows: float list
        /// The study's own, if it has any.
        OwnFolds: int option
        /// On left-out environments: those of the method for a grid of γ, and that of least squares.
        Risks: (ShiftRisk list * ShiftRisk) option
        /// The kinds of condition that Fuller's estimator used.
        Used: Conditions option
        Strength: float option
        CrossChecks: CrossCheck list
        /// One for each predictor that a search chose and that the data can do without.
        Rivals: Rival list
        SetAside: SetAside option
        /// For each environment, the standard errors of its inner products for independent normal rows.
        InnerProductErrors: float list list
        Instruments: string list
        /// The column that the environments were read from, if there was one.
        EnvironmentColumn: string option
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
          Clusterings = []
          WeightColumn = None
          EffectiveRows = []
          OwnFolds = None
          Risks = None
          Used = None
          Strength = None
          CrossChecks = []
          Rivals = []
          SetAside = None
          InnerProductErrors = []
          Instruments = []
          EnvironmentColumn = None }

    /// The smaller number of clusters, or zero.
    let clusters (found: FitResult) : int =
        found.Clusterings |> List.tryHead |> Option.map snd |> Option.defaultValue 0

    /// The rows that the estimates come from.
    let rows (found: FitResult) : int64 =
        let aside = Option.toList found.SetAside |> List.collect _.Environments

        found.Fit.Environments
        |> List.sumBy (fun own -> if List.contains own.Label aside then 0L else own.Rows)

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
    let meanInterval (rows: float) (mean: float) (stdDev: float) : Interval option =
        if rows > 1.0 then Some(Coefficient.wald 0.95 mean (stdDev / sqrt (rows - 1.0))) else None
