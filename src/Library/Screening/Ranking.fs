namespace CausalDantzig

/// A target that could not be fitted.
type TargetFailure = { Target: string; Reason: string }

/// A pair of columns in a ranking. Unlike an `Edge`, it need not have an estimate.
[<Sealed>]
type RankedEdge
    internal
    (cause: string, effect: string, score: float, estimate: float option, stdError: float option, basis: Basis option) =
    /// The predictor.
    member _.Cause: string = cause
    /// The target.
    member _.Effect: string = effect
    /// Higher is better. It is no test.
    member _.Score: float = score
    /// The direct effect, if the cause was selected and the data support one.
    member _.Estimate: float option = estimate
    /// Its standard error, which does not allow for the selection.
    member _.StdError: float option = stdError
    /// In the knockout screen, what a selected cause's estimate rests on.
    member _.Basis: Basis option = basis

    override _.ToString() =
        $"{cause} -> {effect} ({Text.short score})"

/// The result of a screen in any mode, with how its labels were read.
[<Sealed>]
type Ranking
    internal
    (
        settings: ScreenSettings,
        targets: int,
        all: RankedEdge[],
        failures: TargetFailure list,
        warnings: Warning list,
        labelling: Labelling option
    ) =
    let edges = lazy (List.ofArray (Array.truncate (ScreenSettings.top settings) all))

    /// How many targets were tried.
    member _.Targets: int = targets
    /// Best first.
    member _.Edges: RankedEdge list = edges.Value
    /// The targets that could not be fitted.
    member _.Failures: TargetFailure list = failures
    /// The reasons to doubt this screen.
    member _.Warnings: Warning list = warnings

    /// The baseline's label, followed by any other controls that joined it.
    member _.Baseline: string list =
        [ for read in Option.toList labelling do
              yield! read.BaselineLabels ]

    /// The labels that were matched by a pattern, with their columns.
    member _.LooseMatches: (string * string list) list =
        [ for read in Option.toList labelling do
              yield! read.Loose ]

    /// Whether there are standard errors, and no estimate stands out from them.
    member internal _.IsAllNoise: bool =
        all |> Array.exists _.StdError.IsSome
        && all
           |> Array.forall (fun edge -> abs (defaultArg edge.Estimate 0.0) <= 2.0 * defaultArg edge.StdError infinity)

    member internal _.Labelling: Labelling option = labelling
    member internal _.Settings: ScreenSettings = settings
    /// Those beyond the top too, as far as they were kept.
    member internal _.All: RankedEdge[] = all

    override this.ToString() =
        $"Ranking of {Text.count this.Edges.Length} edges: {Text.names (this.Edges |> Seq.truncate 5 |> Seq.map string)}"

/// Runs a screen in any mode. See docs/screens.md.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Ranking =
    let internal edgeOf (names: string[]) (pair: Pair) : RankedEdge =
        RankedEdge(names[pair.Cause], names[pair.Effect], pair.Score, pair.Estimate, pair.StdError, pair.Basis)

    /// Ranks the outcomes of all the jobs. It is an error if every target failed.
    let internal ofOutcomes
        (settings: ScreenSettings)
        (isApart: bool[])
        (names: string[])
        (targets: int[])
        (labelling: Labelling option, notes: Warning list)
        (outcomes: Result<Pair[], string>[])
        : Result<Ranking, FitError> =
        let failures =
            [ for k in 0 .. targets.Length - 1 do
                  for reason in Option.toList (failureOf outcomes[k]) -> { Target = names[targets[k]]; Reason = reason } ]

        let failedSamples = outcomes |> Seq.skip targets.Length |> Seq.filter Result.isError |> Seq.length

        let warnings =
            [ if not failures.IsEmpty then
                  Warnings.targetsFailed [| for failure in failures -> failure.Target |] failures.Head.Reason
              if failedSamples > 0 then
                  Warnings.samplesFailed failedSamples (outcomes.Length - targets.Length) ]

        require (failures.Length < targets.Length) (fun () ->
            FitError.InvalidValue(
                "the screen",
                $"no target could be fitted. The first reason: {failures.Head.Reason.TrimEnd '.'}"
            ))
        |> Result.map (fun () ->
            let pairs = Pairs.rank (ScreenSettings.kept settings) isApart targets.Length outcomes
            Ranking(settings, targets.Length, Array.map (edgeOf names) pairs, failures, warnings @ notes, labelling))

    let internal ofDesign
        (execution: Execution)
        (settings: ScreenSettings)
        (estimator: ScreenEstimator)
        (isApart: bool[])
        (design: ScreenDesign)
        : Result<Ranking, FitError> =
        let names, targets = ScreenDesign.variables design.Prepared, design.TargetColumns

        ScreenEngine.run execution settings estimator isApart (0, ScreenEngine.jobCount settings targets) design
        |> Result.bind (fun (outcomes, notes) ->
            ofOutcomes settings isApart names targets (Some design.Labelling, notes @ design.Remarks) outcomes)

    /// Takes each column of the study in turn as the target, with the given threads, cancellation and progress.
    let runWith (execution: Execution) (settings: ScreenSettings) (study: Study) : Result<Ranking, FitError> =
        ScreenDesign.prepare execution settings study
        |> Result.bind (
            ofDesign execution settings ScreenEstimator.Dantzig (Array.zeroCreate (study.Predictors.Length + 1))
        )

    /// As `runWith`, on every core.
    let run (settings: ScreenSettings) (study: Study) : Result<Ranking, FitError> =
        runWith Execution.defaults settings study
