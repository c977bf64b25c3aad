/// One target's causes: two forward selections, and the causal Dantzig's equations under each cause's own knockout.
/// These are steps 7 to 9 in docs/estimators.md, "The knockout screen".
[<RequireQualifiedAccess>]
module internal CausalDantzig.KnockoutTarget

open System
open CausalDantzig.Kernels

let private mostCauses = 8


/// An estimate needs this strength, like a first-stage F, once the other causes are allowed for.
let private leastStrength = 16.0

let private ancestryPower = 0.7

/// M without the environments that hit the target.
[<NoEquality; NoComparison>]
type private Moments = { Row: int -> float[]; Squares: float[]; Size: float; Target: int }

/// The chosen genes with their rows of M, and what remains of each gene's square and of its product with the target.
[<NoEquality; NoComparison>]
type private Selection = { Chosen: int[]; Rows: float[][]; Left: float[]; Products: float[] }

let private gain (moments: Moments) (left: float[]) (products: float[]) (k: int) =
    if
        k <> moments.Target
        && left[k] > Tolerances.absorbed * moments.Squares[k]
        && moments.Squares[k] > 0.0
    then
        square products[k] / left[k]
    else
        0.0

/// Adds the gene of the largest weighted gain while that passes the risk inflation criterion.
let private forward (moments: Moments) (weights: float[]) =
    let left, products = Array.copy moments.Squares, moments.Row moments.Target
    let chosen, rows, directions = ResizeArray<int>(), ResizeArray<float[]>(), ResizeArray<float[]>()

    let mutable isGrowing = true

    while isGrowing do
        let mutable best = -1
        let mutable most = 0.0

        for k in 0 .. left.Length - 1 do
            let weighted = weights[k] * gain moments left products k

            if weighted > most then
                best <- k
                most <- weighted

        let df = moments.Size - float chosen.Count - 1.0

        if
            best >= 0
            && df >= 1.0
            && chosen.Count < mostCauses
            && most * df > 2.0 * log (float left.Length) * max 0.0 (left[moments.Target] - most)
        then
            let row = moments.Row best
            let direction = Vector.scale (1.0 / sqrt left[best]) row

            for earlier in directions do
                Spans.AddScaled(-earlier[best] / sqrt left[best], ReadOnlySpan earlier, Span direction)

            Spans.AddScaled(-direction[moments.Target], ReadOnlySpan direction, Span products)

            for k in 0 .. left.Length - 1 do
                left[k] <- left[k] - square direction[k]

            chosen.Add best
            rows.Add row
            directions.Add direction

            isGrowing <- left[moments.Target] > Tolerances.absorbed * moments.Squares[moments.Target]
        else
            isGrowing <- false

    { Chosen = chosen.ToArray(); Rows = rows.ToArray(); Left = left; Products = products }

/// Keeps an exact fit from having infinite scores.
let private floor (moments: Moments) (square: float) =
    max square (Tolerances.absorbed * moments.Squares[moments.Target])

let private among (selection: Selection) =
    Matrix.ofRows selection.Chosen.Length (selection.Rows |> Array.map (Vector.pick selection.Chosen))

/// Each gene's t for being added to the selection, or dropped from it.
let private tValues (moments: Moments) (selection: Selection) =
    let left, df = selection.Left[moments.Target], max 1.0 (moments.Size - float selection.Chosen.Length - 1.0)

    let values =
        Array.init selection.Left.Length (fun k ->
            let gain = gain moments selection.Left selection.Products k
            Math.CopySign(sqrt (gain * df / floor moments (left - gain)), selection.Products[k]))

    let inverse = Inverse.ofCovariance (among selection)
    let beta = inverse *| (selection.Rows |> Array.map (fun row -> row[moments.Target]))

    selection.Chosen
    |> Array.iteri (fun slot k ->
        values[k] <- beta[slot] / sqrt (inverse[slot, slot] * floor moments left / (df + 1.0) + Tolerances.tiny))

    values

/// The coefficients and their covariance for a residual of variance one. A cause whose knockout is used gets the
/// equation that the residual is not shifted there, and any other its normal equation.
let private solve (shifts: KnockoutShifts) (target: int) (selection: Selection) (isUsed: bool[]) =
    let chosen, cross = selection.Chosen, among selection

    let equations =
        chosen
        |> Array.mapi (fun slot k -> if isUsed[slot] then shifts.Differences[shifts.Own[k]] else selection.Rows[slot])

    let noise a b =
        match isUsed[a], isUsed[b] with
        | true, true ->
            if a = b then 1.0 else shifts.Shared[shifts.Own[chosen[a]]] * shifts.Shared[shifts.Own[chosen[b]]]
        | true, false -> equations[a][chosen[b]]
        | false, true -> equations[b][chosen[a]]
        | false, false -> cross[a, b]

    let size, units = chosen.Length, Vector.inverseRoots (Matrix.diagonal cross)
    let rowUnits = Array.init size (fun a -> 1.0 / sqrt (noise a a))

    Inverse.attempt
        (Tolerances.rank size)
        (Matrix.init size size (fun a b -> rowUnits[a] * equations[a][chosen[b]] * units[b]))
    |> Option.map (fun scaled ->
        let inverse = Matrix.init size size (fun b a -> units[b] * scaled[b, a] * rowUnits[a])

        inverse *| (equations |> Array.map (fun equation -> equation[target])),
        Matrix.sandwich inverse (Matrix.init size size noise))

let private causal (shifts: KnockoutShifts) (moments: Moments) (selection: Selection) =
    let target, chosen, size = moments.Target, selection.Chosen, selection.Chosen.Length

    let worked = KnockoutShifts.worked shifts

    let isUsed, (beta, covariance) =
        [ Array.map worked chosen; Array.create size false ]
        |> List.tryPick (fun isUsed ->
            solve shifts target selection isUsed |> Option.map (fun solution -> isUsed, solution))
        |> Option.defaultValue (Array.create size false, (Array.zeroCreate size, Matrix.identity size))

    let withTarget = selection.Rows |> Array.map (fun row -> row[target])
    let left = moments.Squares[target] - 2.0 * Vector.dot beta withTarget + Matrix.quadratic (among selection) beta

    let spread, evidence =
        sqrt (floor moments left / max 1.0 (moments.Size - float size)), Array.map abs (tValues moments selection)

    for k in 0 .. evidence.Length - 1 do
        if worked k then
            let row = shifts.Differences[shifts.Own[k]]
            let mutable residual = row[target]

            for slot in 0 .. size - 1 do
                residual <- residual - beta[slot] * row[chosen[slot]]

            evidence[k] <- abs residual / spread

    let effect slot k =
        let variance = max Tolerances.tiny covariance[slot, slot]

        let leansOnOthers =
            where size (fun other ->
                not isUsed[other] && abs (KnockoutShifts.z shifts k chosen[other]) > KnockoutShifts.workedZ)

        evidence[k] <- abs beta[slot] / (spread * sqrt variance)

        let pair = Pairs.unselected k target nan

        if shifts.Own[k] >= 0 && (not isUsed[slot] || variance * square shifts.Noise[k] * leastStrength > 1.0) then
            k, { pair with Basis = Some Basis.WeakKnockout }
        else
            k,
            { pair with
                Basis = Some(if isUsed[slot] && leansOnOthers.Length = 0 then Basis.Knockout else Basis.LeastSquares)
                Estimate = Some beta[slot]
                StdError = Some(spread * sqrt variance) }

    Map.ofArray (Array.mapi effect chosen), evidence

/// A cross-product, given by its rows and diagonal, without the shifts of the environments that hit the target.
let private without
    (shifts: KnockoutShifts)
    (rowOf: int -> float[])
    (diagonal: float[])
    (shiftOf: int -> float[])
    (target: int)
    =
    let own, squares = Array.map shiftOf shifts.Hitting[target], Array.copy diagonal

    for row in own do
        for k in 0 .. squares.Length - 1 do
            let left = squares[k] - square row[k]
            squares[k] <- if left > Tolerances.cancellation * shifts.Diagonal[k] then left else 0.0

    { Row = fun k -> own |> Array.fold (fun row shift -> Vector.addScaled row -shift[k] shift) (rowOf k)
      Squares = squares
      Size = shifts.WithinRows + float (shifts.Differences.Length - own.Length)
      Target = target }

let private plainT (moments: Moments) =
    tValues moments (forward moments (Array.create moments.Squares.Length 1.0))

/// The combined score before its weight, given a target and each gene's evidence for a direct edge. Its plain selection
/// runs in M⁰, which is M with each knockout's own genes set to zero in its shift.
let private combined (shifts: KnockoutShifts) : int -> float[] -> float[] =
    let genes, differences, z = shifts.Own.Length, shifts.Differences, KnockoutShifts.z shifts

    let hits =
        [| for gene in 0 .. genes - 1 do
               for e in shifts.Hitting[gene] -> e, gene |]

    let genesOf = hits |> Array.groupBy fst |> Array.map (fun (e, own) -> e, Array.map snd own) |> dict

    let shiftOf e =
        let shift = Array.copy differences[e]
        genesOf[e] |> Array.iter (fun gene -> shift[gene] <- 0.0)
        shift

    let rowOf k =
        let row =
            shifts.Hitting[k]
            |> Array.fold
                (fun row e -> Vector.addScaled row -(differences[e][k]) (shiftOf e))
                (LazyMoments.row k shifts.Cross)

        for e, gene in hits do
            row[gene] <- row[gene] - differences[e][k] * differences[e][gene]

        row

    let diagonal =
        Array.init genes (fun k ->
            let left = shifts.Diagonal[k] - (shifts.Hitting[k] |> Array.sumBy (fun e -> square (differences[e][k])))
            if left > Tolerances.cancellation * shifts.Diagonal[k] then left else 0.0)

    // A knockout that moves every gene says less of each.
    let widths =
        Array.init genes (fun k ->
            if shifts.Own[k] < 0 then
                1.0
            else
                max
                    1.0
                    (MathNet.Numerics.Statistics.ArrayStatistics.MedianInplace(Array.init genes (z k >> abs)) / 0.6745))

    fun j evidence ->
        let t, spread =
            plainT (without shifts rowOf diagonal shiftOf j),
            sqrt (max Tolerances.tiny diagonal[j] / (float differences.Length + shifts.WithinRows))

        Array.init genes (fun k ->
            let total = if shifts.Own[k] < 0 then 0.0 else abs (differences[shifts.Own[k]][j]) / spread
            let agreeing = if KnockoutShifts.worked shifts k then t[k] * float (sign (z k k * z k j)) else abs t[k]
            (total + evidence[k] + 2.0 * max 0.0 (agreeing - 2.0)) / sqrt widths[k])

/// Given each gene's weight as an ancestor of a target: its score as a cause, and the pairs that are selected.
let score
    (scoring: KnockoutScore)
    (shifts: KnockoutShifts)
    : float[] -> int -> Result<float[] * Map<int, Pair>, string> =
    let combine = lazy (combined shifts)

    fun weights target ->
        let moments =
            without
                shifts
                (fun k -> LazyMoments.row k shifts.Cross)
                shifts.Diagonal
                (Array.get shifts.Differences)
                target

        if moments.Squares[target] <= 0.0 then
            Error "It is constant, apart from any knockout of its own."
        else
            let selected, evidence = causal shifts moments (forward moments weights)

            let scores =
                if scoring.IsCombined then
                    combine.Value target evidence
                else
                    Array.map2 (fun own t -> own + abs t) evidence (plainT moments)

            Ok(
                Array.init weights.Length (fun k -> if k = target then nan else weights[k] ** ancestryPower * scores[k]),
                selected
            )
