/// Messages name an option as the libraries do, between backticks: `Method = Method.Hybrid`.
/// This is the one table from those names to the command line's.
[<RequireQualifiedAccess>]
module CausalDantzig.Spelling

open System

let private flags =
    [| "Analyze", "the command analyze"
       "Baseline", "--baseline"
       "Bootstrap", "--bootstrap"
       "Centering", "--center"
       "Categorical", "--categorical"
       "Cluster", "--cluster"
       "Conditions", "--conditions"
       "Controls", "--controls"
       "Decimal", "--decimal"
       "Delimiter", "--delimiter"
       "Encoding", "--encoding"
       "Environment", "--env"
       "ExactLabels", "--exact-labels"
       "Exclude", "--exclude"
       "ExcludeEnvironments", "--exclude-env"
       "Gamma", "--gamma"
       "KnockoutMap", "--knockout-map"
       "Knockouts", "--knockouts"
       "Top", "--top"
       "Buckets", "--buckets"
       "BucketColumn", "--bucket-column"
       "Columns", "--columns"
       "FoldColumn", "--fold-column"
       "Folds", "--folds"
       "Intervals", "--intervals"
       "Lambda", "--lambda"
       "LambdaRatio", "--lambda-ratio"
       "Layer", "--layer"
       "Level", "--level"
       "Method", "--method"
       "Missing", "--missing"
       "Normalize", "--normalize"
       "Pool", "--pool"
       "Predictors", "--predictors"
       "Preselect", "--preselect"
       "PreselectOn", "--preselect-on"
       "Refit", "--refit"
       "RefitThreshold", "--refit-threshold"
       "ScreenShard", "--shard"
       "Samples", "--samples"
       "Scale", "--no-scale"
       "Search", "--search"
       "Seed", "--seed"
       "Sheet", "--sheet"
       "Solver", "--solver"
       "Stability", "--stability"
       "Standardize", "--standardize"
       "StrongEffect.StdErrors", "--strong-z"
       "Target", "--target"
       "Targets", "--targets"
       "Threads", "--threads"
       "Transform", "--transform"
       "Transpose", "--transpose"
       "ValidateOnEdges", "--known-edges"
       "sizes", "--n" |]

/// The libraries' name of the option in a `FitError.InvalidOption`, which may have a value after it.
let internal ofOption (option: string) : string =
    let parts = option.Split ' '

    match flags |> Array.tryFind (fun (_, flag) -> flag = "--" + parts[0]), parts with
    | Some(name, _), [| _; value |] -> $"`{name} = {name}.{value[..0].ToUpperInvariant()}{value[1..]}`"
    | Some(name, _), _ -> $"`{name}`"
    | None, _ -> option

/// A list of names as the value of an option.
let internal list (names: string seq) : string =
    "[" + String.Join(", ", names |> Seq.map (fun name -> "\"" + name + "\"")) + "]"

let private forShell (word: string) =
    if word |> Seq.forall (fun letter -> Char.IsLetterOrDigit letter || "-_.,+:/".Contains letter) then
        word
    else
        "'" + word.Replace("'", "'\\''") + "'"

let private argument (value: string) =
    if value = "true" then
        ""
    elif value.StartsWith "[\"" && value.EndsWith "\"]" && value.Length >= 4 then
        let names = value[2 .. value.Length - 3].Split "\", \""

        let joined =
            String.Join(",", names |> Array.map (fun name -> if name.Contains ',' then $"\"{name}\"" else name))

        (if joined.StartsWith '-' then "=" else " ") + forShell joined
    elif value.Length > 0 && Char.IsLetter value[0] then
        " " + value[value.LastIndexOf '.' + 1 ..].ToLowerInvariant()
    else
        " " + value

let private tryFlag (mention: string) =
    let parts = mention.Split(" = ", 2)

    flags
    |> Array.tryFind (fun (name, _) -> name = parts[0])
    |> Option.map (fun (_, flag) -> if parts.Length = 1 then flag else flag + argument parts[1])

/// A message with each option spelled as a flag. Other text, backticks included, stays as it is.
let forCommandLine (message: string) : string =
    let spelled, pieces = Text.StringBuilder(), message.Split '`'
    let mutable next = 1
    spelled.Append pieces[0] |> ignore

    while next < pieces.Length do
        match (if next + 1 < pieces.Length then tryFlag pieces[next] else None) with
        | Some flag ->
            spelled.Append(flag).Append pieces[next + 1] |> ignore
            next <- next + 2
        | None ->
            spelled.Append('`').Append pieces[next] |> ignore
            next <- next + 1

    spelled.ToString()
