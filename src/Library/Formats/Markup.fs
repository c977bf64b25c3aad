/// Tables of plain text in Markdown and LaTeX. Whatever a cell holds stays text.
[<RequireQualifiedAccess>]
module internal CausalDantzig.Markup

open System

/// Brackets and parentheses alone make no link, so numbers and sets stay easy to read.
let private forMarkdown (cell: string) =
    Text.visible cell
    |> String.collect (fun letter -> if "\\`*_<>|&~$!#@:^".Contains letter then "\\" + string letter else string letter)
    |> _.Replace("](", "]\\(").Replace("][", "]\\[").Replace("www.", "www\\.")

/// The heading, and the rows in groups.
let markdown (heading: string list) (parts: string list list list) : string =
    let line (cells: string list) =
        "| " + String.Join(" | ", cells) + " |\n"

    line (List.map forMarkdown heading)
    + line (heading |> List.mapi (fun k _ -> if k = 0 then ":--" else "--:"))
    + String.Concat(List.concat parts |> List.map (List.map forMarkdown >> line))

/// pdfLaTeX has Greek letters only in formulas, and genes are often named with them.
let private greek =
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi mathit{o} pi rho varsigma sigma tau upsilon phi chi psi omega"
        .Split
        ' '

let private forLatex (cell: string) =
    let escape (letter: char) =
        match letter with
        | '&'
        | '%'
        | '$'
        | '#'
        | '_'
        | '{'
        | '}' -> "\\" + string letter
        | '\\' -> "\\textbackslash{}"
        | '~' -> "\\textasciitilde{}"
        | '^' -> "\\textasciicircum{}"
        | '<' -> "\\textless{}"
        | '>' -> "\\textgreater{}"
        | '|' -> "\\textbar{}"
        | '`' -> "\\textasciigrave{}"
        | '\'' -> "\\textquotesingle{}"
        // The line break before a row would take these for its own.
        | '['
        | '*'
        | '(' -> "{" + string letter + "}"
        | 'Δ' -> "\\ensuremath{\\Delta}"
        | _ when letter >= 'α' && letter <= 'ω' -> "\\ensuremath{\\" + greek[int letter - int 'α'] + "}"
        | _ -> string letter

    (String.collect escape (Text.visible cell)).Replace("--", "-{}-").Replace("--", "-{}-")

let latex (heading: string list) (parts: string list list list) : string =
    let line (cells: string list) =
        String.Join(" & ", List.map forLatex cells) + " \\\\\n"

    "\\begin{tabular}{l"
    + String('r', heading.Length - 1)
    + "}\n\\toprule\n"
    + line heading
    + String.Concat(parts |> List.map (fun rows -> "\\midrule\n" + String.Concat(List.map line rows)))
    + "\\bottomrule\n\\end{tabular}\n"
