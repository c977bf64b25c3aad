/// Columns with missing values: NaN for a number, and a null or blank label.
[<RequireQualifiedAccess>]
module CausalDantzig.Incomplete

open System

let internal note (count: int64) (detail: string) : Warning =
    { Code = WarningCode.RowsDropped
      Message =
        $"""Dropped {Text.counted count "row"} with a missing value ({detail}). """
        + "If values are not missing at random this can bias the result. To keep the rows, leave the column out." }

let internal build
    (instruments: int option)
    (clusters: string[] option)
    (observations: Observations)
    : Result<Study, FitError> =
    let rows = observations.Environments.Length
    let ofNumbers (name, values) = name, Array.map Double.IsNaN values

    let ofLabels (name, labels) =
        name, Array.map String.IsNullOrWhiteSpace labels

    let gaps =
        [ yield! List.map ofNumbers (observations.Predictors @ [ observations.Target ])
          for name, control in observations.Controls do
              match control with
              | ControlValues.Numbers values -> ofNumbers (name, values)
              | ControlValues.Categories labels -> ofLabels (name, labels)
          for labels in Option.toList clusters do
              ofLabels ("the clusters", labels)
          ofLabels ("the environments", observations.Environments) ]

    result {
        let! _ =
            [| for name, isMissing in gaps -> requireLength $"column '{name}'" rows isMissing.Length |]
            |> sequence

        do! requireLength "the folds" rows (observations.Folds |> Option.map Array.length |> Option.defaultValue rows)
        let complete = where rows (fun row -> gaps |> List.forall (fun (_, isMissing) -> not isMissing[row]))
        let keep (values: 'T[]) = Array.map (Array.get values) complete

        let keepControl control =
            match control with
            | ControlValues.Numbers values -> ControlValues.Numbers(keep values)
            | ControlValues.Categories labels -> ControlValues.Categories(keep labels)

        let kept =
            { Predictors = [ for name, values in observations.Predictors -> name, keep values ]
              Target = fst observations.Target, keep (snd observations.Target)
              Environments = keep observations.Environments
              Controls = [ for name, control in observations.Controls -> name, keepControl control ]
              Folds = Option.map keep observations.Folds }

        let! study = Study.build instruments (Option.map keep clusters) kept

        let counts =
            [ for name, isMissing in gaps do
                  if Array.contains true isMissing then
                      $"{Text.count (Array.filter id isMissing).Length} in {name}" ]

        let dropped = int64 (rows - complete.Length)

        return
            { study with
                RowsDropped = dropped
                Notes =
                    [ if dropped > 0L then
                          note dropped (Text.names counts) ] }
    }

/// A study of the complete rows, with any clusters. As for a table, its fits count the others and warn of them.
let toStudy (clusters: string[] option) (observations: Observations) : Result<Study, FitError> =
    build None clusters observations

/// As `toStudy`, with numeric instruments in the place of the observations' environments, which may be empty. Without
/// any instruments the study serves least squares.
let withInstruments
    (instruments: (string * float[]) list)
    (clusters: string[] option)
    (observations: Observations)
    : Result<Study, FitError> =
    build
        (Some instruments.Length)
        clusters
        { observations with
            Environments = Array.create (snd observations.Target).Length "all"
            Controls = [ for name, values in instruments -> name, ControlValues.Numbers values ] @ observations.Controls }
