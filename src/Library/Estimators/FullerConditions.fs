namespace CausalDantzig

/// The conditions of Fuller's estimator: H_e γ is one vector in all environments.
[<NoEquality; NoComparison>]
type internal FullerConditions =
    {
        /// Every condition, in the form in which their noise is measured.
        Scores: MomentConditions
        /// Those in use: j for the covariance with predictor j, and p for the mean.
        InUse: int[]
        /// H_e, each environment's covariances and mean, with a column for each of the study's.
        Levels: Matrix[]
        /// P, the pooled covariance of x and y within the environments.
        Within: Matrix
    }

/// See docs/estimators.md, "Fuller".
[<RequireQualifiedAccess>]
module internal FullerConditions =
    /// d, the number of restrictions that invariance puts on the conditions in use.
    let restrictions (conditions: FullerConditions) : int =
        (conditions.Levels.Length - 1) * conditions.InUse.Length

    /// For each condition in use, the factor that turns a sum of centred scores into an unbiased measure of its noise.
    let factors (conditions: FullerConditions) (e: int) : float[] =
        let n, mean = float conditions.Scores.Groups[e].Count, conditions.Within.Rows - 1

        conditions.InUse
        |> Array.map (fun row -> if row < mean then sqrt (n / (n - 2.0)) / (n - 1.0) else 1.0 / sqrt (n * (n - 1.0)))

    let tooFew (conditions: int) (predictors: int) : FitError =
        FitError.NotIdentified
            $"the environments give {Text.count conditions} condition(s) for {Text.count predictors} predictor(s)"

    /// A column that is constant within environments, alone or in a combination, has no covariance to offer.
    [<TailCall>]
    let rec private varying (within: Matrix) (columns: int[]) =
        match Inverse.concerned (snd (Inverse.splitCovariance (Matrix.pick columns columns within))) with
        | [||] -> columns
        | dependent -> varying within (Array.removeAt (Array.last dependent) columns)

    let private requireRegular (study: Study) (pooled: Moments) =
        let names, variances = study.Predictors, LazyMoments.variances (LazyMoments.ofMoments pooled)
        let nulls = snd (Inverse.splitCovariance (Matrix.leading (names.Length + 1) (Moments.spread pooled)))

        let listed (columns: int[]) =
            Text.names (columns |> Array.filter (fun j -> j < names.Length) |> Array.map (Array.get names))

        match where names.Length (fun j -> variances[j] = 0.0), Inverse.concerned nulls with
        | [||], [||] -> Ok()
        | [||], columns when Array.last columns = names.Length ->
            Error(
                FitError.NotIdentified
                    $"{study.Target} is an exact linear function of {listed columns}, which leaves no noise to weigh by"
            )
        | [||], columns -> Error(FitError.NotIdentified $"the predictors {listed columns} are collinear; remove one")
        | constant, _ ->
            Error(
                FitError.NotIdentified
                    $"no environment moves {listed constant}, since all rows have one value; leave it out"
            )

    let create (kept: Conditions) (study: Study) (parts: Moments[]) : Result<FullerConditions, FitError> =
        result {
            let scores, count =
                MomentConditions.create Invariant.CovariancesAndMeans study parts, study.Predictors.Length

            let rows = float scores.Pooled.Count

            let within, overall =
                rows / (rows - float parts.Length) .* MomentConditions.within (count + 1) scores,
                Moments.spread scores.Pooled

            do! requireRegular study scores.Pooled

            let spreads =
                if kept.IsMeans then
                    [||]
                else
                    varying within (where count (fun j -> within[j, j] > Tolerances.exactFit * overall[j, j]))

            let inUse = if kept.IsSpreads then spreads else Array.append spreads [| count |]

            let levels e (all: Matrix) =
                let unbiased = float parts[e].Count / float (parts[e].Count - 1L)

                Matrix.init inUse.Length all.Columns (fun k j ->
                    all[inUse[k], j] * (if inUse[k] < count then unbiased else 1.0))

            let conditions = { Scores = scores; InUse = inUse; Levels = Array.mapi levels scores.Rows; Within = within }
            do! require (restrictions conditions >= count) (fun () -> tooFew (restrictions conditions) count)
            return conditions
        }
