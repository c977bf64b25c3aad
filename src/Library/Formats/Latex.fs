/// Tables for the package booktabs. Whatever a cell holds stays text.
[<RequireQualifiedAccess>]
module internal CausalDantzig.Latex

open System

let private escape (cell: string) =
    let ofLetter (letter: char) =
        match letter with
        | _ when "&%$#_{}".Contains letter -> "\\" + string letter
        | '\\' -> "\\textbackslash{}"
        | '~' -> "\\textasciitilde{}"
        | '^' -> "\\textasciicircum{}"
        | '<' -> "\\textless{}"
        | '>' -> "\\textgreater{}"
        | '|' -> "\\textbar{}"
        | '`' -> "\\textasciigrave{}"
        | '\'' -> "\\textquotesingle{}"
        // The line break before a row would take these for its own.
        | _ when "[*(".Contains letter -> "{" + string letter + "}"
        | _ when Char.IsAscii letter -> string letter
        | _ -> defaultArg (LatexSigns.tryFind letter) (string letter)

    (String.collect ofLetter (Text.visible cell)).Replace("--", "-{}-").Replace("--", "-{}-")

let ofTable (table: PlainTable) : string =
    let line (cells: string list) =
        String.Join(" & ", List.map escape cells) + " \\\\\n"

    let note (words: string) =
        "\\multicolumn{"
        + Text.count table.Heading.Length
        + "}{l}{\\footnotesize "
        + escape words
        + "} \\\\\n"

    "\\begin{tabular}{l"
    + String('r', table.Heading.Length - 1)
    + "}\n\\toprule\n"
    + line table.Heading
    + String.Concat(table.Parts |> List.map (fun rows -> "\\midrule\n" + String.Concat(List.map line rows)))
    + "\\bottomrule\n"
    + TextTable.optional note table.Note
    + "\\end{tabular}\n"

/// A warning if some cell has a character that pdfLaTeX lacks. It is written as it is, for an engine that has it.
let doubts (table: PlainTable) : Warning list =
    let isForeign (letter: char) =
        not (Char.IsAscii letter) && (LatexSigns.tryFind letter).IsNone

    match
        List.concat (table.Heading :: List.concat table.Parts)
        |> List.filter (Text.visible >> String.exists isForeign)
    with
    | [] -> []
    | cells ->
        [ { Code = WarningCode.LatexCharacters
            Message =
              $"pdfLaTeX may lack some characters of {Text.names (List.distinct cells)}. Give other names with `Labels`, or compile with XeLaTeX or LuaLaTeX and a font that has them." } ]
