namespace CausalDantzig

/// One text control's level in each row, in the order of a pass, and the rows that each level has.
[<NoEquality; NoComparison>]
type internal TextControl = { Factor: Categorical; RowLevels: int[]; LevelSizes: int[] }

/// Which rows share the levels of the text controls. A row that is alone at its level is not kept, and does not count.
[<NoEquality; NoComparison>]
type internal LevelCensus = { Factors: TextControl[]; GroupOfRow: int[]; IsKept: bool[] }

[<RequireQualifiedAccess>]
module internal LevelCensus =
    /// Dropping a row can leave another alone at its level of another control.
    let private dropSingletons (factors: TextControl[]) (isKept: bool[]) =
        let mutable isChanging = factors |> Array.exists (fun factor -> Array.contains 1 factor.LevelSizes)

        while isChanging do
            isChanging <- false

            for row in 0 .. isKept.Length - 1 do
                if
                    isKept[row] && factors |> Array.exists (fun factor -> factor.LevelSizes[factor.RowLevels[row]] = 1)
                then
                    isKept[row] <- false
                    isChanging <- true

                    for factor in factors do
                        factor.LevelSizes[factor.RowLevels[row]] <- factor.LevelSizes[factor.RowLevels[row]] - 1

    /// One pass over blocks with codes, if there is a text control.
    let take (texts: Categorical[]) (data: Data) : LevelCensus =
        let rows = if texts.Length = 0 then 0 else Checked.int (Array.sum data.Counts)
        let groups, isKept = Array.zeroCreate rows, Array.create rows true

        let factors =
            texts
            |> Array.map (fun text ->
                { Factor = text
                  RowLevels = Array.zeroCreate rows
                  LevelSizes = Array.zeroCreate text.LevelNames.Length })

        let mutable start = 0

        for block in (if texts.Length = 0 then Seq.empty else data.Blocks.Value) do
            let count = block.Cells.Length / data.Width
            System.Span(groups, start, count).Fill block.Group

            for factor in factors do
                block.Codes[factor.Factor.Slot].CopyTo(factor.RowLevels, start)

                for code in block.Codes[factor.Factor.Slot] do
                    factor.LevelSizes[code] <- factor.LevelSizes[code] + 1

            start <- start + count

        dropSingletons factors isKept
        { Factors = factors; GroupOfRow = groups; IsKept = isKept }

    let levels (factor: TextControl) : int =
        factor.LevelSizes |> Array.sumBy (min 1)

    /// Whether each level of the finer factor lies within one of the other, as a firm does within its industry.
    let private isNested (finer: TextControl) (coarser: TextControl) =
        let homes = Array.create finer.LevelSizes.Length -1
        let mutable row = 0

        while row < finer.RowLevels.Length
              && (homes[finer.RowLevels[row]] < 0 || homes[finer.RowLevels[row]] = coarser.RowLevels[row]) do
            homes[finer.RowLevels[row]] <- coarser.RowLevels[row]
            row <- row + 1

        row = finer.RowLevels.Length

    /// The factors that add something, the finest first, and those that a finer one determines.
    let partition (census: LevelCensus) : TextControl[] * TextControl[] =
        let sorted = census.Factors |> List.ofArray |> List.sortByDescending _.LevelSizes.Length |> Array.ofList

        let isDetermined =
            sorted
            |> Array.mapi (fun k factor -> Array.take k sorted |> Array.exists (fun finer -> isNested finer factor))

        let pick wanted =
            where sorted.Length (fun k -> isDetermined[k] = wanted) |> Array.map (Array.get sorted)

        pick false, pick true

    /// The kept rows that each level has in each environment.
    let cells (groups: int) (census: LevelCensus) (factor: TextControl) : Cell[] =
        let ends = Array.scan (+) 0 factor.LevelSizes
        let sorted, counts, found = Array.zeroCreate (Array.last ends), Array.zeroCreate<int64> groups, ResizeArray()

        for row in 0 .. factor.RowLevels.Length - 1 do
            if census.IsKept[row] then
                sorted[ends[factor.RowLevels[row]]] <- census.GroupOfRow[row]
                ends[factor.RowLevels[row]] <- ends[factor.RowLevels[row]] + 1

        for level in 0 .. factor.LevelSizes.Length - 1 do
            for at in ends[level] - factor.LevelSizes[level] .. ends[level] - 1 do
                counts[sorted[at]] <- counts[sorted[at]] + 1L

            for at in ends[level] - factor.LevelSizes[level] .. ends[level] - 1 do
                if counts[sorted[at]] > 0L then
                    found.Add { Cluster = level; InGroup = sorted[at]; Count = counts[sorted[at]] }
                    counts[sorted[at]] <- 0L

        found.ToArray()

    /// For each environment, the first of those that it is linked to by a chain of shared levels.
    let components (groups: int) (cells: Cell[]) : int[] =
        let parents = Array.init groups id

        let root start =
            let mutable e = start

            while parents[e] <> e do
                parents[e] <- parents[parents[e]]
                e <- parents[e]

            e

        for k in 1 .. cells.Length - 1 do
            if cells[k].Cluster = cells[k - 1].Cluster then
                let left, right = root cells[k].InGroup, root cells[k - 1].InGroup
                parents[max left right] <- min left right

        Array.init groups root
