/// Finds the predictors that have two values, or are constant in some environment. Confounding makes the spread of such a
/// predictor break the model. See docs/estimators.md, "Predictors with two values".
[<RequireQualifiedAccess>]
module internal CausalDantzig.TwoValued

/// The pass ends as soon as every column has shown a third value.
let private ofRows (count: int) (width: int) (blocks: Block seq) =
    let first, second, isOpen = Array.create count nan, Array.create count nan, Array.create count true

    let scan (block: Block) =
        for j in where count (Array.get isOpen) do
            let mutable at = j

            while isOpen[j] && at < block.Cells.Length do
                let value = block.Cells[at]

                if value <> first[j] && value <> second[j] then
                    isOpen[j] <- System.Double.IsNaN second[j]
                    second[j] <- first[j]
                    first[j] <- value

                at <- at + width

        Array.contains true isOpen

    Seq.forall scan blocks |> ignore
    isOpen

/// Without rows, zeros and ones show by a variance of m (1 − m) in every environment.
let private ofMoments (parts: LazyMoments[]) (j: int) =
    parts
    |> Array.forall (fun part ->
        abs (part.Squares[j] / part.Size - part.Means[j] * (1.0 - part.Means[j])) < Tolerances.symmetry)

/// An instrument with two values makes two environments. These are the columns that are constant in one of them.
let private constantBeside (instrument: int) (count: int) (width: int) (blocks: Block seq) =
    let mutable seen = Map.empty<float, float[]>

    for block in blocks do
        for start in 0..width .. block.Cells.Length - 1 do
            match seen.TryGetValue block.Cells[start + instrument] with
            | true, values ->
                for j in 0 .. count - 1 do
                    values[j] <- if values[j] = block.Cells[start + j] then values[j] else nan
            | _ -> seen <- seen.Add(block.Cells[start + instrument], Array.sub block.Cells start count)

    let sides = seen.Values
    where count (fun j -> sides |> Seq.exists (fun values -> not (System.Double.IsNaN values[j])))

/// The variables, judged on the values as they were read.
let find (execution: Execution) (study: Study) : Set<string> =
    match Study.lazyMoments execution study with
    | Error _ -> Set.empty
    | Ok parts ->
        let count, variances = study.Predictors.Length + 1, Array.map LazyMoments.variances parts

        let hasTwoValues =
            match study.Data.Blocks with
            | Some blocks ->
                let found = ofRows (StudyBuilder.variables study) study.Data.Width blocks

                let beside =
                    where found.Length (fun j -> j >= count && found[j])
                    |> Array.collect (fun instrument -> constantBeside instrument count study.Data.Width blocks)

                fun j -> found[j] || Array.contains j beside
            | None -> ofMoments parts

        where count (fun j -> hasTwoValues j || variances |> Array.exists (fun own -> own[j] = 0.0))
        |> Array.map (Array.get (Array.append study.Predictors [| study.Target |]))
        |> Set.ofArray
