namespace CausalDantzig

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

    member internal _.Labelling: Labelling option = labelling
    member internal _.Settings: ScreenSettings = settings
    /// Those beyond the top too, as far as they were kept.
    member internal _.All: RankedEdge[] = all

    override this.ToString() =
        $"Ranking of {Text.count this.Edges.Length} edges: {Text.names (this.Edges |> Seq.truncate 5 |> Seq.map string)}"

/// Runs a screen in any mode. See docs/screens.md.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Ranking =
    let internal ofScreen (most: int option) (labelling: Labelling option) (screen: Screen) : Ranking =
        let edges =
            [| for edge in screen.Edges ->
                   RankedEdge(edge.Cause, edge.Effect, edge.Score, Some edge.Estimate, edge.StdError, None) |]

        Ranking(
            { ScreenSettings.ofOptions screen.Options with Most = most },
            screen.Targets,
            edges,
            screen.Failures,
            screen.Warnings,
            labelling
        )

    let internal edgeOf (names: string[]) (pair: Pair) : RankedEdge =
        let effect = pair.Selected |> Option.filter (fun effect -> not effect.Rests.IsWeakKnockout)

        RankedEdge(
            names[pair.From],
            names[pair.To],
            pair.Merit,
            effect |> Option.map _.Size,
            effect |> Option.map _.Uncertainty,
            pair.Selected |> Option.map _.Rests
        )

    /// A short list must not change the order, which ties in a bootstrap would let it, nor a validation.
    let internal kept (settings: ScreenSettings) : int =
        max ScreenSettings.usualTop (ScreenSettings.top settings)

    let internal ofPairs
        (settings: ScreenSettings)
        (isApart: bool[])
        (names: string[])
        (targets: int[])
        (labelling: Labelling option, notes: Warning list)
        (outcomes: Result<Pair[], string>[])
        : Result<Ranking, FitError> =
        Screen.failures names targets outcomes
        |> Result.map (fun (failures, warnings) ->
            let edges = KnockoutScreen.rank (kept settings) isApart targets.Length outcomes |> Array.map (edgeOf names)
            Ranking(settings, targets.Length, edges, failures, warnings @ notes, labelling))

    /// The causes that are set apart keep their best pairs, however the others rank.
    let internal ofDesign
        (execution: Execution)
        (settings: ScreenSettings)
        (isApart: bool[])
        (design: ScreenDesign)
        : Result<Ranking, FitError> =
        if settings.UsesKnockouts then
            KnockoutScreen.run
                execution
                settings.Usual
                (kept settings)
                isApart
                (0, Screen.jobCount settings.Usual design.TargetColumns)
                design
            |> Result.bind (
                ofPairs
                    settings
                    isApart
                    (ScreenDesign.variables design.Prepared)
                    design.TargetColumns
                    (Some design.Labelling, design.Remarks)
            )
        else
            Screen.ofDesign execution ScreenEstimator.Dantzig settings.Usual design
            |> Result.map (ofScreen settings.Most (Some design.Labelling))

    /// Takes each column of the study in turn as the target, with the given threads, cancellation and progress.
    let runWith (execution: Execution) (settings: ScreenSettings) (study: Study) : Result<Ranking, FitError> =
        ScreenDesign.prepare execution settings study
        |> Result.bind (ofDesign execution settings (Array.zeroCreate (study.Predictors.Length + 1)))

    /// As `runWith`, on every core.
    let run (settings: ScreenSettings) (study: Study) : Result<Ranking, FitError> =
        runWith Execution.defaults settings study
