namespace CausalDantzig

open System
open System.Globalization

/// How the values of an option are read from a command line, and shown.
[<NoEquality; NoComparison>]
type internal ValueKind<'T> =
    {
        /// What help shows after the flag. It is empty for a flag without a value.
        Form: string
        /// The value, or what was expected in its place.
        Read: string -> Result<'T, string>
        /// Empty if the option is off.
        Show: 'T -> string
    }

[<RequireQualifiedAccess>]
module internal ValueKinds =
    /// A flag that turns something on.
    let switch: ValueKind<bool> =
        { Form = ""; Read = (fun _ -> Ok true); Show = fun isOn -> if isOn then "yes" else "" }

    /// A flag that turns something off.
    let negation: ValueKind<bool> =
        { Form = ""; Read = (fun _ -> Ok false); Show = fun isOn -> if isOn then "yes" else "no" }

    let number (form: string) : ValueKind<float> =
        let read (text: string) =
            match Double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture) with
            | true, value when Double.IsFinite value -> Ok value
            | _ -> Error "a number, with a decimal point"

        { Form = form; Read = read; Show = Text.number }

    let wholeUpTo (most: int) (form: string) : ValueKind<int> =
        let read (text: string) =
            match Int32.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture) with
            | true, value -> if value <= most then Ok value else Error $"at most {Text.count most}"
            | _ -> Error "a whole number"

        { Form = form; Read = read; Show = Text.count }

    let whole (form: string) : ValueKind<int> = wholeUpTo Int32.MaxValue form

    let choice (name: 'T -> string) (choices: 'T list) : ValueKind<'T> =
        let read (text: string) =
            match choices |> List.tryFind (fun choice -> name choice = text.ToLowerInvariant()) with
            | Some choice -> Ok choice
            | None -> Error(Text.either (List.map name choices))

        { Form = String.Join("|", List.map name choices); Read = read; Show = name }

    /// A value that may be absent.
    let some (kind: ValueKind<'T>) : ValueKind<'T option> =
        { Form = kind.Form
          Read = kind.Read >> Result.map Some
          Show = Option.map kind.Show >> Option.defaultValue "" }

    let lambda: ValueKind<Lambda> =
        let read (text: string) =
            match text, (number "").Read text with
            | "cv", _ -> Ok Lambda.Cv
            | "cv-1se", _ -> Ok Lambda.CvOneStdError
            | _, Ok value -> Ok(Lambda.Fixed value)
            | _ -> Error "a number, cv or cv-1se"

        let show (rule: Lambda) =
            match rule with
            | Lambda.Fixed value -> Text.number value
            | Lambda.Cv -> "cv"
            | Lambda.CvOneStdError -> "cv-1se"

        { Form = "NUMBER|cv|cv-1se"; Read = read; Show = show }

    let preselect: ValueKind<Preselect> =
        let read (text: string) =
            match text, (whole "").Read text with
            | "cv", _ -> Ok Preselect.Cv
            | _, Ok count -> Ok(Preselect.Count count)
            | _ -> Error "a whole number or cv"

        let show (rule: Preselect) =
            match rule with
            | Preselect.Count count -> Text.count count
            | Preselect.Cv -> "cv"

        { Form = "N|cv"; Read = read; Show = show }
