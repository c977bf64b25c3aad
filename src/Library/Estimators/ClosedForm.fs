/// The unregularised causal Dantzig: β = G⁻¹Z for two environments, with the intervals of Theorem 1, and the minimax
/// for more. See sections 3.1 to 3.3 of the paper.
[<RequireQualifiedAccess>]
module internal CausalDantzig.ClosedForm

/// β for two environments, and G⁻¹.
[<NoEquality; NoComparison>]
type Solution = { Effects: float[]; InverseShift: Matrix }

/// None if G is singular. G is indefinite, so there is no Cholesky factor.
let trySolve (shift: GramShift) : Solution option =
    let scaling = shift.Scaling
    let inverse, nulls = Inverse.split (Tolerances.rank shift.Names.Length) (GramShift.innerMatrix shift)

    if nulls.Rows > 0 then
        None
    else
        Some
            { Effects = inverse *| shift.Z |> Array.mapi (fun j value -> value * Scaling.columnFactor scaling j)
              InverseShift = Matrix.rescale scaling.InverseUnits inverse }

let private invariant (options: FitOptions) =
    Invariant.InnerProducts options.Centering

let private conditionsOf (problem: Problem) =
    MomentConditions.create (invariant (Problem.options problem)) problem.Sample (Problem.moments problem)

/// G⁻¹ (Σ Cov(ψ_e) / n_e) G⁻¹, where ψ allows for the estimated slopes of any controls.
let private sandwich (solution: Solution) (conditions: MomentConditions) (noise: ScoreNoise) =
    let identity = Matrix.identity solution.Effects.Length
    Matrix.sandwich solution.InverseShift (ScoreNoise.through [| identity; -1.0 .* identity |] conditions noise)

/// The covariance of a solution alone, as a screen needs it.
let variance (problem: Problem) (solution: Solution) : Matrix =
    let conditions = conditionsOf problem

    let noises =
        ScoreNoise.measure problem.Execution [| MomentConditions.residual conditions solution.Effects |] conditions

    sandwich solution conditions noises[0]

let private diagnose (problem: Problem) (conditions: MomentConditions) (combinations: float[][]) =
    Diagnostics.withNoise problem.Execution combinations conditions (GmmObjective.plain conditions)

/// The same covariance, from the pass that also checks the shifts.
let private infer (problem: Problem) (conditions: MomentConditions) (solution: Solution) =
    if Noise.isMeasured problem.Sample.Noise then
        let noises, doubts = diagnose problem conditions [| MomentConditions.residual conditions solution.Effects |]

        { Inference.only (doubts @ Diagnostics.smallEnvironment 0 conditions) with
            Variance = Some(sandwich solution conditions noises[0]) }
    else
        Inference.only (snd (diagnose problem conditions [||]) @ [ Warnings.momentsOnly ])

/// Without a closed form there are no intervals, only the reason.
let private inferMinimax (problem: Problem) (shift: GramShift) (isOutnumbered: bool) =
    match
        (if isOutnumbered then
             shift.Names
         else
             Identification.concerned shift.Names (Identification.nullSpace shift))
    with
    | [||] when
        Data.avoidsMoments problem.Sample.Data
        || (problem.Sample.Absorbed.IsSome && problem.Parts.Length > ScoreNoise.mostJointEnvironments)
        ->
        Inference.only [ Warnings.minimax ]
    | [||] -> Inference.only (snd (diagnose problem (conditionsOf problem) [||]) @ [ Warnings.minimax ])
    | columns -> Inference.only [ Warnings.notIdentified columns ]

let requirements (settings: FitSettings) (sample: Adjusted) : Result<unit, FitError> =
    if settings.Basic.Intervals.IsWald then
        if sample.Labels.Length = 2 then Adjusted.requireStandardErrors sample else Ok()
    else
        requireOption
            (sample.Labels.Length = 2)
            "intervals robust"
            "needs `Method = Method.Hybrid`, `Method = Method.Gmm` or `Pool = true` when there are more than two environments"
        |> Result.bind (fun () -> AndersonRubin.requirements (invariant settings.Basic) sample)

let estimate (problem: Problem) : Result<Estimate, FitError> =
    let shift, conditions = Problem.shift problem, lazy (conditionsOf problem)
    let isOutnumbered = int64 shift.Names.Length > Array.sum problem.Sample.Data.Counts

    let withInference (beta: float[]) (infer: unit -> Inference) =
        { Beta = beta; Infer = infer >> AndersonRubin.extend problem conditions beta }

    result {
        do! if isOutnumbered then Ok() else Problem.requireMemory problem

        match (if isOutnumbered || problem.Parts.Length > 2 then None else trySolve shift) with
        | Some solution -> return withInference solution.Effects (fun () -> infer problem conditions.Value solution)
        | None ->
            let! beta = Solving.minimax problem.Execution (Problem.options problem).Solver shift

            return
                withInference (Sparse.toDense shift.Names.Length beta) (fun () ->
                    inferMinimax problem shift isOutnumbered)
    }
