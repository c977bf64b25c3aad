namespace CausalDantzig

/// What a reader has learnt of its table. Rows hold the variables, the target last, and then one column for each
/// control: its value, or for text the row's place among the levels.
[<NoEquality; NoComparison>]
type internal TableContent =
    {
        Variables: string[]
        ControlColumns: Control[]
        EnvironmentLabels: string[]
        EnvironmentColumn: string option
        Counts: int64[]
        /// Already transformed, by `Transform.applyToRows`. The sequence is walked once for each pass.
        Rows: Block seq
        /// The same rows, if the file has them without their zeros.
        SparseRows: SparseBlock seq option
        Applied: Transform option
        FoldFactor: Categorical option
        ClusterFactors: Categorical[]
        /// The weights' column, and whether the blocks hold them. They do not if all are equal.
        Weighting: (string * bool) option
        UnusedColumns: string[]
        NamesTarget: bool
        Normalized: Normalization option
        Dropped: int64
        ReaderNotes: Warning[]
        /// How many of the first controls are instruments, if the table was read without the need for environments.
        InstrumentCount: int option
    }

/// The one way from a reader's rows to a study.
[<RequireQualifiedAccess>]
module internal TableStudy =
    let create (table: TableContent) : Result<Study, FitError> =
        let last = table.Variables.Length - 1

        { Data.ofAnyBlocks
              (Option.exists snd table.Weighting)
              (table.Variables.Length + table.ControlColumns.Length)
              table.Counts
              table.Rows with
            Sparse = table.SparseRows |> Option.map (fun entries -> { Entries = entries; Offsets = None }) }
        |> (if table.InstrumentCount.IsSome then StudyBuilder.ofAnyEnvironments else StudyBuilder.study)
            table.Variables[.. last - 1]
            table.Variables[last]
            (List.ofArray table.ControlColumns)
            table.EnvironmentLabels
        |> Result.bind (StudyBuilder.withInstruments (defaultArg table.InstrumentCount 0))
        |> Result.map (fun study ->
            { study with
                EnvironmentColumn = table.EnvironmentColumn
                Transform = table.Applied
                OwnFolds = table.FoldFactor
                Clusterings = List.ofArray table.ClusterFactors
                WeightColumn = Option.map fst table.Weighting
                HasTarget = table.NamesTarget
                Scaled = table.Normalized
                Matching.OtherColumns = table.UnusedColumns
                RowsDropped = table.Dropped
                Notes = List.ofArray table.ReaderNotes })

    let withNotes (notes: Warning[]) (study: Study) : Study =
        { study with Notes = study.Notes @ List.ofArray notes }
