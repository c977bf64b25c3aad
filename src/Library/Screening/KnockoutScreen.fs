/// The knockout screen, which keeps apart the gene that each knockout hit. See docs/estimators.md, "The knockout screen".
[<RequireQualifiedAccess>]
module internal CausalDantzig.KnockoutScreen

let private onlySelected (scores: float[], selected: Map<int, Pair>) =
    scores |> Array.mapi (fun k score -> if selected.ContainsKey k then score else nan), selected

let private requireResamples (execution: Execution) (study: Study) =
    require (2 * (study.Data.Counts |> Array.filter ((=) 1L)).Length < study.Labels.Length) (fun () ->
        FitError.InvalidValue(
            "the environments",
            "most knockouts have one row, which `Bootstrap` cannot resample; leave it out"
        ))
    |> Result.bind (fun () -> Data.requireMemory execution "the bootstrap" (3.0 * Data.rowCells study.Data))

let private quiet (shifts: KnockoutShifts) : Warning list =
    let named = where shifts.Own.Length (fun k -> shifts.Own[k] >= 0)
    let failed = named |> Array.filter (KnockoutShifts.worked shifts >> not)

    [ if 2 * failed.Length > named.Length then
          { Code = WarningCode.KnockoutsQuiet
            Message =
              $"{Text.count failed.Length} of {Text.count named.Length} knockouts do not clearly move their own gene, so the direct score ignores them. "
              + "They may have worked all the same. Try `Score = KnockoutScore.Combined`, or `Effects` in the place of `Knockouts`." } ]

let rounds
    (execution: Execution)
    (settings: ScreenSettings)
    (isApart: bool[])
    (given: ScreenDesign)
    : Result<ScreenRound, FitError> =
    let design = ScreenDesign.byGene given
    let study, sample = design.Prepared, lazy (Resampling.ofData settings.Options.Seed None design.Prepared.Data)

    let runRound inner round targets =
        (if round = 0 then Ok study.Data else sample.Value round)
        |> Result.bind (KnockoutShifts.create inner design)
        |> Result.map (fun shifts ->
            let weights, score =
                KnockoutEvidence.weights inner settings.Scoring shifts, KnockoutTarget.score settings.Scoring shifts

            Pairs.sift inner (ScreenSettings.kept settings) isApart targets (fun target ->
                score (weights target) target |> Result.map (if round = 0 then id else onlySelected)),
            (if round = 0 && settings.Scoring.IsDirect then quiet shifts else []))

    (if settings.Options.Bootstrap.IsSome then requireResamples execution study else Ok())
    |> Result.map (fun () -> runRound)
