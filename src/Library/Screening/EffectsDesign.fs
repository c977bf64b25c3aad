namespace CausalDantzig

/// A study made ready for total effects. Its first groups are the control labels, each apart and the baseline first. The
/// guides against one gene make one group, whether or not that gene was measured.
[<NoEquality; NoComparison>]
type internal EffectsDesign =
    {
        Grouped: Study
        ControlLabels: string[]
        /// The columns that each group hits.
        OwnGenes: int[][]
        /// For each group, what the controls add to the 1/n + 1/n₀ of its difference from the baseline.
        AddedByControls: float[]
        /// The columns to test.
        Measured: int[]
    }

[<RequireQualifiedAccess>]
module internal EffectsDesign =
    let create (execution: Execution) (settings: ScreenSettings) (given: Study) : Result<EffectsDesign, FitError> =
        result {
            let plain =
                ScreenSettings.ofOptions
                    { ScreenOptions.defaults with
                        Baseline = settings.Options.Baseline
                        Targets = settings.Options.Targets
                        Seed = settings.Options.Seed }

            do! ScreenSettings.validate settings

            do!
                requireOption
                    ({ settings with Top = None } = plain)
                    "effects"
                    "takes only `Baseline`, `Targets` and `Top`, and no other mode of a screen"

            do! Study.requireEnvironments "total effects" given
            do! Study.requireRows "total effects" given

            do!
                requireOption
                    given.Clusterings.IsEmpty
                    "effects"
                    "tests independent rows, and cannot allow for `Cluster`"

            do! Study.requirePlainDesign "total effects" given
            let! study = Study.withAnyBaseline settings.Options.Baseline given
            let! measured = ScreenDesign.targets settings study
            let hits, labels = KnockoutLabels.resolve study, study.Labels

            // Most of the genes may be unmeasured, so a word for a control counts even if no label names a column.
            let isControl e =
                hits[e].IsControl
                || (hits[e].Subject.IsEmpty && not study.Matching.IsExact && KnockoutLabels.isControlWord labels[e])

            let baseline =
                study.Baseline
                |> Option.orElse (Array.tryHead (where labels.Length isControl))
                |> Option.defaultValue 0

            let joined, others =
                where labels.Length ((<>) baseline)
                |> Array.partition (fun e -> isControl e && hits[baseline].Genes.Length = 0)

            do! require (others.Length > 0) (fun () -> FitError.InvalidValue("the environments", "all are controls"))
            let controls = Array.append [| baseline |] joined

            let subjects =
                others
                |> Array.groupBy (fun e ->
                    if hits[e].Subject.IsEmpty then labels[e] else String.concat "+" hits[e].Subject)

            // A label that stands alone for several genes keeps its own spelling.
            let named =
                subjects
                |> Array.map (fun (name, same) ->
                    (if same.Length = 1 && hits[same[0]].Subject.Length > 1 then labels[same[0]] else name), same)

            let members, groups =
                Array.append (controls |> Array.map (fun e -> labels[e], [| e |])) named, Array.zeroCreate labels.Length

            members |> Array.iteri (fun group (_, same) -> same |> Array.iter (fun e -> groups[e] <- group))
            let grouped = { study with Labels = Array.map fst members; Data = Data.regroup groups study.Data }
            let withControlsJoined = Array.init members.Length (fun group -> max 0 (group + 1 - controls.Length))
            let! sample = Adjusting.run execution (Adjustment.WithinLabels withControlsJoined) grouped
            let firstOf = dict [ for name, same in members -> name, same[0] ]

            return
                { Grouped =
                    { sample.Study with Notes = ScreenDesign.baselineDoubts study hits baseline @ sample.Study.Notes }
                  ControlLabels = Array.map (Array.get labels) controls
                  OwnGenes = sample.Labels |> Array.map (fun name -> hits[firstOf[name]].Genes)
                  AddedByControls =
                    if study.Controls.IsEmpty then Array.zeroCreate members.Length else sample.Loss.AddedVariance
                  Measured = measured }
        }
