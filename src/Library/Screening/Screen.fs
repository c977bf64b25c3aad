namespace CausalDantzig

open System

/// An estimated direct effect. The score is |estimate| / standard error, |estimate| when regularised,
/// or the share of bootstrap samples that selected the edge.
type Edge = { Cause: string; Effect: string; Estimate: float; StdError: float option; Score: float }

/// A target that could not be fitted.
type TargetFailure = { Target: string; Reason: string }

/// Every variable's estimated causes.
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
[<RequireQualifiedAccess>]
module Screen =
    let internal jobCount (options: ScreenOptions) (targets: int[]) : int =
        (1 + defaultArg options.Bootstrap 0) * targets.Length

    /// The study with its baseline, and the targets' columns in order.
    let internal prepare
        (execution: Execution)
        (options: ScreenOptions)
        (study: Study)
        : Result<Study * int[], FitError> =
        result {
            let names = ScreenJobs.variables study
            do! ScreenOptions.validate options
            do! requireOption study.Controls.IsEmpty "controls" "does not apply to a screen"
            do! Study.requireRows "a screen" study
            let! study = Study.withAnyBaseline options.Baseline study

            let! targets =
                match options.Targets with
                | Some wanted -> Names.findAll "column" names wanted
                | None -> Ok(Array.init names.Length id)

            let targets = Array.sort (Array.distinct targets)
            do! Study.requireSizes 2 "a screen" (Study.pool study)
            do! ScreenJobs.requireMemory execution options.Mode targets.Length study.Data
            return study, targets
        }

    /// Each cause of one target, with its rank on the whole data to break ties in the score.
    let private edgesOf
        (names: string[])
        (target: int)
        (onData: Result<Causes, string>)
        (resampled: Result<Causes, string>[])
        =
        let edge cause estimate error score =
            { Cause = names[cause]
              Effect = names[target]
              Estimate = estimate
              StdError = error
              Score = score }

        let direct =
            [| for causes in Result.toList onData do
                   for k in 0 .. causes.Effects.Indices.Length - 1 do
                       let estimate, error = causes.Effects.Values[k], Array.tryItem k causes.StdErrors
                       // An exact fit has no standard error to divide by.
                       let score =
                           match error with
                           | Some error -> abs estimate / max error (1e-16 * abs estimate + Double.Epsilon)
                           | None -> abs estimate

                       causes.Effects.Indices[k], edge causes.Effects.Indices[k] estimate error score |]

        if resampled.Length = 0 then
            [| for _, edge in direct -> edge, edge.Score |]
        else
            let selections =
                resampled
                |> Array.collect (
                    Result.toArray
                    >> Array.collect (fun causes -> Array.zip causes.Effects.Indices causes.Effects.Values)
                )
                |> Array.groupBy fst
                |> Map.ofArray

            let frequency cause =
                float (defaultArg (selections.TryFind cause) [||]).Length / float resampled.Length

            [| for cause, edge in direct do
                   { edge with Score = frequency cause }, edge.Score
               for cause in Seq.except (Array.map fst direct) selections.Keys do
                   edge cause (Array.averageBy snd selections[cause]) None (frequency cause), 0.0 |]

    /// Ranks the outcomes of all the jobs.
    let internal rank
        (options: ScreenOptions)
        (names: string[])
        (targets: int[])
        (notes: Warning list)
        (outcomes: Result<Causes, string>[])
        : Screen =
        let rounds = defaultArg options.Bootstrap 0

        let scored =
            targets
            |> Array.mapi (fun k target ->
                edgesOf
                    names
                    target
                    outcomes[k]
                    (Array.init rounds (fun round -> outcomes[(round + 1) * targets.Length + k])))
            |> Array.concat

        let order = Array.init scored.Length id

        let bestFirst left right =
            let (a, tieA), (b, tieB) = scored[left], scored[right]

            if a.Score <> b.Score then compare b.Score a.Score
            elif tieA <> tieB then compare tieB tieA
            else compare left right

        Array.Sort(order, Comparison<int> bestFirst)

        let failures =
            [ for k in 0 .. targets.Length - 1 do
                  match outcomes[k] with
                  | Error reason -> { Target = names[targets[k]]; Reason = reason }
                  | Ok _ -> () ]

        let failedResamples = outcomes |> Seq.skip targets.Length |> Seq.filter Result.isError |> Seq.length

        { Options = options
          Targets = targets.Length
          Edges = [ for k in order -> fst scored[k] ]
          Failures = failures
          Warnings =
            [ if not failures.IsEmpty then
                  Warnings.targetsFailed [| for failure in failures -> failure.Target |] failures.Head.Reason
              if failedResamples > 0 then
                  Warnings.samplesFailed failedResamples (rounds * targets.Length)
              yield! notes ] }

    let internal runJobs
        (execution: Execution)
        (estimator: ScreenEstimator)
        (options: ScreenOptions)
        (study: Study)
        : Result<Screen, FitError> =
        prepare execution options study
        |> Result.map (fun (study, targets) ->
            ScreenJobs.run execution options estimator targets (0, jobCount options targets) (ScreenJobs.rows study)
            |> rank options (ScreenJobs.variables study) targets study.Notes)

    /// Takes each column of the study in turn as the target, leaving out the rows whose label is that column's name.
    let runWith (execution: Execution) (options: ScreenOptions) (study: Study) : Result<Screen, FitError> =
        runJobs execution ScreenEstimator.Dantzig options study

    /// As `runWith`, on every core.
    let run (options: ScreenOptions) (study: Study) : Result<Screen, FitError> =
        runWith Execution.defaults options study
