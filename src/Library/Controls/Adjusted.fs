namespace CausalDantzig

/// What taking out the controls did to the environments. See docs/estimators.md, "Fixed effects".
type internal ControlLoss =
    {
        /// For each environment, the factor that restores its covariances; empty if they all shrank alike.
        Inflation: float[]
        /// For each environment, the factor that restores its scores, of whose noise the clusters see only a part; empty if
        /// they see it all.
        ScoreInflation: float[]
        /// The patterns over the environments, besides a constant, in which no difference in means is left.
        AbsorbedMeans: float[][]
        /// The slopes and the levels that were fitted on the rows that remain.
        Parameters: int
        /// Where the controls were fitted within labels, what that adds to the 1/n + 1/n₀ of each label's difference from
        /// the baseline. It is infinite for a label that they absorb.
        AddedVariance: float[]
    }

    static member None: ControlLoss =
        { Inflation = [||]
          ScoreInflation = [||]
          AbsorbedMeans = [||]
          Parameters = 0
          AddedVariance = [||] }

/// A study less its controls and singletons, with what that cost and the noise of what is left. `Adjusting.run` makes one.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal Adjusted =
    {
        /// Its variables are residuals. Controls of few columns stay beside them, where the noise must allow for their slopes.
        Study: Study
        /// A row for each dummy or number among the controls.
        Slopes: Matrix
        /// The projection on controls that left the columns, where the noise must allow for them.
        Absorbed: FixedEffects option
        Loss: ControlLoss
        Noise: SamplingNoise
        /// The variables whose spreads mislead.
        TwoValued: Lazy<Set<string>>
    }

    member this.Data: Data = this.Study.Data
    member this.Predictors: string[] = this.Study.Predictors
    member this.Labels: string[] = this.Study.Labels
    member this.Instruments: string[] = this.Study.Instruments

[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal Adjusted =
    /// A study with nothing taken out yet. With controls it serves only to check sizes.
    let asRead (execution: Execution) (study: Study) : Adjusted =
        { Study = study
          Slopes = Matrix.zero 0 (study.Predictors.Length + 1)
          Absorbed = None
          Loss = ControlLoss.None
          Noise = Noise.asGiven study.Clusterings study.Data
          TwoValued = lazy (TwoValued.find execution study) }

    /// The factor that restores an environment's covariances.
    let inflation (sample: Adjusted) (e: int) : float =
        if sample.Loss.Inflation.Length = 0 then 1.0 else sample.Loss.Inflation[e]

    let scoreInflation (sample: Adjusted) (e: int) : float =
        if sample.Loss.ScoreInflation.Length = 0 then 1.0 else sample.Loss.ScoreInflation[e]

    /// Each environment's moments, with the covariances that it would have without the loss.
    let restored (sample: Adjusted) (parts: LazyMoments[]) : LazyMoments[] =
        parts |> Array.mapi (inflation sample >> LazyMoments.inflate)

    /// The number of conditions on means: one for each environment but the first, less those that the controls absorb.
    let meanConditions (sample: Adjusted) : int =
        max 0 (sample.Labels.Length - 1 - sample.Loss.AbsorbedMeans.Length)

    /// The columns of the controls that stayed beside the variables.
    let controlColumns (sample: Adjusted) : int[] = Controls.columns sample.Study

    let twoValuedPredictors (sample: Adjusted) : string[] =
        Array.filter sample.TwoValued.Value.Contains sample.Predictors

    /// The same rows in other environments, for which the loss is not known.
    let rearranged (study: Study) (sample: Adjusted) : Adjusted =
        { sample with
            Study = study
            Loss = if study.Labels = sample.Labels then sample.Loss else ControlLoss.None }

    let keep (columns: int[]) (sample: Adjusted) : Adjusted =
        { sample with Study = Study.keep columns sample.Study }

    /// Without some environments. The controls are not fitted again.
    let without (dropped: int[]) (sample: Adjusted) : Result<Adjusted, FitError> =
        let kept, loss = Array.except dropped [| 0 .. sample.Labels.Length - 1 |], sample.Loss

        let ofKept (values: float[]) =
            if values.Length = 0 then values else Vector.pick kept values

        Study.without dropped sample.Study
        |> Result.map (fun rest ->
            { sample with
                Study = rest
                Loss =
                    { loss with
                        Inflation = ofKept loss.Inflation
                        ScoreInflation = ofKept loss.ScoreInflation
                        AbsorbedMeans = Inverse.independent (Array.map ofKept loss.AbsorbedMeans)
                        AddedVariance = ofKept loss.AddedVariance } })

    /// All the rows as one environment. Residuals are uncorrelated with the controls on those, so by the Frisch–Waugh–Lovell
    /// theorem the noise need not allow for them.
    let asOne (sample: Adjusted) : Adjusted =
        let variables = Data.select [| 0 .. StudyBuilder.variables sample.Study - 1 |] sample.Data

        { sample with
            Study = Study.asOne { sample.Study with Data = variables }
            Absorbed = None
            Loss = { ControlLoss.None with Parameters = sample.Loss.Parameters } }

    /// The same with independent rows, if it has clusters only because a control's levels serve as such.
    let withoutLevelClusters (sample: Adjusted) : Adjusted option =
        if sample.Study.Clusterings.IsEmpty && not (Noise.clusterings sample.Noise).IsEmpty then
            Some { sample with Noise = Noise.unclustered sample.Data }
        else
            None

    /// The user's clusters, which folds and bootstrap samples take whole. Of two ways it is the one with fewer.
    let givenClustering (sample: Adjusted) : Categorical option =
        if sample.Study.Clusterings.IsEmpty then None else List.tryHead (Noise.clusterings sample.Noise)

    /// Any clusters must be two or more in each environment.
    let requireStandardErrors (sample: Adjusted) : Result<unit, FitError> =
        Noise.requireInEach 2 "standard errors" sample.Noise sample.Study
