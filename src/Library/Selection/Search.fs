namespace CausalDantzig

/// The environments and the kinds of condition that are to be used.
type internal Footing = { Remaining: int[]; ConditionsLeft: Conditions }

/// What the search found, by the predictors' positions.
type internal Searched =
    {
        Found: int[]
        /// Each of those that is not established, with the best set without it.
        Doubtful: (int * int[])[]
        Unmoved: int[]
        Footing: Footing
    }

/// Chooses the causes among many predictors: a regression proposes, and invariance chooses. It also says which of them
/// the data establish. See docs/estimators.md, "The search".
[<RequireQualifiedAccess>]
module internal Search =
    let private level = 0.01

    /// What every chosen predictor pays.
    let private leastPrice = 11.0

    /// A candidate must be moved by this share of what moves the target.
    let private leastShare = 0.01

    let private everywhere (problem: Problem) (candidates: Candidates) =
        SearchForms.create candidates [| 0 .. problem.Parts.Length - 1 |] problem.Settings.Conditions

    let private footing (choice: Choice) =
        { Remaining = choice.Forms.Kept; ConditionsLeft = choice.Forms.Kinds }

    /// A strong regressor has already paid for being one of p. One that the regression barely wants pays for that now.
    let private prices (predictors: int) (candidates: Candidates) =
        let count, rows, effect = candidates.Positions.Length, Array.sum candidates.Sizes, fst candidates.DesignEffects

        let precision =
            Inverse.ofCovariance (candidates.Correlation +. Tolerances.rank count .* Matrix.identity (count + 1))

        let among = 2.0 * log (float predictors)

        Array.init count (fun j ->
            let partial = square precision[count, j] / precision[count, count] / precision[j, j]
            let strength = (rows - float count - 1.0) / effect * partial / max Tolerances.tiny (1.0 - partial)
            leastPrice + System.Math.Clamp(2.0 * among - strength, 0.0, among))

    let private priceOf (prices: float[]) (set: int) =
        Array.sum (Vector.pick (BestSet.members set) prices)

    let private solve (pick: (int -> float) -> int) (allowed: int) (prices: float[]) (forms: SearchForms) =
        let misfit =
            BestSet.members
            >> SearchForms.choosing forms (SearchForms.leastVariance forms (BestSet.members allowed))

        let score = BestSet.remembering (fun set -> (misfit set).Penalised + priceOf prices set)

        let set = pick score
        let critical = Distributions.chiSquareBeyond level (forms.Freedom - float (BestSet.members set).Length)

        { Forms = forms
          Set = set
          ScoreOf = score
          Misfit = misfit set
          Fails = (misfit set).ChiSquare > critical }

    /// Whether all the other candidates together cannot do without one. They hold the true causes whatever was chosen.
    let private isNeeded (forms: SearchForms) (j: int) =
        let all = [| 0 .. forms.Spread.Rows - 2 |]
        let lossOf = SearchForms.testing forms (SearchForms.leastVariance forms (Array.removeAt j all))
        lossOf (Array.removeAt j all) - lossOf all > Distributions.chiSquareBeyond level 1.0

    let private moved (isMovedAlone: int -> bool) (candidates: Candidates) (whole: SearchForms) =
        let (gaps, d), count = whole.Unweighted, candidates.Positions.Length
        let beyondNoise k = gaps[k, k] / whole.Spread[k, k] - d
        let critical = Distributions.chiSquareBeyond level d - d

        where count (fun k ->
            (isMovedAlone candidates.Positions[k] || beyondNoise k > critical)
            && beyondNoise k > leastShare * beyondNoise count)

    /// The choice, on all the environments and the given conditions unless it may set some aside.
    let run (maySetAside: bool) (problem: Problem) : Searched =
        let count, execution = problem.Sample.Predictors.Length, problem.Execution
        execution.Progress "searching" nan

        let candidates =
            Candidates.create problem (Candidates.propose (Panel.withLevelClusters problem.Sample) problem.Parts)

        let whole, isMovedAlone =
            everywhere problem candidates, Candidates.isMovedAlone problem.Settings.Conditions candidates problem.Parts

        let movable = moved isMovedAlone candidates whole

        let allowed, positions =
            BestSet.ofMembers movable, BestSet.members >> Array.map (Array.get candidates.Positions) >> Array.sort

        let own = prices count candidates
        let find = BestSet.find (priceOf own)
        let solveOn = solve (fun score -> find score allowed) allowed own

        let isTestable (found: Choice) =
            found.Forms.Freedom > float (BestSet.members found.Set).Length

        let choice =
            if maySetAside && candidates.Positions.Length > 0 then
                SettingAside.run execution candidates movable.Length solveOn isTestable (solveOn whole)
            else
                solveOn whole

        let isMoved j =
            if Array.contains j candidates.Positions then
                Array.contains j (positions allowed)
            else
                isMovedAlone j

        { Found = positions choice.Set
          Doubtful =
            Array.sort
                [| for k in BestSet.members choice.Set do
                       if choice.Fails || not (isNeeded choice.Forms k) then
                           candidates.Positions[k], positions (find choice.ScoreOf (BestSet.without k allowed)) |]
          Unmoved = where count (isMoved >> not)
          Footing = footing choice }

    /// Step 3 alone, for a few predictors that all stay. What is left must leave Fuller's test a degree of freedom.
    let setAside (problem: Problem) : Footing =
        let count = problem.Sample.Predictors.Length
        let candidates, all = Candidates.create problem [| 0 .. count - 1 |], BestSet.ofMembers [| 0 .. count - 1 |]
        let solveOn = solve (fun _ -> all) all (Array.zeroCreate count)

        let isTestable (found: Choice) =
            let others, kinds = found.Forms.Kept.Length - 1, found.Forms.Kinds

            (if kinds.IsMeans then 0 else others * min count candidates.Smooth.Length)
            + (if kinds.IsSpreads then 0 else others - candidates.MeansLost)
                >
                count

        footing (
            SettingAside.run
                problem.Execution
                candidates
                count
                solveOn
                isTestable
                (solveOn (everywhere problem candidates))
        )
