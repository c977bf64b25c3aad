/// The conditional likelihood ratio test of one coefficient (Moreira 2003; Kleibergen 2021), and the set that it
/// accepts. See docs/estimators.md, "Fuller".
[<RequireQualifiedAccess>]
module internal CausalDantzig.ConditionalTest

open System
open MathNet.Numerics.Integration
open MathNet.Numerics.RootFinding

/// Q and B diagonalised together: direction k, a row, has vᵀQv = Shares[k] and vᵀBv = 1 − Shares[k].
/// Unlike the eigenvalues of Q relative to B, these stay finite if a column has no noise.
[<NoEquality; NoComparison>]
type Pencil = { Shares: float[]; Directions: Matrix; Restrictions: int }

/// Stands for the infinite eigenvalue of a direction without noise.
let largestEigenvalue: float = 1e12

let pencil (disagreement: Matrix) (noise: Matrix) (restrictions: int) : Pencil =
    let whitener = Eigen.whitener (disagreement +. noise)
    let shares, axes = Eigen.decompose (Matrix.sandwich whitener disagreement)
    { Shares = shares; Directions = axes *. whitener; Restrictions = restrictions }

/// The eigenvalue of Q relative to B that belongs to a share.
let eigenvalue (share: float) : float =
    max 0.0 share / max (1.0 - share) (1.0 / largestEigenvalue)

let private rule = lazy (GaussLegendreRule(0.0, 1.0, 12))

/// The chance that U / x + V / (x + s) exceeds one, for U ~ χ²(1) and V ~ χ²(df). With U = x cos²φ that is an integral
/// over φ, whose panels end where either factor turns.
let pValue (df: int) (statistic: float) (strength: float) : float =
    if df = 0 || statistic <= 0.0 then
        Distributions.chiSquare 1 statistic
    else
        let total, spread = statistic + max 0.0 strength, sqrt (2.0 * float df)
        let nodes, weights = rule.Value.Abscissas, rule.Value.Weights

        let integrand angle =
            exp (-statistic * square (cos angle) / 2.0)
            * sin angle
            * Distributions.chiSquare df (total * square (sin angle))

        let ends =
            [| 0.0
               Math.PI / 2.0
               for step in [| -6.0; -3.0; 0.0; 3.0; 7.0; 14.0; 28.0; 56.0; 112.0 |] do
                   asin (sqrt (Math.Clamp((float df + step * spread) / total, 0.0, 1.0)))
               for step in [| 2.0; 4.0; 8.0 |] do
                   acos (min 1.0 (step / sqrt statistic)) |]

        Array.Sort ends
        let mutable integral = 0.0

        for panel in 1 .. ends.Length - 1 do
            let start, length = ends[panel - 1], ends[panel] - ends[panel - 1]

            for k in 0 .. (if length > 0.0 then nodes.Length - 1 else -1) do
                integral <- integral + length * weights[k] * integrand (start + length * nodes[k])

        min 1.0 (Distributions.chiSquare 1 statistic + sqrt (2.0 * statistic / Math.PI) * integral)

/// The root of a function that rises through zero between the ends, or else the end that comes nearest.
let private root (rising: float -> float) (low: float) (high: float) =
    if rising low >= 0.0 then low
    elif rising high <= 0.0 then high
    else snd (Brent.TryFindRoot(Func<float, float> rising, low, high, 1e-11, 100))

/// Entry (i, j) of (Q − κB)⁻¹, given the directions' entries i and j.
let private inverseEntry (pencil: Pencil) (kappa: float) (left: float[]) (right: float[]) =
    let mutable sum = 0.0

    for k in 0 .. left.Length - 1 do
        if left[k] <> 0.0 then
            sum <- sum + left[k] * right[k] / (pencil.Shares[k] - kappa * (1.0 - pencil.Shares[k]))

    sum

/// The b for which a + 2hb + cb² is not negative.
let private notNegative (a: float) (h: float) (c: float) =
    let discriminant = h * h - a * c

    if discriminant <= 0.0 && c >= 0.0 then
        [ { Lower = -infinity; Upper = infinity } ]
    else
        let larger = -(h + Math.CopySign(sqrt (max 0.0 discriminant), h))
        let low, high = min (larger / c) (a / larger), max (larger / c) (a / larger)

        if c <= 0.0 then
            [ { Lower = low; Upper = high } ]
        else
            [ { Lower = -infinity; Upper = low }; { Lower = high; Upper = infinity } ]

/// The p-value of β_j = 0, and the set at a level. The inflation ρ_j allows for noise that is not proportional to Ω.
/// Fixing β_j = b confines γ to the plane cᵀγ = 0 with c = e_j + b e_y, on which the least eigenvalue is the root of
/// cᵀ(Q − κB)⁻¹c between κ₁ and κ₂.
let ofCoefficient (pencil: Pencil) (level: float) (inflation: float) (j: int) : float * Interval list =
    let count, d = pencil.Shares.Length - 1, float pencil.Restrictions
    let least, next = eigenvalue pencil.Shares[0], eigenvalue pencil.Shares[1]
    let own, target = Matrix.column j pencil.Directions, Matrix.column count pencil.Directions
    let df, widest = pencil.Restrictions - count, d * (next * (1.0 - Tolerances.symmetry) - least) / inflation
    let kappaAt statistic = least + statistic * inflation / d

    let pValueAt statistic =
        pValue df statistic (d * next - statistic * inflation)

    // The first term is multiplied out, since it has a pole at κ₁.
    let others = Array.updateAt 0 0.0 own

    let secular statistic =
        (1.0 - pencil.Shares[0])
        * (kappaAt statistic - least)
        * inverseEntry pencil (kappaAt statistic) others others
        / (square own[0] + Tolerances.tiny)
        - 1.0

    let atZero =
        if widest > Tolerances.tie then
            exp (root (exp >> secular >> tanh) (log Tolerances.tie) (log widest))
        else
            0.0

    // The statistic lies between χ²(1) and χ²(df + 1), and Laurent and Massart bound the latter's quantile.
    let surprise = -log(1.0 - level)
    let highest = min widest (float (df + 1) + 2.0 * sqrt (float (df + 1) * surprise) + 2.0 * surprise)
    let lowest = min highest (square (Distributions.normalCritical level))
    let critical = root (fun statistic -> -surprise - log (pValueAt statistic + Tolerances.tiny)) lowest highest
    let entry = inverseEntry pencil (kappaAt critical)

    if widest <= 0.0 then 1.0, [ { Lower = -infinity; Upper = infinity } ]
    elif critical >= widest then pValueAt atZero, [ { Lower = -infinity; Upper = infinity } ]
    else pValueAt atZero, notNegative (entry own own) (entry own target) (entry target target)
