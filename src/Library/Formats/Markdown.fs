namespace CausalDantzig

open System

/// A table of plain text: its heading, its rows in groups, and a note to go below them.
[<RequireQualifiedAccess>]
type internal PlainTable = { Heading: string list; Parts: string list list list; Note: string option }

/// Whatever a cell holds stays text.
[<RequireQualifiedAccess>]
module internal Markdown =
    /// Brackets and parentheses alone make no link, so numbers and sets stay easy to read.
    let private escape (cell: string) =
        Text.visible cell
        |> String.collect (fun letter ->
            if "\\`*_<>|&~$!#@:^".Contains letter then "\\" + string letter else string letter)
        |> _.Replace("](", "]\\(").Replace("][", "]\\[").Replace("www.", "www\\.")

    let ofTable (table: PlainTable) : string =
        let line (cells: string list) =
            "| " + String.Join(" | ", cells) + " |\n"

        line (List.map escape table.Heading)
        + line (table.Heading |> List.mapi (fun k _ -> if k = 0 then ":--" else "--:"))
        + String.Concat(List.concat table.Parts |> List.map (List.map escape >> line))
        + (table.Note |> TextTable.optional (fun note -> "\n" + escape note + "\n"))
