namespace CausalDantzig

open System.ComponentModel

/// An estimated direct effect. The score is |estimate| / standard error, |estimate| when regularised,
/// or the share of bootstrap samples that selected the edge.
[<EditorBrowsable(EditorBrowsableState.Never)>]
type Edge = { Cause: string; Effect: string; Estimate: float; StdError: float option; Score: float }

/// Every variable's estimated causes, in the pooled modes. A `Ranking` holds the same and more.
[<EditorBrowsable(EditorBrowsableState.Never)>]
type Screen =
    {
        Options: ScreenOptions
        /// How many targets were tried.
        Targets: int
        /// Best first.
        Edges: Edge list
        Failures: TargetFailure list
        Warnings: Warning list
    }

/// The paper's screen of gene knockouts (section 6.3): every variable as the target, and one ranking of all edges.
[<RequireQualifiedAccess; EditorBrowsable(EditorBrowsableState.Never)>]
module Screen =
    let internal ofRanking (ranking: Ranking) : Screen =
        { Options = ranking.Settings.Options
          Targets = ranking.Targets
          Edges =
            [ for edge in ranking.All ->
                  { Cause = edge.Cause
                    Effect = edge.Effect
                    Estimate = edge.Estimate.Value
                    StdError = edge.StdError
                    Score = edge.Score } ]
          Failures = ranking.Failures
          Warnings = ranking.Warnings }

    let internal toRanking (screen: Screen) : Ranking =
        let edges =
            [| for edge in screen.Edges ->
                   RankedEdge(edge.Cause, edge.Effect, edge.Score, Some edge.Estimate, edge.StdError, None) |]

        Ranking(ScreenSettings.ofOptions screen.Options, screen.Targets, edges, screen.Failures, screen.Warnings, None)

    /// Takes each column of the study in turn as the target, leaving out the rows whose label names that column.
    let runWith (execution: Execution) (options: ScreenOptions) (study: Study) : Result<Screen, FitError> =
        Ranking.runWith execution (ScreenSettings.ofOptions options) study |> Result.map ofRanking

    /// As `runWith`, on every core.
    let run (options: ScreenOptions) (study: Study) : Result<Screen, FitError> =
        runWith Execution.defaults options study
