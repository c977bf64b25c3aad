/// The simple rankings that a screen must beat to be of use. Each keeps the best pairs of the given causes.
[<RequireQualifiedAccess>]
module internal CausalDantzig.Rivals

let private best (execution: Execution) (isCause: bool[]) (design: ScreenDesign) (score: int -> int -> float) =
    let scores target =
        let ofCause = score target
        Ok(Array.init isCause.Length (fun k -> if k = target || not isCause[k] then nan else ofCause k), Map.empty)

    Pairs.sift execution ScreenSettings.usualTop isCause design.TargetColumns scores
    |> Pairs.rank ScreenSettings.usualTop isCause design.TargetColumns.Length
    |> Array.map (Ranking.edgeOf (ScreenDesign.variables design.Prepared))

/// The Lasso's own standardised coefficients, unless it cannot be run.
let lasso (execution: Execution) (options: ScreenOptions) (design: ScreenDesign) : RankedEdge[] option =
    let mode = if options.Mode.IsPreselect then options.Mode else ScreenOptions.defaults.Mode

    let settings = ScreenSettings.ofOptions { options with Mode = mode; Bootstrap = None }

    Ranking.ofDesign execution settings ScreenEstimator.Lasso (Array.zeroCreate design.Prepared.Data.Width) design
    |> Result.toOption
    |> Option.map _.All

/// How far each knockout moves each other gene's mean, as it is and over that gene's noise. There are none if no cause has
/// a knockout.
let meanDifferences (execution: Execution) (isCause: bool[]) (given: ScreenDesign) : (string * RankedEdge[]) list =
    let design = ScreenDesign.byGene given
    let data, own = design.Prepared.Data, Array.create isCause.Length -1

    for e in where design.Hits.Length (fun e -> e > 0 && ScreenDesign.geneOf design.Hits[e] >= 0) do
        own[ScreenDesign.geneOf design.Hits[e]] <- e

    let isScored, counts = Array.map2 (fun isCause e -> isCause && e >= 0) isCause own, Array.map float data.Counts

    if Array.contains true isScored then
        let sums = PowerSums.ofData execution data
        let gaps = sums |> Array.map (fun part -> Array.init data.Width (fun j -> PowerSums.gap part sums[0] j))

        let shifts =
            Array.map2 (fun error -> Vector.scale (1.0 / error)) (ScreenDesign.differenceErrors design data.Counts) gaps

        let within = Array.init data.Width (fun j -> sums |> Array.sumBy (fun part -> PowerSums.squares part j))
        let noise = KnockoutShifts.noise execution (Array.tail shifts) within (Array.sum counts - float counts.Length)

        [ "meanDifference", best execution isScored design (fun target k -> abs (gaps[own[k]][target]))
          "z",
          best execution isScored design (fun target k ->
              abs (shifts[own[k]][target]) / max Tolerances.tiny noise[target]) ]
    else
        []

/// The size of the correlation on the pooled rows, unless their moments cannot be held.
let correlation (execution: Execution) (isCause: bool[]) (design: ScreenDesign) : RankedEdge[] option =
    let data = design.Prepared.Data

    let pooled =
        Data.ofBlocks
            data.Width
            [| Array.sum data.Counts |]
            (data.Blocks.Value |> Seq.map (fun block -> { block with Group = 0 }))

    Data.requireMoments execution pooled
    |> Result.toOption
    |> Option.map (fun () ->
        let moments = (pooled.Moments execution)[0]

        let cross, factors =
            Moments.cross moments, Vector.inverseRoots (LazyMoments.variances (LazyMoments.ofMoments moments))

        best execution isCause design (fun target k ->
            abs cross[target, k] * (factors[target] * factors[k]) / float moments.Count))
