/// The noise of the conditions after controls were absorbed. A condition is a sum of instruments times the residual, and
/// the estimated effects take out of it the instruments' own projection on the controls, as in the Frisch–Waugh–Lovell
/// theorem. The result is that of dummies. See docs/estimators.md, "Controls".
[<RequireQualifiedAccess>]
module internal CausalDantzig.ProjectedNoise

/// A block's rows about a centre, cut to the conditions, with one for the mean's.
let private about (conditions: MomentConditions) (centre: float[]) (block: Block) =
    let width = conditions.Sample.Data.Width
    let covariances = if conditions.Invariant.IsMeans then 0 else MomentConditions.predictors conditions
    let inflation = Adjusted.inflation conditions.Sample block.Group

    Matrix.init (block.Cells.Length / width) (MomentConditions.size conditions) (fun row j ->
        if j < covariances then inflation * (block.Cells[row * width + j] - centre[j]) else 1.0)

/// Each row's instruments for Σ A_e h_e, projected on the controls. An estimated origin moves with every row.
let private projected (effects: FixedEffects) (influences: Matrix[]) (conditions: MomentConditions) =
    let study, groups = conditions.Sample.Study, conditions.Groups
    let scaled = influences |> Array.mapi (fun e influence -> 1.0 / groups[e].Weight .* influence.T)

    let instruments =
        match conditions.Invariant with
        | Invariant.InnerProducts centering ->
            let origin, weights =
                MomentConditions.origin centering study groups,
                Scaling.weights centering (Study.baselineIndex study) groups.Length

            let pull =
                Matrix.sumOf groups.Length (fun e ->
                    about conditions origin (Rows.block e groups[e].Mean) *. influences[e].T)

            fun (block: Block) ->
                let own = about conditions origin block

                own *. scaled[block.Group]
                -. Matrix.outer (Array.create own.Rows (weights[block.Group] / groups[block.Group].Weight)) pull.Values
        | _ -> fun block -> about conditions groups[block.Group].Mean block *. scaled[block.Group]

    scaled, effects.Project(study.Data.Blocks.Value, instruments)

/// The joint covariance of Σ A_e h_e at each of the combinations, one after the other, in two passes.
let through
    (execution: Execution)
    (effects: FixedEffects)
    (combinations: float[][])
    (conditions: MomentConditions)
    (influences: Matrix[])
    : Ways<Matrix> =
    let width, size, centres = conditions.Sample.Data.Width, influences[0].Rows, MomentConditions.centres conditions
    let scaled, fitted = projected effects influences conditions

    let terms (block: Block) =
        let own, shared, rows =
            about conditions centres[block.Group] block *. scaled[block.Group], fitted block, block.Cells.Length / width

        // The instruments are for the rows' own weights w, and the sum is taken with v.
        let cells, toOwnWeights =
            Array.zeroCreate (rows * size * combinations.Length),
            Adjusted.scoreInflation conditions.Sample block.Group
            / Moments.rescaling conditions.Groups[block.Group]

        for k in 0 .. combinations.Length - 1 do
            let residuals = Matrix(rows, width, block.Cells) *| combinations[k]

            let centre, pooled =
                Vector.dot centres[block.Group] combinations[k], Vector.dot conditions.Pooled.Mean combinations[k]

            for row in 0 .. rows - 1 do
                for j in 0 .. size - 1 do
                    cells[(row * combinations.Length + k) * size + j] <-
                        toOwnWeights
                        * ((residuals[row] - centre) * own[row, j] + (pooled - residuals[row]) * shared[row, j])

        { block with Cells = cells }

    Seq.map terms conditions.Sample.Data.Blocks.Value
    |> TermSums.measure execution conditions.Sample.Noise conditions.Sample.Data (size * combinations.Length)
    |> snd

/// The influences that give all the environments' conditions, one after the other.
let stacking (conditions: MomentConditions) : Matrix[] =
    let size, groups = MomentConditions.size conditions, conditions.Groups.Length
    Array.init groups (fun e -> Matrix.init (groups * size) size (fun row j -> if row = e * size + j then 1.0 else 0.0))

/// What the estimated effects add to the first step's noise, which takes the residual to have variance one.
let ofEffects (effects: FixedEffects) (conditions: MomentConditions) : Matrix =
    let _, fitted = projected effects (stacking conditions) conditions

    conditions.Sample.Data.Blocks.Value
    |> Seq.map (fun block -> let part = Rows.weighted block (fitted block) in Matrix.inner part part)
    |> Seq.reduce (+.)
