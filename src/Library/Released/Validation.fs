namespace CausalDantzig

/// The validations of `Scorecard` for `ScreenOptions`, beside the Lasso and chance alone.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
[<System.ComponentModel.EditorBrowsable(System.ComponentModel.EditorBrowsableState.Never)>]
module Validation =
    /// Scores the screen of all the rows against known (cause, effect) pairs. Those that name no column are skipped.
    let againstEdgesWith
        (execution: Execution)
        (known: (string * string) list)
        (options: ScreenOptions)
        (study: Study)
        : Result<Validation, FitError> =
        Scorecard.againstEdges execution known (ScreenSettings.ofOptions options) study
        |> Result.map _.Validation

    /// Holds out the knockouts in five folds. Each fold's screen predicts the effects of the genes whose knockouts it
    /// has not seen.
    let holdOutWith
        (execution: Execution)
        (rule: StrongEffect)
        (options: ScreenOptions)
        (study: Study)
        : Result<Validation, FitError> =
        Scorecard.holdOut execution rule (ScreenSettings.ofOptions options) study |> Result.map _.Validation

    /// As `againstEdgesWith`, on every core.
    let againstEdges
        (known: (string * string) list)
        (options: ScreenOptions)
        (study: Study)
        : Result<Validation, FitError> =
        againstEdgesWith Execution.defaults known options study

    /// As `holdOutWith`, on every core.
    let holdOut (rule: StrongEffect) (options: ScreenOptions) (study: Study) : Result<Validation, FitError> =
        holdOutWith Execution.defaults rule options study
