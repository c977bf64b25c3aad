/// The saved form of a shard: versioned JSON, with a checksum of its content.
[<RequireQualifiedAccess>]
module CausalDantzig.ShardFile

open System
open System.Security.Cryptography
open System.Text.Json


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
          "center", Json.text (Centering.name options.Centering)
          "scale", Json.flag options.Scale
          "standardize", Json.flag options.Standardize ]

/// A pair of the knockout screen is its cause and score, followed for a selected cause by its basis and any estimate and
/// standard error.
let private writePair (pair: Pair) =
    Json.list
        id
        [ Json.integer pair.Cause
          Json.number pair.Score
          yield! Option.toList pair.Basis |> List.map (Basis.name >> Json.text)
          yield! List.choose id [ pair.Estimate; pair.StdError ] |> List.map Json.number ]

let private writeJob (usesKnockouts: bool) (outcome: Result<Pair[], string>) =
    match outcome with
    | Error reason -> Json.text reason
    | Ok pairs when usesKnockouts -> Json.list writePair pairs
    | Ok pairs ->
        Json.list
            id
            [ Json.list Json.integer (pairs |> Array.map _.Cause)
              Json.list Json.number (pairs |> Array.choose _.Estimate)
              Json.list Json.number (pairs |> Array.choose _.StdError) ]

let private writeLabels (read: Labelling) =
    Json.record
        [ "baseline", Json.list Json.text read.BaselineLabels
          "matched", Json.integer read.Matched
          "unmatched", Json.integer read.Unmatched
          "loose", Json.list (fun (label, columns) -> Json.list Json.text (label :: columns)) read.Loose ]

/// The shard as one line of JSON.
let toJson (shard: Shard) : string =
    let content =
        Json.record
            [ "index", Json.integer shard.Index
              "count", Json.integer shard.Count
              "data", Json.text shard.Fingerprint
              "controls", Json.optional Json.text shard.Roles
              "options", writeOptions shard.Asked.Options
              "knockouts", Json.flag shard.Asked.UsesKnockouts
              if shard.Asked.Scoring.IsCombined then
                  "score", Json.text "combined"
              "top", Json.optional Json.integer shard.Asked.Top
              "labels", Json.optional writeLabels shard.Read
              "variables", Json.list Json.text shard.Variables
              "warnings",
              shard.Notes
              |> Json.list (fun note -> Json.record [ "code", Json.text note.Code; "message", Json.text note.Message ])
              "jobs", Json.list (writeJob shard.Asked.UsesKnockouts) shard.Outcomes ]

    let heading = Json.heading "shard" (if shard.Asked.Scoring.IsCombined then 3 else 2)
    let sha256 = Json.text (checksum (Json.compact content))
    Json.compact (Json.record (heading @ [ "sha256", sha256; "content", content ])) + "\n"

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
            (Json.readChoice Centering.name [ Centering.Mean; Centering.Baseline; Centering.None ])
            element
      Scale = Json.field "scale" Json.readFlag element
      Standardize = Json.field "standardize" Json.readFlag element }

let private readPair (target: int) (parts: JsonElement) : Pair =
    let part (index: int) read =
        if parts.GetArrayLength() > index then Some(read parts[index]) else None

    { Pairs.unselected (Json.readInteger parts[0]) target (Json.readNumber parts[1]) with
        Basis = part 2 (Json.readChoice Basis.name Basis.all)
        Estimate = part 3 Json.readNumber
        StdError = part 4 Json.readNumber }

let private readJob (usesKnockouts: bool) (target: int) (element: JsonElement) =
    let part (index: int) read =
        Array.ofList (Json.readList read element[index])

    if element.ValueKind = JsonValueKind.String then
        Error(Json.readText element)
    elif usesKnockouts then
        Ok(Array.ofList (Json.readList (readPair target) element))
    else
        let causes, errors = part 0 Json.readInteger, part 2 Json.readNumber

        (causes,
         part 1 Json.readNumber,
         (if errors.Length = 0 then Array.create causes.Length None else Array.map Some errors))
        |||> Array.map3 (fun cause -> Pairs.estimated cause target)
        |> Ok

let private readLabels (element: JsonElement) =
    { BaselineLabels = Json.field "baseline" (Json.readList Json.readText) element
      Matched = Json.field "matched" Json.readInteger element
      Unmatched = Json.field "unmatched" Json.readInteger element
      Loose =
        element
        |> Json.field "loose" (Json.readList (Json.readList Json.readText >> fun names -> names.Head, names.Tail)) }

/// All that version 1 has but the jobs.
let private readCommon (root: JsonElement) : Shard =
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
      Roles = Json.laterField "controls" Json.readText content
      Asked = ScreenSettings.ofOptions options
      Variables = variables
      Targets =
        match options.Targets with
        | Some names -> Array.ofList (List.map (Names.index variables) names)
        | None -> Array.init variables.Length id
      Notes = Json.field "warnings" (Json.readList readNote) content
      Read = None
      Outcomes = [||] }

/// A checksum shows only that nothing was lost, and not that this library wrote the file.
let private withJobs (root: JsonElement) (shard: Shard) =
    let jobs = root |> Json.field "content" (Json.field "jobs" (Json.readList id)) |> Array.ofList
    let isColumn j = j >= 0 && j < shard.Variables.Length

    let check holds =
        if not holds then
            Json.damaged "its parts do not fit together"

    check (shard.Index >= 1 && shard.Index <= shard.Count && Result.isOk (ScreenSettings.validate shard.Asked))
    check (shard.Targets.Length > 0 && Array.forall isColumn shard.Targets)
    let first, last = Shard.jobs shard

    let outcomes =
        jobs
        |> Array.mapi (fun k -> readJob shard.Asked.UsesKnockouts shard.Targets[(first + k) % shard.Targets.Length])

    check (
        last - first = jobs.Length
        && outcomes |> Array.forall (Result.forall (Array.forall (fun pair -> isColumn pair.Cause)))
    )

    { shard with Outcomes = outcomes }

let private readVersion1 (root: JsonElement) = readCommon root |> withJobs root

let private readVersion2 (root: JsonElement) =
    let shard, content = readCommon root, Json.field "content" id root

    { shard with
        Asked.UsesKnockouts = Json.field "knockouts" Json.readFlag content
        Asked.Top = Json.field "top" (Json.readOptional Json.readInteger) content
        Read = Json.field "labels" (Json.readOptional readLabels) content }
    |> withJobs root

/// A version of its own keeps an earlier release from merging these with shards of the direct score.
let private readVersion3 (root: JsonElement) =
    let score =
        Json.field
            "content"
            (Json.field "score" (Json.readChoice (fun _ -> "combined") [ KnockoutScore.Combined ]))
            root

    let shard = readVersion2 root
    { shard with Asked.Scoring = score }

/// Reads a shard of this or any earlier format version. The name is for messages.
let ofJson (name: string) (json: string) : Result<Shard, FitError> =
    Json.readVersioned "shard" [ readVersion1; readVersion2; readVersion3 ] name json
