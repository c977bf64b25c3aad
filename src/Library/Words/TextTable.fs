[<RequireQualifiedAccess>]
module internal CausalDantzig.TextTable

/// The first column is set left and the others right.
let lines (given: string[] list) : string list =
    let rows = given |> List.map (Array.map Text.visible)

    let widths =
        Array.init rows.Head.Length (fun column -> rows |> List.fold (fun most row -> max most row[column].Length) 0)

    let pad column (cell: string) =
        if column = 0 then cell.PadRight widths[0] else cell.PadLeft widths[column]

    [ for row in rows -> System.String.Join("  ", Array.mapi pad row).TrimEnd() |> Text.inert ]

/// An empty cell for what does not apply.
let optional (show: 'T -> string) (value: 'T option) : string =
    value |> Option.map show |> Option.defaultValue ""
