namespace CausalDantzig

open System

/// The causal cone invertibility factor lies between the bounds. They are equal if it is exact.
type ConeFactor = { LowerBound: float; UpperBound: float; IsExact: bool }

/// An environment's number of rows, and the largest standard deviation among its predictors.
type EnvironmentSpread = { Rows: int64; LargestStdDev: float }

/// The paper's finite-sample theory, from its sections 4.2 and 4.3. It is stated for centred Gaussian data and for G and Z without scaling.
[<RequireQualifiedAccess>]
module Guarantees =
    /// The cone factor takes about p · 2^|S| linear programs, so S may be no larger than this.
    let largestSupport: int = 8

    let private positive (name: string) (values: float list) =
        require (not values.IsEmpty && values |> List.forall (fun value -> value > 0.0)) (fun () ->
            FitError.InvalidValue(name, "every argument must be positive"))

    /// Least ‖Gu‖∞ over the cone, with given signs on S and one entry of u held at ±1. Decisions are u⁺, u⁻ and that
    /// norm.
    let private coneProgram (names: string[]) (g: float[][]) (signs: float[]) (pinned: int) (value: float) =
        let count = names.Length

        let bounded half j (decision: Decision) =
            if j = pinned then
                let part = max 0.0 (half * value)
                { decision with Minimum = part; Maximum = part }
            else
                { decision with Maximum = if half * signs[j] < 0.0 then 0.0 else 1.0 }

        let cone =
            { Terms = [ for k in 0 .. 2 * count - 1 -> k, (if signs[k % count] = 0.0 then 1.0 else -1.0) ]
              Limit = 0.0 }

        { Decisions =
            (LinearProgram.splitDecisions names
             |> List.mapi (fun k -> bounded (if k < count then 1.0 else -1.0) (k % count)))
            @ [ LinearProgram.nonNegative "norm" ]
          Constraints =
            cone
            :: [ for row in g do
                     for sign in [ 1.0; -1.0 ] ->
                         { Terms = LinearProgram.splitTerms sign row @ [ 2 * count, -1.0 ]; Limit = 0.0 } ]
          Objective = List.replicate (2 * count) 0.0 @ [ 1.0 ] }

    /// The infimum of |S|^(1/q) ‖Gu‖∞ / ‖u‖_q over the u whose L1 norm outside S is at most that inside.
    /// It is exact for q = ∞. For other q the lower bound is 2^(−1/q) times that, and the upper one is attained by some
    /// u.
    let coneFactor
        (backend: Backend)
        (q: float)
        (support: string list)
        (shift: GramShift)
        : Result<ConeFactor, FitError> =
        result {
            let! inside = Names.findAll "predictor" shift.Names support |> Result.map Array.distinct

            do!
                require (q >= 1.0 && inside.Length > 0) (fun () ->
                    FitError.InvalidValue("the cone factor", "q must be at least 1, and S not empty"))

            do!
                require (inside.Length <= largestSupport) (fun () ->
                    FitError.TooLarge $"the cone factor takes a set of at most {Text.count largestSupport} predictors")

            let g, count = GramShift.matrix shift, shift.Names.Length
            let largest = Array.fold (fun most entry -> max most (abs entry)) 0.0
            let normalised = Array.map (Vector.scale (1.0 / max Tolerances.tiny (largest (Array.concat g)))) g

            // u and −u are alike, so the last sign stays positive.
            let programs =
                [| for pattern in 0 .. (1 <<< (inside.Length - 1)) - 1 do
                       let signs =
                           Sparse.toDense
                               count
                               { Indices = inside
                                 Values =
                                   Array.init inside.Length (fun k -> if (pattern >>> k) &&& 1 = 1 then -1.0 else 1.0) }

                       for j in 0 .. count - 1 do
                           for value in (if signs[j] = 0.0 then [ 1.0; -1.0 ] else [ signs[j] ]) do
                               signs, j, value |]

            let solve _ k =
                let signs, j, value = programs[k]

                LinearProgram.feasibleOptimum backend (coneProgram shift.Names normalised signs j value)
                |> Result.map (fun values -> Array.init count (fun j -> values[j] - values[count + j]))

            let! minimisers = Jobs.run Execution.defaults "cone factor" programs.Length solve |> sequence

            let least (norm: float[] -> float) =
                minimisers |> Array.map (fun u -> largest (Array.map (Vector.dot u) g) / norm u) |> Array.min

            let exact = least largest

            return
                if Double.IsPositiveInfinity q then
                    { LowerBound = exact; UpperBound = exact; IsExact = true }
                else
                    { LowerBound = exact / 2.0 ** (1.0 / q)
                      UpperBound =
                        least (fun u ->
                            ((u |> Array.sumBy (fun entry -> abs entry ** q)) / float inside.Length) ** (1.0 / q))
                      IsExact = false }
        }

    /// A bound on ‖β̂ − β‖_q that holds whenever the true β has discrepancy z* ≤ λ. Give it the factor's lower bound.
    let errorBound (q: float) (supportSize: int) (lambda: float) (coneFactor: float) : Result<float, FitError> =
        positive "the error bound" [ q; float supportSize; lambda; coneFactor ]
        |> Result.map (fun () -> 2.0 * float supportSize ** (1.0 / q) * lambda / coneFactor)

    let private concentration
        name
        (exponent: float)
        (size: float -> float)
        (environments: EnvironmentSpread list)
        (others: float list)
        =
        positive
            name
            (float environments.Length :: others
             @ [ for e in environments do
                     yield! [ float e.Rows; e.LargestStdDev ] ])
        |> Result.map (fun () ->
            environments
            |> List.sumBy (fun e -> let rate = exponent / float e.Rows in size e.LargestStdDev * (sqrt rate + rate)))

    /// A bound on z*, the true coefficients' discrepancy. With two environments it fails with probability at most
    /// 4e^(−t).
    let noiseBound
        (t: float)
        (predictors: int)
        (residualStdDev: float)
        (environments: EnvironmentSpread list)
        : Result<float, FitError> =
        concentration
            "the bound on z*"
            (4.0 * t + 4.0 * log (float predictors))
            ((*) residualStdDev)
            environments
            [ t; float predictors; residualStdDev ]

    /// A bound on the largest entry of Ĝ − G. With two environments it fails with probability at most 4e^(−t).
    let gramBound (t: float) (predictors: int) (environments: EnvironmentSpread list) : Result<float, FitError> =
        concentration
            "the bound on G"
            (4.0 * t + 8.0 * log (float predictors))
            square
            environments
            [ t; float predictors ]

    /// 5 C √(log p / n), where C bounds the residual's standard deviation times any predictor's, and n is the smallest
    /// environment.
    let theoreticalLambda (c: float) (predictors: int) (smallestRows: int64) : Result<float, FitError> =
        positive "the theoretical lambda" [ c; float predictors; float smallestRows ]
        |> Result.map (fun () -> 5.0 * c * sqrt (log (float predictors) / float smallestRows))

    /// Effects larger than this are, in the limit, all selected at the theoretical λ. The factor is that for q = ∞.
    let betaMin (c: float) (predictors: int) (smallestRows: int64) (coneFactor: float) : Result<float, FitError> =
        positive "the beta-min threshold" [ coneFactor ]
        |> Result.bind (fun () -> theoreticalLambda c predictors smallestRows)
        |> Result.map (fun lambda -> 2.0 * lambda / coneFactor)
