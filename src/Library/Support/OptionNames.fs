/// An option has a name, such as `RefitThreshold`, by which messages mention it between backticks, and a key, such as
/// refit-threshold, by which an error or a report identifies it. One follows from the other, but for a few.
[<RequireQualifiedAccess>]
module internal CausalDantzig.OptionNames

open System

let private irregular =
    [| "Centering", "center"
       "Environment", "env"
       "ExcludeEnvironments", "exclude-env"
       "ScreenShard", "shard"
       "StrongEffect.StdErrors", "strong-z"
       "ValidateOnEdges", "known-edges"
       "sizes", "n" |]

let key (name: string) : string =
    match irregular |> Array.tryFind (fst >> (=) name) with
    | Some(_, key) -> key
    | None ->
        name
        |> String.collect (fun letter ->
            if Char.IsUpper letter then "-" + string (Char.ToLowerInvariant letter) else string letter)
        |> _.TrimStart('-')

let private capitalised (words: string) =
    words.Split('-', StringSplitOptions.RemoveEmptyEntries)
    |> Array.map (fun word -> word[..0].ToUpperInvariant() + word[1..])
    |> String.concat ""

/// The mention of a key, which may have a value after it. What is no key stays as it is.
let mention (option: string) : string =
    let parts = option.Split ' '

    let name =
        irregular
        |> Array.tryFind (snd >> (=) parts[0])
        |> Option.map fst
        |> Option.defaultValue (capitalised parts[0])

    match parts with
    | _ when option.Length = 0 || not (Char.IsLower option[0]) -> option
    | [| _ |] -> $"`{name}`"
    | [| _; value |] -> $"`{name} = {name}.{capitalised value}`"
    | _ -> option

/// A list of names as the value of an option.
let list (names: string seq) : string =
    "[" + String.Join(", ", names |> Seq.map (fun name -> "\"" + name + "\"")) + "]"
