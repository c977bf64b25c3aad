namespace CausalDantzig

/// How some environments disagree in the candidates and the target, by some kinds of condition.
[<NoEquality; NoComparison>]
type internal SearchForms =
    {
        Kept: int[]
        Kinds: Conditions
        /// P, the pooled covariance within the environments.
        Within: Matrix
        /// Q, the disagreement, with each kind weighted by its share that is not noise.
        Disagreement: Matrix
        /// Each kept environment's part of Q in a direction.
        ByEnvironment: float[] -> float[]
        /// d, the degrees of freedom of Q.
        Freedom: float
        /// The same two without the weights.
        Unweighted: Matrix * float
        /// Whether the spreads, and the means, differ by more than chance.
        HasSignal: bool * bool
    }

/// How well a set of candidates makes the environments agree.
[<NoEquality; NoComparison>]
type internal Misfit = { Penalised: float; ChiSquare: float; Residual: float[] }

/// Step 2 of the search. See docs/estimators.md, "The search".
[<RequireQualifiedAccess>]
module internal SearchForms =
    /// Real data always fit imperfectly, so this far beyond d the χ² counts only by its logarithm.
    let private slack = 30.0

    /// Leaving out causes, or adding a noisy column, hides a misfit in a larger residual. These weigh that growth.
    let private choosingWeight, testingWeight = 6.0, 2.0

    /// How far below its limit the test tries κ: from a thousandth to ten million, in even steps of the logarithm.
    let private distances = MathNet.Numerics.Generate.LogSpaced(120, -3.0, 7.0)

    let create (candidates: Candidates) (kept: int[]) (kinds: Conditions) : SearchForms =
        let sizes, size, smooth = Vector.pick kept candidates.Sizes, candidates.Correlation.Rows, candidates.Smooth
        let shares, (ofSpreads, ofMeans) = Vector.scale (1.0 / Array.sum sizes) sizes, candidates.DesignEffects

        // The ridge stands in for the variance of a column that is constant within the environments.
        let spread =
            Matrix(
                size,
                size,
                Matrix.combine
                    shares
                    (Matrix.ofRows (size * size) [| for e in kept -> candidates.Covariances[e].Values |])
            )
            +. Tolerances.rank size .* Matrix.identity size

        let centre = Matrix.combine shares (Matrix.ofRows size (Array.map (Array.get candidates.Centres) kept))
        let inverse, whole = Inverse.ofCovariance (Matrix.pick smooth smooth spread), Inverse.ofCovariance spread

        // Row (i, e) is row i of environment e's weighted gap D_e. Read with a row for each i, one product applies P⁻¹ to all.
        let spreadGaps, roots =
            Matrix.zero (smooth.Length * kept.Length) size, sizes |> Array.map (fun n -> sqrt ((n - 1.0) / ofSpreads))

        for k in 0 .. kept.Length - 1 do
            let own = candidates.Covariances[kept[k]]

            for i in 0 .. smooth.Length - 1 do
                for j in 0 .. size - 1 do
                    spreadGaps.Values[(i * kept.Length + k) * size + j] <-
                        roots[k] * (own[smooth[i], j] - spread[smooth[i], j])

        let weighed (gaps: float[]) =
            if smooth.Length = 0 then
                gaps
            else
                (Matrix.inner inverse (Matrix(smooth.Length, gaps.Length / smooth.Length, gaps))).Values

        let meanGaps =
            Matrix.init kept.Length size (fun k j ->
                sqrt (sizes[k] / ofMeans) * (candidates.Centres[kept[k]][j] - centre[j]))

        // The target's own variance has twice the noise of a covariance.
        let counts =
            [| if kinds.IsMeans then
                   0.0
               else
                   float ((kept.Length - 1) * (smooth.Length + (if smooth.Length = size then 1 else 0)))
               if kinds.IsSpreads then 0.0 else float (max 0 (kept.Length - 1 - candidates.MeansLost)) |]

        let totals =
            [| Matrix.symmetricInner spreadGaps (Matrix(spreadGaps.Rows, size, weighed spreadGaps.Values))
               Matrix.symmetricInner meanGaps meanGaps |]

        let seen = totals |> Array.map (fun total -> max Tolerances.tiny (Vector.dot whole.Values total.Values))

        let signal =
            Array.init 2 (fun kind ->
                if counts[kind] > 0.0 then max 1e-3 (1.0 - counts[kind] * float size / seen[kind]) else 0.0)

        let weights = Vector.scale (1.0 / max Tolerances.tiny (Array.max signal)) signal
        let mix (by: float[]) (ofSpreads: Matrix) (ofMeans: Matrix) = by[0] .* ofSpreads +. by[1] .* ofMeans

        let byEnvironment (direction: float[]) =
            let gaps = spreadGaps *| direction
            let parts = meanGaps *| direction |> Array.map (fun gap -> weights[1] * square gap)

            weighed gaps
            |> Array.iteri (fun at value ->
                parts[at % kept.Length] <- parts[at % kept.Length] + weights[0] * gaps[at] * value)

            parts

        let differs kind =
            counts[kind] > 0.0 && seen[kind] > Distributions.chiSquareBeyond 0.001 (counts[kind] * float size)

        { Kept = kept
          Kinds = kinds
          Within = spread
          Disagreement = mix weights totals[0] totals[1]
          ByEnvironment = byEnvironment
          Freedom = Vector.dot weights counts
          Unweighted = mix (Array.map (min 1.0) counts) totals[0] totals[1], Array.sum counts
          HasSignal = differs 0, differs 1 }

    let private withTarget (columns: int[]) (form: Matrix) =
        Matrix.pick columns columns form, Vector.pick columns (form.Row(form.Rows - 1))

    /// v₀, the residual variance of least squares on some candidates.
    let leastVariance (spread: Matrix) (columns: int[]) : float =
        let (own, products), whole = withTarget columns spread, Array.last spread.Values
        max (Tolerances.absorbed * whole) (whole - Matrix.quadratic (Inverse.ofCovariance own) products)

    let private bent (forms: SearchForms) (steepness: float) (chiSquare: float) =
        let bend = forms.Freedom + slack
        min chiSquare bend + bend * log (1.0 + max 0.0 (chiSquare / bend - 1.0) * steepness)

    /// The loss by which sets are chosen. Their coefficients minimise Q − κP, with κ = d unless the set is weakly moved.
    let choosing (forms: SearchForms) (floor: float) (columns: int[]) : Misfit =
        let (gaps, ofGaps), (spread, ofSpread), d =
            withTarget columns forms.Disagreement, withTarget columns forms.Within, forms.Freedom

        let less (kappa: float) =
            Matrix(gaps.Rows, gaps.Rows, Vector.addScaled gaps.Values -kappa spread.Values)

        // A Cholesky factor shows that the least root is large, at a fraction of its cost.
        let isStrong = Eigen.isPositiveDefinite (less (d / 0.8))
        let kappa = if isStrong then d else min d (0.8 * Eigen.leastRelative gaps spread)
        let beta = Inverse.solveCovariance (less kappa) (Vector.addScaled ofGaps -kappa ofSpread)

        let residual =
            Sparse.toDense
                forms.Disagreement.Rows
                (Sparse.residual (forms.Disagreement.Rows - 1) { Indices = columns; Values = beta })

        let variance =
            max (Tolerances.absorbed * Array.last forms.Within.Values) (Matrix.quadratic forms.Within residual)

        let chiSquare, excess =
            max 0.0 (Matrix.quadratic forms.Disagreement residual) / variance, max 1.0 (variance / floor)

        { Penalised = bent forms excess chiSquare + choosingWeight * square (log excess)
          ChiSquare = chiSquare
          Residual = residual }

    /// The least loss that any coefficients of some candidates reach. They lie on the curve that κ traces.
    let testing (forms: SearchForms) (floor: float) (columns: int[]) : float =
        let (gaps, ofGaps), (spread, ofSpread) = withTarget columns forms.Disagreement, withTarget columns forms.Within

        let found =
            if columns.Length = 0 then
                { Eigenvalues = [||]; Direction = fun _ -> [||] }
            else
                Eigen.relative gaps spread

        let axes = Matrix.ofRows columns.Length (Array.init columns.Length found.Direction)
        let roots, pulls, products = found.Eigenvalues, axes *| ofGaps, axes *| ofSpread
        let highest = Array.fold min (forms.Freedom + slack) roots

        let lossAt (distance: float) =
            let kappa = highest - distance
            let beta = Array.init roots.Length (fun k -> (pulls[k] - kappa * products[k]) / (roots[k] - kappa))

            let variance =
                max
                    Tolerances.tiny
                    (Array.last forms.Within.Values - 2.0 * Vector.dot beta products + Vector.dot beta beta)

            let left =
                Array.last forms.Disagreement.Values - 2.0 * Vector.dot beta pulls
                + Vector.dot beta (Array.map2 (*) beta roots)

            bent forms 1.0 (left / variance) + testingWeight * square (log (max 1.0 (variance / floor)))

        Array.min (Array.map lossAt distances)
