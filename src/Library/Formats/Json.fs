/// The one writer of JSON, and a reader that makes any flaw one clear error.
[<RequireQualifiedAccess>]
module internal CausalDantzig.Json

open System
open System.IO
open System.Text.Encodings.Web
open System.Text.Json

/// A list is enumerated only as it is written, so that millions of edges need no copy.
[<NoEquality; NoComparison>]
type Value =
    | Null
    | Words of string
    | Number of float
    | Whole of int64
    | Flag of bool
    | Items of Value seq
    | Fields of (string * Value) list

let record (fields: (string * Value) list) : Value = Fields fields
let list (write: 'T -> Value) (items: 'T seq) : Value = Items(Seq.map write items)

let optional (write: 'T -> Value) (value: 'T option) : Value =
    value |> Option.map write |> Option.defaultValue Null

let text (value: string) : Value = Words value

/// What is not finite becomes null.
let number (value: float) : Value =
    if Double.IsFinite value then Number(value + 0.0) else Null

let integer (value: int) : Value = Whole(int64 value)
let flag (value: bool) : Value = Flag value

/// A field that is left out if there is no value.
let ifAny (name: string) (write: 'T -> Value) (value: 'T option) : (string * Value) list =
    [ for some in Option.toList value -> name, write some ]

// It goes only as deep as a result is nested.
// fsharplint:disable-next-line EnsureTailCallDiagnosticsInRecursiveFunctions
let rec private put (writer: Utf8JsonWriter) (value: Value) : unit =
    match value with
    | Null -> writer.WriteNullValue()
    | Words text -> writer.WriteStringValue text
    | Number number -> writer.WriteNumberValue number
    | Whole number -> writer.WriteNumberValue number
    | Flag isSo -> writer.WriteBooleanValue isSo
    | Items items ->
        writer.WriteStartArray()

        for item in items do
            put writer item

            if writer.BytesPending > 65536 then
                writer.Flush()

        writer.WriteEndArray()
    | Fields fields ->
        writer.WriteStartObject()

        for name, field in fields do
            writer.WritePropertyName name
            put writer field

        writer.WriteEndObject()

let private writeWith (options: JsonWriterOptions) (stream: Stream) (value: Value) =
    use writer = new Utf8JsonWriter(stream, options)
    put writer value

let private captured (write: Stream -> unit) =
    use stream = new MemoryStream()
    write stream
    System.Text.Encoding.UTF8.GetString(stream.GetBuffer(), 0, int stream.Length)

/// Writes indented JSON, and a line feed.
let write (stream: Stream) (value: Value) : unit =
    let encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping
    writeWith (JsonWriterOptions(Indented = true, NewLine = "\n", Encoder = encoder)) stream value
    stream.WriteByte '\n'B

let indented (value: Value) : string =
    captured (fun stream -> write stream value)

/// One line of ASCII, without a line feed.
let compact (value: Value) : string =
    captured (fun stream -> writeWith (JsonWriterOptions()) stream value)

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
let heading (kind: string) (version: int) : (string * Value) list =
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
