/// The checks that need only a call's options and the sizes of its study. A fit starts with them, and `Advice` puts
/// each remedy through them.
[<RequireQualifiedAccess>]
module internal CausalDantzig.Admission

/// Least squares needs neither environments nor instruments, and some methods can do with instruments.
let private requireShifts (settings: FitSettings) (study: Study) =
    let estimator = Estimators.ofSettings settings

    if settings.Selects then
        Study.requireEnvironments "choosing predictors" study
    elif estimator.Meaning.IsAssociations || (estimator.TakesInstruments && study.Instruments.Length > 0) then
        Ok()
    elif study.Instruments.Length > 0 then
        Error(
            FitError.InvalidOption(
                "instruments",
                $"cannot be used with {estimator.Name}; use `Analyze`, `Method = Method.Tsls` or `Method = Method.Fuller`"
            )
        )
    else
        Study.requireEnvironments estimator.Name study

/// The study with its baseline, and pooled if that was asked for.
let arrange (settings: FitSettings) (study: Study) : Result<Study, FitError> =
    result {
        do! FitSettings.validate settings
        do! requireShifts settings study
        let! study = Study.withAnyBaseline settings.Basic.Baseline study
        let study = if settings.Basic.Pool then Study.pool study else study
        do! Study.requireSizes (Estimators.ofSettings settings).LeastRows "a fit" study
        return study
    }

let mostUnsearched = 10
let private rowsPerPredictor = 10L

/// What `analyze` makes of the given settings for a study: Fuller's estimator, after a search if the predictors are many.
let analyzing (given: FitSettings) (study: Study) : FitSettings =
    let count = study.Predictors.Length

    let searches =
        study.Labels.Length > 1
        && (count > mostUnsearched || Array.sum study.Data.Counts < rowsPerPredictor * int64 count)

    { given with
        Basic =
            { FitOptions.defaults with
                Method = Method.Fuller
                Level = given.Basic.Level
                Seed = given.Basic.Seed
                Stability = if searches then given.Basic.Stability else None }
        Gamma = FitSettings.defaults.Gamma
        Searches = searches
        SkipsTwoValued = true }

/// Every check, taking it that any selection keeps the given predictors.
let check (settings: FitSettings) (selected: int[]) (given: Adjusted) : Result<unit, FitError> =
    result {
        let options = settings.Basic
        let! study = arrange settings given.Study
        let sample = Adjusted.rearranged study given
        do! if settings.CrossValidates then Folds.requirements options.Folds study else Ok()
        do! if options.Stability.IsSome then Resampling.requirements study else Ok()

        return!
            if options.Lambda.IsSome && not options.Refit then
                Ok()
            else
                (Estimators.ofSettings settings).Requirements
                    settings
                    (if settings.Selects then Adjusted.keep selected sample else sample)
    }
