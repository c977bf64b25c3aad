namespace CausalDantzig

/// One predictor's row of the table. What does not apply is None.
type Coefficient =
    {
        Name: string
        Estimate: float
        StdError: float option
        /// The Wald interval at the fit's level. Under a weak shift it is too short; `Coefficient.shownSet` is not.
        Interval: Interval option
        PValue: float option
        /// The confidence set: no interval if it is empty, and infinite ends for rays or the whole line.
        ConfidenceSet: Interval list option
        Stability: Stability option
    }

/// The residual in one environment. If the model holds, its mean and inner products are alike in all of them.
type EnvironmentFit =
    {
        Label: string
        Rows: int64
        ResidualMean: float
        ResidualStdDev: float
        /// The mean of each centred predictor times the residual, in pooled standard deviations of both.
        InnerProducts: float list
    }

/// The covariance of the estimates that have one.
type Covariance = { Predictors: string list; Entries: float list list }

/// Estimated direct effects, with all that is known about their uncertainty.
[<NoEquality; NoComparison; StructuredFormatDisplay("{Display}")>]
type Fit =
    {
        Options: FitOptions
        Target: string
        Environments: EnvironmentFit list
        RowsDropped: int64
        Coefficients: Coefficient list
        Intercept: float
        Covariance: Covariance option
        Lambda: float option
        /// ‖Z − Gβ‖∞, for the causal Dantzig.
        Discrepancy: float option
        InvarianceTest: InvarianceTest option
        /// The path, as far down as the fit needed it.
        Path: Path option
        CrossValidation: CrossValidation option
        Model: Model
        Warnings: Warning list
    }

    member internal this.Display: string = this.ToString()

    /// A short summary. `Printing.fit` gives the whole table.
    override this.ToString() =
        let estimates =
            [ for row in this.Coefficients do
                  if row.Estimate <> 0.0 then
                      $"{row.Name} {Text.short row.Estimate}" ]

        let warnings =
            if this.Warnings.IsEmpty then "" else "; warnings: " + Text.names (this.Warnings |> List.map _.Code)

        $"""Fit of {this.Target} by {Method.name this.Options.Method}: {if estimates.IsEmpty then "all zero" else Text.names estimates}{warnings}"""

[<RequireQualifiedAccess>]
module Coefficient =
    let internal wald (level: float) (estimate: float) (stdError: float) : Interval =
        let half = Distributions.normalCritical level * stdError
        { Lower = estimate - half; Upper = estimate + half }

    /// The Wald interval at any level, if there is a standard error. For the one that tables show, see `shownSet`.
    let interval (level: float) (coefficient: Coefficient) : Result<Interval option, FitError> =
        Distributions.requireLevel level
        |> Result.map (fun () -> coefficient.StdError |> Option.map (wald level coefficient.Estimate))

    /// The set that tables and the verdict show: the confidence set if there is one, and otherwise the Wald interval.
    let shownSet (coefficient: Coefficient) : Interval list option =
        coefficient.ConfidenceSet |> Option.orElse (coefficient.Interval |> Option.map List.singleton)

    /// The least interval that holds the shown set, unless there is none or it is empty.
    let shownInterval (coefficient: Coefficient) : Interval option =
        shownSet coefficient
        |> Option.filter (List.isEmpty >> not)
        |> Option.map (fun set -> { Lower = set.Head.Lower; Upper = (List.last set).Upper })

    /// Whether its set or interval leaves out zero. An empty set rejects the model, and shows no effect. It knows
    /// nothing of the verdict, as the rows of `Analysis.Coefficients` do.
    let isSignificant (coefficient: Coefficient) : bool =
        shownSet coefficient
        |> Option.exists (fun set ->
            not set.IsEmpty && set |> List.forall (fun piece -> piece.Lower > 0.0 || piece.Upper < 0.0))

    let internal isUnbounded (set: Interval list) : bool =
        set
        |> List.exists (fun piece -> System.Double.IsInfinity piece.Lower || System.Double.IsInfinity piece.Upper)

    /// The rows of the predictors that an estimator saw.
    let internal ofInference (level: float) (names: string[]) (beta: float[]) (inference: Inference) : Coefficient[] =
        names
        |> Array.mapi (fun j name ->
            let stdError = inference.Variance |> Option.map (fun variance -> sqrt (max 0.0 variance[j, j]))

            let ofWald error =
                if beta[j] = 0.0 then 1.0 else Distributions.normalTwoSided (beta[j] / error)

            { Name = name
              Estimate = beta[j]
              StdError = stdError
              Interval = stdError |> Option.map (wald level beta[j])
              PValue = inference.SetPValues |> Option.map (Array.item j) |> Option.orElse (Option.map ofWald stdError)
              ConfidenceSet = inference.Sets |> Option.map (Array.item j)
              Stability = None })
