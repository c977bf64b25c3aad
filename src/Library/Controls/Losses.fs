/// What the controls cost each environment: degrees of freedom, and differences in means. With M the projection off the
/// controls, environment e keeps f_e = Σ M_ii − 1ᵀ M 1 / n_e of its n_e − 1. See docs/estimators.md, "Fixed effects".
[<RequireQualifiedAccess>]
module internal CausalDantzig.Losses

open System.Collections.Generic

/// Covariances that shrank this nearly alike are left as they are.
let private alike = 1.01

/// Noise that is at most the first of these times what its units see is left as it is, as it is beside dummies. From the second on
/// it is restored in full. The ratio is itself measured with random signs, whose luck must not decide between all and nothing.
let private mostlySeen, partlySeen = 1.15, 1.35

/// Keeps an environment in which the controls leave next to nothing from outweighing the others.
let private leastShare = 0.05

/// A variance has an error of √(2n) degrees of freedom, beside which a loss of this many times √n does not matter.
let private negligible = 0.25

/// Each vector of signs costs as much as one more variable, and k of them add less than 1/k to a covariance's variance.
let private signVectors (rows: int64) = if rows <= 100_000L then 32 else 8

/// From the moments of some controls: the share f_e / (n_e − 1) of each environment, and the patterns of their means in which
/// they vary only between the environments.
let private ofColumns (execution: Execution) (columns: int[]) (data: Data) =
    let parts = (Data.select columns data).Moments execution
    let pooled = Moments.total (parts |> Array.filter (fun part -> part.Count > 0L))
    let inverse = Inverse.ofCovariance (Moments.rawCross pooled)
    let gaps = Matrix.ofRows columns.Length (parts |> Array.map (fun part -> Vector.subtract part.Mean pooled.Mean))
    let between = Eigen.relative (Matrix.weightedCross (parts |> Array.map _.Weight) gaps) (Moments.rawCross pooled)

    parts
    |> Array.map (fun part -> 1.0 - Vector.dot inverse.Values part.Cross / max 1.0 (part.Size - 1.0)),
    where columns.Length (fun k -> between.Eigenvalues[k] > 1.0 - Tolerances.symmetry)
    |> Array.map (fun k -> gaps *| between.Direction k)

/// The same of one absorbed factor, from how its levels lie in the environments.
let private ofFactor (counts: int64[]) (census: LevelCensus) (factor: TextControl) =
    let cells, lost = LevelCensus.cells counts.Length census factor, Array.zeroCreate counts.Length

    for cell in cells do
        let rows, e = float cell.Count, cell.InGroup
        lost[e] <- lost[e] + rows * (1.0 - rows / float counts[e]) / float factor.LevelSizes[cell.Cluster]

    let roots = LevelCensus.components counts.Length cells

    Array.init counts.Length (fun e -> 1.0 - lost[e] / max 1.0 (float counts[e] - 1.0)),
    Array.tail (Array.distinct roots)
    |> Array.map (fun root -> roots |> Array.map (fun own -> if own = root then 1.0 else 0.0))

/// Random bits for each kept row, drawn from its environment, its levels and its number among the rows that share those. So
/// the order of the rows matters little, and that of the controls not at all.
let private signs (labels: string[]) (census: LevelCensus) =
    let hashes (column: string) (names: string[]) =
        let seed = RandomStream.Hash(0UL, column)
        names |> Array.map (fun name -> RandomStream.Hash(seed, name))

    let ofLabels = hashes "" labels
    let ofLevels = census.Factors |> Array.map (fun own -> hashes own.Factor.Column own.Factor.LevelNames)
    let seen = Dictionary<uint64, uint64>()

    let bitsOf (row: int) =
        let mutable key = ofLabels[census.GroupOfRow[row]]

        for k in 0 .. ofLevels.Length - 1 do
            key <- key + ofLevels[k][census.Factors[k].RowLevels[row]]

        seen[key] <- seen.GetValueOrDefault key + 1UL
        int (RandomStream.Hash(key + seen[key], "") >>> 32)

    where census.IsKept.Length (Array.get census.IsKept) |> Array.map bitsOf

/// The rows of Mv, for some vectors v of random signs.
let private projectedSigns (execution: Execution) (effects: FixedEffects) (census: LevelCensus) (study: Study) =
    let data, count = study.Data, signVectors (Array.sum study.Data.Counts)
    let blocks = Rows.withAllCodes Slot.scratch (signs study.Labels census) data.Width data.Blocks.Value

    let vectors (block: Block) =
        let bits = block.Codes[Slot.scratch]
        Matrix.init bits.Length count (fun row k -> float (2 * ((bits[row] >>> k) &&& 1) - 1))

    let fitted = effects.Project(blocks, vectors)

    let residuals = blocks |> Seq.map (fun block -> { block with Cells = (vectors block -. fitted block).Values })
    Data.withBlocks count (Data.keepIfFew execution count data residuals) data

/// The variance of Mv in environment e has the expectation f_e / (n_e − 1). Each mean comes with twice its standard error.
let private keptShares (execution: Execution) (signs: Data) =
    let ofVectors (shares: float[]) =
        let mean, count = Array.average shares, float shares.Length
        mean, 2.0 * sqrt (Array.sumBy (fun share -> square (share - mean)) shares / (count - 1.0) / count)

    signs.Moments execution
    |> Array.map (fun part ->
        if part.Size > 1.0 then ofVectors (Matrix.diagonal (Moments.unbiasedSpread part)) else 1.0, 0.0)

/// The factors that restore the covariances, or none if the shares agree within their margins.
let private inflation (shares: float[], margins: float[]) =
    let kept = Array.map (max leastShare) shares

    if Array.max (Array.map2 (-) kept margins) < alike * Array.min (Array.map2 (+) kept margins) then
        [||]
    else
        kept |> Array.map (fun share -> 1.0 / share)

/// Σ M_ij² over the rows i of each environment, and the rows j that share a unit with them. It is the mean product of the
/// unit's sum of (Mu)(Mv) in the environment with its whole sum, for independent signs u and v.
let private seenBy (signs: Data) (units: Units) =
    let pairs, seen = signs.Width / 2, Array.zeroCreate signs.Counts.Length

    let productsOf (block: Block) =
        Array.init (block.Cells.Length / 2) (fun at -> block.Cells[2 * at] * block.Cells[2 * at + 1])

    match units with
    | Units.Clusters clustering ->
        let cells = signs.Layout clustering
        let locate, sums = Cells.locator clustering cells, Matrix.zero cells.Length pairs

        for block in signs.Blocks.Value do
            Kernels.LevelRows.AddToLevels(productsOf block, pairs, locate block, System.Span sums.Values)

        for members in Cells.byCluster cells do
            let whole = members |> Array.map sums.Row |> Array.reduce (Array.map2 (+))

            for k in members do
                seen[cells[k].InGroup] <- seen[cells[k].InGroup] + Vector.dot (sums.Row k) whole
    | Units.Rows
    | Units.Normal ->
        for block in signs.Blocks.Value do
            seen[block.Group] <- seen[block.Group] + Array.sumBy square (productsOf block)

    Vector.scale (1.0 / float pairs) seen

/// A score's variance is proportional to Σ_j M_ij² = M_ii, but crossed controls spread that beyond a row's own cluster.
let private scoreInflation (noise: SamplingNoise) (signs: Data) =
    let whole = Array.zeroCreate signs.Counts.Length

    for block in signs.Blocks.Value do
        whole[block.Group] <- whole[block.Group] + Vector.dot block.Cells block.Cells / float signs.Width

    let seen =
        match Ways.map (seenBy signs) noise with
        | Ways.One only -> only
        | Ways.Two(first, second, both) -> Array.map3 (fun a b ab -> max a ab + max b ab - ab) first second both

    let kappas = Array.map2 (fun all part -> max 1.0 (all / max (leastShare * all) part)) whole seen

    let extent = min 1.0 ((Array.max kappas - mostlySeen) / (partlySeen - mostlySeen))

    // Confounding adds a part, of at most half the variance, in which the factor κ is lost twice.
    if extent > 0.0 then
        kappas |> Array.map (fun kappa -> sqrt (kappa * (1.0 + kappa) / 2.0) ** extent)
    else
        [||]

/// Whether two factors meet once at every pair of their levels.
let private isBalanced (factors: TextControl[]) =
    let meetsAll (own: TextControl) (other: TextControl) =
        let others = LevelCensus.levels other
        own.LevelSizes |> Array.forall (fun size -> size = 0 || size = others)

    factors.Length = 2 && meetsAll factors[0] factors[1] && meetsAll factors[1] factors[0]

/// `factors` are those that add something, the finest first. `given` still has its controls, and `residual` only the kept rows.
let measure
    (execution: Execution)
    (census: LevelCensus, factors: TextControl[])
    (given: Study)
    (residual: Study, absorbed: FixedEffects option)
    (noise: SamplingNoise)
    : ControlLoss =
    let counts, numeric = residual.Data.Counts, Controls.numericColumns given

    let shares, patterns =
        [| if absorbed.IsNone then
               ofColumns execution (Controls.columns residual) residual.Data
           else
               yield! Array.map (ofFactor counts census) factors

               if numeric.Length > 0 then
                   ofColumns execution numeric given.Data |]
        |> Array.unzip

    // The product of the shares is exact for one factor and for a balanced panel, if there are no weights.
    let inexact =
        Array.skip
            (if given.Data.IsWeighted then 0
             elif isBalanced factors then 2
             else 1)
            shares

    let matters (e: int) =
        float counts[e] * (inexact |> Array.sumBy (fun own -> 1.0 - own[e])) > negligible * sqrt (float counts[e])

    let signs =
        absorbed
        |> Option.filter (fun _ -> (where counts.Length matters).Length > 0)
        |> Option.map (fun effects -> projectedSigns execution effects census residual)

    let kept =
        match signs with
        | Some projected -> Array.unzip (keptShares execution projected)
        | None -> Array.reduce (Array.map2 (*)) shares, Array.zeroCreate counts.Length

    { ControlLoss.None with
        Inflation = inflation kept
        ScoreInflation = if signs.IsSome && factors.Length > 1 then scoreInflation noise signs.Value else [||]
        AbsorbedMeans =
            match patterns |> Array.filter (Array.isEmpty >> not) with
            | [| only |] -> only
            | several -> Inverse.independent (Array.concat several) }
