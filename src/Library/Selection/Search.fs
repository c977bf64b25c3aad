namespace CausalDantzig

open CausalDantzig.Kernels

/// What the search found, by the predictors' positions.
type internal Searched = { Found: int[]; Unmoved: int[] }

/// Chooses the causes among many predictors: the path of the regularised causal Dantzig proposes, and invariance
/// chooses. See docs/estimators.md, "The search".
[<RequireQualifiedAccess>]
module internal Search =
    let private movedLevel = 0.99
    let private failingLevel = 0.999
    let private mostCandidates = 15
    let private rowsPerCandidate = 10L
    let private pathDepth = 0.01
    let private penalty = 3.0

    /// Later entrants to the path are seldom causes, and cost the most.
    let private mostActive = 60

    let private mostRounds = 4

    /// What a predictor that is already chosen pays of its L1 penalty in the next round.
    let private discount = 0.1

    /// Whether the environments differ in a column's mean or variance by more than chance.
    let private isMoved (parts: LazyMoments[]) =
        let rows, critical =
            parts |> Array.sumBy _.Size, Distributions.chiSquareCritical (2 * parts.Length - 2) movedLevel

        let means = LazyMoments.origin (parts |> Array.map (fun part -> part.Size / rows)) parts

        fun j ->
            let varianceIn (part: LazyMoments) =
                LazyMoments.denoise means[j] (part.Squares[j] / max 1.0 (part.Size - 1.0))

            let variance = parts |> Array.sumBy (fun part -> part.Size / rows * varianceIn part)

            let between =
                parts
                |> Array.sumBy (fun part ->
                    part.Size * LazyMoments.denoise means[j] (square (part.Means[j] - means[j])))

            if variance = 0.0 then
                between > 0.0
            else
                between / variance
                + (parts |> Array.sumBy (fun part -> part.Size * square (varianceIn part / variance - 1.0) / 2.0))
                    >
                    critical

    /// The predictors whose standardised coefficient ever gets largest on the path. A walk that ends early has still
    /// proposed those that came first.
    let private proposed (most: int) (chosen: int[]) (problem: Problem) =
        let options = { Centering = Centering.Baseline; Scale = true; Standardize = true }
        let shift = GramShift.create options problem.Sample problem.Parts
        let scaling = shift.Scaling

        let costs =
            scaling.Penalties
            |> Array.mapi (fun j cost -> if Array.contains j chosen then discount * cost else cost)

        let walk =
            DantzigWalk.Trace(
                shift.Matrix,
                shift.Z,
                scaling.Bounds,
                costs,
                pathDepth * GramShift.lambdaMax shift,
                problem.Execution.Cancellation,
                null,
                mostActive
            )

        let peaks = Array.zeroCreate shift.Names.Length

        for knot in walk.Knots do
            knot.Columns
            |> Array.iteri (fun k j -> peaks[j] <- max peaks[j] (abs knot.Coefficients[k] * scaling.Penalties[j]))

        where peaks.Length (fun j -> peaks[j] > 0.0)
        |> Array.sortByDescending (Array.get peaks)
        |> Array.truncate most
        |> Array.sort

    /// Q and P on some columns, the target last.
    let private forms (columns: int[]) (parts: LazyMoments[]) =
        let rows = parts |> Array.sumBy _.Size

        let spreads =
            parts
            |> Array.map (fun part -> 1.0 / max 1.0 (part.Size - 1.0) .* LazyMoments.among columns part.Products)

        let pooled = Matrix.sumOf parts.Length (fun e -> parts[e].Size / rows .* spreads[e])

        let centre, inverse =
            LazyMoments.origin (parts |> Array.map (fun part -> part.Size / rows)) parts, Inverse.ofCovariance pooled

        let disagreement e =
            let gap = columns |> Array.map (fun j -> parts[e].Means[j] - centre[j])
            parts[e].Size .* (Matrix.within (spreads[e] -. pooled) inverse +. Matrix.outer gap gap)

        Matrix.sumOf parts.Length disagreement, pooled

    /// Lower is better: whether the set fails, and then its score.
    let private score (predictors: int) (environments: int) (disagreement: Matrix, pooled: Matrix) =
        let target = pooled.Rows - 1
        let d = (environments - 1) * (target + 2)

        let limits =
            Array.init (target + 1) (fun size -> lazy (2.0 * Distributions.chiSquareCritical (d - size) failingLevel))

        fun (set: int[]) ->
            let beta =
                Inverse.ofCovariance (Matrix.pick set set disagreement) *| Vector.pick set (disagreement.Row target)

            let residual = Sparse.residual target { Indices = set; Values = beta } |> Sparse.toDense (target + 1)

            let left =
                max
                    (Tolerances.cancellation * disagreement[target, target] + Tolerances.tiny)
                    (Matrix.quadratic disagreement residual)

            let isExact = left <= 2.0 * Tolerances.cancellation * disagreement[target, target]

            not isExact && left > limits[set.Length].Value * Matrix.quadratic pooled residual,
            float d * log left + penalty * float set.Length * log (float (max 2 predictors))

    /// Backward elimination, and then steps that add, drop or swap one predictor.
    let private choose (candidates: int) (score: int[] -> bool * float) =
        let drops (set: int[]) =
            Array.init set.Length (fun k -> Array.removeAt k set)

        let best (sets: int[][]) =
            sets |> Array.map (fun set -> score set, set) |> Array.minBy fst

        let eliminate (_, set: int[]) =
            if Array.isEmpty set then None else Some(best (drops set))

        let improve (current: bool * float, set: int[]) =
            let adding (kept: int[]) =
                Array.except set [| 0 .. candidates - 1 |]
                |> Array.map (fun j -> Array.sort (Array.append kept [| j |]))

            let next = best (Array.concat [ [| set |]; drops set; adding set; Array.collect adding (drops set) ])
            if fst next < current then Some next else None

        best [| [| 0 .. candidates - 1 |] |]
        |> states eliminate
        |> List.minBy fst
        |> states improve
        |> List.last
        |> snd

    let run (problem: Problem) : Result<Searched, FitError> =
        result {
            let study, count = problem.Sample, problem.Sample.Predictors.Length
            let moved, unmoved = Array.partition (isMoved problem.Parts) [| 0 .. count - 1 |]
            let room = int (max 1L (min 1000L (Array.sum study.Data.Counts / rowsPerCandidate)))
            let takesAll = moved.Length <= min mostCandidates room

            let! narrowed =
                if takesAll || unmoved.Length = 0 then
                    Ok problem
                else
                    Problem.create problem.Execution problem.Settings (Study.keep moved study)

            // From here on a predictor is its position among the moved.
            let chooseAmong (candidates: int[]) =
                forms (Array.append (Array.map (Array.get moved) candidates) [| count |]) problem.Parts
                |> score count study.Labels.Length
                |> choose candidates.Length
                |> Array.map (Array.get candidates)

            // Many causes crowd one another off the path, so it is walked again with those found so far nearly free.
            let refine (round: int, chosen: int[]) =
                problem.Execution.Progress "searching" (float round / float mostRounds)

                let next =
                    proposed (min room (mostCandidates + chosen.Length)) chosen narrowed
                    |> Array.append chosen
                    |> Array.distinct
                    |> Array.sort
                    |> chooseAmong

                if next = chosen then mostRounds, next else round + 1, next

            let found =
                if takesAll then
                    chooseAmong [| 0 .. moved.Length - 1 |]
                else
                    (0, [||])
                    |> states (fun state -> if fst state < mostRounds then Some(refine state) else None)
                    |> List.last
                    |> snd

            return { Found = found |> Array.map (Array.get moved); Unmoved = unmoved }
        }
