namespace CausalDantzig

/// How a screen read its labels.
type internal Labelling =
    {
        /// The baseline's label, followed by any other controls that joined it.
        BaselineLabels: string list
        /// Of the other labels, how many name a column and how many do not.
        Matched: int
        Unmatched: int
        /// The labels that were matched by a pattern, with their columns.
        Loose: (string * string list) list
    }

/// A study made ready for a screen: no controls, the baseline first, and each environment with what it knocks out.
[<NoEquality; NoComparison>]
type internal ScreenDesign =
    { Prepared: Study
      Hits: Knockout[]
      TargetColumns: int[]
      Labelling: Labelling
      Remarks: Warning list }

/// See docs/screens.md, "Labels".
[<RequireQualifiedAccess>]
module internal ScreenDesign =
    let variables (study: Study) : string[] =
        Array.append study.Predictors [| study.Target |]

    /// The one gene that an environment knocks out, or −1.
    let geneOf (knockout: Knockout) : int =
        if knockout.Genes.Length = 1 && not knockout.HitsOthers then knockout.Genes[0] else -1

    /// Environments with one key are joined, and one without a key is dropped. Key 0 is the baseline's.
    let regroup (keys: int option[]) (design: ScreenDesign) : ScreenDesign =
        let study = design.Prepared

        let members =
            where keys.Length (fun e -> keys[e].IsSome)
            |> Array.groupBy (fun e -> keys[e].Value)
            |> Array.sortBy (fun (key, same) -> if key = 0 then -1 else same[0])
            |> Array.map snd

        let groups = Array.create keys.Length -1
        members |> Array.iteri (fun group -> Array.iter (fun e -> groups[e] <- group))

        { design with
            Prepared =
                { study with
                    Labels = members |> Array.map (fun same -> study.Labels[same[0]])
                    Baseline = Some 0
                    Data = Data.regroup groups study.Data }
            Hits = members |> Array.map (fun same -> design.Hits[same[0]]) }

    /// The guides against one gene become one environment.
    let byGene (design: ScreenDesign) : ScreenDesign =
        design
        |> regroup (
            design.Hits
            |> Array.mapi (fun e hit -> Some(if e > 0 && geneOf hit >= 0 then -1 - geneOf hit else e))
        )

    let baselineDoubts (study: Study) (hits: Knockout[]) (baseline: int) : Warning list =
        [ if hits[baseline].Genes.Length > 0 then
              { Code = WarningCode.TargetEnvironment
                Message =
                  $"The baseline, '{study.Labels[baseline]}', is named after a column, and so seems to be a knockout. Name the control rows with `Baseline`." } ]

    /// The columns that were asked for, in order.
    let targets (settings: ScreenSettings) (study: Study) : Result<int[], FitError> =
        match settings.Options.Targets with
        | Some wanted -> Names.findAll "column" (variables study) wanted |> Result.map (Array.distinct >> Array.sort)
        | None -> Ok [| 0 .. study.Predictors.Length |]

    let private remarks
        (settings: ScreenSettings)
        (study: Study)
        (hits: Knockout[])
        (baseline: int)
        (unmatched: int[])
        (labelling: Labelling)
        =
        let usual, ignored = ScreenOptions.defaults, settings.Options

        [ yield! baselineDoubts study hits baseline
          if unmatched.Length > 0 then
              { Code = WarningCode.LabelsUnmatched
                Message =
                  $"""No column is named by {Text.counted unmatched.Length "label"}: {Text.names (unmatched |> Array.map (Array.get study.Labels))}. """
                  + "If one of them acts on a measured column, that column's causes may be wrong; say what each label hits with `KnockoutMap`." }
          if labelling.Matched > 0 && not settings.UsesKnockouts then
              { Code = WarningCode.KnockoutsUnused
                Message =
                  $"""A knocked-out column is named by {Text.counted labelling.Matched "label"}, and this mode pools the knockouts. """
                  + (if ignored.Mode = usual.Mode then "`Knockouts = true`" else "In its place, `Knockouts = true`")
                  + " uses that, and usually ranks far better." }
          for option, isSet in
              [ "Centering", ignored.Centering <> usual.Centering
                "Scale", not ignored.Scale
                "Standardize", ignored.Standardize ] do
              if isSet && settings.UsesKnockouts then
                  Warnings.optionIgnored option "the knockout screen has no Gram shift" ]

    /// The labels and targets alone, which takes no pass over the rows.
    let create (settings: ScreenSettings) (given: Study) : Result<ScreenDesign, FitError> =
        result {
            let names = variables given
            do! ScreenSettings.validate settings
            do! Study.requireEnvironments "a screen" given
            do! Study.requireRows "a screen" given
            let! study = Study.withAnyBaseline settings.Options.Baseline given

            let! targets = targets settings study

            let hits = KnockoutLabels.resolve study
            let seeksControl = settings.UsesKnockouts || not study.Matching.KnockoutMap.IsEmpty

            let baseline =
                study.Baseline
                |> Option.orElse (if seeksControl then Array.tryFindIndex _.IsControl hits else None)
                |> Option.defaultValue 0

            let joined, others =
                where hits.Length ((<>) baseline)
                |> Array.partition (fun e -> hits[e].IsControl && hits[baseline].Genes.Length = 0)

            let matched, unmatched = others |> Array.partition (fun e -> hits[e].Genes.Length > 0)
            do! require (others.Length > 0) (fun () -> FitError.InvalidValue("the environments", "all are controls"))

            do!
                require (not settings.UsesKnockouts || others |> Array.exists (fun e -> geneOf hits[e] >= 0)) (fun () ->
                    FitError.InvalidValue(
                        "the environments",
                        $"no label ({Text.names study.Labels}) names one column, as the knockout screen needs; say what each hits with `KnockoutMap`"
                    ))

            let labelling =
                { BaselineLabels = [ for e in Array.append [| baseline |] joined -> study.Labels[e] ]
                  Matched = matched.Length
                  Unmatched = unmatched.Length
                  Loose =
                    [ for e in matched do
                          if hits[e].IsLoose then
                              study.Labels[e], [ for j in hits[e].Genes -> names[j] ] ] }

            let design =
                { Prepared = study
                  Hits = hits
                  TargetColumns = targets
                  Labelling = labelling
                  Remarks = remarks settings study hits baseline unmatched labelling @ study.Notes }
                |> regroup (
                    Array.init hits.Length (fun e -> Some(if e = baseline || Array.contains e joined then 0 else e + 1))
                )

            do!
                if settings.UsesKnockouts then
                    Ok()
                else
                    Study.requireSizes 2 "a screen" (Study.pool design.Prepared)

            return { design with Prepared.Labels = Array.updateAt 0 study.Labels[baseline] design.Prepared.Labels }
        }

    /// The design with any controls regressed out.
    let prepare (execution: Execution) (settings: ScreenSettings) (study: Study) : Result<ScreenDesign, FitError> =
        result {
            let! design = create settings study
            let! adjusted, _ = Controls.partialOut execution design.Prepared

            let data =
                if study.Controls.IsEmpty then
                    adjusted.Data
                else
                    Data.select [| 0 .. study.Predictors.Length |] adjusted.Data

            return { design with Prepared = { adjusted with Controls = []; Data = data; ClusterNames = [||] } }
        }
