namespace CausalDantzig

/// What one label does to one gene's mean, by any path.
[<Sealed>]
type TotalEffect
    internal (label: string, gene: string, estimate: float, stdError: float, pValue: float option, qValue: float option)
    =
    /// The label, or the gene that its guides share.
    member _.Label: string = label

    /// The column.
    member _.Gene: string = gene

    /// The label's mean less the baseline's.
    member _.Estimate: float = estimate

    /// The standard error that the difference would have if there were no effect.
    member _.StdError: float = stdError

    /// None if the label or the baseline has fewer than 10 rows.
    member _.PValue: float option = pValue

    /// The share of false findings to expect among the pairs down to this one.
    member _.QValue: float option = qValue

    override _.ToString() =
        $"{label} -> {gene} ({Text.short estimate})"

/// Each control label tested against the other controls, where there is nothing to find.
[<Sealed>]
type ControlCheck internal (labels: int, tests: int64, discoveries: int64) =
    /// The control labels that were tested.
    member _.Labels: int = labels

    /// Their pairs with a gene.
    member _.Tests: int64 = tests

    /// Those with q < 0.1.
    member _.Discoveries: int64 = discoveries

/// What each knockout changed.
[<Sealed>]
type TotalEffects
    internal
    (
        effects: TotalEffect list,
        baseline: string list,
        tests: int64,
        discoveries: int64,
        check: ControlCheck option,
        warnings: Warning list
    ) =
    /// The least p-values first, and last the pairs without a test.
    member _.Effects: TotalEffect list = effects

    /// The baseline's label, followed by any other controls that joined it.
    member _.Baseline: string list = baseline

    /// The number of pairs that were tested, whether or not they are listed.
    member _.Tests: int64 = tests

    /// Those with q < 0.1.
    member _.Discoveries: int64 = discoveries

    /// If there are several control labels.
    member _.ControlCheck: ControlCheck option = check

    /// The reasons to doubt these effects.
    member _.Warnings: Warning list = warnings

    override _.ToString() =
        $"Total effects: {Text.integer discoveries} of {Text.integer tests} pairs have q < 0.1"

/// Each label against the baseline, in every gene that it does not hit. The rows are streamed, and only sums for each label
/// and gene are held. See docs/screens.md.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module TotalEffects =
    let private discoveryLevel = 0.1

    /// The p-values in order with their q-values, and those of each test, given by its p-value for a gene, in the order of its genes.
    let private test (execution: Execution) (contrasts: ((int -> float) * int[])[]) =
        let pValues = Jobs.run execution "testing" contrasts.Length (fun _ k -> contrasts[k] ||> Array.map)

        let sorted = Kernels.RadixSort.Ascending(pValues, execution.Threads)
        sorted, MeanTest.qValues sorted, pValues

    let private discoveries (qValues: float[]) =
        int64 (qValues |> Array.tryFindIndex (fun q -> q >= discoveryLevel) |> Option.defaultValue qValues.Length)

    let private checkControls (execution: Execution) (genes: int[]) (all: PowerSums) (controls: PowerSums[]) =
        let testable = controls |> Array.filter (fun own -> min own.Size (all.Size - own.Size) >= MeanTest.leastRows)

        // With two controls, the second test would repeat the first.
        let contrasts =
            testable
            |> Array.truncate (if controls.Length = 2 then 1 else controls.Length)
            |> Array.map (fun own -> MeanTest.pValue 0.0 own (PowerSums.join -1.0 all own), genes)

        let sorted, qValues, _ = test execution contrasts

        if testable.Length = 0 then
            None
        else
            Some(ControlCheck(testable.Length, sorted.LongLength, discoveries qValues))

    let private doubts (check: ControlCheck option) (untested: string[]) : Warning list =
        [ if check |> Option.exists (fun found -> found.Discoveries > 0L) then
              { Code = WarningCode.ControlsDiffer
                Message =
                  $"""The control labels differ among themselves in {Text.counted check.Value.Discoveries "test"}, so the q-values may be too small. """
                  + "Give any batches as `Controls`, and leave out a control that has an effect with `ExcludeEnvironments`." }
          if untested.Length > 0 then
              { Code = WarningCode.SmallEnvironment
                Message =
                  $"There is no test for {Text.names untested}, since a test needs 10 rows with the label and 10 in the baseline. With so few, `Knockouts` ranks the pairs." } ]

    let private ofSums (execution: Execution) (top: int) (design: EffectsDesign) (sums: PowerSums[]) =
        let names, controls = ScreenDesign.variables design.Grouped, Array.take design.ControlLabels.Length sums
        let baseline = Array.reduce (PowerSums.join 1.0) controls

        let genesOf e =
            if design.OwnGenes[e].Length = 0 then
                design.Measured
            else
                design.Measured |> Array.filter (fun j -> not (Array.contains j design.OwnGenes[e]))

        let tested, untested =
            [| controls.Length .. sums.Length - 1 |]
            |> Array.partition (fun e -> min sums[e].Size baseline.Size >= MeanTest.leastRows)

        let contrasts =
            tested |> Array.map (fun e -> MeanTest.pValue design.AddedByControls[e] sums[e] baseline, genesOf e)

        let sorted, qValues, pValues = test execution contrasts
        let bar = if sorted.Length = 0 then 0.0 else sorted[min top sorted.Length - 1]

        let size (e: int, j: int) =
            let struct (error, _) = MeanTest.noise design.AddedByControls[e] sums[e] baseline j
            abs (PowerSums.gap sums[e] baseline j) / max Tolerances.tiny error

        let effect (p: float option) (e: int, j: int) =
            let struct (error, _) = MeanTest.noise design.AddedByControls[e] sums[e] baseline j
            let q = p |> Option.map (fun p -> qValues[System.Array.BinarySearch(sorted, p)])
            TotalEffect(design.Grouped.Labels[e], names[j], PowerSums.gap sums[e] baseline j, error, p, q)

        let within (isListed: float -> bool) =
            seq {
                for k, (_, genes) in Array.indexed contrasts do
                    for slot in where genes.Length (fun slot -> isListed (pValues[k][slot])) ->
                        pValues[k][slot], (tested[k], genes[slot])
            }

        // Millions of pairs may tie at the bar, as constant genes do at 1, so only those that fit are taken.
        let listed =
            Seq.append (within (fun p -> p < bar)) (within ((=) bar))
            |> Seq.truncate top
            |> List.ofSeq
            |> List.sortWith (fun (p, pair) (other, otherPair) ->
                if p = other then compare (size otherPair) (size pair) else compare p other)
            |> List.map (fun (p, pair) -> effect (Some p) pair)

        let room = top - listed.Length

        let largest (pairs: (int * int)[]) =
            pairs |> Array.sortBy (fun pair -> -size pair, pair) |> Array.truncate room

        let others =
            (if room = 0 then [||] else Array.chunkBySize 64 untested)
            |> Array.fold
                (fun best some ->
                    largest (
                        Array.append
                            best
                            [| for e in some do
                                   for j in genesOf e -> e, j |]
                    ))
                [||]

        let check = checkControls execution design.Measured baseline controls

        TotalEffects(
            listed @ [ for pair in others -> effect None pair ],
            List.ofArray design.ControlLabels,
            sorted.LongLength,
            discoveries qValues,
            check,
            doubts check (untested |> Array.map (Array.get design.Grouped.Labels)) @ design.Grouped.Notes
        )

    /// Of the settings it follows the baseline, the targets, which are the genes to test, and the number to list, by
    /// default 100,000.
    let runWith (execution: Execution) (settings: ScreenSettings) (study: Study) : Result<TotalEffects, FitError> =
        result {
            let! design = EffectsDesign.create execution settings study
            let data = design.Grouped.Data
            do! Data.requireMemory execution "the effects" (6.0 * float data.Counts.Length * float data.Width)
            let sums = PowerSums.ofData execution data
            do! Study.requireRange (Array.get (PowerSums.sizes sums)) design.Grouped
            return ofSums execution (defaultArg settings.Top ScreenSettings.usualTop) design sums
        }

    /// The total effects with the first control as the baseline, on every core.
    let run (study: Study) : Result<TotalEffects, FitError> =
        runWith Execution.defaults (ScreenSettings.ofOptions ScreenOptions.defaults) study
