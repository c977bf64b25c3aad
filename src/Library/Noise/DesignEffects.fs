/// How many times clusters and weights multiply the noise of the differences between environments, beside that of as many
/// independent rows as the environments' effective sizes. See docs/estimators.md, "The search".
[<RequireQualifiedAccess>]
module internal CausalDantzig.DesignEffects

open System
open CausalDantzig.Kernels

/// Σ_e (1 − n_e / n) times something of each environment: what is left of it once their common part is out.
let private overEnvironments (groups: Moments[]) (own: int -> float) =
    let rows = groups |> Array.sumBy _.Size
    groups |> Array.mapi (fun e part -> (1.0 - part.Size / rows) * own e) |> Array.sum

/// The mean squared size of a row's scores for the covariances, ‖zzᵀ − S‖², and for the means, ‖z‖². A row counts by the weight
/// that its block has, times its environment's factor.
let private ofRows (groups: Moments[]) (factorOf: int -> float) (blocks: Block seq) =
    let spreads, size = Array.map Moments.spread groups, groups[0].Mean.Length
    let ofSpreads, ofMeans = Array.zeroCreate groups.Length, Array.zeroCreate groups.Length

    for block in blocks do
        let e, rows = block.Group, block.Cells.Length / size
        let gaps = Matrix.init rows size (fun row j -> block.Cells[row * size + j] - groups[e].Mean[j])
        let images, constant = gaps *. spreads[e], Matrix.squaredNorm spreads[e]

        for row in 0 .. rows - 1 do
            let gap = ReadOnlySpan(gaps.Values, row * size, size)
            let length, form = Spans.Dot(gap, gap), Spans.Dot(gap, ReadOnlySpan(images.Values, row * size, size))
            let share = (if block.Weights.Length = 0 then 1.0 else block.Weights[row]) * factorOf e / groups[e].Size
            ofSpreads[e] <- ofSpreads[e] + share * (square length - 2.0 * form + constant)
            ofMeans[e] <- ofMeans[e] + share * length

    [| overEnvironments groups (Array.get ofSpreads); overEnvironments groups (Array.get ofMeans) |]

let private ofNormalRows (groups: Moments[]) =
    let spreads = Array.map Moments.spread groups
    let traces = spreads |> Array.map (Matrix.diagonal >> Array.sum)

    [| overEnvironments groups (fun e -> square traces[e] + Matrix.squaredNorm spreads[e])
       overEnvironments groups (Array.get traces) |]

let private ofClusters (execution: Execution) (clustering: Categorical) (data: Data) (groups: Moments[]) =
    let cells, size, rows = data.Layout clustering, data.Width, groups |> Array.sumBy _.Size
    let fill = UnitScores.ofCell execution clustering data groups

    let factors =
        Array.map2
            (fun correction part -> correction * Moments.rescaling part)
            (UnitScores.corrections clustering data)
            groups

    let score, sum, total = Array.zeroCreate ((size + 1) * size), Array.zeroCreate ((size + 1) * size), [| 0.0; 0.0 |]

    let add (weight: float) (values: float[]) =
        let products = ReadOnlySpan(values, 0, size * size)
        let sums = ReadOnlySpan(values, size * size, size)
        total[0] <- total[0] + weight * Spans.Dot(products, products)
        total[1] <- total[1] + weight * Spans.Dot(sums, sums)

    for members in Cells.byCluster cells do
        Array.Clear sum

        for k in members do
            fill k score
            add (square factors[cells[k].InGroup] / groups[cells[k].InGroup].Size) score
            Spans.AddScaled(factors[cells[k].InGroup], ReadOnlySpan score, Span sum)

        add (-1.0 / rows) sum

    total

let private ofColumns (execution: Execution) (noise: SamplingNoise) (narrow: Data) =
    let whitener = Eigen.whitener (Matrix.sum (Array.map Moments.cross (narrow.Moments execution)))
    let data = Data.combine whitener.T narrow |> Data.kept execution
    let groups = data.Moments execution

    let independent =
        match data.Blocks with
        | Some blocks -> ofRows groups (fun e -> Moments.rescaling groups[e]) blocks
        | None -> ofNormalRows groups

    let measured =
        noise
        |> Ways.combineBy (fun units ->
            match units with
            | Units.Clusters clustering -> ofClusters execution clustering data groups
            | Units.Rows -> ofRows groups (fun _ -> 1.0) data.NoiseBlocks
            | Units.Normal -> independent
            |> Matrix.ofDiagonal)

    let effect kind =
        max 1.0 (measured[kind, kind] / max Tolerances.tiny independent[kind])

    effect 0, effect 1

/// The effect on some columns' covariances, and on their means. Neither is less than one. An environment that is one unit shows
/// nothing of its own noise, and so takes no part.
let measure (execution: Execution) (noise: SamplingNoise) (columns: int[]) (given: Data) : float * float =
    if (Noise.clusterings noise).IsEmpty && not (given.IsWeighted && given.Blocks.IsSome) then
        1.0, 1.0
    else
        let units, narrow = Noise.units noise given, Data.select columns given
        let several = where units.Length (fun e -> units[e] >= 2.0)

        if several.Length = units.Length then
            ofColumns execution noise narrow
        elif several.Length < 2 then
            1.0, 1.0
        else
            let places = Array.init units.Length (fun e -> max -1 (Array.BinarySearch(several, e)))
            ofColumns execution noise (Data.regroup places narrow)
