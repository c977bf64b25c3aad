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

    /// The targets that failed on the data, and the warnings of all the rounds. It is an error if none is left.
    let internal failures
        (names: string[])
        (targets: int[])
        (outcomes: Result<'T, string>[])
        : Result<TargetFailure list * Warning list, FitError> =
        let failures =
            [ for k in 0 .. targets.Length - 1 do
                  for reason in Option.toList (failureOf outcomes[k]) -> { Target = names[targets[k]]; Reason = reason } ]

        let failedResamples = outcomes |> Seq.skip targets.Length |> Seq.filter Result.isError |> Seq.length

        require (failures.Length < targets.Length) (fun () ->
            FitError.InvalidValue(
                "the screen",
                $"no target could be fitted. The first reason: {failures.Head.Reason.TrimEnd '.'}"
            ))
        |> Result.map (fun () ->
            failures,
            [ if not failures.IsEmpty then
                  Warnings.targetsFailed [| for failure in failures -> failure.Target |] failures.Head.Reason
              if failedResamples > 0 then
                  Warnings.samplesFailed failedResamples (outcomes.Length - targets.Length) ])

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
        : Result<Screen, FitError> =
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

        failures names targets outcomes
        |> Result.map (fun (failures, warnings) ->
            { Options = options
              Targets = targets.Length
              Edges = [ for k in order -> fst scored[k] ]
              Failures = failures
              Warnings = warnings @ notes })

    let internal ofDesign
        (execution: Execution)
        (estimator: ScreenEstimator)
        (options: ScreenOptions)
        (design: ScreenDesign)
        : Result<Screen, FitError> =
        ScreenJobs.run execution options estimator (0, jobCount options design.TargetColumns) design
        |> Result.bind (rank options (ScreenDesign.variables design.Prepared) design.TargetColumns design.Remarks)

    /// Takes each column of the study in turn as the target, leaving out the rows whose label names that column.
    let runWith (execution: Execution) (options: ScreenOptions) (study: Study) : Result<Screen, FitError> =
        ScreenDesign.prepare execution (ScreenSettings.ofOptions options) study
        |> Result.bind (ofDesign execution ScreenEstimator.Dantzig options)

    /// As `runWith`, on every core.
    let run (options: ScreenOptions) (study: Study) : Result<Screen, FitError> =
        runWith Execution.defaults options study
