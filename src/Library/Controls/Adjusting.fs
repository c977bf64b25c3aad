namespace CausalDantzig

/// On which rows the controls are fitted.
[<RequireQualifiedAccess>]
type internal Adjustment =
    | OnPooledRows
    /// The same for a model without an intercept.
    | WithDummies
    /// Within labels, of which each environment has one and 0 is the baseline.
    | WithinLabels of labels: int[]

/// The one road from a study to an adjusted study, for fits, screens and total effects. It takes out the controls, drops
/// what they leave nothing of, and finds the cost and the noise. See docs/estimators.md, "Controls".
[<RequireQualifiedAccess>]
module internal Adjusting =
    /// Whether rows that share a level depend on each other enough, once its mean is out, for it to serve as a cluster.
    let private servesAsCluster (rows: int64) (levels: int) =
        (levels >= 30 && 20L * int64 levels > rows) || (levels >= 10 && 5L * int64 levels > rows)

    let private withNotes (notes: Warning list) (sample: Adjusted) =
        { sample with Study = { sample.Study with Notes = sample.Study.Notes @ notes } }

    let private withoutSingletons (execution: Execution) (census: LevelCensus) (data: Data) =
        let counts = Array.copy data.Counts

        for row in where census.IsKept.Length (fun row -> not census.IsKept[row]) do
            counts[census.GroupOfRow[row]] <- counts[census.GroupOfRow[row]] - 1L

        let kept =
            seq {
                let mutable start = 0

                for block in data.Blocks.Value do
                    let first, count = start, block.Cells.Length / data.Width
                    let rows = where count (fun row -> census.IsKept[first + row])
                    start <- start + count

                    if rows.Length = count then
                        block
                    elif rows.Length > 0 then
                        Rows.pickOfBlock data.Width rows block
            }

        if counts = data.Counts then
            data
        else
            Data.withRows counts (Data.keepIfFew execution (4 * data.Width) data kept) data

    let private singletonNotes (given: Study) (kept: Data) (emptied: int[]) : Warning list =
        let dropped = Array.sum given.Data.Counts - Array.sum kept.Counts

        [ if dropped > 0L then
              $"""Left out {Text.counted dropped "row"}, since a row that is alone at its level of a control says nothing of the effects."""
          if emptied.Length > 0 then
              $"That left too few rows in {Text.names (Array.map (Array.get given.Labels) emptied)}, so those environments were left out too." ]
        |> List.map (fun message -> { Code = WarningCode.SingletonsDropped; Message = message })

    /// One environment needs only its variables from here on. Rows that are few are kept for the passes to come.
    let private narrowed (execution: Execution) (absorbed: FixedEffects option) (study: Study) =
        let data, variables = study.Data, StudyBuilder.variables study

        match data.Blocks with
        | None -> data
        | Some blocks when study.Labels.Length = 1 ->
            let narrow (block: Block) =
                { block with
                    Cells = Rows.pickColumns data.Width [| 0 .. variables - 1 |] block.Cells
                    Covariates = [||] }

            Data.withKeptBlocks execution variables variables (Seq.map narrow blocks) data
        | Some blocks ->
            let numbers = absorbed |> Option.map _.Numbers |> Option.defaultValue 0
            Data.withKeptBlocks execution (2 * data.Width + numbers) data.Width blocks data

    /// Each variable's variance on all the rows.
    let private variances (execution: Execution) (study: Study) =
        Controls.pooledMoments execution study |> Result.map LazyMoments.variances

    let private onPooledRows (execution: Execution) (hasIntercept: bool) (given: Study) (sample: Adjusted) =
        result {
            let! residual, slopes, absorbed = Controls.partialOut execution hasIntercept given
            let narrow = narrowed execution absorbed residual
            let census = LevelCensus.take (Controls.factors given) narrow
            let factors, determined = LevelCensus.partition census
            let kept = { residual with Data = withoutSingletons execution census narrow }
            let counts = kept.Data.Counts
            let emptied = where counts.Length (fun e -> counts[e] < min given.Data.Counts[e] Environments.leastRows)

            do!
                require (counts.Length - emptied.Length >= min 2 counts.Length) (fun () ->
                    FitError.NotIdentified
                        "nearly every row is alone at its level of a control, which leaves nothing to compare; remove that control")

            let levelClusters =
                [ for finest in Array.truncate 1 factors do
                      if
                          given.Clusterings.IsEmpty && servesAsCluster (Array.sum counts) (LevelCensus.levels finest)
                      then
                          finest.Factor ]

            let loss =
                if counts.Length = 1 then
                    ControlLoss.None
                else
                    Noise.asGiven (given.Clusterings @ levelClusters) kept.Data
                    |> Losses.measure execution (census, factors) given (kept, absorbed)

            let parameters =
                (Controls.numericColumns given).Length
                + (factors |> Array.sumBy (fun factor -> LevelCensus.levels factor - 1))

            let whole: Adjusted =
                { sample with
                    Study = kept
                    Slopes = slopes
                    Absorbed = absorbed |> Option.filter (fun _ -> counts.Length > 1)
                    Loss = { loss with Parameters = parameters } }

            let! rest = if emptied.Length = 0 then Ok whole else Adjusted.without emptied whole

            let byLevels =
                List.tryHead levelClusters
                |> Option.map (fun finest -> Noise.asGiven [ finest ] rest.Data)
                |> Option.filter (fun noise -> Result.isOk (Noise.requireInEach 2 "" noise rest.Study))

            let! before = if absorbed.IsSome then variances execution given else Ok [||]
            let! after = if absorbed.IsSome then variances execution rest.Study else Ok [||]

            do!
                Controls.requireLeftOver given (fun j ->
                    absorbed.IsSome && before[j] > 0.0 && after[j] < Tolerances.absorbed * before[j])

            return
                { rest with Noise = defaultArg byLevels rest.Noise }
                |> withNotes (singletonNotes given kept.Data emptied)
                |> withNotes (
                    Controls.dropped
                        [ for factor in determined do
                              if absorbed.IsSome then
                                  factor.Factor.Column ]
                )
        }

    let private withinLabels (execution: Execution) (labels: int[]) (given: Study) (sample: Adjusted) =
        result {
            let! data, added = WithinLabels.takeOut execution labels given

            let whole =
                { sample with
                    Study = { given with Data = data }
                    Loss = { ControlLoss.None with AddedVariance = added } }

            let absorbed = where added.Length (fun e -> System.Double.IsInfinity added[e])
            let names = Text.names (absorbed |> Array.map (Array.get given.Labels))

            let reason =
                $"the controls absorb {names}, since no chain of shared levels leads from their rows to the baseline's"

            do!
                require
                    (absorbed.Length = 0
                     || Array.exists2 (fun label added -> label > 0 && added < infinity) labels added)
                    (fun () -> FitError.NotIdentified reason)

            let note: Warning =
                { Code = WarningCode.NotIdentified
                  Message = $"Some labels have no estimates: {reason}. Each batch needs control rows of its own." }

            return!
                if absorbed.Length = 0 then
                    Ok whole
                else
                    Adjusted.without absorbed whole |> Result.map (withNotes [ note ])
        }

    /// Drops each instrument that the controls and the earlier instruments determine.
    let private withoutRedundantInstruments (execution: Execution) (given: Study) (sample: Adjusted) =
        let first, count = sample.Predictors.Length + 1, sample.Instruments.Length

        result {
            let! before = variances execution given

            let own =
                Moments.spread (Moments.select [| first .. first + count - 1 |] (sample.Data.Moments execution).[0])

            let isLeft k share =
                share * own[k, k] > Tolerances.absorbed * before[first + k]

            let varying = Matrix.rescale (Array.init count (fun k -> if isLeft k 1.0 then 1.0 else 0.0)) own
            let shares = Inverse.inOrder Tolerances.absorbed varying |> Array.map snd

            let kept, dropped =
                [| 0 .. count - 1 |]
                |> Array.partition (fun k -> shares[k] > Tolerances.absorbed && isLeft k shares[k])

            let names = Text.names (dropped |> Array.map (Array.get sample.Instruments))

            do!
                require (kept.Length > 0) (fun () ->
                    FitError.NotIdentified
                        $"no instrument is left, since {names} is constant or the controls determine it")

            let rest =
                { sample.Study with
                    Instruments = kept |> Array.map (Array.get sample.Instruments)
                    Data = Data.select (Array.append [| 0 .. first - 1 |] (Array.map ((+) first) kept)) sample.Data }

            let note: Warning =
                { Code = WarningCode.InstrumentDropped
                  Message =
                    $"The other instruments and the controls determine {names}, which therefore adds nothing. The estimates are those without it." }

            return if dropped.Length = 0 then sample else withNotes [ note ] { sample with Study = rest }
        }

    /// Below so many clusters their sums stay in the cache, whatever the order of the rows.
    let private manyClusters = 5000

    let private inOrderOfClusters (execution: Execution) (sample: Adjusted) =
        let data, numbers = sample.Data, sample.Absorbed |> Option.map _.Numbers |> Option.defaultValue 0

        match Noise.clusterings sample.Noise |> List.sortByDescending _.LevelNames.Length with
        | finest :: _ when
            data.Blocks.IsSome
            && finest.LevelNames.Length >= manyClusters
            && int64 finest.LevelNames.Length * data.Counts.LongLength <= 10L * Array.sum data.Counts
            && Data.areFew execution (3 * (data.Width + numbers)) data
            ->
            { sample with Study = { sample.Study with Data = RowOrder.by execution finest data } }
        | _ -> sample

    let private withNoise (sample: Adjusted) =
        if sample.Study.Clusterings.IsEmpty then
            sample
        else
            let noise, data = Noise.create sample.Study.Clusterings sample.Data
            { sample with Study = { sample.Study with Data = data }; Noise = noise }

    let run (execution: Execution) (adjustment: Adjustment) (study: Study) : Result<Adjusted, FitError> =
        let asRead, coded = Adjusted.asRead execution study, Controls.withCodes study

        match adjustment with
        | _ when study.Controls.IsEmpty -> Ok asRead
        | Adjustment.OnPooledRows ->
            onPooledRows execution true coded asRead |> Result.map (inOrderOfClusters execution)
        | Adjustment.WithDummies -> onPooledRows execution false coded asRead
        | Adjustment.WithinLabels labels -> withinLabels execution labels coded asRead
        |> Result.bind (if study.Instruments.Length > 0 then withoutRedundantInstruments execution study else Ok)
        |> Result.map withNoise
