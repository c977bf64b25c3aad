/// The definitions in plain loops, which share no code with the library.
module Tests.Definitions

open CausalDantzig

let means (rows: float[][]) =
    Array.transpose rows |> Array.map Array.average

let secondMoments (origin: float[]) (rows: float[][]) =
    let columns = Array.transpose rows |> Array.mapi (fun j -> Array.map (fun value -> value - origin[j]))

    let meanProduct (left: float[]) (right: float[]) =
        let mutable sum = 0.0

        for row in 0 .. rows.Length - 1 do
            sum <- sum + left[row] * right[row]

        sum / float rows.Length

    columns |> Array.map (fun left -> Array.map (meanProduct left) columns)

type Problem =
    {
        G: float[][]
        Z: float[]
        Penalties: float[]
        /// The root mean square of each column about the origin, with the target last.
        Units: float[]
        /// What rounding error in each row of G is relative to.
        RowUnits: float[]
    }

let problem (options: ShiftOptions) (tables: float[][][]) =
    let count, p = tables.Length, tables[0].[0].Length - 1
    let pooled = Array.concat tables

    let isConstant j =
        pooled |> Array.forall (fun row -> row[j] = pooled[0][j])

    let origin =
        match options.Centering with
        | Centering.Mean ->
            means (Array.map means tables)
            |> Array.mapi (fun j mean -> if isConstant j then pooled[0][j] else mean)
        | Centering.Baseline ->
            means tables[0] |> Array.mapi (fun j mean -> if isConstant j then pooled[0][j] else mean)
        | Centering.None -> Array.zeroCreate (p + 1)

    let seconds = Array.map (secondMoments origin) tables
    let units = Array.init (p + 1) (fun j -> sqrt (seconds |> Array.averageBy (fun second -> second[j][j])))
    // The origin is itself rounded, which shows in a column that barely varies.
    let sizes = Array.map2 (fun unit level -> unit + 1e-7 * abs level) units origin

    let ofOthers e term =
        Seq.init count id |> Seq.filter ((<>) e) |> Seq.averageBy term

    let rows =
        [| for e in 0 .. (if count = 2 then 0 else count - 1) do
               for k in 0 .. p - 1 do
                   let noise f =
                       seconds[f].[k].[k] / float tables[f].Length

                   let scale =
                       if options.Scale && units[k] > 0.0 then
                           sqrt (noise e + ofOthers e noise / float (count - 1))
                       else
                           1.0

                   Array.init (p + 1) (fun j -> (seconds[e].[k].[j] - ofOthers e (fun f -> seconds[f].[k].[j])) / scale),
                   sizes[k] / scale |]

    let variances = secondMoments (means pooled) pooled

    { G = rows |> Array.map (fst >> Array.take p)
      Z = rows |> Array.map (fst >> Array.last)
      Penalties =
        Array.init p (fun j ->
            if not options.Standardize || units[j] = 0.0 then 1.0
            elif isConstant j then 1.0
            else sqrt (variances[j][j]))
      Units = sizes
      RowUnits = Array.map snd rows }

let private combine (terms: (int * float) list) (entry: int -> float) =
    terms |> List.sumBy (fun (k, value) -> value * entry k)

let private sizeOf (terms: (int * float) list) (unit: int -> float) =
    terms |> List.sumBy (fun (k, value) -> abs value * unit k)

/// The least λ that the coefficients meet, once each row is allowed the given share of rounding error.
let leastLambda (tolerance: float) (problem: Problem) (beta: (int * float) list) =
    let size = Array.last problem.Units + sizeOf beta (Array.get problem.Units)

    problem.G
    |> Array.mapi (fun i row ->
        abs (problem.Z[i] - combine beta (Array.get row)) - tolerance * problem.RowUnits[i] * size)
    |> Array.max

/// Primal and dual feasibility with equal objectives prove a knot optimal. Gives the part that fails, if any does.
let flawOf (problem: Problem) (knot: Knot) =
    let tolerance, beta, u = 1e-8, knot.Coefficients, knot.Multipliers

    let primalSize, dualSize =
        Array.last problem.Units + sizeOf beta (Array.get problem.Units), sizeOf u (Array.get problem.RowUnits)

    let isDualFeasible j =
        abs (combine u (fun i -> problem.G[i][j]))
        <= problem.Penalties[j] + tolerance * problem.Units[j] * dualSize

    let gap =
        sizeOf beta (Array.get problem.Penalties) - combine u (Array.get problem.Z)
        + knot.Lambda * sizeOf u (fun _ -> 1.0)

    if leastLambda tolerance problem beta |> exceeds knot.Lambda then
        Some "primal feasibility"
    elif not (Seq.forall isDualFeasible (seq { 0 .. problem.Penalties.Length - 1 })) then
        Some "dual feasibility"
    elif abs gap |> exceeds (tolerance * primalSize * dualSize) then
        Some "the duality gap"
    else
        None
