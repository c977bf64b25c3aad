/// Makes a study's environments fit for `analyze`, and says in words what it did.
[<RequireQualifiedAccess>]
module internal CausalDantzig.Environments

/// An environment needs this many rows to stand alone.
let enoughRows = 5L

/// Fuller's estimator needs this many.
let leastRows = 3L

let private named (environments: int[]) (study: Study) =
    Text.names (environments |> Array.map (Array.get study.Labels))

let private withoutTarget (study: Study) =
    match KnockoutLabels.ofTarget study with
    | [||] -> Ok(study, [])
    | own ->
        Study.without own study
        |> Result.map (fun rest ->
            rest,
            [ $"Left out the environment {named own study}, whose label names the target: none may act on the target itself." ])

let private poolSmall (study: Study) =
    let counts = Data.sizes study.Data |> Array.map int64
    let small, large = Array.partition (fun e -> counts[e] < enoughRows) [| 0 .. counts.Length - 1 |]
    let rows = small |> Array.sumBy (Array.get counts)

    let kind = if study.Data.IsWeighted then "effective rows" else "rows"

    if small.Length = 0 || (small.Length = 1 && rows >= leastRows) then
        Ok(study, [])
    elif rows < leastRows then
        Study.without small study
        |> Result.map (fun rest ->
            rest,
            [ $"""Left out the environment {named small study}: noise cannot be measured from {Text.counted rows "row"}.""" ])
    elif large.Length = 0 then
        Error(
            FitError.InvalidValue(
                "the environments",
                $"all {Text.count counts.Length} have fewer than {Text.integer enoughRows} {kind}; "
                + (if study.Data.IsWeighted then "trim the largest weights" else "choose another `Environment`")
            )
        )
    else
        let groups =
            Array.init counts.Length (fun e ->
                if counts[e] < enoughRows then large.Length else System.Array.BinarySearch(large, e))

        let label =
            Seq.initInfinite (fun marks -> "pooled" + System.String('*', marks))
            |> Seq.find (fun name -> not (Array.contains name study.Labels))

        Ok(
            { study with
                Labels = Array.append (large |> Array.map (Array.get study.Labels)) [| label |]
                Baseline = study.Baseline |> Option.map (Array.get groups)
                Data = Data.regroup groups study.Data },
            [ $"Pooled {Text.count small.Length} environments of fewer than {Text.integer enoughRows} {kind} into one, '{label}': {named small study}." ]
        )

/// The study with a warning if its labels look like a measurement: all numbers, and most of them nearly alone.
let withDoubts (study: Study) : Study =
    let isNumber (label: string) =
        fst (System.Double.TryParse(label, System.Globalization.CultureInfo.InvariantCulture))

    let alone = study.Data.Counts |> Array.sumBy (fun count -> if count < leastRows then 1 else 0)

    if study.Labels.Length >= 10 && 2 * alone > study.Labels.Length && Array.forall isNumber study.Labels then
        let message =
            $"The {Text.count study.Labels.Length} environments are numbers, and most have one or two rows, so the column looks like a measurement. Give it as `Instruments` instead."

        { study with Notes = { Code = WarningCode.NumericEnvironment; Message = message } :: study.Notes }
    else
        study

/// One heavy row can outweigh all the others that it was pooled with.
let private withoutOutweighed (study: Study) =
    let sizes = Data.sizes study.Data

    match where sizes.Length (fun e -> sizes[e] < float leastRows) with
    | [||] -> Ok(study, [])
    | few ->
        Study.without few study
        |> Result.map (fun rest ->
            rest, [ $"Left out the environment {named few study}, whose weight lies on too few rows." ])

let prepare (study: Study) : Result<Study * string list, FitError> =
    if study.Labels.Length = 1 then
        Ok(study, [])
    else
        result {
            let! study, leftOut = withoutTarget study
            let! study, pooled = poolSmall study
            let! study, outweighed = withoutOutweighed study
            return study, leftOut @ pooled @ outweighed
        }
