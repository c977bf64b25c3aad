/// The Chebyshev solution of Gβ ≈ Z, as in section 3.2 of the paper, for a G too large for its path. Mehrotra's interior
/// point method finds which rows are tight. The answer is then solved from those rows, and is given only with a
/// certificate that it is the one optimum.
[<RequireQualifiedAccess>]
module internal CausalDantzig.Minimax

open CausalDantzig.Kernels

let private mostIterations = 80

/// The share of the way to the boundary that a step goes.
let private boldness = 0.99

/// The duality gap, against λ, from which the tight rows are tried.
let private closeGap = 1e-5

/// A point (β, λ), with the slacks and multipliers of the rows Gβ − λ ≤ Z, followed by those of −Gβ − λ ≤ −Z.
[<NoEquality; NoComparison>]
type private Point = { Unknowns: float[]; Slacks: float[]; Multipliers: float[] }

let private apply (g: Matrix) (unknowns: float[]) =
    let fitted, lambda = g *| Array.take g.Columns unknowns, Array.last unknowns
    Array.init (2 * g.Rows) (fun i -> (if i < g.Rows then fitted[i] else -fitted[i - g.Rows]) - lambda)

let private applyTransposed (g: Matrix) (weights: float[]) =
    Array.append
        (Matrix.combine (Array.init g.Rows (fun i -> weights[i] - weights[i + g.Rows])) g)
        [| -Array.sum weights |]

/// AᵀDA for the constraints' matrix A.
let private normalMatrix (g: Matrix) (weights: float[]) =
    let count, border = g.Columns, applyTransposed g weights
    let cross = Matrix.weightedCross (Array.init g.Rows (fun i -> weights[i] + weights[i + g.Rows])) g
    Matrix.init (count + 1) (count + 1) (fun i j -> if i < count && j < count then cross[i, j] else -border[min i j])

/// The longest step, up to one, that keeps the values positive.
let private reach (values: float[]) (change: float[]) =
    Array.fold2 (fun step value change -> if change < 0.0 then min step (-value / change) else step) 1.0 values change

let private improve (g: Matrix) (point: Point) (whitener: Matrix) =
    let s, y = point.Slacks, point.Multipliers

    /// Newton's step towards slack × multiplier = target. The slacks stay exact, and any error in Aᵀy = −e is mended.
    let towards (targets: float[]) =
        let pulls = Array.map2 (/) targets s
        let right = Vector.scale -1.0 (applyTransposed g pulls)
        right[g.Columns] <- right[g.Columns] - 1.0
        let unknowns = Matrix.combine (whitener *| right) whitener
        let slacks = Vector.scale -1.0 (apply g unknowns)

        { Unknowns = unknowns
          Slacks = slacks
          Multipliers = Array.init s.Length (fun i -> pulls[i] - y[i] - y[i] * slacks[i] / s[i]) }

    let moved (share: float) (step: Point) =
        let primal, dual = share * reach s step.Slacks, share * reach y step.Multipliers

        { Unknowns = Vector.addScaled point.Unknowns primal step.Unknowns
          Slacks = Vector.addScaled s primal step.Slacks
          Multipliers = Vector.addScaled y dual step.Multipliers }

    let predictor, gap = towards (Array.zeroCreate s.Length), Vector.dot s y
    let predicted = moved 1.0 predictor
    let centre = (Vector.dot predicted.Slacks predicted.Multipliers / gap) ** 3.0 * gap / float s.Length

    moved
        boldness
        (towards (
            Array.map2 (fun slack multiplier -> centre - slack * multiplier) predictor.Slacks predictor.Multipliers
        ))

/// The vertex of the p + 1 tightest rows, if it meets all the others and each of its multipliers is positive.
let private certify (g: Matrix) (limits: float[]) (point: Point) =
    let count = g.Columns
    let tight = Array.init limits.Length id
    System.Array.Sort(Array.map2 (/) point.Slacks point.Multipliers, tight)

    let entry k j =
        if j = count then -1.0
        elif tight[k] < g.Rows then g[tight[k], j]
        else -g[tight[k] - g.Rows, j]

    let basis, own = Matrix.init (count + 1) (count + 1) entry, Vector.pick (Array.take (count + 1) tight) limits

    Inverse.attempt (Tolerances.rank count) basis
    |> Option.bind (fun inverse ->
        let rough = inverse *| own
        let vertex = Vector.addScaled rough 1.0 (inverse *| Vector.subtract own (basis *| rough))
        let isFeasible = Array.max (Vector.subtract (apply g vertex) limits) <= DantzigWalk.CertificateTolerance

        if isFeasible && Array.max (inverse.Row count) < -Tolerances.tie then
            Some(Array.take count vertex)
        else
            None)

/// None if the optimum is not unique, or rounding hides it.
let trySolve (execution: Execution) (shift: GramShift) : Sparse option =
    let rows, scaling, size = GramShift.rows shift, shift.Scaling, GramShift.lambdaMax shift + Tolerances.tiny

    let inner, factors =
        GramShift.innerMatrix shift, rows |> Array.map (fun row -> Scaling.rowFactor scaling row / size)

    let g, z =
        Matrix.init inner.Rows inner.Columns (fun i j -> factors[i] * inner[i, j]),
        Array.map2 (*) factors (Vector.pick rows shift.Z)

    let limits = Array.append z (Vector.scale -1.0 z)

    let gapOf (point: Point) =
        Vector.dot point.Slacks point.Multipliers / Array.last point.Unknowns

    let advance (even: Matrix) (point: Point) =
        execution.Cancellation.ThrowIfCancellationRequested()
        execution.Progress "minimax" (System.Math.Clamp(log (gapOf point) / log (closeGap / 1000.0), 0.0, 1.0))

        Eigen.tryWhitener (normalMatrix even (Array.map2 (/) point.Multipliers point.Slacks))
        |> Option.map (improve even point)
        |> Option.filter (fun _ -> gapOf point > Tolerances.tie)
        |> Option.map (fun next -> next, next)

    let start =
        { Unknowns = Array.append (Array.zeroCreate g.Columns) [| 2.0 |]
          Slacks = limits |> Array.map ((+) 2.0)
          Multipliers = Array.create limits.Length (1.0 / float limits.Length) }

    // Orthonormal columns have the same tight rows, and keep G's own conditioning out of Newton's steps.
    Eigen.tryWhitener (Matrix.symmetricInner g g)
    |> Option.bind (fun whitener ->
        Seq.unfold (advance (g *. whitener.T)) start
        |> Seq.truncate mostIterations
        |> Seq.tryPick (fun point -> if gapOf point < closeGap then certify g limits point else None))
    |> Option.map (Array.mapi (fun j value -> value * Scaling.columnFactor scaling j) >> Sparse.ofDense)
