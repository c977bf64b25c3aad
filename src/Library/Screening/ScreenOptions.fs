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

/// How the knockout screen scores a pair.
[<RequireQualifiedAccess>]
type KnockoutScore =
    /// By the evidence for a direct edge. It ignores a knockout whose own transcript does not move.
    | Direct
    /// By that and by the knockout's total effect, which ranks better on most real screens.
    | Combined

/// `ScreenOptions` and the options that came after it. It is opaque, so that it can grow.
type ScreenSettings = internal { Options: ScreenOptions; UsesKnockouts: bool; Scoring: KnockoutScore; Top: int option }

[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module ScreenSettings =
    let internal usualTop = 100_000

    /// The given options, and the defaults of all later ones.
    let ofOptions (options: ScreenOptions) : ScreenSettings =
        { Options = options; UsesKnockouts = false; Scoring = KnockoutScore.Direct; Top = None }

    /// The knockout screen, which keeps apart the gene that each knockout hit, in the place of the options' mode.
    let withKnockouts (usesKnockouts: bool) (settings: ScreenSettings) : ScreenSettings =
        { settings with UsesKnockouts = usesKnockouts }

    /// The knockout screen, with the defaults of all else.
    let knockouts: ScreenSettings = ofOptions ScreenOptions.defaults |> withKnockouts true

    /// The knockout screen's score; by default the direct one.
    let withScore (score: KnockoutScore) (settings: ScreenSettings) : ScreenSettings = { settings with Scoring = score }

    /// Lists only the best edges. By default the knockout screen lists 100,000, and the others all.
    let withTop (count: int) (settings: ScreenSettings) : ScreenSettings = { settings with Top = Some count }

    let internal top (settings: ScreenSettings) : int =
        defaultArg settings.Top (if settings.UsesKnockouts then usualTop else System.Int32.MaxValue)

    /// The pairs that are held. A short list must not change the order, which ties in a bootstrap would let it, nor a
    /// validation.
    let internal kept (settings: ScreenSettings) : int =
        if settings.UsesKnockouts then max usualTop (top settings) else System.Int32.MaxValue

    /// Finds values that no data could make right.
    let validate (settings: ScreenSettings) : Result<unit, FitError> =
        result {
            do! ScreenOptions.validate settings.Options
            do! requireOption (settings.UsesKnockouts || settings.Scoring.IsDirect) "score" "needs `Knockouts`"
            do! requireOption (top settings >= 1) "top" "must be at least 1"

            return!
                requireOption
                    (not settings.UsesKnockouts || settings.Options.Mode = ScreenOptions.defaults.Mode)
                    "knockouts"
                    "is a mode of its own, and cannot be used with `Preselect` or `LambdaRatio`"
        }
