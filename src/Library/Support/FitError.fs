[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module CausalDantzig.FitError

/// Rounded up, so that the printed λ is itself feasible.
let private roundUp (value: float) =
    let unit = 10.0 ** (floor (log10 value) - 5.0)
    if value > 0.0 then ceil (value / unit) * unit else value

let private words (error: FitError) =
    match error with
    | FitError.InvalidOption(option, problem) -> $"{OptionNames.mention option} {problem}."
    | FitError.UnknownName(kind, name, Some nearest) -> $"There is no {kind} '{name}'. Did you mean '{nearest}'?"
    | FitError.UnknownName(kind, name, None) -> $"There is no {kind} '{name}'."
    | FitError.RepeatedName(kind, name) -> $"The {kind} '{name}' is given twice; each can have only one role."
    | FitError.LengthMismatch(what, expected, found) ->
        $"Expected {Text.count expected} values in {what}, but found {Text.count found}."
    | FitError.InvalidValue(place, problem) -> $"In {place}: {problem}."
    | FitError.TooFewEnvironments [] -> "There are no rows to fit."
    | FitError.TooFewEnvironments labels ->
        $"There is only one environment ({Text.names labels}), and the method compares at least two. "
        + "Name the column of environment labels with `Environment`, or give one file for each."
    | FitError.EnvironmentTooSmall(label, rows, needed, purpose) ->
        $"""Environment '{label}' has {Text.counted rows "row"}, and at least {Text.count needed} {if needed = 1 then "is" else "are"} needed for {purpose}."""
    | FitError.Infeasible(lambda, least) ->
        $"No coefficients bring the discrepancy down to lambda = {Text.number lambda}. "
        + $"The least feasible lambda is {Text.number (roundUp least)}."
    | FitError.NotIdentified reason -> $"The effects are not identified: {reason}."
    | FitError.SolverFailed(solver, reason) -> $"The {solver} solver failed: {reason}."
    | FitError.RowsNeeded purpose -> $"The rows are needed for {purpose}, and this study holds only moments."
    | FitError.TooLarge reason -> $"The problem is too large: {reason}."
    | FitError.InvalidFile(name, problem) -> $"Cannot use {name}: {problem}."

/// The cause, the place and, where there is one, the remedy.
let message (error: FitError) : string = Text.visible (words error)
