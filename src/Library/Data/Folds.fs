/// Cuts each environment into cross-validation folds, as in section 5.2 of the paper, "Choosing λ".
[<RequireQualifiedAccess>]
module internal CausalDantzig.Folds

/// Deals each run of as many rows as there are folds in a shuffled order, so that
/// the folds are balanced and a row's fold does not depend on how the rows arrive in blocks.
let private deal (seed: int) (folds: int) (group: int) (first: int64) (count: int) =
    let dealt = Array.zeroCreate count
    let mutable order = [||]

    for k in 0 .. count - 1 do
        let row = first + int64 k

        if k = 0 || row % int64 folds = 0L then
            order <- RandomStream(seed, [ Purpose.folds; int64 group; row / int64 folds ]).Permutation folds

        dealt[k] <- order[int (row % int64 folds)]

    dealt

/// The blocks again, with fold f of environment e as group f · K + e.
let private cut (seed: int) (folds: int) (data: Data) =
    seq {
        let seen = Array.zeroCreate<int64> data.Counts.Length

        for block in data.Blocks.Value do
            let count = block.Cells.Length / data.Width

            let assigned =
                if block.Folds.Length > 0 then block.Folds else deal seed folds block.Group seen[block.Group] count

            let members = Array.init folds (fun _ -> ResizeArray<int>())
            assigned |> Array.iteri (fun row fold -> members[fold].Add row)
            seen[block.Group] <- seen[block.Group] + int64 count

            for fold in 0 .. folds - 1 do
                if members[fold].Count > 0 then
                    { Group = fold * seen.Length + block.Group
                      Cells = Data.pickRows data.Width (members[fold].ToArray()) block.Cells
                      Folds = [||] }
    }

let private countOf (dealt: int) (study: Study) =
    if study.FoldNames.Length > 0 then study.FoldNames.Length else dealt

let requirements (dealt: int) (study: Study) : Result<unit, FitError> =
    result {
        let folds = countOf dealt study
        do! Study.requireRows "cross-validation" study

        do!
            requireOption
                (folds >= 2)
                (if study.FoldNames.Length > 0 then "fold-column" else "folds")
                "must give at least two folds"

        return! Study.requireSizes folds $"cross-validation with {Text.count folds} folds" study
    }

/// For each fold, the moments of its rows in each environment.
let heldOut (execution: Execution) (seed: int) (dealt: int) (study: Study) : Result<LazyMoments[][], FitError> =
    result {
        let folds, groups, width = countOf dealt study, study.Labels.Length, study.Data.Width
        do! requirements dealt study
        let counts = Array.init (folds * groups) (fun g -> 1L + (study.Data.Counts[g % groups] - 1L) / int64 folds)
        let data = Data.ofBlocks width counts (cut seed folds study.Data)
        do! Data.requireMemory execution "the folds" (2.0 * min (Data.momentCells data) (Data.rowCells data))

        let parts =
            if Data.isWide data then
                Data.collect data
                |> Array.map (fun rows -> if rows.Length = 0 then None else Some(LazyMoments.ofRows width rows))
            else
                data.Moments execution
                |> Array.map (fun part -> if part.Count = 0L then None else Some(LazyMoments.ofMoments part))

        return!
            match parts |> Array.tryFindIndex Option.isNone with
            | Some g ->
                Error(
                    FitError.InvalidValue(
                        $"fold '{study.FoldNames[g / groups]}'",
                        $"environment '{study.Labels[g % groups]}' has no rows, and every fold needs some of each"
                    )
                )
            | None -> Ok(parts |> Array.choose id |> Array.chunkBySize groups)
    }
