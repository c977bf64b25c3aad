namespace CausalDantzig

/// The best set of candidates on some environments and kinds of condition.
[<NoEquality; NoComparison>]
type internal Choice =
    {
        Forms: SearchForms
        Set: int
        /// Of any set, with its prices.
        ScoreOf: int -> float
        Misfit: Misfit
        /// Whether the environments still disagree, at 1%.
        Fails: bool
    }

/// Step 3 of the search: leaves out environments that act on the target, or a kind of condition that fails.
/// See docs/estimators.md, "The search".
[<RequireQualifiedAccess>]
module internal SettingAside =
    let private mostTried = 8

    /// What a trial pays beyond the conditions that it loses. An environment costs more while the model passes.
    let private charge, needlessCharge = 6.0, 20.0

    /// The environment whose predictors differ most, often the baseline. Without it little may be moved.
    let private pivotal (whole: SearchForms) =
        let count = whole.Within.Rows - 1

        let parts =
            Matrix.toRows (Eigen.whitener (Matrix.leading count whole.Within))
            |> Array.map (fun axis -> whole.ByEnvironment(Array.append axis [| 0.0 |]))
            |> Array.fold (Array.map2 (+)) (Array.zeroCreate whole.Kept.Length)

        whole.Kept[Seq.maxBy (Array.get parts) (seq { 0 .. parts.Length - 1 })]

    /// Without the spreads, a few environments fit nearly any relation, so more than two must stay for each predictor.
    let areEnoughForMeans (environments: int) (predictors: int) : bool = environments > 2 * predictors

    let private isThin (candidates: Candidates) (choice: Choice) =
        let kept = choice.Forms.Kept.Length

        (choice.Forms.Kinds.IsMeans || candidates.Smooth.Length = 0)
        && kept < candidates.Sizes.Length
        && not (areEnoughForMeans kept (BestSet.members choice.Set).Length)

    let private trials (candidates: Candidates) (allowed: int) (pivot: int) (current: Choice) =
        let forms = current.Forms
        let kept, (spreadsDiffer, meansDiffer) = forms.Kept, forms.HasSignal

        [| if forms.Kinds.IsBoth && spreadsDiffer then
               charge, kept, Conditions.Spreads
           if
               forms.Kinds.IsBoth
               && meansDiffer
               && candidates.Smooth.Length > 0
               && current.Fails
               && kept.Length - 1 > allowed
           then
               charge, kept, Conditions.Means
           if kept.Length > max 2 (candidates.Sizes.Length / 2 + 1) then
               for k in
                   [ 0 .. kept.Length - 1 ]
                   |> List.sortByDescending (Array.get (forms.ByEnvironment current.Misfit.Residual))
                   |> List.truncate mostTried do
                   if current.Fails || kept[k] <> pivot then
                       (if current.Fails then charge else needlessCharge), Array.removeAt k kept, forms.Kinds |]

    /// Tries again without each thing that might be at fault, keeps the best trial if it wins, and repeats. `allowed` is
    /// the number of candidates that may be chosen, and `isAdmissible` says whether a trial may stand.
    let run
        (execution: Execution)
        (candidates: Candidates)
        (allowed: int)
        (solve: SearchForms -> Choice)
        (isAdmissible: Choice -> bool)
        (whole: SearchForms)
        (start: Choice)
        : Choice =
        let pivot = pivotal whole

        let costOf (fee: float) (whole: Choice) (part: Choice) =
            part.ScoreOf part.Set
            + fee
            + Distributions.chiSquareBeyond 0.001 (whole.Forms.Freedom - part.Forms.Freedom)

        let step (mayStand: Choice -> bool) (current: Choice) =
            let tried, score = trials candidates allowed pivot current, current.ScoreOf current.Set

            let attempt _ k =
                let cost, kept, kinds = tried[k]
                let found = solve (SearchForms.create candidates kept kinds)

                costOf cost current found, found

            let winners =
                Jobs.run
                    (Jobs.alone (allowed < 12) { execution with Progress = fun _ _ -> () })
                    "searching"
                    tried.Length
                    attempt
                |> Seq.filter (fun (cost, found) -> cost < score && mayStand found)
                |> Seq.sortBy fst
                |> Seq.map snd
                |> List.ofSeq

            winners
            |> List.tryFind (fun found -> not found.Fails && Array.contains pivot found.Forms.Kept)
            |> Option.orElse (List.tryHead winners)

        // A kind of condition may have failed only because of environments that went after it.
        let restore (last: Choice) =
            if last.Forms.Kinds <> start.Forms.Kinds && last.Forms.Kept.Length < start.Forms.Kept.Length then
                let restored = solve (SearchForms.create candidates last.Forms.Kept start.Forms.Kinds)

                if not restored.Fails && restored.ScoreOf restored.Set <= costOf charge restored last then
                    restored
                else
                    last
            else
                last

        let walk (mayStand: Choice -> bool) =
            restore (List.last (states (step mayStand) start))

        // A walk may pass through too few environments, if it takes the spreads back in the end.
        match walk isAdmissible with
        | last when isThin candidates last -> walk (fun found -> isAdmissible found && not (isThin candidates found))
        | last -> last
