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
        /// The patterns of means that the controls absorb, which are fitted beside the vector that the environments share.
        Absorbed: float[][]
    }

/// See docs/estimators.md, "Fuller".
[<RequireQualifiedAccess>]
module internal FullerConditions =
    /// d, the number of restrictions that invariance puts on the conditions in use.
    let restrictions (conditions: FullerConditions) : int =
        (conditions.Levels.Length - 1) * conditions.InUse.Length - conditions.Absorbed.Length

    /// The kinds of some conditions, for a number of predictors.
    let kindsOf (predictors: int) (inUse: int[]) : Conditions =
        if inUse[0] = predictors then Conditions.Means
        elif Array.last inUse = predictors then Conditions.Both
        else Conditions.Spreads

    let kinds (conditions: FullerConditions) : Conditions =
        kindsOf (conditions.Within.Rows - 1) conditions.InUse

    /// L_eᵀ M. The loading L_e takes what the environments share to environment e's conditions, of which the mean is last.
    let gather (conditions: FullerConditions) (e: int) (matrix: Matrix) : Matrix =
        if conditions.Absorbed.Length = 0 then
            matrix
        else
            Matrix.stack
                [| matrix
                   Matrix.outer (conditions.Absorbed |> Array.map (Array.item e)) (matrix.Row(matrix.Rows - 1)) |]

    /// L_e M.
    let scatter (conditions: FullerConditions) (e: int) (shared: Matrix) : Matrix =
        if conditions.Absorbed.Length = 0 then
            shared
        else
            Matrix.inner (gather conditions e (Matrix.identity conditions.InUse.Length)) shared

    /// For each condition in use, the factor that turns a sum of centred scores into an unbiased measure of its noise.
    let factors (conditions: FullerConditions) (e: int) : float[] =
        let n, mean = conditions.Scores.Groups[e].Size, conditions.Within.Rows - 1

        conditions.InUse
        |> Array.map (fun row -> if row < mean then sqrt (n / (n - 2.0)) / (n - 1.0) else 1.0 / sqrt (n * (n - 1.0)))

    /// The predictors whose spreads the settings allow.
    let offeringSpreads (settings: FitSettings) (sample: Adjusted) : int[] =
        where sample.Predictors.Length (fun j ->
            not settings.Conditions.IsMeans
            && not (settings.SkipsTwoValued && sample.TwoValued.Value.Contains sample.Predictors[j]))

    let tooFew (settings: FitSettings) (sample: Adjusted) (restrictions: int) : FitError =
        let skipped =
            if settings.SkipsTwoValued && not settings.Conditions.IsMeans then
                Adjusted.twoValuedPredictors sample
            else
                [||]

        FitError.NotIdentified(
            $"""the {Study.shifters sample.Study} give {Text.counted restrictions "condition"} for {Text.counted sample.Predictors.Length "predictor"}"""
            + (if sample.Loss.AbsorbedMeans.Length = 0 || settings.Conditions.IsSpreads then
                   ""
               else
                   ", since the controls absorb differences in means")
            + (if sample.Study.Controls.IsEmpty || not settings.Conditions.IsSpreads then
                   ""
               else
                   ", since the controls may leave no difference in spreads")
            + (if skipped.Length = 0 then
                   ""
               else
                   $". Only the means of {Text.names skipped} can be used, since each has two values or is constant in an environment. Give as `Controls` the columns that the {Study.shifters sample.Study} do not move")
        )

    let private requireEnough (settings: FitSettings) (sample: Adjusted) (spreads: int) =
        let restrictions =
            (sample.Labels.Length - 1) * spreads
            + (if settings.Conditions.IsSpreads then 0 else Adjusted.meanConditions sample)

        require (restrictions >= sample.Predictors.Length) (fun () -> tooFew settings sample restrictions)

    /// Whether there can be enough conditions, as far as the study's sizes tell.
    let requirements (settings: FitSettings) (sample: Adjusted) : Result<unit, FitError> =
        requireEnough settings sample (offeringSpreads settings sample).Length

    /// A column that is constant within environments, alone or in a combination, has no covariance to offer.
    [<TailCall>]
    let rec varying (within: Matrix) (columns: int[]) : int[] =
        match Inverse.concerned (snd (Inverse.splitCovariance (Matrix.pick columns columns within))) with
        | [||] -> columns
        | dependent -> varying within (Array.removeAt (Array.last dependent) columns)

    let requireRegular (study: Study) (pooled: Moments) : Result<unit, FitError> =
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

    let create (settings: FitSettings) (sample: Adjusted) (parts: Moments[]) : Result<FullerConditions, FitError> =
        result {
            let scores, count =
                MomentConditions.create Invariant.CovariancesAndMeans sample parts, sample.Predictors.Length

            let rows = MomentConditions.rows scores

            let within, overall =
                rows / (rows - float parts.Length) .* MomentConditions.within (count + 1) scores,
                Moments.spread scores.Pooled

            do! requireRegular sample.Study scores.Pooled

            let spreads =
                offeringSpreads settings sample
                |> Array.filter (fun j -> within[j, j] > Tolerances.exactFit * overall[j, j])
                |> if MomentConditions.haveSpreads sample parts then varying within else Array.take 0

            do! requireEnough settings sample spreads.Length
            let usesMeans = not settings.Conditions.IsSpreads && Adjusted.meanConditions sample > 0
            let inUse = if usesMeans then Array.append spreads [| count |] else spreads

            let levels e (all: Matrix) =
                let unbiased = parts[e].Size / (parts[e].Size - 1.0)

                Matrix.init inUse.Length all.Columns (fun k j ->
                    all[inUse[k], j] * (if inUse[k] < count then unbiased else 1.0))

            return
                { Scores = scores
                  InUse = inUse
                  Levels = Array.mapi levels scores.Rows
                  Within = within
                  Absorbed = if usesMeans then sample.Loss.AbsorbedMeans else [||] }
        }
