/// The steps of `analyze`: it prepares the environments, searches if the predictors are many, fits Fuller's estimator, and
/// sets aside what breaks the model. `MeansFirst` says which fit answers. See docs/estimators.md, "analyze".
[<RequireQualifiedAccess>]
module internal CausalDantzig.Analyzer

/// An analysis before anything is set aside.
[<NoEquality; NoComparison>]
type private Start =
    {
        /// With its controls still in.
        Given: Study
        Whole: Prepared
        /// Whether a label says that its environment spares the target.
        SparesTarget: string -> bool
    }

/// The predictors that stay, on the environments that stay.
[<NoEquality; NoComparison>]
type private Stage =
    {
        Rest: Prepared
        Dropped: string list
        Search: Searched option
        /// The problem of the chosen predictors and their fits, unless the search chose none.
        Fitted: (Problem * KindFits) option
    }

let private everything (start: Start) : Footing =
    { Remaining = [| 0 .. start.Whole.Problem.Parts.Length - 1 |]
      ConditionsLeft = start.Whole.Problem.Settings.Conditions }

/// The controls are fitted again without the dropped environments.
let private without (dropped: string list) (start: Start) =
    let whole = start.Whole.Problem
    let again = { whole.Execution with Progress = fun stage -> whole.Execution.Progress(stage + " again") }

    Study.excludeEnvironments dropped start.Given
    |> Result.bind (Fitter.prepare again Command.Analyze whole.Settings)
    // A predictor's values are judged on all the rows, as they were when the footing was chosen.
    |> Result.map (fun rest -> { rest with Problem = { rest.Problem with Sample.TwoValued = whole.Sample.TwoValued } })

let private chosen (search: Searched option) (problem: Problem) =
    match search with
    | None -> Some problem
    | Some search -> if search.Found.Length = 0 then None else Some(Problem.keep search.Found problem)

let private stageOn (footing: Footing) (search: Searched option) (start: Start) =
    let labels = start.Whole.Problem.Sample.Labels
    let dropped = [ for e in Array.except footing.Remaining (everything start).Remaining -> labels[e] ]

    (if dropped.IsEmpty then Ok start.Whole else without dropped start)
    |> Result.map (fun rest ->
        { Rest = rest
          Dropped = dropped
          Search = search
          Fitted = chosen search rest.Problem |> Option.map (fun problem -> problem, KindFits.run problem) })

/// The fit that a ruling names. A test on other conditions that overrules it is among its doubts.
let private fitBy (ruling: Ruling) (stage: Stage) =
    let prepared = { stage.Rest with Problem = { stage.Rest.Problem with Settings.Conditions = ruling.Answer } }

    let answer () =
        KindFits.on ruling.Answer (snd stage.Fitted.Value)
        |> Result.map (fun { Beta = beta; Inference = own } ->
            let objections = if ruling.Objection = own.Test then [] else Warnings.rejection ruling.Objection
            Procedure.ofEstimate { Beta = beta; Infer = fun () -> Ok { own with Doubts = objections @ own.Doubts } })

    let checks =
        [ for problem, fits in Option.toList stage.Fitted do
              yield! CrossChecks.ofFits problem ruling.Answer fits ]

    match stage.Search with
    | Some search -> Procedure.afterSearch search prepared.Problem answer
    | None -> answer ()
    |> Result.bind (Fitter.assemble checks prepared)

/// The result with what was set aside. It still shows the residuals of every environment.
let private noteSetAside (aside: SetAside) (footing: Footing) (whole: Problem) (found: FitResult) =
    let origin = LazyMoments.overallMean (Array.map (Array.get whole.Parts) footing.Remaining)
    let beta = Sparse.ofDense [| for row in found.Fit.Coefficients -> row.Estimate |]
    let residuals, errors = Fitter.environments whole origin (Sparse.residual whole.Sample.Predictors.Length beta)

    { found with
        Fit =
            { found.Fit with
                Environments = residuals
                Warnings = Warnings.setAside aside.InvarianceTest :: found.Fit.Warnings }
        InnerProductErrors = errors
        EffectiveRows = Fitter.effectiveRows whole
        SetAside = Some aside }

/// The answer on a footing. `wholeTest` gives the test of the same predictors with nothing set aside.
let private conclude (start: Start) (footing: Footing) (wholeTest: unit -> InvarianceTest option) (stage: Stage) =
    let settings, left = start.Whole.Problem.Settings, footing.ConditionsLeft

    let ruling: Ruling =
        match stage.Fitted with
        | Some(problem, fits) ->
            MeansFirst.afterSettingAside left (not stage.Dropped.IsEmpty) settings problem.Sample fits
        | None -> { Answer = left; Objection = None; Without = MeansFirst.lostKind settings left }

    let isVouched =
        ruling.Without = Some Conditions.Spreads
        && Array.forall start.SparesTarget stage.Rest.Problem.Sample.Labels

    let lostKind = if isVouched then None else ruling.Without

    fitBy ruling stage
    |> Result.map (fun found ->
        if stage.Dropped.IsEmpty && lostKind.IsNone then
            found
        else
            noteSetAside (SetAside(stage.Dropped, lostKind, wholeTest ())) footing start.Whole.Problem found)
    |> Result.map (fun found -> { found with Steps = Steps.ofAnalysis start.Whole.Problem isVouched found })

let private searched (start: Start) =
    let whole, settings = start.Whole.Problem, start.Whole.Problem.Settings

    let answer (search: Searched) =
        let wholeTest (stage: Stage) () =
            match stage.Fitted with
            | None -> None
            | Some(_, fits) when stage.Dropped.IsEmpty -> KindFits.testOf (KindFits.on settings.Conditions fits)
            | Some _ -> KindFits.testOf (KindFits.solveOn settings.Conditions (Problem.keep search.Found whole))

        stageOn search.Footing (Some search) start
        |> Result.bind (fun stage -> conclude start search.Footing (wholeTest stage) stage)

    let search = Search.run (MeansFirst.leeway settings) whole

    match answer search with
    | Error _ when search.Footing <> everything start -> answer (Search.run Leeway.None whole)
    | outcome -> outcome

/// Conditions that are too many together are refused at once, before each kind is fitted alone.
let private requireSize (problem: Problem) =
    Fuller.requirements problem.Settings problem.Sample
    |> failureOf
    |> Option.filter _.IsTooLarge
    |> refuse

let private unsearched (start: Start) =
    let whole, settings = start.Whole.Problem, start.Whole.Problem.Settings
    let fits = KindFits.run whole
    let first = { Rest = start.Whole; Dropped = []; Search = None; Fitted = Some(whole, fits) }

    let wholeTest () =
        KindFits.testOf (KindFits.on settings.Conditions fits)

    let footing =
        if
            (MeansFirst.leeway settings).IsNone
            || whole.Parts.Length = 1
            || (MeansFirst.rule settings whole.Sample fits).Objection.IsNone
        then
            everything start
        else
            Search.setAside (not (MeansFirst.meansAreSafe settings fits)) whole

    let stage = if footing.Remaining.Length = whole.Parts.Length then Ok first else stageOn footing None start

    match Result.bind (conclude start footing wholeTest) stage with
    | Error _ when footing <> everything start -> conclude start (everything start) wholeTest first
    | outcome -> outcome

/// A label that pooling made spares the target if all those that it holds do.
let private sparesTarget (read: Study) (pooled: Study) : string -> bool =
    let spares = lazy (dict (Array.zip read.Labels (KnockoutLabels.spareTarget read)))

    fun label ->
        match spares.Value.TryGetValue label with
        | true, isSo -> isSo
        | _ ->
            let ofTarget = KnockoutLabels.ofTarget read |> Array.map (Array.get read.Labels)

            read.Labels
            |> Array.except (Array.append pooled.Labels ofTarget)
            |> Array.forall spares.Value.get_Item

let run (execution: Execution) (given: FitSettings) (asRead: Study) : Result<FitResult, FitError> =
    result {
        let followed = { FitOptions.defaults with Level = given.Basic.Level; Stability = given.Basic.Stability }
        do! FitSettings.validate { FitSettings.defaults with Basic = followed; Searches = true }

        let! read = Study.withAnyBaseline given.Basic.Baseline asRead |> Result.map Environments.withDoubts

        let call: Call =
            { Command = Command.Analyze
              Given = given
              On = Adjusted.asRead execution read
              Selected = [| 0 |] }

        let! study, preparation = Environments.prepare read |> Result.mapError (Advice.error call)
        let settings = Admission.analyzing given study

        let answer (whole: Prepared) =
            let start = { Given = study; Whole = whole; SparesTarget = sparesTarget read study }

            if settings.Searches then
                searched start
            else
                requireSize whole.Problem |> Result.bind (fun () -> unsearched start)

        let! found = Fitter.prepare execution Command.Analyze settings study |> Result.bind (Fitter.finish answer)

        let whole =
            { found with
                Fit = { found.Fit with Options.Baseline = given.Basic.Baseline }
                Settings = { settings with Basic.Baseline = given.Basic.Baseline }
                Steps = preparation @ found.Steps }

        let ignored = OptionTable.ignored given [ FitResult.usage whole ]
        return FitResult.warn ignored { whole with Settings.Conditions = found.Settings.Conditions }
    }
