namespace CausalDantzig

open System
open System.Globalization

/// Formatting without printf, whose start-up cost would double the time of a small fit.
[<RequireQualifiedAccess>]
module internal Text =
    let digits (count: int) (value: float) : string =
        value.ToString("g" + count.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture)

    let number (value: float) : string = digits 6 value

    let integer (value: int64) : string =
        value.ToString(CultureInfo.InvariantCulture)

    let count (value: int) : string = integer (int64 value)

    /// "1 row", or "2 rows".
    let counted (value: int64) (noun: string) : string =
        integer value + " " + noun + (if value = 1L then "" else "s")

    /// Four digits, but a whole number where that is as short.
    let short (value: float) : string =
        if abs value >= 1e4 && abs value < 1e9 then
            integer (int64 (round value))
        else
            digits 4 (value + 0.0)

    let percent (level: float) : string = digits 6 (100.0 * level) + "%"

    /// Makes one word of "(1", "to" and "2)", and of a flag and what follows it.
    let private unbroken (words: string[]) =
        let joined = ResizeArray<string>()

        for word in words do
            let last = joined.Count - 1

            if
                last >= 1
                && joined[last] = "to"
                && word.Contains ')'
                && Char.IsDigit(Seq.last (" " + joined[last - 1]))
            then
                joined[last - 1] <- joined[last - 1] + " to " + word
                joined.RemoveAt last
            elif last >= 0 && joined[last].StartsWith "--" && not (joined[last].Contains ' ') then
                joined[last] <- joined[last] + " " + word
            else
                joined.Add word

        joined

    /// Lines of at most 110 characters, but for a longer word. No option is broken, nor is a range in parentheses.
    let wrap (indent: string) (text: string) : string =
        let lines = Text.StringBuilder()
        let mutable start = 0
        let mutable isInOption = false

        for word in unbroken (text.Split ' ') do
            if lines.Length > 0 && not isInOption && lines.Length - start + word.Length >= 110 then
                start <- lines.Append('\n').Length
                lines.Append indent |> ignore
            elif lines.Length > 0 then
                lines.Append ' ' |> ignore

            lines.Append word |> ignore
            isInOption <- isInOption <> (word.AsSpan().Count '`' % 2 = 1)

        lines.ToString()

    /// Spells out each character that could act on a terminal or reorder what it shows.
    let visible (text: string) : string =
        let isHidden (letter: char) =
            Char.IsControl letter
            || (letter >= '\u202A' && letter <= '\u202E')
            || (letter >= '\u2066' && letter <= '\u2069')

        if String.exists isHidden text then
            text
            |> String.collect (fun letter ->
                if isHidden letter then
                    "\\u" + (int letter).ToString("x4", CultureInfo.InvariantCulture)
                else
                    string letter)
        else
            text

    let pValue (value: float) : string =
        if value < 2e-16 then "p < 2e-16" else "p = " + digits 3 value

    let private joinedBy (conjunction: string) (items: string list) =
        match List.rev items with
        | last :: (_ :: _ as others) -> String.Join(", ", List.rev others) + conjunction + last
        | _ -> String.Join("", items)

    /// "a, b or c"
    let either (choices: string list) : string = joinedBy " or " choices

    /// "a, b and c"
    let each (items: string list) : string = joinedBy " and " items

    /// A backtick and a joiner of no width, which cannot start the mention of an option.
    let inertBacktick = "`\u2060"

    /// A user's text, for a message that may also mention options between backticks.
    let inert (text: string) : string =
        text.Replace(inertBacktick, "`").Replace("`", inertBacktick)

    /// The first few names, and how many more there are.
    let names (all: string seq) : string =
        let all = Array.ofSeq all
        let shown = String.Join(", ", Array.truncate 8 all |> Array.map (visible >> inert))
        if all.Length > 8 then shown + " and " + count (all.Length - 8) + " more" else shown

    /// What usually stands for a missing value, in a table and in a query. They are matched by case, since Na is sodium.
    let missingWords: string[] = [| ""; "NA"; "NaN"; "nan"; "N/A"; "n/a"; "#N/A"; "NULL"; "null"; "<NA>"; "." |]
