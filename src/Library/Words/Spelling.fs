/// Messages name an option as the libraries do, between backticks: `Method = Method.Hybrid`.
/// This spells them for the tool, whose flags are the options' keys.
[<RequireQualifiedAccess>]
module CausalDantzig.Spelling

open System

/// The options of readers, screens and summaries. Those of a fit are in `OptionTable`.
let private others =
    ("Bootstrap BucketColumn Buckets Categorical Cluster ColumnLabels Columns Controls Decimal Delimiter Digits Effects Encoding Environment "
     + "ExactLabels Exclude ExcludeEnvironments FoldColumn GeneNames Instruments KnockoutMap Knockouts Labels LambdaRatio Layer Missing Normalize "
     + "Predictors Samples Score ScreenShard Sheet StrongEffect.StdErrors Target Targets Threads Top Transform Transpose "
     + "ValidateOnEdges Weights sizes")
        .Split
        ' '

let private tryFlagOf (name: string) =
    match name with
    | "Analyze" -> Some "the command analyze"
    | _ when Array.contains name others -> Some("--" + OptionNames.key name)
    | _ -> OptionTable.tryFlag name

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

    tryFlagOf parts[0]
    |> Option.map (fun flag -> if parts.Length = 1 then flag else flag + argument parts[1])

/// A message with each option spelled as a flag. Other text stays as it is, and so does a quoted name.
let forCommandLine (message: string) : string =
    let spelled, pieces = Text.StringBuilder(), message.Split '`'
    let mutable next = 1
    spelled.Append pieces[0] |> ignore

    while next < pieces.Length do
        match
            (if next + 1 < pieces.Length && not (pieces[next - 1].EndsWith '\'') then
                 tryFlag pieces[next]
             else
                 None)
        with
        | Some flag ->
            spelled.Append(flag).Append pieces[next + 1] |> ignore
            next <- next + 2
        | None ->
            spelled.Append('`').Append pieces[next] |> ignore
            next <- next + 1

    spelled.Replace(Text.inertBacktick, "`").ToString()
