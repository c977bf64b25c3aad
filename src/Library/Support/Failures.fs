namespace CausalDantzig

/// Why a result is in doubt. The code is stable; the message says what to try.
type Warning = { Code: string; Message: string }

/// Every expected failure. `FitError.message` puts one into words.
[<RequireQualifiedAccess>]
type FitError =
    | InvalidOption of option: string * problem: string
    | UnknownName of kind: string * name: string * nearest: string option
    | RepeatedName of kind: string * name: string
    | LengthMismatch of what: string * expected: int * found: int
    | InvalidValue of place: string * problem: string
    | TooFewEnvironments of labels: string list
    | EnvironmentTooSmall of label: string * rows: int64 * needed: int * purpose: string
    | Infeasible of lambda: float * leastFeasible: float
    | NotIdentified of reason: string
    | SolverFailed of solver: string * reason: string
    | RowsNeeded of purpose: string
    | TooLarge of reason: string
    | InvalidFile of name: string * problem: string
