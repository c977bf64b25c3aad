/// Finds columns and environments by name, the same way in every interface.
[<RequireQualifiedAccess>]
module internal CausalDantzig.Names

open System
open System.Collections.Generic

/// The name with each no-break space made an ordinary one.
let plainSpaces (name: string) : string =
    name.Replace('\u00A0', ' ').Replace('\u202F', ' ').Replace('\u2007', ' ')

/// Names with one key differ only by case, padding, the kind of space or how their accents are encoded.
let key (name: string) : string =
    (plainSpaces (Accents.compose name)).Trim().ToUpperInvariant()

let private editDistance (left: string) (right: string) =
    let step (previous: int[]) (letter: char) =
        let row = Array.create previous.Length (previous[0] + 1)

        for j in 1 .. right.Length do
            let swap = previous[j - 1] + (if letter = right[j - 1] then 0 else 1)
            row[j] <- min swap (1 + min previous[j] row[j - 1])

        row

    Seq.fold step [| 0 .. right.Length |] left |> Array.last

/// The name that the given one may be a slip for: the nearest, if half of it is right or it holds the other whole.
let slipFor (names: string[]) (name: string) : string option =
    let head (text: string) =
        (key text).Substring(0, min 100 (key text).Length)

    let wanted = head name

    let distance (other: string) = editDistance other wanted

    let isAlike (other: string) =
        let shorter, longer = min other.Length wanted.Length, max other.Length wanted.Length
        2 * distance other <= longer || shorter >= 3 && (other.Contains wanted || wanted.Contains other)

    names |> Seq.filter (head >> isAlike) |> Seq.sortBy (head >> distance) |> Seq.tryHead

/// The exact match, or else the only one that differs by case or padding; −1 if there is neither.
let index (names: string[]) : string -> int =
    let exact = Dictionary<string, int>(StringComparer.Ordinal)
    let loose = Dictionary<string, int>(StringComparer.Ordinal)

    for position in 0 .. names.Length - 1 do
        exact.TryAdd(names[position], position) |> ignore

        if not (loose.TryAdd(key names[position], position)) then
            loose[key names[position]] <- -1

    fun name ->
        match exact.TryGetValue name, loose.TryGetValue(key name) with
        | (true, position), _
        | _, (true, position) -> position
        | _ -> -1

/// As `index`, and else the only level that is the same number, as 2011.0 is 2011.
let levelIndex (levels: string[]) : string -> int =
    let number (text: string) =
        match Decimal.TryParse(text, Globalization.NumberStyles.Float, Globalization.CultureInfo.InvariantCulture) with
        | true, value -> Some value
        | _ -> None

    let locate, numbers = index levels, lazy (Array.indexed levels |> Array.groupBy (snd >> number) |> Map.ofArray)

    fun level ->
        match locate level, lazy (number level |> Option.bind (Some >> numbers.Value.TryFind)) with
        | -1, Lazy(Some [| position, _ |]) -> position
        | position, _ -> position

let findAll (kind: string) (names: string[]) (wanted: string seq) : Result<int[], FitError> =
    let locate = index names

    match wanted |> Seq.tryFind (fun name -> locate name < 0) with
    | Some name -> Error(FitError.UnknownName(kind, name, slipFor names name))
    | None -> Ok [| for name in wanted -> locate name |]

let find (kind: string) (names: string[]) (name: string) : Result<int, FitError> =
    findAll kind names [ name ] |> Result.map Array.head

let requireDistinct (kind: string) (names: string seq) : Result<unit, FitError> =
    let seen = HashSet<string>(StringComparer.Ordinal)

    match names |> Seq.tryFind (seen.Add >> not) with
    | Some name -> Error(FitError.RepeatedName(kind, name))
    | None -> Ok()
