/// The one way from named columns to a study.
[<RequireQualifiedAccess>]
module internal CausalDantzig.ColumnStudy

open System

let dropped (count: int64) (detail: string) : Warning =
    { Code = WarningCode.RowsDropped
      Message =
        $"""Dropped {Text.counted count "row"} with a missing value ({detail}). """
        + "If values are not missing at random this can bias the result. To keep the rows, leave the column out." }

/// How a message names a clustering, which may have no name.
let private clustersNamed (name: string) =
    if name = "" then "the clusters" else name

/// Any instruments become the first controls, and all the rows one environment.
let private withInstruments (design: Design) (observations: Observations) =
    match design.InstrumentValues with
    | None -> observations
    | Some instruments ->
        { observations with
            Environments = Array.create (snd observations.Target).Length "all"
            Controls = [ for name, values in instruments -> name, ControlValues.Numbers values ] @ observations.Controls }

/// The weights as shares of the largest, which keeps their squares in range. Equal ones are as good as none.
let private relativeWeights (design: Design) =
    match design.WeightValues with
    | Some(_, weights) when weights |> Array.exists (fun weight -> weight <> weights[0]) ->
        let largest = Array.max weights
        weights |> Array.map (fun weight -> weight / largest)
    | _ -> [||]

let private build (design: Design) (observations: Observations) =
    result {
        let rows = observations.Environments.Length
        let! controls = observations.Controls |> List.map StudyBuilder.expand |> Array.ofList |> sequence

        let columns =
            [| yield! observations.Predictors
               observations.Target
               for control, values in controls do
                   control.Name, values |]

        let! _ = sequence [| for name, values in columns -> requireLength $"column '{name}'" rows values.Length |]
        do! requireLength "the folds" rows (observations.Folds |> Option.map Array.length |> Option.defaultValue rows)
        do! StudyBuilder.requireLabels "the environments" observations.Environments
        do! Design.requireWays (max 1 design.ClusterValues.Length)

        do!
            match design.WeightValues with
            | Some(name, weights) when rows > 0 -> Design.requireRange name (Array.min weights) (Array.max weights)
            | _ -> Ok()

        let! _ =
            sequence
                [| for name, labels in design.ClusterValues do
                       requireLength (clustersNamed name) rows labels.Length
                       StudyBuilder.requireLabels (clustersNamed name) labels |]

        let factor (slot: int) (name: string, labels: string[]) =
            let levels, codes = StudyBuilder.encode labels
            { Column = name; LevelNames = levels; Slot = slot }, codes

        let labels, groups = StudyBuilder.encode observations.Environments
        let folds, foldCodes = factor Slot.folds ("", defaultArg observations.Folds [||] |> Array.map Text.count)
        let clusterings, clusterCodes = design.ClusterValues |> List.mapi (Slot.clustering >> factor) |> List.unzip

        let! data =
            StudyBuilder.ofCells
                (Array.map fst columns)
                groups
                (relativeWeights design)
                (Array.ofList (foldCodes :: clusterCodes))
                (fun row column -> (snd columns[column])[row])

        let! study =
            (if design.InstrumentValues.IsSome then StudyBuilder.ofAnyEnvironments else StudyBuilder.study)
                [| for name, _ in observations.Predictors -> name |]
                (fst observations.Target)
                [ for control, _ in controls -> control ]
                labels
                data
            |> Result.bind (StudyBuilder.withInstruments (defaultArg design.InstrumentValues []).Length)

        return
            { study with
                OwnFolds = observations.Folds |> Option.map (fun _ -> folds)
                Clusterings = clusterings
                WeightColumn = Option.map fst design.WeightValues }
    }

let private requireWeights (name: string, weights: float[]) =
    weights
    |> Array.tryFindIndex (Design.weightProblem >> Option.isSome)
    |> Option.map (fun row ->
        FitError.InvalidValue(
            $"row {Text.count (row + 1)}, column '{name}'",
            (Design.weightProblem weights[row]).Value
        ))
    |> refuse

/// For each column, which of its values are missing: NaN for a number, a null or blank label, and a weight of zero.
let private gaps (design: Design) (observations: Observations) =
    let ofNumbers (name, values) = name, Array.map Double.IsNaN values

    let ofLabels (name, labels) =
        name, Array.map String.IsNullOrWhiteSpace labels

    [ yield! List.map ofNumbers (observations.Predictors @ [ observations.Target ])
      for name, control in observations.Controls do
          match control with
          | ControlValues.Numbers values -> ofNumbers (name, values)
          | ControlValues.Categories labels -> ofLabels (name, labels)
      for name, labels in design.ClusterValues do
          ofLabels (clustersNamed name, labels)
      ofLabels ("the environments", observations.Environments) ]

/// A study of the rows that have a weight, and none of the given gaps. It counts the others, and its fits warn of them.
let private ofRowsWithout (given: (string * bool[]) list) (design: Design) (observations: Observations) =
    let rows = observations.Environments.Length

    let gaps =
        given
        @ [ for name, weights in Option.toList design.WeightValues ->
                name + ", where zero counts as missing",
                weights |> Array.map (fun weight -> weight <= 0.0 || Double.IsNaN weight) ]

    result {
        let! _ = sequence [| for name, isMissing in given -> requireLength $"column '{name}'" rows isMissing.Length |]

        let! _ =
            sequence
                [| for name, weights in Option.toList design.WeightValues ->
                       requireLength $"column '{name}'" rows weights.Length |]

        let! _ = design.WeightValues |> Option.toArray |> Array.map requireWeights |> sequence
        do! requireLength "the folds" rows (observations.Folds |> Option.map Array.length |> Option.defaultValue rows)
        let complete = where rows (fun row -> gaps |> List.forall (fun (_, isMissing) -> not isMissing[row]))

        // A column of another length stays as it is, to be refused by its name.
        let keep (values: 'T[]) =
            if values.Length = rows then Array.map (Array.get values) complete else values

        let keepControl control =
            match control with
            | ControlValues.Numbers values -> ControlValues.Numbers(keep values)
            | ControlValues.Categories labels -> ControlValues.Categories(keep labels)

        let! study =
            build
                { design with
                    ClusterValues = [ for name, labels in design.ClusterValues -> name, keep labels ]
                    WeightValues = design.WeightValues |> Option.map (fun (name, weights) -> name, keep weights) }
                { Predictors = [ for name, values in observations.Predictors -> name, keep values ]
                  Target = fst observations.Target, keep (snd observations.Target)
                  Environments = keep observations.Environments
                  Controls = [ for name, control in observations.Controls -> name, keepControl control ]
                  Folds = Option.map keep observations.Folds }

        let counts =
            [ for name, isMissing in gaps do
                  if Array.contains true isMissing then
                      $"{Text.count (Array.filter id isMissing).Length} in {name}" ]

        let lost = int64 (rows - complete.Length)

        return
            { study with
                RowsDropped = lost
                Notes = if lost > 0L then [ dropped lost (Text.names counts) ] else [] }
    }

/// A missing value is an error, but for a missing weight.
let ofAllRows (design: Design) (given: Observations) : Result<Study, FitError> =
    let observations = withInstruments design given

    if design.WeightValues.IsNone then
        build design observations
    else
        ofRowsWithout [] design observations

/// Rows with a missing value are dropped.
let ofCompleteRows (design: Design) (given: Observations) : Result<Study, FitError> =
    let observations = withInstruments design given
    ofRowsWithout (gaps design observations) design observations
