namespace CausalDantzig

/// The environments and the kinds of condition that are to be used.
type internal Footing = { Remaining: int[]; ConditionsLeft: Conditions }

/// What the search found, by the predictors' positions.
[<NoEquality; NoComparison>]
type internal Searched =
    {
        Found: int[]
        /// Those that all the other candidates together cannot do without.
        Needed: int[]
        /// The best set without one of those found.
        BestWithout: int -> int[]
        Unmoved: int[]
        Footing: Footing
        /// Whether the model passed with nothing set aside on the way.
        IsClean: bool
    }

/// What the search may do beside choosing predictors.
[<RequireQualifiedAccess>]
type internal Leeway =
    | None
    | SetAside
    /// Also to use the means alone from the start, where the spreads only follow them.
    | SetAsideOrStartOnMeans

/// Chooses the causes among many predictors: a regression proposes, and invariance chooses. It also says which of them
/// the data establish. See docs/estimators.md, "The search".
[<RequireQualifiedAccess>]
module internal Search =
    let private level = 0.01

    /// What every chosen predictor pays.
    let private leastPrice = 11.0

    /// A candidate must be moved by this share of what moves the target.
    let private leastShare = 0.01

    /// The second attempt's share of noise in each predictor.
    let private secondBlur = 0.1

    /// An established predictor is also this many standard errors from zero, which chance gives once in a thousand.
    let private leastClearness = 3.29

    let private everywhere (candidates: Candidates) (kinds: Conditions) =
        SearchForms.create candidates [| 0 .. candidates.Sizes.Length - 1 |] kinds

    let private footing (choice: Choice) =
        { Remaining = choice.Forms.Kept; ConditionsLeft = choice.Forms.Kinds }

    /// A strong regressor has already paid for being one of p. One that the regression barely wants pays for that now.
    let private prices (predictors: int) (candidates: Candidates) =
        let count, rows, effect = candidates.Positions.Length, Array.sum candidates.Sizes, fst candidates.DesignEffects

        let correlation = Candidates.blurred candidates candidates.Correlation
        let precision = Inverse.ofCovariance (correlation +. Tolerances.rank count .* Matrix.identity (count + 1))

        let among = 2.0 * log (float predictors)

        Array.init count (fun j ->
            let partial = square precision[count, j] / precision[count, count] / precision[j, j]
            let strength = (rows - float count - 1.0) / effect * partial / max Tolerances.tiny (1.0 - partial)
            leastPrice + System.Math.Clamp(2.0 * among - strength, 0.0, among))

    let private priceOf (prices: float[]) (set: int) =
        Array.sum (Vector.pick (BestSet.members set) prices)

    let private solve
        (candidates: Candidates)
        (pick: (int -> float) -> int)
        (allowed: int)
        (prices: float[])
        (forms: SearchForms)
        =
        let floor = SearchForms.leastVariance (Candidates.blurred candidates forms.Within) (BestSet.members allowed)
        let misfit = BestSet.members >> SearchForms.choosing forms floor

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
        let all = [| 0 .. forms.Within.Rows - 2 |]
        let lossOf = SearchForms.testing forms (SearchForms.leastVariance forms.Within (Array.removeAt j all))
        lossOf (Array.removeAt j all) - lossOf all > Distributions.chiSquareBeyond level 1.0

    let private moved (isMovedAlone: int -> bool) (candidates: Candidates) (whole: SearchForms) =
        let (gaps, d), count = whole.Unweighted, candidates.Positions.Length
        let beyondNoise k = gaps[k, k] / whole.Within[k, k] - d
        let critical = Distributions.chiSquareBeyond level d - d

        where count (fun k ->
            (isMovedAlone candidates.Positions[k] || beyondNoise k > critical)
            && beyondNoise k > leastShare * beyondNoise count)

    let private attempt (blur: float) (leeway: Leeway) (problem: Problem) =
        let count, kinds = problem.Sample.Predictors.Length, problem.Settings.Conditions
        let proposed = Candidates.propose blur problem.Sample problem.Parts
        let candidates = Candidates.create blur problem proposed
        let whole, isMovedAlone = everywhere candidates kinds, Candidates.isMovedAlone kinds candidates problem.Parts
        let movable = moved isMovedAlone candidates whole
        let allowed, own = BestSet.ofMembers movable, prices count candidates
        let positions = BestSet.members >> Array.map (Array.get proposed) >> Array.sort
        let find = BestSet.find (priceOf own)
        let solveOn = solve candidates (fun score -> find score allowed) allowed own

        let isTestable (found: Choice) =
            found.Forms.Freedom > float (BestSet.members found.Set).Length

        let first =
            if leeway.IsSetAsideOrStartOnMeans && proposed.Length > 0 && FollowingSpreads.areFound candidates whole then
                solveOn (everywhere candidates Conditions.Means)
            else
                solveOn whole

        let choice =
            if leeway.IsNone || proposed.Length = 0 then
                first
            else
                SettingAside.run problem.Execution candidates movable.Length solveOn isTestable whole first

        let isMoved j =
            if Array.contains j proposed then Array.contains j (positions allowed) else isMovedAlone j

        { Found = positions choice.Set
          Needed =
            [| for k in BestSet.members choice.Set do
                   if not choice.Fails && isNeeded choice.Forms k then
                       proposed[k] |]
          BestWithout =
            fun j -> positions (find choice.ScoreOf (BestSet.without (System.Array.IndexOf(proposed, j)) allowed))
          Unmoved = where count (isMoved >> not)
          Footing = footing choice
          IsClean = proposed.Length > 0 && not choice.Fails && footing choice = footing first }

    /// The predictors that are established, given Fuller's fit on the chosen set.
    let established (beta: float[]) (inference: Inference) (search: Searched) : int[] =
        [| for variance in Option.toList inference.Variance do
               for k, j in Array.indexed search.Found do
                   if Array.contains j search.Needed && abs beta[k] > leastClearness * sqrt variance[k, k] then
                       j |]

    /// Fuller's fit of the chosen set on the search's footing, if there is one.
    let private fitOf (problem: Problem) (search: Searched) =
        let settings =
            { FitSettings.withMethod Method.Fuller problem.Settings with
                Conditions = search.Footing.ConditionsLeft
                SkipsTwoValued = true }

        let fit () =
            result {
                let dropped = Array.except search.Footing.Remaining [| 0 .. problem.Parts.Length - 1 |]
                let chosen = (Problem.keep search.Found problem).Sample
                let! sample = if dropped.Length = 0 then Ok chosen else Adjusted.without dropped chosen
                let! narrowed = Problem.create problem.Execution settings sample
                let! estimate = Estimators.run (Estimators.ofSettings settings) narrowed
                let! inference = estimate.Infer()
                return estimate.Beta, inference
            }

        if search.Found.Length = 0 then None else Result.toOption (fit ())

    /// As `established`, where Fuller's fit is not at hand.
    let establish (problem: Problem) (search: Searched) : int[] =
        match fitOf problem search with
        | Some(beta, inference) -> established beta inference search
        | None -> [||]

    /// How many predictors a search establishes, and −1 if Fuller's test rejects its set.
    let private merit (problem: Problem) (search: Searched) =
        match fitOf problem search with
        | Some(_, inference) when not (Warnings.rejection inference.Test).IsEmpty -> -1
        | Some(beta, inference) -> (established beta inference search).Length
        | None -> 0

    /// An effect that measures the target precisely hides its causes from the regression. So if the first attempt is not
    /// clean, a second one blurs the predictors. That stands if it is clean, and establishes at least as many.
    let run (leeway: Leeway) (problem: Problem) : Searched =
        problem.Execution.Progress "searching" nan
        let first = attempt 0.0 leeway problem

        if first.IsClean then
            first
        else
            let second = attempt secondBlur leeway problem
            if second.IsClean && merit problem second >= merit problem first then second else first

    /// Step 3 alone, for a few predictors that all stay. What is left must leave Fuller's test a degree of freedom.
    let setAside (mayDropMeans: bool) (problem: Problem) : Footing =
        let count = problem.Sample.Predictors.Length
        let candidates, all = Candidates.create 0.0 problem [| 0 .. count - 1 |], BestSet.ofMembers [| 0 .. count - 1 |]
        let solveOn = solve candidates (fun _ -> all) all (Array.zeroCreate count)
        let whole = everywhere candidates problem.Settings.Conditions

        let isAdmissible (found: Choice) =
            let others, kinds = found.Forms.Kept.Length - 1, found.Forms.Kinds
            let ofSpreads = if kinds.IsMeans then 0 else others * min count candidates.Smooth.Length
            let ofMeans = if kinds.IsSpreads then 0 else others - candidates.MeansLost
            ofSpreads + ofMeans > count && (mayDropMeans || not kinds.IsSpreads)

        footing (SettingAside.run problem.Execution candidates count solveOn isAdmissible whole (solveOn whole))
