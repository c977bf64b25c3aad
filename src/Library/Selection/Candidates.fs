namespace CausalDantzig

open CausalDantzig.Kernels

/// The few columns on which the search works: the candidates and last the target, in pooled standard deviations.
[<NoEquality; NoComparison>]
type internal Candidates =
    {
        /// The candidates' positions among the predictors.
        Positions: int[]
        Sizes: float[]
        /// Each environment's means and covariance.
        Centres: float[][]
        Covariances: Matrix[]
        /// The correlation on the pooled rows.
        Correlation: Matrix
        /// The columns whose spreads can be compared. The target's can only if all can.
        Smooth: int[]
        /// How many times clusters and weights multiply the noise of the spreads, and of the means.
        DesignEffects: float * float
        /// The differences in means that the controls absorb.
        MeansLost: int
        /// The share of noise with which the regressions take each predictor to be measured.
        Blur: float
    }

/// Step 1 of the search. A cause is nearly always in the regression of the target on everything, and a regression is far
/// less noisy than a Gram shift. See docs/estimators.md, "The search".
[<RequireQualifiedAccess>]
module internal Candidates =
    /// Sets of candidates are the bits of one integer.
    let private most = 30L
    let private rowsForEach, clustersForEach = 10L, 3L

    /// A predictor enters while its t² is above this.
    let private entering = 5.0

    /// Forward selection on the pooled rows. It reads one row of the cross-product for each predictor that enters.
    let propose (blur: float) (sample: Adjusted) (parts: LazyMoments[]) : int[] =
        let pooled, target = LazyMoments.pool parts, sample.Predictors.Length

        let clusters =
            Noise.clusters sample.Noise sample.Data
            |> Option.map (fun count -> int64 count / clustersForEach)
            |> Option.defaultValue most

        let room = int (max 1L (min most (min (int64 pooled.Size / rowsForEach) clusters)))
        let squares = Vector.scale pooled.Size (LazyMoments.variances pooled)
        let left = squares |> Array.mapi (fun j own -> if j < target then (1.0 + blur) * own else own)
        let products = LazyMoments.row target pooled.Products
        let chosen, directions = ResizeArray<int>(), ResizeArray<float[]>()

        let gain j =
            if left[j] > 1e-9 * squares[j] && squares[j] > 0.0 then square products[j] / left[j] else 0.0

        let mutable isGrowing = true

        while isGrowing && chosen.Count < room do
            let best = Seq.maxBy gain (seq { 0 .. target - 1 })
            let remaining = max (left[target] - gain best) (Tolerances.absorbed * squares[target])
            isGrowing <- gain best * (pooled.Size - float chosen.Count - 2.0) > entering * remaining

            if isGrowing then
                let root = sqrt left[best]
                let direction = Vector.scale (1.0 / root) (LazyMoments.row best pooled.Products)
                direction[best] <- direction[best] + blur * squares[best] / root

                for earlier in directions do
                    Spans.AddScaled(-earlier[best] / root, System.ReadOnlySpan earlier, System.Span direction)

                Spans.AddScaled(-direction[target], System.ReadOnlySpan direction, System.Span products)
                direction |> Array.iteri (fun j value -> left[j] <- left[j] - square value)
                chosen.Add best
                directions.Add direction

        chosen.ToArray()

    let create (blur: float) (problem: Problem) (positions: int[]) : Candidates =
        let sample, study, parts = problem.Sample, problem.Sample.Study, problem.Parts
        let columns, pooled = Array.append positions [| study.Predictors.Length |], LazyMoments.pool parts
        let factors = Vector.inverseRoots (Vector.pick columns (LazyMoments.variances pooled))

        let scaled (divisor: float) (part: LazyMoments) =
            1.0 / divisor .* Matrix.rescale factors (LazyMoments.among columns part.Products)

        let names = Array.append study.Predictors [| study.Target |]
        let smooth = where columns.Length (fun k -> not (sample.TwoValued.Value.Contains names[columns[k]]))
        let narrow = lazy (Adjusted.keep positions sample)

        { Positions = positions
          Sizes = parts |> Array.map _.Size
          Centres =
            parts
            |> Array.map (fun part -> columns |> Array.mapi (fun k j -> (part.Means[j] - pooled.Means[j]) * factors[k]))
          Covariances = parts |> Array.map (fun part -> scaled (max 1.0 (part.Size - 1.0)) part)
          Correlation = scaled pooled.Size pooled
          Smooth =
            if
                not study.Controls.IsEmpty
                && not (MomentConditions.haveSpreads narrow.Value (narrow.Value.Data.Moments problem.Execution))
            then
                [||]
            elif smooth.Length = columns.Length then
                smooth
            else
                smooth |> Array.filter ((<>) positions.Length)
          DesignEffects = DesignEffects.measure problem.Execution sample.Noise columns sample.Data
          MeansLost = sample.Loss.AbsorbedMeans.Length
          Blur = blur }

    /// A covariance of the candidates and the target, with the blur added to each candidate's variance.
    let blurred (candidates: Candidates) (covariance: Matrix) : Matrix =
        covariance
        +. Matrix.ofDiagonal (Array.append (Array.create candidates.Positions.Length candidates.Blur) [| 0.0 |])

    /// Whether the environments differ in a predictor's own mean or variance by more than chance, at 1%.
    let isMovedAlone (kinds: Conditions) (candidates: Candidates) (parts: LazyMoments[]) : int -> bool =
        let rows, (ofSpreads, ofMeans) = parts |> Array.sumBy _.Size, candidates.DesignEffects
        let critical = Distributions.chiSquareBeyond 0.01 (float ((if kinds.IsBoth then 2 else 1) * (parts.Length - 1)))
        let means = LazyMoments.origin (parts |> Array.map (fun part -> part.Size / rows)) parts

        fun j ->
            let varianceIn (part: LazyMoments) =
                LazyMoments.denoise means[j] (part.Squares[j] / max 1.0 (part.Size - 1.0))

            let variance = Tolerances.tiny + (parts |> Array.sumBy (fun part -> part.Size / rows * varianceIn part))

            let disagreement (part: LazyMoments) =
                (if kinds.IsSpreads then
                     0.0
                 else
                     LazyMoments.denoise means[j] (square (part.Means[j] - means[j])) / variance / ofMeans)
                + (if kinds.IsMeans || variance <= Tolerances.tiny then
                       0.0
                   else
                       square (varianceIn part / variance - 1.0) / 2.0 / ofSpreads)

            parts |> Array.sumBy (fun part -> part.Size * disagreement part) > critical
