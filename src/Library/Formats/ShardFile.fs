/// The saved form of a shard: versioned JSON, with a checksum of its content.
[<RequireQualifiedAccess>]
module CausalDantzig.ShardFile

open System
open System.Security.Cryptography
open System.Text.Json

let private centeringName (centering: Centering) =
    match centering with
    | Centering.Mean -> "mean"
    | Centering.Baseline -> "baseline"
    | Centering.None -> "none"

let private checksum (content: string) =
    Convert.ToHexStringLower(SHA256.HashData(System.Text.Encoding.UTF8.GetBytes content))

let private writeOptions (options: ScreenOptions) =
    let count, ratio =
        match options.Mode with
        | ScreenMode.Preselect count -> Some count, None
        | ScreenMode.LambdaRatio ratio -> None, Some ratio

    Json.record
        [ "baseline", Json.optional Json.text options.Baseline
          "preselect", Json.optional Json.integer count
          "lambdaRatio", Json.optional Json.number ratio
          "targets", Json.optional (Json.list Json.text) options.Targets
          "bootstrap", Json.optional Json.integer options.Bootstrap
          "seed", Json.integer options.Seed
          "center", Json.text (centeringName options.Centering)
          "scale", Json.flag options.Scale
          "standardize", Json.flag options.Standardize ]

let private writeOutcome (outcome: Result<Causes, string>) =
    match outcome with
    | Error reason -> Json.text reason
    | Ok causes ->
        Json.list
            id
            [ Json.list Json.integer causes.Effects.Indices
              Json.list Json.number causes.Effects.Values
              Json.list Json.number causes.StdErrors ]

/// The shard as one line of JSON.
let toJson (shard: Shard) : string =
    let content =
        Json.record
            [ "index", Json.integer shard.Index
              "count", Json.integer shard.Count
              "data", Json.text shard.Fingerprint
              "options", writeOptions shard.Options
              "variables", Json.list Json.text shard.Variables
              "warnings",
              shard.Notes
              |> Json.list (fun note -> Json.record [ "code", Json.text note.Code; "message", Json.text note.Message ])
              "jobs", Json.list writeOutcome shard.Outcomes ]

    (Json.record (
        Json.heading "shard" 1
        @ [ "sha256", Json.text (checksum (content.ToJsonString())); "content", content ]
    ))
        .ToJsonString()
    + "\n"

let private readOptions (element: JsonElement) : ScreenOptions =
    let optional name read =
        Json.field name (Json.readOptional read) element

    { Baseline = optional "baseline" Json.readText
      Mode =
        match optional "preselect" Json.readInteger with
        | Some count -> ScreenMode.Preselect count
        | None -> ScreenMode.LambdaRatio(Json.field "lambdaRatio" Json.readNumber element)
      Targets = optional "targets" (Json.readList Json.readText)
      Bootstrap = optional "bootstrap" Json.readInteger
      Seed = Json.field "seed" Json.readInteger element
      Centering =
        Json.field
            "center"
            (Json.readChoice centeringName [ Centering.Mean; Centering.Baseline; Centering.None ])
            element
      Scale = Json.field "scale" Json.readFlag element
      Standardize = Json.field "standardize" Json.readFlag element }

let private readOutcome (element: JsonElement) =
    let part (index: int) read =
        Array.ofList (Json.readList read element[index])

    if element.ValueKind = JsonValueKind.String then
        Error(Json.readText element)
    else
        Ok
            { Effects = { Indices = part 0 Json.readInteger; Values = part 1 Json.readNumber }
              StdErrors = part 2 Json.readNumber }

/// A checksum shows only that nothing was lost, and not that this library wrote the file.
let private requireSound (shard: Shard) =
    let isColumn j = j >= 0 && j < shard.Variables.Length

    let isSound (causes: Causes) =
        Array.forall isColumn causes.Effects.Indices
        && causes.Effects.Values.Length = causes.Effects.Indices.Length
        && (causes.StdErrors.Length = 0 || causes.StdErrors.Length = causes.Effects.Indices.Length)

    let fits =
        shard.Index >= 1
        && shard.Index <= shard.Count
        && Result.isOk (ScreenOptions.validate shard.Options)
        && Array.forall isColumn shard.Targets
        && shard.Outcomes |> Array.forall (Result.forall isSound)
        && (let first, last = Shard.jobs shard in last - first = shard.Outcomes.Length)

    if fits then shard else Json.damaged "its parts do not fit together"

let private readVersion1 (root: JsonElement) : Shard =
    let content = Json.field "content" id root

    if Json.field "sha256" Json.readText root <> checksum (content.GetRawText()) then
        Json.damaged "its checksum is wrong"

    let options, variables =
        Json.field "options" readOptions content,
        Array.ofList (Json.field "variables" (Json.readList Json.readText) content)

    let readNote note =
        { Code = Json.field "code" Json.readText note; Message = Json.field "message" Json.readText note }

    { Index = Json.field "index" Json.readInteger content
      Count = Json.field "count" Json.readInteger content
      Fingerprint = Json.field "data" Json.readText content
      Options = options
      Variables = variables
      Targets =
        match options.Targets with
        | Some names -> Array.ofList (List.map (Names.index variables) names)
        | None -> Array.init variables.Length id
      Notes = Json.field "warnings" (Json.readList readNote) content
      Outcomes = Array.ofList (Json.field "jobs" (Json.readList readOutcome) content) }
    |> requireSound

/// Reads a shard of this or any earlier format version. The name is for messages.
let ofJson (name: string) (json: string) : Result<Shard, FitError> =
    Json.readVersioned "shard" [ readVersion1 ] name json
