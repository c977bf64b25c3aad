/// Fuller's forms for the disagreement between environments. See docs/estimators.md, "Fuller".
[<RequireQualifiedAccess>]
module internal CausalDantzig.FullerEnvironments

/// `weighted` holds W_e D_e, where D_e is environment e's conditions less what all of them share.
let private sandwich
    (conditions: FullerConditions)
    (weighted: Matrix[])
    (execution: Execution)
    (beta: float[])
    (loading: Matrix)
    =
    let scores, count = conditions.Scores, beta.Length
    let slots = Array.init (count + 1) (fun row -> System.Array.BinarySearch(conditions.InUse, row))

    let influence e (own: Matrix) =
        let n, factors, pull = scores.Groups[e].Size, FullerConditions.factors conditions e, own *. loading

        Matrix.init count (count + 1) (fun j row ->
            if slots[row] < 0 then 0.0 else pull[slots[row], j] * factors[slots[row]] * sqrt (n * (n - 1.0)))

    ScoreNoise.through (Array.mapi influence weighted) scores (FullerNoise.ofScores execution conditions beta)

let private forms (execution: Execution) (conditions: FullerConditions) (weights: Matrix[]) : FullerForms =
    let groups, size, gather = weights.Length, conditions.Within.Rows, FullerConditions.gather conditions

    let level e =
        Matrix.block (0, 0) (conditions.InUse.Length, size) conditions.Levels[e]

    let pooling = Inverse.ofCovariance (Matrix.sumOf groups (fun e -> gather e (gather e weights[e]).T))
    let common = Matrix.inner pooling (Matrix.sumOf groups (fun e -> gather e (Matrix.inner weights[e] (level e))))
    let gaps = Array.init groups (fun e -> level e -. FullerConditions.scatter conditions e common)
    let weighted = Array.map2 Matrix.inner weights gaps

    { Disagreement = Matrix.sumOf groups (fun e -> Matrix.symmetricInner gaps[e] weighted[e])
      Noise = FullerNoise.expected execution conditions weights pooling
      Sandwich = sandwich conditions weighted
      ByEnvironment =
        fun direction -> Array.init groups (fun e -> Vector.dot (gaps[e] *| direction) (weighted[e] *| direction)) }

let create (problem: Problem) : Result<FullerSystem, FitError> =
    FullerConditions.create problem.Settings problem.Sample (Problem.moments problem)
    |> Result.map (fun conditions ->
        { Restrictions = FullerConditions.restrictions conditions
          KindsUsed = FullerConditions.kinds conditions
          Within = conditions.Within
          OwnStrength = None
          FirstForms = fun execution -> forms execution conditions (FullerNoise.firstWeights conditions)
          SecondForms =
            fun execution beta ->
                FullerNoise.secondWeights (Jobs.within "fitting" (0.0, 0.4) execution) conditions beta
                |> forms (Jobs.within "fitting" (0.4, 1.0) execution) conditions })
