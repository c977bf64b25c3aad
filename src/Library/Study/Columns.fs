namespace CausalDantzig

open System.Collections.Immutable

/// An environment's label and how many rows it has.
type EnvironmentSize = { Label: string; Rows: int64 }

/// Some rows of one environment, row after row.
type RowBlock = { Environment: string; Values: ImmutableArray<float> }

/// An exogenous covariate. A text one lists its levels, and all but the first get a dummy.
type Control = { Name: string; Levels: string list }

/// The values of a control, one for each row.
[<RequireQualifiedAccess>]
type ControlValues =
    | Numbers of float[]
    | Categories of string[]

/// Named columns of equal length.
type Observations =
    {
        Predictors: (string * float[]) list
        Target: string * float[]
        /// Each row's environment.
        Environments: string[]
        Controls: (string * ControlValues) list
        /// Each row's cross-validation fold, if they are not to be dealt from a seed.
        Folds: int[] option
    }
