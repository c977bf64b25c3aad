/// Columns with missing values. `Study.ofDesign` does the same and more.
[<RequireQualifiedAccess; System.ComponentModel.EditorBrowsable(System.ComponentModel.EditorBrowsableState.Never)>]
module CausalDantzig.Incomplete

let private clustered (clusters: string[] option) =
    Option.foldBack (Design.withClusters "") clusters Design.plain

/// A study of the complete rows, with any clusters. As for a table, its fits count the others and warn of them.
let toStudy (clusters: string[] option) (observations: Observations) : Result<Study, FitError> =
    Study.ofDesign (clustered clusters) observations

/// As `toStudy`, with numeric instruments in the place of the observations' environments, which may be empty. Without
/// any instruments the study serves least squares.
let withInstruments
    (instruments: (string * float[]) list)
    (clusters: string[] option)
    (observations: Observations)
    : Result<Study, FitError> =
    Study.ofDesign (Design.withInstruments instruments (clustered clusters)) observations
