namespace CausalDantzig

open CausalDantzig.Kernels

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
    { Study: Study; Invariant: Invariant; Parts: Moments[]; Pooled: Moments; Rows: float[][][] }

[<RequireQualifiedAccess>]
module internal MomentConditions =
    let private originOf centering (study: Study) (parts: Moments[]) =
        Scaling.origin centering (Study.baselineIndex study) (Array.map LazyMoments.ofMoments parts)

    let create (invariant: Invariant) (study: Study) (parts: Moments[]) : MomentConditions =
        let count, width, pooled = study.Predictors.Length, study.Data.Width, Array.reduce Moments.join parts

        let covariances (part: Moments) =
            Dense.init count width (fun i j -> part.Cross[i * width + j] / float part.Count)

        let means (part: Moments) =
            [| Array.init width (fun j -> part.Mean[j] - pooled.Mean[j]) |]

        let rows =
            match invariant with
            | Invariant.Covariances -> covariances
            | Invariant.Means -> means
            | Invariant.CovariancesAndMeans -> fun part -> Array.append (covariances part) (means part)
            | Invariant.InnerProducts centering ->
                let origin = originOf centering study parts

                fun part ->
                    Dense.add
                        (covariances part)
                        (Dense.init count width (fun i j -> (part.Mean[i] - origin[i]) * (part.Mean[j] - origin[j])))

        { Study = study
          Invariant = invariant
          Parts = parts
          Pooled = pooled
          Rows = Array.map rows parts }

    /// The number of conditions in each environment.
    let size (conditions: MomentConditions) : int = conditions.Rows[0].Length

    let predictors (conditions: MomentConditions) : int = conditions.Study.Predictors.Length

    /// The combination y − xβ.
    let residual (conditions: MomentConditions) (beta: float[]) : float[] =
        Array.init conditions.Study.Data.Width (fun j ->
            if j < beta.Length then -beta[j]
            elif j = beta.Length then 1.0
            else 0.0)

    /// The combination xv.
    let direction (conditions: MomentConditions) (v: float[]) : float[] =
        Array.init conditions.Study.Data.Width (fun j -> if j < v.Length then v[j] else 0.0)

    /// The pooled within-environment covariance of the first columns.
    let within (columns: int) (conditions: MomentConditions) : float[][] =
        let width, total = conditions.Study.Data.Width, float conditions.Pooled.Count

        Dense.init columns columns (fun i j ->
            (conditions.Parts |> Array.sumBy (fun part -> part.Cross[i * width + j])) / total)

    /// Where a row's scores hold the conditions, followed by the controls' products with the residual.
    let scoreEntries (conditions: MomentConditions) : int[] =
        let products, mean = Array.init (predictors conditions) id, [| conditions.Study.Data.Width |]

        let own =
            match conditions.Invariant with
            | Invariant.Means -> mean
            | Invariant.CovariancesAndMeans -> Array.append products mean
            | _ -> products

        Array.append own (Controls.columns conditions.Study)

    /// Each environment's map from a row to its influence on the conditions, for each of the combinations.
    let scoreMaps (combinations: float[][]) (conditions: MomentConditions) : ScoreMap[] =
        let parts, count = conditions.Parts, predictors conditions

        let centres =
            match conditions.Invariant with
            | Invariant.InnerProducts centering when parts.Length = 2 ->
                // The paper's variance takes the origin as known. Its being estimated moves each centre along the gap
                // in means.
                let origin = originOf centering conditions.Study parts
                let weights = Scaling.weights centering (Study.baselineIndex conditions.Study) 2

                Dense.init 2 origin.Length (fun e j ->
                    origin[j] + weights[e] * (parts[e].Mean[j] - parts[1 - e].Mean[j]))
            | Invariant.InnerProducts centering -> Array.create parts.Length (originOf centering conditions.Study parts)
            | _ -> parts |> Array.map _.Mean

        parts
        |> Array.mapi (fun e part ->
            let from (centre: float[]) =
                Array.init centre.Length (fun j -> centre[j] - part.Mean[j])

            let own, pooled = from centres[e], from conditions.Pooled.Mean

            let offsets combination =
                let ownOffset, pooledOffset = Dense.dot own combination, Dense.dot pooled combination
                Array.init own.Length (fun j -> if j <= count then ownOffset else pooledOffset)

            let rowOffset = Array.init own.Length (fun j -> if j <= count then own[j] else pooled[j])
            ScoreMap(part.Mean, rowOffset, combinations, Array.map offsets combinations))

    let scoreCovariance (entries: int[]) (scores: Moments) : float[][] =
        Moments.select entries scores |> Moments.crossOver (float (scores.Count - 1L))

    /// In one pass, for each combination, each environment's covariance of the scores.
    let noise (execution: Execution) (combinations: float[][]) (conditions: MomentConditions) : float[][][][] =
        let maps = combinations |> Array.map (fun combination -> scoreMaps [| combination |] conditions)

        Data.accumulate execution "standard errors" maps conditions.Study.Data
        |> Array.map (Array.map (scoreCovariance (scoreEntries conditions)))

    /// Roughly the noise for a residual of variance one that is independent of the predictors. It needs no rows.
    let plainNoise (conditions: MomentConditions) : float[][][] =
        let count, entries = predictors conditions, scoreEntries conditions
        let within, pooled = within count conditions, Moments.covariance conditions.Pooled

        let entry i j =
            if i < count && j < count then within[i][j]
            elif i = pooled.Length || j = pooled.Length then (if i = j then 1.0 else 0.0)
            elif i > count && j > count then pooled[i][j]
            else 0.0

        Array.create
            conditions.Parts.Length
            (Dense.init entries.Length entries.Length (fun a b -> entry entries[a] entries[b]))
