/// The unregularised causal Dantzig: β = G⁻¹Z for two environments, and the minimax for more.
[<RequireQualifiedAccess>]
module internal CausalDantzig.ClosedForm

/// G⁻¹ and β for two environments, unless G is singular. G is indefinite, so there is no Cholesky factor.
let trySolve (shift: GramShift) : (float[][] * float[]) option =
    let count, scaling = shift.Names.Length, shift.Scaling

    match Dense.split (Dense.rankTolerance count) (GramShift.innerMatrix shift) with
    | inverse, [||] ->
        let beta = Dense.apply inverse shift.Z |> Array.mapi (fun j value -> value * Scaling.columnFactor scaling j)
        Some(Dense.rescale scaling.InverseUnits inverse, beta)
    | _ -> None

/// G⁻¹ (Σ Cov(ψ_e) / n_e) G⁻¹, where ψ allows for the estimated slopes of any controls.
let covariance (inverse: float[][]) (noises: float[][][]) (conditions: MomentConditions) : float[][] =
    let count, controls = MomentConditions.predictors conditions, Controls.columns conditions.Study
    let total = float conditions.Pooled.Count

    let throughSlopes =
        lazy
            (let shift =
                Dense.subtract conditions.Rows[0] conditions.Rows[1] |> Dense.pick [| 0 .. count - 1 |] controls

             Dense.multiply shift (Dense.inverse (Dense.pick controls controls (Moments.covariance conditions.Pooled))))

    let variance e =
        let size, sign = float conditions.Parts[e].Count, (if e = 0 then 1.0 else -1.0)

        let influence i j =
            if j >= count then -size / total * throughSlopes.Value[i].[j - count]
            elif i = j then sign
            else 0.0

        Dense.scale
            (1.0 / size)
            (if controls.Length = 0 then
                 noises[e]
             else
                 Dense.sandwich (Dense.init count noises[e].Length influence) noises[e])

    Dense.sandwich inverse (Dense.add (variance 0) (variance 1))

let private withoutIntervals (execution: Execution) (solver: Solver) (shift: GramShift) (warnings: Warning list) =
    Solving.minimax execution solver shift
    |> Result.map (fun beta -> { Estimate.point (Sparse.toDense shift.Names.Length beta) with Warnings = warnings })

/// With `infers` false there are no standard errors or diagnostics, and so no pass over the rows.
let estimate
    (execution: Execution)
    (infers: bool)
    (solver: Solver)
    (centering: Centering)
    (study: Study)
    (shift: GramShift)
    : Result<Estimate, FitError> =
    let singular columns =
        withoutIntervals execution solver shift [ Warnings.notIdentified columns ]

    let concerned () =
        Identification.concerned shift.Names (Identification.nullSpace shift)

    let conditions =
        lazy (MomentConditions.create (Invariant.InnerProducts centering) study (study.Data.Moments execution))

    let diagnose combinations =
        Diagnostics.withNoise execution combinations conditions.Value (GmmObjective.plain conditions.Value)

    if int64 shift.Names.Length > Array.sum study.Data.Counts then
        singular shift.Names
    elif study.Labels.Length > 2 then
        match (if infers then concerned () else [||]) with
        | [||] when infers && not (Data.avoidsMoments study.Data) ->
            withoutIntervals execution solver shift (snd (diagnose [||]) @ [ Warnings.minimax ])
        | [||] -> withoutIntervals execution solver shift [ Warnings.minimax ]
        | columns -> singular columns
    else
        match trySolve shift with
        | None -> singular (concerned ())
        | Some(_, beta) when not infers -> Ok(Estimate.point beta)
        | Some(_, beta) when study.Data.Blocks.IsNone ->
            Ok { Estimate.point beta with Warnings = snd (diagnose [||]) @ [ Warnings.momentsOnly ] }
        | Some(inverse, beta) ->
            let noises, warnings = diagnose [| MomentConditions.residual conditions.Value beta |]

            Ok
                { Estimate.point beta with
                    Covariance = Some(covariance inverse noises[0] conditions.Value)
                    Warnings = warnings @ Diagnostics.smallEnvironment 0 conditions.Value }
