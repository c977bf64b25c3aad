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

let private find (execution: Execution) (study: Study) =
    match Study.lazyMoments execution study with
    | Error _ -> Set.empty
    | Ok parts ->
        let count, variances = study.Predictors.Length + 1, Array.map LazyMoments.variances parts

        let hasTwoValues =
            match study.Data.Blocks with
            | Some blocks -> Array.get (ofRows count study.Data.Width blocks)
            | None -> ofMoments parts

        where count (fun j -> hasTwoValues j || variances |> Array.exists (fun own -> own[j] = 0.0))
        |> Array.map (Array.get (Array.append study.Predictors [| study.Target |]))
        |> Set.ofArray

/// The study with a note of them, which is only worked out if it is needed.
let mark (execution: Execution) (study: Study) : Study =
    { study with TwoValued = lazy (find execution study) }

let among (study: Study) : string[] =
    Array.filter study.TwoValued.Value.Contains study.Predictors
