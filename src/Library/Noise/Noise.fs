namespace CausalDantzig

open System.Collections.Generic

/// The independent units whose scores, squared and summed, make a variance.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal Units =
    /// There are none, only moments. The rows are taken to be normal.
    | Normal
    | Rows
    /// A summary's buckets are clusters too.
    | Clusters of Categorical

/// Something for each way in which the rows are clustered.
[<RequireQualifiedAccess>]
type internal Ways<'T> =
    | One of 'T
    /// The way with fewer clusters is the first. `both` is for the rows that share a cluster in each.
    | Two of first: 'T * second: 'T * both: 'T

/// How scores become a variance. An estimator hands it on, and never looks inside. See docs/estimators.md, "Clusters".
type internal SamplingNoise = Ways<Units>

[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal Ways =
    let map (change: 'T -> 'U) (ways: Ways<'T>) : Ways<'U> =
        match ways with
        | Ways.One only -> Ways.One(change only)
        | Ways.Two(first, second, both) -> Ways.Two(change first, change second, change both)

    let first (ways: Ways<'T>) : 'T =
        match ways with
        | Ways.One first
        | Ways.Two(first, _, _) -> first

    /// (N − N_ab)₊, which keeps the eigenvalues of the difference, relative to N_ab, that are positive.
    let private excess (both: Matrix) (own: Matrix) =
        let whitener = Eigen.whitener both
        let values, axes = Eigen.decompose (Matrix.sandwich whitener (own -. both))
        Matrix.weightedCross (Array.map (max 0.0) values) (axes *. whitener *. both)

    /// N = N_ab + (N_a − N_ab)₊ + (N_b − N_ab)₊. Where both differences are positive that is the estimator of Cameron,
    /// Gelbach and Miller (2011), and it is never indefinite.
    let combine (noises: Ways<Matrix>) : Matrix =
        match noises with
        | Ways.One only -> only
        | Ways.Two(first, second, both) -> both +. excess both first +. excess both second

    let combineBy (noiseOf: 'T -> Matrix) (ways: Ways<'T>) : Matrix = combine (map noiseOf ways)

[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal Noise =
    let unclustered (data: Data) : SamplingNoise =
        Ways.One(if data.Blocks.IsSome then Units.Rows else Units.Normal)

    /// The clusterings as they are given. It takes no pass, and so serves only to check sizes.
    let asGiven (clusterings: Categorical list) (data: Data) : SamplingNoise =
        match clusterings with
        | [] -> unclustered data
        | [ only ] -> Ways.One(Units.Clusters only)
        | first :: second :: _ -> Ways.Two(Units.Clusters first, Units.Clusters second, Units.Rows)

    /// The clusters that have rows.
    let clusterCount (data: Data) (clustering: Categorical) : int =
        (Cells.starts (data.Layout clustering)).Length - 1

    /// The noise of two clusterings, and the data with any codes that it needs. If one is nested in the other, the coarser
    /// serves alone.
    let private crossing (one: Categorical) (other: Categorical) (data: Data) =
        let first, second =
            if (clusterCount data one, one.Column) <= (clusterCount data other, other.Column) then
                one, other
            else
                other, one

        let pairs = Dictionary<int64, int>()

        let codeOf (a: int) (b: int) =
            let key = int64 a * int64 second.LevelNames.Length + int64 b
            pairs.TryAdd(key, pairs.Count) |> ignore
            pairs[key]

        let codes =
            [| for block in data.Blocks.Value -> Array.map2 codeOf block.Codes[first.Slot] block.Codes[second.Slot] |]
            |> Array.concat

        let both = { Column = ""; LevelNames = Array.create pairs.Count ""; Slot = Slot.crossedClusters }

        if pairs.Count = clusterCount data second then
            Ways.One(Units.Clusters first), data
        elif pairs.Count = codes.Length then
            Ways.Two(Units.Clusters first, Units.Clusters second, Units.Rows), data
        else
            Ways.Two(Units.Clusters first, Units.Clusters second, Units.Clusters both),
            Data.withCodes (Rows.withAllCodes both.Slot codes data.Width) data

    let create (clusterings: Categorical list) (data: Data) : SamplingNoise * Data =
        match clusterings with
        | [ one; other ] -> crossing one other data
        | _ -> asGiven clusterings data, data

    /// The one with fewer clusters is the first.
    let clusterings (noise: SamplingNoise) : Categorical list =
        match noise with
        | Ways.One(Units.Clusters only) -> [ only ]
        | Ways.Two(Units.Clusters first, Units.Clusters second, _) -> [ first; second ]
        | _ -> []

    /// G, the smaller number of clusters, if there are any.
    let clusters (noise: SamplingNoise) (data: Data) : int option =
        clusterings noise |> List.tryHead |> Option.map (clusterCount data)

    /// Each environment's clusters, in the way that has fewer of them.
    let private clustersInEach (noise: SamplingNoise) (data: Data) =
        match clusterings noise |> List.map (data.Layout >> Cells.perGroup data.Counts.Length) with
        | [] -> None
        | ways -> Some(List.reduce (Array.map2 min) ways)

    /// Each environment's independent units: its clusters, or else its effective rows.
    let units (noise: SamplingNoise) (data: Data) : float[] =
        match clustersInEach noise data with
        | Some counts -> Array.map2 (float >> min) counts (Data.sizes data)
        | None -> Data.sizes data

    /// Whether the environments' errors depend on each other.
    let isJoint (noise: SamplingNoise) (data: Data) : bool =
        noise.IsTwo || clusterings noise |> List.exists (data.Layout >> Cells.span)

    /// Whether the noise comes from the data, and not from normal theory.
    let isMeasured (noise: SamplingNoise) : bool = not (Ways.first noise).IsNormal

    /// Takes n / (n − 1) out of a noise of rows, which leaves White's. Clusters keep their G / (G − 1).
    let whitesFactor (noise: SamplingNoise) (data: Data) : float =
        if (clusterings noise).IsEmpty then 1.0 - 1.0 / float (Array.sum data.Counts) else 1.0

    /// Any clusters must be so many in each environment.
    let requireInEach (needed: int) (purpose: string) (noise: SamplingNoise) (study: Study) : Result<unit, FitError> =
        let counts = defaultArg (clustersInEach noise study.Data) [||]

        counts
        |> Array.tryFindIndex (fun count -> count < needed)
        |> Option.map (fun e ->
            FitError.InvalidValue(
                "the clusters",
                $"environment '{study.Labels[e]}' has {Text.count counts[e]}, and at least {Text.count needed} are needed for {purpose}"
                + (if counts |> Array.forall ((=) 1) && counts.Length > 1 then
                       ". Where each environment is one cluster, nothing tells its noise from its shift"
                   else
                       "")
            ))
        |> refuse
