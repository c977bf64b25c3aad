namespace CausalDantzig

open System
open System.Collections.Generic

/// How labels are matched to the columns that their environments act on.
type internal LabelRule =
    {
        /// Each label with a column that it hits, or with "" if it is a control.
        KnockoutMap: (string * string) list
        IsExact: bool
        /// The table's columns that the study does not use.
        OtherColumns: string[]
    }

/// The predictors, the target and any controls, observed in several environments.
[<NoEquality; NoComparison; StructuredFormatDisplay("{Display}")>]
type Study =
    internal
        {
            Predictors: string[]
            Target: string
            /// Numeric columns that do what environments do. A study with any has one environment.
            Instruments: string[]
            Controls: Control list
            Labels: string[]
            /// The column that the labels were read from, if there was one.
            EnvironmentColumn: string option
            /// The columns are the predictors, the target, any instruments, and one for each control. A text control's holds
            /// each row's place among its levels, until `StudyBuilder.withDummies` spreads it out.
            Data: Data
            /// Set only if the user named it.
            Baseline: int option
            Transform: Transform option
            /// The user's own folds, if there are any.
            OwnFolds: Categorical option
            /// None, one or two ways in which the rows are clustered.
            Clusterings: Categorical list
            /// The name of the rows' weights, if they were given any.
            WeightColumn: string option
            Matching: LabelRule
            /// False if the last column only stands in for one, as in a study for a screen.
            HasTarget: bool
            Scaled: Normalization option
            RowsDropped: int64
            Notes: Warning list
        }

    member internal this.Display: string = this.ToString()

    /// A short summary.
    override this.ToString() =
        $"Study of {this.Target} on {Text.names this.Predictors}; {Text.integer (Array.sum this.Data.Counts)} rows in the environments {Text.names this.Labels}"

[<RequireQualifiedAccess>]
module internal StudyBuilder =
    let controlWidth (control: Control) : int = max 1 (control.Levels.Length - 1)

    /// Numbers values in the order in which they are first met.
    let encode (values: string[]) : string[] * int[] =
        let codes = Dictionary<string, int>(StringComparer.Ordinal)

        for value in values do
            codes.TryAdd(value, codes.Count) |> ignore

        Array.ofSeq codes.Keys, values |> Array.map (fun value -> codes[value])

    /// As `study`, but one environment is enough.
    let ofAnyEnvironments
        (predictors: string[])
        (target: string)
        (controls: Control list)
        (labels: string[])
        (data: Data)
        : Result<Study, FitError> =
        result {
            do!
                require (predictors.Length > 0) (fun () ->
                    FitError.InvalidValue("the study", "there are no predictors"))

            do!
                Names.requireDistinct
                    "column"
                    (Array.concat [ predictors; [| target |]; [| for c in controls -> c.Name |] ])

            do! Names.requireDistinct "environment" labels
            do! require (labels.Length > 0) (fun () -> FitError.TooFewEnvironments(List.ofArray labels))

            return
                { Predictors = predictors
                  Target = target
                  Instruments = [||]
                  Controls = controls
                  Labels = labels
                  EnvironmentColumn = None
                  Data = data
                  Baseline = None
                  Transform = None
                  OwnFolds = None
                  Clusterings = []
                  WeightColumn = None
                  HasTarget = true
                  Scaled = None
                  Matching = { KnockoutMap = []; IsExact = false; OtherColumns = [||] }
                  RowsDropped = 0L
                  Notes = [] }
        }

    let study
        (predictors: string[])
        (target: string)
        (controls: Control list)
        (labels: string[])
        (data: Data)
        : Result<Study, FitError> =
        ofAnyEnvironments predictors target controls labels data
        |> Result.bind (fun study ->
            if labels.Length > 1 then Ok study else Error(FitError.TooFewEnvironments(List.ofArray labels)))

    /// The number of columns before the controls, from all of which those are taken out.
    let variables (study: Study) : int =
        study.Predictors.Length + 1 + study.Instruments.Length

    /// Makes the first controls the instruments, and all the rows one environment.
    let withInstruments (count: int) (study: Study) : Result<Study, FitError> =
        let instruments, controls = List.splitAt count study.Controls

        match instruments |> List.tryFind (fun column -> not column.Levels.IsEmpty) with
        | Some text ->
            Error(
                FitError.InvalidValue(
                    $"column '{text.Name}'",
                    "an instrument must be a number; give labels as the `Environment`"
                )
            )
        | None when count = 0 -> Ok study
        | None ->
            Ok
                { study with
                    Instruments = [| for column in instruments -> column.Name |]
                    Controls = controls
                    Labels = [| "all" |]
                    Data =
                        if study.Labels.Length = 1 then
                            study.Data
                        else
                            Data.regroup (Array.zeroCreate study.Labels.Length) study.Data }

    /// The study with a dummy for each level but the first in the place of each text control.
    let withDummies (study: Study) : Study =
        let variables, narrow = variables study, study.Data.Width
        let width = variables + List.sumBy controlWidth study.Controls

        let starts =
            study.Controls
            |> List.scan (fun start control -> start + controlWidth control) variables
            |> Array.ofList

        let isText = [| for control in study.Controls -> not control.Levels.IsEmpty |]

        let spread (block: Block) =
            let rows = block.Cells.Length / narrow
            let cells = Array.zeroCreate (rows * width)

            for row in 0 .. rows - 1 do
                Array.Copy(block.Cells, row * narrow, cells, row * width, variables)

                for k in 0 .. isText.Length - 1 do
                    let value = block.Cells[row * narrow + variables + k]

                    if not isText[k] then
                        cells[row * width + starts[k]] <- value
                    elif value > 0.0 then
                        cells[row * width + starts[k] + int value - 1] <- 1.0

            { block with Cells = cells }

        if Array.contains true isText then
            { study with Data = Data.withBlocks width (Seq.map spread study.Data.Blocks.Value) study.Data }
        else
            study

    let notFinite (row: int64) (column: string) (value: float) : FitError =
        FitError.InvalidValue(
            $"row {Text.integer (row + 1L)}, column '{column}'",
            $"{Text.number value} is not a finite number"
        )

    let requireLabels (what: string) (labels: string[]) : Result<unit, FitError> =
        match labels |> Array.tryFindIndex isNull with
        | Some row -> Error(FitError.InvalidValue($"row {Text.count (row + 1)} of {what}", "the label is null"))
        | None -> Ok()

    /// Sorts the rows by group and checks them. `cell row column` reads the caller's arrays, which are not kept. There may be
    /// no weights, and no codes in a slot.
    let ofCells
        (names: string[])
        (groups: int[])
        (weights: float[])
        (codes: int[][])
        (cell: int -> int -> float)
        : Result<Data, FitError> =
        let width = names.Length
        let rowsPerBlock = max 1 (1_000_000 / width)
        let members = Array.init (if groups.Length = 0 then 0 else Array.max groups + 1) (fun _ -> ResizeArray())
        groups |> Array.iteri (fun row group -> members[group].Add row)

        let block group (rows: int[]) =
            let cells = Array.zeroCreate (rows.Length * width)

            for k in 0 .. rows.Length - 1 do
                for column in 0 .. width - 1 do
                    cells[k * width + column] <- cell rows[k] column

            match cells |> Array.tryFindIndex (Double.IsFinite >> not) with
            | Some k -> Error(notFinite (int64 rows[k / width]) names[k % width] cells[k])
            | None ->
                Ok
                    { Group = group
                      Cells = cells
                      Covariates = [||]
                      Weights = if weights.Length = 0 then weights else Vector.pick rows weights
                      Codes =
                        codes |> Array.map (fun all -> if all.Length = 0 then all else Array.map (Array.get all) rows) }

        members
        |> Array.mapi (fun group rows -> rows.ToArray() |> Array.chunkBySize rowsPerBlock |> Array.map (block group))
        |> Array.concat
        |> sequence
        |> Result.map (
            Data.ofAnyBlocks (weights.Length > 0) width (members |> Array.map (fun rows -> int64 rows.Count))
        )

    /// A control and its column, which for text holds each row's place among the levels.
    let expand (name: string, values: ControlValues) : Result<Control * float[], FitError> =
        match values with
        | ControlValues.Numbers numbers -> Ok({ Name = name; Levels = [] }, numbers)
        | ControlValues.Categories categories ->
            requireLabels $"control '{name}'" categories
            |> Result.map (fun () ->
                let levels, codes = encode categories
                let control = { Name = name; Levels = List.ofArray levels }

                control, Array.map float codes)
