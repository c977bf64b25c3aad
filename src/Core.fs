namespace CausalDantzig

open System
open System.Collections.Immutable
open System.Threading

/// The count, mean and centred cross-product of some rows. They determine every point estimate.
type Moments = internal { Count: int64; Mean: float[]; Cross: float[] }

/// An environment's label and how many rows it has.
type EnvironmentSize = { Label: string; Rows: int64 }

/// Some rows of one environment, row after row.
type RowBlock = { Environment: string; Values: ImmutableArray<float> }

/// The one origin that is subtracted from every row of every environment.
[<RequireQualifiedAccess>]
type Centering =
    /// The mean of the environments' means. Between two environments it erases a shift in means.
    | Mean
    /// The baseline's mean, which keeps a shift in means.
    | Baseline
    /// Zero, which assumes that the model has no intercept.
    | None

/// How the environments' moments become a Gram shift.
type ShiftOptions =
    {
        Centering: Centering
        /// Divide each row of the Gram shift by the size of its sampling noise.
        Scale: bool
        /// Put the L1 penalty on pooled standard deviations. Coefficients keep the user's units.
        Standardize: bool
    }

/// A function applied to the target and the predictors before anything is fitted.
[<RequireQualifiedAccess>]
type Transform =
    | Log
    | Log1p
    | Asinh

/// An exogenous covariate. A text one lists its levels, and all but the first get a dummy.
type Control = { Name: string; Levels: string list }

/// A closed interval. Either end may be infinite.
type Interval = { Lower: float; Upper: float }

/// Why a result is in doubt. The code is stable; the message says what to try.
type Warning = { Code: string; Message: string }

/// The resources of a long call. No result depends on them.
type Execution =
    {
        Threads: int
        Cancellation: CancellationToken
        /// Told the stage and the fraction of it that is done, or NaN, from any thread.
        Progress: string -> float -> unit
        /// Work that would need more memory than this is refused before it starts.
        MemoryBytes: int64
    }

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

[<RequireQualifiedAccess>]
module ShiftOptions =
    /// The paper's advice: centre on the mean of the means, and scale the rows.
    let defaults: ShiftOptions = { Centering = Centering.Mean; Scale = true; Standardize = false }

[<RequireQualifiedAccess>]
module Execution =
    /// Every core, no cancellation, no progress and no memory limit.
    let defaults: Execution =
        { Threads = Environment.ProcessorCount
          Cancellation = CancellationToken.None
          Progress = fun _ _ -> ()
          MemoryBytes = Int64.MaxValue }
