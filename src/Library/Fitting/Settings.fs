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
    let defaults: FitOptions = FitSettings.Defaults.Basic

    /// Finds values and combinations that no data could make right, so that it can be called before any is read.
    let validate (options: FitOptions) : Result<unit, FitError> =
        OptionTable.validate { FitSettings.Defaults with Basic = options }

[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module FitSettings =
    /// The given options, and the defaults of all later ones.
    let ofOptions (options: FitOptions) : FitSettings =
        { FitSettings.Defaults with Basic = options }

    /// As `FitOptions.defaults`.
    let defaults: FitSettings = FitSettings.Defaults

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
    let validate (settings: FitSettings) : Result<unit, FitError> = OptionTable.validate settings
