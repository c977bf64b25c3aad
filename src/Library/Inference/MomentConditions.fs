namespace CausalDantzig

/// What is taken to be the same in every environment, for the residual r.
[<RequireQualifiedAccess>]
type internal Invariant =
    /// The mean of x r about the origin: the paper's inner products.
    | InnerProducts of Centering
    | Covariances
    | Means
    | CovariancesAndMeans

/// Moment conditions that are linear in a combination γ of the columns: environment e's are Rows[e] γ.
[<NoEquality; NoComparison>]
type internal MomentConditions =
    { Sample: Adjusted; Invariant: Invariant; Groups: Moments[]; Pooled: Moments; Rows: Matrix[] }

/// The moment conditions of GMM. They state the inner-product invariance of section 2.2 of the paper, and its centred
/// forms in docs/estimators.md.
[<RequireQualifiedAccess>]
module internal MomentConditions =
    let origin (centering: Centering) (study: Study) (parts: Moments[]) : float[] =
        Scaling.origin centering (Study.baselineIndex study) (Array.map LazyMoments.ofMoments parts)

    let create (invariant: Invariant) (sample: Adjusted) (parts: Moments[]) : MomentConditions =
        let count, width, pooled = sample.Predictors.Length, sample.Data.Width, Moments.total parts

        let covariances e (part: Moments) =
            let factor = Adjusted.inflation sample e
            Matrix.init count width (fun i j -> factor * part.Cross[i * width + j] / part.Weight)

        let means _ (part: Moments) =
            Matrix(1, width, Vector.subtract part.Mean pooled.Mean)

        let rows =
            match invariant with
            | Invariant.Covariances -> covariances
            | Invariant.Means -> means
            | Invariant.CovariancesAndMeans -> fun e part -> Matrix.stack [| covariances e part; means e part |]
            | Invariant.InnerProducts centering ->
                let origin = origin centering sample.Study parts

                fun e part ->
                    let offset = Vector.subtract part.Mean origin
                    covariances e part +. Matrix.outer offset[.. count - 1] offset

        { Sample = sample
          Invariant = invariant
          Groups = parts
          Pooled = pooled
          Rows = Array.mapi rows parts }

    /// The number of conditions in each environment, for a number of predictors.
    let countFor (predictors: int) (invariant: Invariant) : int =
        match invariant with
        | Invariant.Means -> 1
        | Invariant.CovariancesAndMeans -> predictors + 1
        | Invariant.Covariances
        | Invariant.InnerProducts _ -> predictors

    let size (conditions: MomentConditions) : int = conditions.Rows[0].Rows

    let predictors (conditions: MomentConditions) : int = conditions.Sample.Predictors.Length

    /// For each score, as `ScoreNoise.entries` numbers them, the factor that restores it after the controls.
    let inflations (conditions: MomentConditions) (entries: int[]) (e: int) : float[] =
        entries
        |> Array.map (fun j -> if j < predictors conditions then Adjusted.inflation conditions.Sample e else 1.0)
        |> Vector.scale (Adjusted.scoreInflation conditions.Sample e)

    /// Whether the controls leave any difference in covariances. A firm's two rows, less their mean, mirror each other.
    let haveSpreads (sample: Adjusted) (parts: Moments[]) : bool =
        let size = sample.Predictors.Length + 1

        let spreadOf (part: Moments) =
            Matrix.leading size (Moments.spread part)

        let first = lazy (spreadOf parts[0])

        let differs (part: Moments) =
            let gap = Matrix.rescale (Vector.inverseRoots (Matrix.diagonal first.Value)) (spreadOf part -. first.Value)

            Matrix.squaredNorm gap > square Tolerances.symmetry
            || Array.contains 0.0 (Matrix.diagonal first.Value)

        sample.Study.Controls.IsEmpty || Array.exists differs parts

    /// The point about which each environment's products are taken in measuring their noise.
    let centres (conditions: MomentConditions) : float[][] =
        let parts = conditions.Groups

        match conditions.Invariant with
        | Invariant.InnerProducts centering when parts.Length = 2 ->
            // The paper's variance takes the origin as known. Its being estimated moves each centre along the gap in means.
            let origin = origin centering conditions.Sample.Study parts
            let weights = Scaling.weights centering (Study.baselineIndex conditions.Sample.Study) 2
            Array.init 2 (fun e -> Vector.addScaled origin weights[e] (Vector.subtract parts[e].Mean parts[1 - e].Mean))
        | Invariant.InnerProducts centering ->
            Array.create parts.Length (origin centering conditions.Sample.Study parts)
        | _ -> parts |> Array.map _.Mean

    /// The combination xv, or with one more entry that of x and y, as a weight for every column.
    let direction (conditions: MomentConditions) (v: float[]) : float[] =
        Array.append v (Array.zeroCreate (conditions.Sample.Data.Width - v.Length))

    /// The combination y − xβ.
    let residual (conditions: MomentConditions) (beta: float[]) : float[] =
        direction conditions (Vector.residual beta)

    /// Σ n_e
    let rows (conditions: MomentConditions) : float = conditions.Groups |> Array.sumBy _.Size

    /// An environment's share of the weight, by which it counts in fitting the controls.
    let share (conditions: MomentConditions) (e: int) : float =
        conditions.Groups[e].Weight / conditions.Pooled.Weight

    /// The pooled within-environment covariance of the first columns.
    let within (columns: int) (conditions: MomentConditions) : Matrix =
        1.0 / rows conditions
        .* Matrix.sumOf conditions.Groups.Length (fun e -> Matrix.leading columns (Moments.cross conditions.Groups[e]))
