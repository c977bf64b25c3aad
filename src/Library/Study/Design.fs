namespace CausalDantzig

/// How the rows were drawn: their weights and clusters, and any instruments. Start from `Design.plain`.
[<NoEquality; NoComparison>]
type Design =
    internal
        { InstrumentValues: (string * float[]) list option
          ClusterValues: (string * string[]) list
          WeightValues: (string * float[]) option }

[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Design =
    /// Independent rows of equal weight, in environments.
    let plain: Design = { InstrumentValues = None; ClusterValues = []; WeightValues = None }

    /// Numeric instruments take the place of the observations' environments, which may be empty. Without any instruments the
    /// study serves least squares.
    let withInstruments (instruments: (string * float[]) list) (design: Design) : Design =
        { design with InstrumentValues = Some instruments }

    /// Rows with one label are not independent. Add a second clustering for shocks in two ways, as to firms and to years.
    let withClusters (name: string) (labels: string[]) (design: Design) : Design =
        { design with ClusterValues = design.ClusterValues @ [ name, labels ] }

    /// How much each row counts. Only ratios matter, and a row of weight zero is dropped.
    let withWeights (name: string) (weights: float[]) (design: Design) : Design =
        { design with WeightValues = Some(name, weights) }

    let internal requireWays (count: int) : Result<unit, FitError> =
        requireOption (count >= 1 && count <= 2) "cluster" "takes one column, or two for clusters in two ways"

    /// Why a number is no weight, if it is none.
    let internal weightProblem (weight: float) : string option =
        if weight < 0.0 then Some $"a weight cannot be negative, and this is {Text.number weight}"
        elif System.Double.IsInfinity weight then Some "a weight cannot be infinite"
        else None

    /// Given the least and the largest weight above zero. Their squares must stay within the range of a number.
    let internal requireRange (name: string) (least: float) (largest: float) : Result<unit, FitError> =
        require (least >= 1e-100 * largest) (fun () ->
            FitError.InvalidValue($"column '{name}'", "some weights are less than 1e-100 of others; set those to zero"))
