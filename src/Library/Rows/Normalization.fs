namespace CausalDantzig

/// Scales each row's counts to one total, as for the library size of a cell.
[<Sealed>]
type Normalization internal (total: float, columns: string list) =
    /// The median total of the rows that were fitted.
    member _.Total: float = total
    /// The columns that count towards a row's total.
    member _.Columns: string list = columns

[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Normalization =
    /// Empty rows do not count, as in scanpy's `normalize_total`.
    let internal medianTotal (totals: float[]) : float =
        match totals |> Array.filter (fun total -> total > 0.0) |> Array.sort with
        | [||] -> 1.0
        | sorted -> (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2.0

    /// The total of so many of a row's counted places, to which a missing count adds nothing.
    let internal totalOf (counted: int[]) (count: int) (start: int) (cells: float[]) : float =
        let mutable total = 0.0

        for k in 0 .. count - 1 do
            if cells[start + counted[k]] > 0.0 then
                total <- total + cells[start + counted[k]]

        total

    let internal factor (median: float) (total: float) : float =
        if total > 0.0 then median / total else 1.0

    /// The columns with those that count scaled row by row, ready for `Model.predict`. A missing count adds nothing.
    let apply
        (normalization: Normalization)
        (numbers: (string * float[]) list)
        : Result<(string * float[]) list, FitError> =
        result {
            let names, columns = Array.unzip (Array.ofList numbers)
            let! counted = Names.findAll "column" names normalization.Columns
            let rows = if counted.Length = 0 then 0 else columns[counted[0]].Length

            let! _ =
                counted
                |> Array.map (fun j -> requireLength $"column '{names[j]}'" rows columns[j].Length)
                |> sequence

            let factors =
                Array.init rows (fun row ->
                    factor
                        normalization.Total
                        (totalOf
                            counted
                            counted.Length
                            0
                            (columns |> Array.map (fun values -> if row < values.Length then values[row] else nan))))

            let isCounted = Set.ofArray counted

            return
                numbers
                |> List.mapi (fun j (name, values) ->
                    name, (if isCounted.Contains j then Array.map2 (*) values factors else values))
        }
