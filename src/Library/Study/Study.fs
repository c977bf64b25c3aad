[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module CausalDantzig.Study

open System
open System.Collections.Generic

/// A study of named columns, with any controls and folds. The arrays are copied.
let ofObservations (observations: Observations) : Result<Study, FitError> =
    ColumnStudy.ofAllRows Design.plain observations

/// As `ofObservations`, with each row's cluster. Rows of one cluster need not be independent, nor in one environment.
let ofClustered (clusters: string[]) (observations: Observations) : Result<Study, FitError> =
    ColumnStudy.ofAllRows (Design.withClusters "" clusters Design.plain) observations

/// <summary>
/// A study with weights, clusters or instruments. As in a table, a row with a NaN or a blank label is dropped and counted.
/// </summary>
/// <example><code>observations |> Study.ofDesign (Design.plain |> Design.withWeights "w" weights)</code></example>
let ofDesign (design: Design) (observations: Observations) : Result<Study, FitError> =
    ColumnStudy.ofCompleteRows design observations

/// A study of named columns, with numeric instruments in the place of environments. For controls or clusters, use `ofDesign`.
let ofInstruments
    (predictors: (string * float[]) list)
    (target: string * float[])
    (instruments: (string * float[]) list)
    : Result<Study, FitError> =
    ofDesign
        (Design.withInstruments instruments Design.plain)
        { Predictors = predictors; Target = target; Environments = [||]; Controls = []; Folds = None }

/// A study of named columns and each row's environment. The arrays are copied.
let ofColumns
    (predictors: (string * float[]) list)
    (target: string * float[])
    (environments: string[])
    : Result<Study, FitError> =
    ofObservations
        { Predictors = predictors
          Target = target
          Environments = environments
          Controls = []
          Folds = None }

/// A study for a screen, which takes every column in turn as the target. Elsewhere the last column is the target.
let ofVariables (columns: (string * float[]) list) (environments: string[]) : Result<Study, FitError> =
    match List.rev columns with
    | last :: others ->
        ofColumns (List.rev others) last environments
        |> Result.map (fun study -> { study with HasTarget = false })
    | [] -> Error(FitError.InvalidValue("the study", "there are no columns"))

let internal ofCells (predictors: string[]) (target: string) (environments: string[]) (cell: int -> int -> float) =
    result {
        do! StudyBuilder.requireLabels "the environments" environments
        let labels, groups = StudyBuilder.encode environments
        let! data = StudyBuilder.ofCells (Array.append predictors [| target |]) groups [||] [||] cell
        return! StudyBuilder.study predictors target [] labels data
    }

/// A study of rows of predictors, with each row's target and environment. The arrays are copied.
let ofRows
    (predictors: string list)
    (target: string)
    (x: float[][])
    (y: float[])
    (environments: string[])
    : Result<Study, FitError> =
    result {
        let names = Array.ofList predictors
        do! requireLength "the target" x.Length y.Length
        do! requireLength "the environments" x.Length environments.Length

        do!
            match x |> Array.tryFindIndex (fun row -> isNull row || row.Length <> names.Length) with
            | Some row ->
                requireLength $"row {Text.count (row + 1)}" names.Length (if isNull x[row] then 0 else x[row].Length)
            | None -> Ok()

        return!
            ofCells names target environments (fun row column ->
                if column < names.Length then x[row][column] else y[row])
    }

/// A study of each environment's moments, with the target last. It gives point estimates, but nothing that needs rows.
let ofMoments
    (predictors: string list)
    (target: string)
    (environments: (string * Moments) list)
    : Result<Study, FitError> =
    result {
        let labels, moments = environments |> Array.ofList |> Array.unzip
        do! require (labels.Length > 1) (fun () -> FitError.TooFewEnvironments(List.ofArray labels))

        let! _ =
            moments
            |> Array.map (fun part -> requireLength "the mean" (predictors.Length + 1) part.Mean.Length)
            |> sequence

        return! StudyBuilder.study (Array.ofList predictors) target [] labels (Data.ofMoments moments)
    }

/// A study too tall for memory. Rows hold the predictors and then the target. The sequence is walked
/// once here and again for each pass that a fit needs, and must give the same blocks every time.
let ofBlocks (predictors: string list) (target: string) (blocks: RowBlock seq) : Result<Study, FitError> =
    let names = Array.ofList (predictors @ [ target ])
    let groups = Dictionary<string, int>(StringComparer.Ordinal)
    let counts = ResizeArray<int64>()

    let cellsOf (block: RowBlock) =
        Runtime.InteropServices.ImmutableCollectionsMarshal.AsArray block.Values

    let filled = blocks |> Seq.filter (fun block -> not block.Values.IsDefaultOrEmpty)

    let admit (block: RowBlock) =
        let cells = cellsOf block

        if groups.TryAdd(block.Environment, groups.Count) then
            counts.Add 0L

        let before = counts[groups[block.Environment]]
        counts[groups[block.Environment]] <- before + int64 (cells.Length / names.Length)

        match cells |> Array.tryFindIndex (Double.IsFinite >> not) with
        | _ when cells.Length % names.Length <> 0 ->
            Some(FitError.LengthMismatch("a block's last row", names.Length, cells.Length % names.Length))
        | Some k -> Some(StudyBuilder.notFinite (before + int64 (k / names.Length)) names[k % names.Length] cells[k])
        | None -> None

    match Seq.tryPick admit filled with
    | Some error -> Error error
    | None ->
        filled
        |> Seq.map (fun block -> Rows.block groups[block.Environment] (cellsOf block))
        |> Data.ofBlocks names.Length (counts.ToArray())
        |> StudyBuilder.study (Array.ofList predictors) target [] (Array.ofSeq groups.Keys)

/// The predictors' names, in the order of every vector of coefficients.
let predictors (study: Study) : string list = List.ofArray study.Predictors

/// How a reader scaled the rows, if it did. A model of this study expects rows that are scaled alike.
let normalization (study: Study) : Normalization option = study.Scaled

/// The instruments' names, if the study has any in the place of environments.
let instruments (study: Study) : string list = List.ofArray study.Instruments

/// The target's name.
let target (study: Study) : string = study.Target

/// The environments, in the order in which they were first met.
let environments (study: Study) : EnvironmentSize list =
    List.init study.Labels.Length (fun e -> { Label = study.Labels[e]; Rows = study.Data.Counts[e] })

/// Each environment's moments of the predictors, the target and any controls.
let moments (study: Study) : Moments list =
    List.ofArray ((StudyBuilder.withDummies study).Data.Moments Execution.defaults)

/// Names the observational environment, which is otherwise the first.
let withBaseline (label: string) (study: Study) : Result<Study, FitError> =
    Names.find "environment" study.Labels label
    |> Result.map (fun index -> { study with Baseline = Some index })

let internal withAnyBaseline (label: string option) (study: Study) : Result<Study, FitError> =
    match label with
    | Some label -> withBaseline label study
    | None -> Ok study

let internal baselineIndex (study: Study) : int = defaultArg study.Baseline 0

/// Two environments: the baseline, and all the others together.
let pool (study: Study) : Study =
    let baseline = study.Labels[baselineIndex study]

    if study.Labels.Length <= 2 then
        study
    else
        { study with
            Labels = [| baseline; (if baseline = "pooled" then "others" else "pooled") |]
            Baseline = study.Baseline |> Option.map (fun _ -> 0)
            Data =
                study.Data
                |> Data.regroup (study.Labels |> Array.map (fun label -> if label = baseline then 0 else 1)) }

/// All the rows as one environment.
let internal asOne (study: Study) : Study =
    if study.Labels.Length = 1 then
        study
    else
        { study with
            Labels = [| "pooled" |]
            Data = Data.regroup (Array.zeroCreate study.Labels.Length) study.Data }

/// What moves the predictors, in a word.
let internal shifters (study: Study) : string =
    if study.Instruments.Length > 0 then "instruments" else "environments"

let internal keep (columns: int[]) (study: Study) : Study =
    let others = [| study.Predictors.Length .. study.Data.Width - 1 |]

    { study with
        Predictors = columns |> Array.map (Array.get study.Predictors)
        Matching.OtherColumns = Array.append study.Matching.OtherColumns study.Predictors
        Data = Data.select (Array.append columns others) study.Data }

/// The same study with only the named predictors.
let select (names: string list) (study: Study) : Result<Study, FitError> =
    result {
        let! columns = Names.findAll "predictor" study.Predictors names
        do! Names.requireDistinct "predictor" (columns |> Array.map (Array.get study.Predictors))
        do! requireOption (columns.Length > 0) "predictors" "names no column"
        return keep columns study
    }

let internal requireEnvironments (purpose: string) (study: Study) : Result<unit, FitError> =
    requireOption
        (study.Instruments.Length = 0)
        "instruments"
        $"cannot be used for {purpose}, which needs an `Environment`"
    |> Result.bind (fun () ->
        require (study.Labels.Length > 1) (fun () -> FitError.TooFewEnvironments(List.ofArray study.Labels)))

let internal requireRows (purpose: string) (study: Study) : Result<unit, FitError> =
    require study.Data.Blocks.IsSome (fun () -> FitError.RowsNeeded purpose)

let internal requireUnits (purpose: string) (study: Study) : Result<unit, FitError> =
    require (Data.hasUnits study.Data) (fun () -> FitError.RowsNeeded purpose)

/// The study without some environments, of which two must remain.
let internal without (dropped: int[]) (study: Study) : Result<Study, FitError> =
    let kept = Array.except dropped [| 0 .. study.Labels.Length - 1 |]

    let labels, groups =
        kept |> Array.map (Array.get study.Labels),
        Array.init study.Labels.Length (fun e -> Array.BinarySearch(kept, e))

    require (kept.Length > 1) (fun () ->
        FitError.InvalidValue(
            "the environments",
            $"fewer than two remain without {Text.names (dropped |> Array.map (Array.get study.Labels))}"
        ))
    |> Result.map (fun () ->
        { study with
            Labels = labels
            Baseline = study.Baseline |> Option.map (Array.get groups) |> Option.filter (fun e -> e >= 0)
            Data = Data.regroup groups study.Data })

/// The same study without the named environments.
let excludeEnvironments (labels: string list) (study: Study) : Result<Study, FitError> =
    Names.findAll "environment" study.Labels labels
    |> Result.bind (fun dropped -> without dropped study)

/// Says which columns each label acts on, with a pair for each column. An empty column marks a label as a control.
let withKnockoutMap (pairs: (string * string) list) (study: Study) : Study =
    { study with Matching.KnockoutMap = pairs }

/// A label then names only the column that it equals, and not as `GENE+ctrl` or `GENE_1`.
let withExactLabels (study: Study) : Study = { study with Matching.IsExact = true }

let internal requireSizes (needed: int) (purpose: string) (study: Study) : Result<unit, FitError> =
    let sizes = Data.sizes study.Data

    let why =
        if study.Data.IsWeighted then
            purpose + ". Those are effective rows, which uneven weights make fewer"
        else
            purpose

    sizes
    |> Array.tryFindIndex (fun size -> size < float needed)
    |> Option.map (fun e -> FitError.EnvironmentTooSmall(study.Labels[e], int64 sizes[e], needed, why))
    |> refuse

/// Refuses weights and clusters in two ways, for work that has no form with them.
let internal requirePlainDesign (purpose: string) (study: Study) : Result<unit, FitError> =
    requireOption study.WeightColumn.IsNone "weights" $"cannot be used for {purpose}"
    |> Result.bind (fun () ->
        requireOption (study.Clusterings.Length < 2) "cluster" $"takes only one column for {purpose}")

let internal columnName (study: Study) (column: int) : string =
    let controls =
        [| for control in study.Controls do
               yield! Array.create (StudyBuilder.controlWidth control) control.Name |]

    (Array.concat [ study.Predictors; [| study.Target |]; study.Instruments; controls ])[column]

let private mapValues (transform: Transform) (study: Study) : Result<Study, FitError> =
    let width, last = study.Data.Width, study.Predictors.Length

    let outside (block: Block) =
        Transform.applyToRows transform (last + 1, width) block.Cells.Length (Array.copy block.Cells)
        |> Option.map (fun (k, problem) ->
            FitError.InvalidValue(
                $"environment '{study.Labels[block.Group]}', column '{columnName study (k % width)}'",
                problem
            ))

    result {
        do! requireRows "a transform" study
        do! requireOption study.Transform.IsNone "transform" "was already applied to this study"
        do! study.Data.Blocks.Value |> Seq.tryPick outside |> refuse

        let change (cells: float[]) =
            Transform.applyToRows transform (last + 1, width) cells.Length cells |> ignore

        return { study with Transform = Some transform; Data = Data.mapCells change study.Data }
    }

/// Transforms the target and the predictors. Models saved from the study repeat it. Only a reader normalises rows.
let transform (transform: Transform) (study: Study) : Result<Study, FitError> =
    match Transform.ofValues (Some transform) with
    | Some plain -> mapValues plain study
    | None -> Ok study

/// Refuses a column whose size is such that its fourth powers do not fit in a double.
let internal requireRange (sizeOf: int -> float) (study: Study) : Result<unit, FitError> =
    let isOutside j =
        let size = sizeOf j
        not (size = 0.0 || (size > Tolerances.smallestScale && size < 1.0 / Tolerances.smallestScale))

    Array.tryHead (where study.Data.Width isOutside)
    |> Option.map (fun j ->
        FitError.InvalidValue($"column '{columnName study j}'", "its size is outside 1e-60 to 1e60; rescale it"))
    |> refuse

/// The environments' summaries, if they fit in memory and their fourth powers fit in a double.
let internal lazyMoments (execution: Execution) (study: Study) : Result<LazyMoments[], FitError> =
    result {
        do!
            if Data.avoidsMoments study.Data then
                Data.requireMemory execution "the rows" (2.0 * Data.rowCells study.Data)
            else
                Data.requireMoments execution study.Data

        let summaries = Data.lazyMoments execution study.Data

        do!
            study
            |> requireRange (fun j ->
                summaries |> Array.sumBy (fun part -> abs part.Means[j] + sqrt (abs part.Squares[j] / part.Size)))

        return summaries
    }
