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
    {
        Prepared: Study
        Hits: Knockout[]
        /// For each environment, what the controls add to the 1/n + 1/n₀ of its difference from the baseline.
        AddedVariances: float[]
        TargetColumns: int[]
        Labelling: Labelling
        Remarks: Warning list
    }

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
            Hits = members |> Array.map (fun same -> design.Hits[same[0]])
            AddedVariances = members |> Array.map (fun same -> design.AddedVariances[same[0]]) }

    let private geneKeys (design: ScreenDesign) =
        design.Hits |> Array.mapi (fun e hit -> if e > 0 && geneOf hit >= 0 then -1 - geneOf hit else e)

    /// The guides against one gene become one environment.
    let byGene (design: ScreenDesign) : ScreenDesign =
        regroup (Array.map Some (geneKeys design)) design

    /// The standard error of each environment's difference from the baseline, for rows of variance one.
    let differenceErrors (design: ScreenDesign) (counts: int64[]) : float[] =
        Array.mapi (fun e count -> sqrt (1.0 / float count + 1.0 / float counts[0] + design.AddedVariances[e])) counts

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
          if settings.UsesKnockouts && not study.Clusterings.IsEmpty then
              Warnings.optionIgnored "Cluster" "the knockout screen takes the rows as independent"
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
            do! Study.requirePlainDesign "a screen" given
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
                  AddedVariances = Array.zeroCreate hits.Length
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

    /// The design of the given environments alone, with their adjusted rows.
    let private ofAdjusted (labels: string[]) (data: Data) (sample: Adjusted) (design: ScreenDesign) =
        let before, clusterings = design.Prepared, Noise.clusterings sample.Noise
        let places = before.Labels |> Array.mapi (fun e label -> label, e) |> dict

        { design with
            Prepared = { before with Labels = labels; Controls = []; Data = data; Clusterings = clusterings }
            Hits = labels |> Array.map (fun label -> design.Hits[places[label]])
            AddedVariances =
                if sample.Loss.AddedVariance.Length = 0 then
                    Array.zeroCreate labels.Length
                else
                    sample.Loss.AddedVariance
            Remarks = design.Remarks @ List.skip before.Notes.Length sample.Study.Notes }

    /// Whether the controls are numbers that differ little between the labels, as a cell's depth does and its batch need not.
    /// Σ n_e ΔᵀW⁻¹Δ is their spread between the labels and the baseline, over that within labels.
    let private areControlsAlike (given: Study) (sample: Adjusted) =
        given.Controls |> List.forall _.Levels.IsEmpty
        && sample.Labels.Length = given.Labels.Length
        && Vector.dot (Array.map float given.Data.Counts) sample.Loss.AddedVariance < 0.5

    /// Each knockout is compared with the baseline, so the controls are fitted within the knockouts. Numbers that are much
    /// alike in all of them take little of a knockout's effect, and are fitted on all rows as one.
    let private withinKnockouts (execution: Execution) (design: ScreenDesign) =
        let _, genes = StudyBuilder.encode (geneKeys design |> Array.map Text.count)
        let study = { design.Prepared with Clusterings = [] }

        let within (labels: int[]) =
            Adjusting.run execution (Adjustment.WithinLabels labels) study

        within genes
        |> Result.bind (fun sample ->
            if areControlsAlike study sample then within (Array.zeroCreate genes.Length) else Ok sample)
        |> Result.map (fun sample -> ofAdjusted sample.Labels sample.Data sample design)

    /// The pooled modes compare the baseline with all other rows, so the controls are taken out as for a fit of those two. Each
    /// row then gets its label back, and each of the two the covariance that it would have without the controls' loss.
    let private pooled (execution: Execution) (design: ScreenDesign) =
        let study, width = design.Prepared, design.Prepared.Predictors.Length + 1

        let remember (block: Block) =
            Rows.withCodes Slot.labels (Array.create (block.Cells.Length / study.Data.Width) block.Group) block

        Study.pool { study with Data = Data.withCodes (Seq.map remember) study.Data }
        |> Adjusting.run execution Adjustment.OnPooledRows
        |> Result.map (fun sample ->
            let variables = Data.select [| 0 .. width - 1 |] sample.Data
            let means = lazy (Rows.means width variables.Counts variables.Blocks.Value)

            let restore (block: Block) =
                let stretch = sqrt (Adjusted.inflation sample block.Group)

                let stretched (mean: float[]) =
                    block.Cells |> Array.mapi (fun at value -> mean[at % width] + stretch * (value - mean[at % width]))

                { block with
                    Group = block.Codes[Slot.labels][0]
                    Cells = if stretch = 1.0 then block.Cells else stretched means.Value[block.Group] }

            let blocks, counts = Seq.map restore variables.Blocks.Value, Array.zeroCreate study.Labels.Length

            for block in sample.Data.Blocks.Value do
                counts[block.Codes[Slot.labels][0]] <-
                    counts[block.Codes[Slot.labels][0]] + block.Codes[Slot.labels].LongLength

            ofAdjusted study.Labels (Data.ofBlocks width counts blocks) sample design
            |> regroup (counts |> Array.mapi (fun e count -> if count > 0L then Some e else None)))

    /// The design with any controls taken out.
    let prepare (execution: Execution) (settings: ScreenSettings) (study: Study) : Result<ScreenDesign, FitError> =
        create settings study
        |> Result.bind (fun design ->
            if study.Controls.IsEmpty then Ok design
            elif settings.UsesKnockouts then withinKnockouts execution design
            else pooled execution design)
