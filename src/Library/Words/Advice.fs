namespace CausalDantzig

/// A call as the user made it, with the predictors that it selected or, failing that, might select.
[<NoEquality; NoComparison>]
type internal Call = { Command: Command; Given: FitSettings; On: Adjusted; Selected: int[] }

/// Puts remedies into words, keeping those that the call can take and does not use yet.
[<RequireQualifiedAccess>]
module internal Advice =
    let private stabilitySamples = 100

    /// The settings after a remedy, unless it would change nothing.
    let private apply (call: Call) (remedy: Remedy) : FitSettings option =
        let options, study = call.Given.Basic, call.On.Study

        let change (isNew: bool) (changed: FitOptions) =
            if isNew then Some { call.Given with Basic = changed } else None

        match remedy with
        | Remedy.Analyze
        | Remedy.Exclude _
        | Remedy.FewerPredictors -> None
        | Remedy.UseMethod method ->
            change (call.Command.IsFit && method <> options.Method) { options with Method = method }
        | Remedy.MeansAlone ->
            if options.Method.IsFuller && call.Given.Conditions.IsBoth then
                Some(FitSettings.withConditions Conditions.Means call.Given)
            else
                None
        | Remedy.Pool -> change (not options.Pool && study.Labels.Length > 2) { options with Pool = true }
        | Remedy.RobustSets -> change options.Intervals.IsWald { options with Intervals = Intervals.Robust }
        | Remedy.CentreOnBaseline ->
            change (not options.Centering.IsBaseline) { options with Centering = Centering.Baseline }
        | Remedy.CrossValidate ->
            change (options.Lambda |> Option.forall _.IsFixed) { options with Lambda = Some Lambda.Cv }
        | Remedy.Standardize ->
            change (options.Lambda.IsSome && not options.Standardize) { options with Standardize = true }
        | Remedy.Preselect count ->
            change
                (count < study.Predictors.Length && options.Preselect |> Option.forall _.IsCv)
                { options with Preselect = Some(Preselect.Count count) }
        | Remedy.PreselectOnPooled ->
            change (Procedure.preselectsOnBaseline options study) { options with PreselectOn = Some PreselectOn.Pooled }
        | Remedy.Stability -> change options.Stability.IsNone { options with Stability = Some stabilitySamples }
        | Remedy.Folds count -> change (count < options.Folds && study.OwnFolds.IsNone) { options with Folds = count }
        | Remedy.Transform -> change (study.Transform.IsNone && study.Data.Blocks.IsSome) options
        | Remedy.Other _ -> Some call.Given

    let private spell (remedy: Remedy) =
        match remedy with
        | Remedy.Analyze -> "`Analyze`"
        | Remedy.Exclude labels -> $"`ExcludeEnvironments = {OptionNames.list labels}`"
        | Remedy.UseMethod method -> OptionNames.mention ("method " + Method.name method)
        | Remedy.MeansAlone -> "`Conditions = Conditions.Means`"
        | Remedy.Pool -> "`Pool = true`"
        | Remedy.RobustSets -> "`Intervals = Intervals.Robust`"
        | Remedy.CentreOnBaseline -> "`Centering = Centering.Baseline`"
        | Remedy.CrossValidate -> "`Lambda = Lambda.Cv`"
        | Remedy.Standardize -> "`Standardize = true`"
        | Remedy.Preselect count -> $"`Preselect = {Text.count count}`"
        | Remedy.PreselectOnPooled -> "`PreselectOn = PreselectOn.Pooled`"
        | Remedy.Stability -> $"`Stability = {Text.count stabilitySamples}`"
        | Remedy.Folds count -> $"`Folds = {Text.count count}`"
        | Remedy.Transform -> "`Transform = Transform.Asinh`"
        | Remedy.FewerPredictors -> "fewer predictors"
        | Remedy.Other words -> words

    let private isOpen (call: Call) (remedy: Remedy) =
        let admits selected =
            apply call remedy
            |> Option.exists (fun settings -> Result.isOk (Admission.check settings selected call.On))

        match remedy with
        | Remedy.Other _ -> true
        | Remedy.FewerPredictors -> call.On.Predictors.Length > 1
        | Remedy.Exclude labels ->
            Names.findAll "environment" call.On.Labels labels
            |> Result.bind (fun dropped -> Adjusted.without dropped call.On)
            |> Result.bind (Admission.check call.Given call.Selected)
            |> Result.isOk
        | Remedy.Analyze ->
            not call.Command.IsAnalyze
            && Environments.prepare call.On.Study
               |> Result.bind (fun (study, _) ->
                   Admission.check
                       (Admission.analyzing FitSettings.defaults study)
                       [| 0 |]
                       (Adjusted.rearranged study call.On))
               |> Result.isOk
        | Remedy.MeansAlone
        | Remedy.Stability
        | Remedy.Transform -> admits call.Selected
        | _ when call.Command.IsAnalyze -> false
        | Remedy.Preselect count -> admits (Array.init (min count call.On.Predictors.Length) id)
        | _ -> admits call.Selected

    /// ". Try A, B or C", or nothing if no remedy is open.
    let private sentence (call: Call) (remedies: Remedy list) =
        match remedies |> List.filter (isOpen call) |> List.map spell with
        | [] -> ""
        | open' -> ". Try " + Text.either open'

    let warning (call: Call) (note: Note) : Warning =
        { Code = note.NoteCode
          Message = note.Finding[.. note.Finding.Length - 2] + sentence call note.Remedies + "." }

    /// Whether the call is refused only because its clusters are too few.
    let private lacksClusters (call: Call) =
        let admits sample =
            Result.isOk (Admission.check call.Given call.Selected sample)

        not call.On.Study.Clusterings.IsEmpty
        && not (admits call.On)
        && admits
            { call.On with
                Study = { call.On.Study with Clusterings = [] }
                Noise = Noise.unclustered call.On.Data }

    let private withRemedies (call: Call) (error: FitError) =
        let options, rows = call.Given.Basic, Array.min call.On.Data.Counts
        let fewer = Remedy.Preselect(int (max 1L (min 8L (rows / 5L))))

        match error with
        | FitError.EnvironmentTooSmall(label, size, needed, purpose) ->
            let remedies =
                [ Remedy.Analyze
                  Remedy.Pool
                  if rows >= Environments.enoughRows then
                      Remedy.Folds(int (min 10L rows))
                  fewer
                  Remedy.Other "other environments" ]

            FitError.EnvironmentTooSmall(label, size, needed, purpose + sentence call remedies)
        | FitError.NotIdentified reason ->
            let remedies =
                if options.Lambda.IsSome && not options.Refit then
                    [ Remedy.Pool ]
                else
                    (Estimators.ofSettings call.Given).Fallbacks

            let ifOutnumbered =
                if int64 call.On.Predictors.Length + 2L > Array.sum call.On.Data.Counts then
                    [ Remedy.Analyze; fewer ]
                else
                    []

            FitError.NotIdentified(reason + sentence call (remedies @ ifOutnumbered))
        | FitError.SolverFailed(solver, reason) ->
            FitError.SolverFailed(solver, reason + sentence call [ Remedy.Standardize ])
        | FitError.TooLarge reason ->
            let ifInstrumented = if call.On.Instruments.Length > 0 then [ Remedy.MeansAlone ] else []
            FitError.TooLarge(reason + sentence call (Remedy.UseMethod Method.Fuller :: Remedy.Pool :: ifInstrumented))
        | FitError.InvalidValue(place, problem) when lacksClusters call ->
            FitError.InvalidValue(
                place,
                problem + sentence call [ Remedy.UseMethod Method.Fuller; Remedy.Other "more clusters" ]
            )
        | other -> other

    /// Rows that a reader dropped may be what the fit lacks, and so may environments that are a measurement.
    let error (call: Call) (error: FitError) : FitError =
        let dropped =
            call.On.Study.Notes
            |> List.filter (fun note ->
                note.Code = WarningCode.RowsDropped || note.Code = WarningCode.NumericEnvironment)
            |> List.map (fun note -> ". " + note.Message.TrimEnd '.')
            |> String.concat ""

        match withRemedies call error with
        | FitError.EnvironmentTooSmall(label, size, needed, purpose) ->
            FitError.EnvironmentTooSmall(label, size, needed, purpose + dropped)
        | FitError.NotIdentified reason -> FitError.NotIdentified(reason + dropped)
        | FitError.InvalidValue(place, problem) -> FitError.InvalidValue(place, problem + dropped)
        | other -> other
