namespace CausalDantzig

/// What an estimator's coefficients mean.
[<RequireQualifiedAccess>]
type internal Meaning =
    | Effects
    | Associations
    | Predictions

/// All that the rest of the library knows of an estimator.
[<NoEquality; NoComparison>]
type internal Estimator =
    {
        /// As the command line and saved models spell it.
        Name: string
        /// Given the number of environments.
        Title: int -> string
        Meaning: Meaning
        /// The rows that every environment needs, whatever the predictors.
        LeastRows: int
        HasRobustSets: bool
        /// Whether it gives confidence sets unasked.
        AlwaysHasSets: bool
        IsCompared: bool
        /// Whether it works on the Gram shift, and so has a discrepancy.
        UsesGramShift: bool
        /// Whether its effects rest on differences in the predictors' spreads.
        UsesSpreads: bool
        /// Whether numeric instruments can take the place of environments.
        TakesInstruments: bool
        UsesCentering: bool
        UsesBaseline: bool
        /// Its errors on left-out environments for a grid of γ, and those of least squares.
        Risks: (Problem -> ShiftRisk list * ShiftRisk) option
        /// What it needs of the sizes of a study, which is checked before any work.
        Requirements: FitSettings -> Adjusted -> Result<unit, FitError>
        Estimate: Problem -> Result<Estimate, FitError>
        /// The point at which the residual's value is the intercept.
        Origin: Problem -> float[]
        /// What to try if it cannot identify the effects.
        Fallbacks: Remedy list
    }

/// The one table of estimators.
[<RequireQualifiedAccess>]
module internal Estimators =
    let private centred (problem: Problem) =
        Scaling.origin (Problem.options problem).Centering (Study.baselineIndex problem.Sample.Study) problem.Parts

    /// These estimators have an intercept even if the Gram shift is not to have one.
    let private alwaysCentred (problem: Problem) =
        if (Problem.options problem).Centering.IsNone then
            Scaling.origin Centering.Mean 0 problem.Parts
        else
            centred problem

    let private pooledMean (problem: Problem) = LazyMoments.overallMean problem.Parts

    let private twoStep (name: string) (title: string) (invariant: Invariant) =
        { Name = name
          Title = fun _ -> title
          Meaning = Meaning.Effects
          LeastRows = 2
          HasRobustSets = true
          AlwaysHasSets = false
          IsCompared = true
          UsesGramShift = false
          UsesSpreads = not invariant.IsMeans
          TakesInstruments = false
          UsesCentering = true
          UsesBaseline = false
          Risks = None
          Requirements = TwoStepGmm.requirements invariant
          Estimate = TwoStepGmm.estimate invariant
          Origin = alwaysCentred
          Fallbacks = [ Remedy.UseMethod Method.Dantzig ] }

    let private leastSquares =
        { Name = "ols"
          Title = fun _ -> "Pooled least squares (not causal)"
          Meaning = Meaning.Associations
          LeastRows = 1
          HasRobustSets = false
          AlwaysHasSets = false
          IsCompared = true
          UsesGramShift = false
          UsesSpreads = false
          TakesInstruments = true
          UsesCentering = false
          UsesBaseline = false
          Risks = None
          Requirements = LeastSquares.requirements
          Estimate = LeastSquares.estimate
          Origin = pooledMean
          Fallbacks = [] }

    let private shiftRobust (name: string) (title: string) objective (usesBaseline: bool) =
        { leastSquares with
            Name = name
            Title = fun _ -> title + " (for prediction, not causal)"
            Meaning = Meaning.Predictions
            IsCompared = false
            UsesBaseline = usesBaseline
            TakesInstruments = not usesBaseline
            Risks = Some(ShiftRobust.risks objective usesBaseline)
            Estimate = ShiftRobust.estimate objective usesBaseline }

    let describe (method: Method) : Estimator =
        match method with
        | Method.Dantzig ->
            { Name = "dantzig"
              Title =
                fun environments -> "Unregularized causal Dantzig" + (if environments > 2 then " (minimax)" else "")
              Meaning = Meaning.Effects
              LeastRows = 2
              HasRobustSets = true
              IsCompared = true
              AlwaysHasSets = false
              UsesGramShift = true
              TakesInstruments = false
              UsesSpreads = true
              UsesCentering = true
              UsesBaseline = false
              Risks = None
              Requirements = ClosedForm.requirements
              Estimate = ClosedForm.estimate
              Origin = centred
              Fallbacks = [] }
        | Method.Gmm ->
            { twoStep "gmm" "Causal Dantzig by efficient GMM" Invariant.Covariances with IsCompared = false }
        | Method.Hybrid ->
            twoStep "hybrid" "Hybrid of the causal Dantzig and instrumental variables" Invariant.CovariancesAndMeans
        | Method.Iv ->
            { twoStep "iv" "Instrumental variables" Invariant.Means with
                Fallbacks = [ Remedy.UseMethod Method.Hybrid ] }
        | Method.Ols -> leastSquares
        | Method.Tsls ->
            { leastSquares with
                Name = "tsls"
                Title = fun _ -> "Two-stage least squares"
                Meaning = Meaning.Effects
                IsCompared = false
                Requirements = TwoStage.requirements
                Estimate = TwoStage.estimate
                Fallbacks = [ Remedy.UseMethod Method.Fuller ] }
        | Method.Anchor -> shiftRobust "anchor" "Anchor regression" ShiftRobust.anchor false
        | Method.Drig ->
            { shiftRobust "drig" "DRIG" ShiftRobust.drig true with
                Origin = fun problem -> problem.Parts[Study.baselineIndex problem.Sample.Study].Means }
        | Method.Fuller ->
            { Name = "fuller"
              Title = fun _ -> "Fuller's estimator"
              Meaning = Meaning.Effects
              LeastRows = 3
              HasRobustSets = true
              AlwaysHasSets = true
              TakesInstruments = true
              UsesSpreads = true
              IsCompared = true
              UsesGramShift = false
              UsesCentering = false
              UsesBaseline = false
              Risks = None
              Requirements = Fuller.requirements
              Estimate = Fuller.estimate
              Origin = pooledMean
              Fallbacks = [ Remedy.FewerPredictors ] }

    /// In the order of their declaration, which a test checks. Reflection would slow every start.
    let methods: Method list =
        [ Method.Dantzig
          Method.Gmm
          Method.Hybrid
          Method.Iv
          Method.Ols
          Method.Fuller
          Method.Anchor
          Method.Drig
          Method.Tsls ]

    let ofSettings (settings: FitSettings) : Estimator = describe settings.Basic.Method

    /// Checks and runs an estimator. If a control's levels are too few to serve it as clusters, the rows are taken as independent.
    let run (estimator: Estimator) (problem: Problem) : Result<Estimate, FitError> =
        let unclustered (estimate: Estimate) =
            { estimate with
                Infer = estimate.Infer >> Result.map (fun inference -> { inference with Clusterings = Some [] }) }

        match estimator.Requirements problem.Settings problem.Sample, Adjusted.withoutLevelClusters problem.Sample with
        | Error _, Some sample ->
            estimator.Requirements problem.Settings sample
            |> Result.bind (fun () -> estimator.Estimate { problem with Sample = sample })
            |> Result.map unclustered
        | admitted, _ -> admitted |> Result.bind (fun () -> estimator.Estimate problem)
