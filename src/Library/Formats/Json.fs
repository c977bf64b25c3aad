/// What the saved formats share: building JSON, and reading it so that any flaw becomes one clear error.
[<RequireQualifiedAccess>]
module internal CausalDantzig.Json

open System
open System.Text.Json
open System.Text.Json.Nodes

let record (fields: (string * JsonNode) list) : JsonNode = JsonObject(dict fields)

let list (write: 'T -> JsonNode) (items: 'T seq) : JsonNode =
    JsonArray([| for item in items -> write item |])

let optional (write: 'T -> JsonNode) (value: 'T option) : JsonNode =
    value |> Option.map write |> Option.toObj

let text (value: string) : JsonNode = JsonValue.Create value
let number (value: float) : JsonNode = JsonValue.Create value
let integer (value: int) : JsonNode = JsonValue.Create value
let flag (value: bool) : JsonNode = JsonValue.Create value

let damaged (problem: string) : 'T = raise (JsonException problem)

let field (name: string) (read: JsonElement -> 'T) (element: JsonElement) : 'T =
    match element.TryGetProperty name with
    | true, value -> read value
    | _ -> damaged $"'{name}' is missing"

let readText (element: JsonElement) : string =
    element.GetString() |> Option.ofObj |> Option.defaultWith (fun () -> damaged "a name is null")

let readNumber (element: JsonElement) : float =
    if Double.IsFinite(element.GetDouble()) then
        element.GetDouble()
    else
        damaged "a number is not finite"

let readInteger (element: JsonElement) : int = element.GetInt32()
let readFlag (element: JsonElement) : bool = element.GetBoolean()

let readList (read: JsonElement -> 'T) (element: JsonElement) : 'T list =
    [ for item in element.EnumerateArray() -> read item ]

let readOptional (read: JsonElement -> 'T) (element: JsonElement) : 'T option =
    if element.ValueKind = JsonValueKind.Null then None else Some(read element)

/// A field that earlier files of the same version lack.
let laterField (name: string) (read: JsonElement -> 'T) (element: JsonElement) : 'T option =
    match element.TryGetProperty name with
    | true, value -> readOptional read value
    | _ -> None

let readChoice (name: 'T -> string) (choices: 'T list) (element: JsonElement) : 'T =
    choices
    |> List.tryFind (name >> (=) (readText element))
    |> Option.defaultWith (fun () -> damaged $"'{readText element}' is unknown")

/// The fields that open every saved file.
let heading (kind: string) (version: int) : (string * JsonNode) list =
    [ "format", text $"causal-dantzig-{kind}"; "version", integer version ]

/// Reads some JSON. The reader may give a problem in words, or raise one through `damaged`.
let read
    (kind: string)
    (reader: JsonElement -> Result<'T, string>)
    (name: string)
    (json: string)
    : Result<'T, FitError> =
    try
        use document = JsonDocument.Parse json
        reader document.RootElement
    with
    | :? JsonException
    | :? InvalidOperationException
    | :? ArgumentException
    | :? IndexOutOfRangeException
    | :? FormatException as error ->
        Error $"it is truncated, damaged or not a saved {kind} ({error.Message.TrimEnd '.'})"
    |> Result.mapError (fun problem -> FitError.InvalidFile(name, problem))

/// Reads a saved file with the reader for its version; the first reader is for version 1.
let readVersioned
    (kind: string)
    (readers: (JsonElement -> 'T) list)
    (name: string)
    (json: string)
    : Result<'T, FitError> =
    let byVersion (root: JsonElement) =
        match root.TryGetProperty "format" with
        | true, format when format.ValueEquals $"causal-dantzig-{kind}" ->
            match root |> field "version" readInteger with
            | version when version > readers.Length ->
                Error
                    $"its format version {Text.count version} is newer than this release reads ({Text.count readers.Length}); upgrade CausalDantzig"
            | version when version >= 1 -> Ok(List.item (version - 1) readers root)
            | version -> damaged $"there is no format version {Text.count version}"
        | _ -> Error $"it is not a saved {kind}"

    read kind byVersion name json
