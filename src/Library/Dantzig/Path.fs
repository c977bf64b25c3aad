namespace CausalDantzig

open System
open CausalDantzig.Kernels

/// A corner of the path. Between two knots the coefficients are linear in λ.
type Knot =
    {
        Lambda: float
        /// The coefficients that are not zero, by the predictor's position.
        Coefficients: (int * float) list
        /// The dual certificate u, by row of G: |Gᵀu| is within the penalties, and Zᵀu − λ‖u‖₁ is the L1 norm.
        Multipliers: (int * float) list
    }

/// The exact solution of "least L1 norm with discrepancy at most λ", for every λ in a range.
[<NoEquality; NoComparison>]
type Path = internal { Predictors: string[]; Scales: Scaling; Walk: Walk }

[<RequireQualifiedAccess>]
module internal Knots =
    /// The coefficients at λ, in the solver's units. Below the last knot they are that knot's.
    let interpolate (knots: WalkKnot[]) (lambda: float) : Sparse =
        let sparse (knot: WalkKnot) share =
            { Indices = knot.Columns; Values = knot.Coefficients |> Array.map ((*) share) }

        let parts =
            match knots |> Array.tryFindIndex (fun knot -> knot.Lambda <= lambda) with
            | None -> [| sparse (Array.last knots) 1.0 |]
            | Some k when k = 0 || knots[k].Lambda = lambda -> [| sparse knots[k] 1.0 |]
            | Some k ->
                let share = (lambda - knots[k].Lambda) / (knots[k - 1].Lambda - knots[k].Lambda)
                [| sparse knots[k - 1] share; sparse knots[k] (1.0 - share) |]

        let indices = parts |> Array.collect _.Indices
        let values = parts |> Array.collect _.Values
        Array.Sort(indices, values)

        // A column that both knots hold now stands twice in a row.
        for k in 1 .. indices.Length - 1 do
            if indices[k] = indices[k - 1] then
                values[k] <- values[k] + values[k - 1]
                values[k - 1] <- 0.0

        let kept = Sparse.ofDense values
        { kept with Indices = kept.Indices |> Array.map (fun k -> indices[k]) }

/// The regularised causal Dantzig of section 4.1 of the paper for every λ, by the parametric simplex (homotopy) method.
[<RequireQualifiedAccess>]
module Path =
    let internal requireLambda (lambda: float) : Result<unit, FitError> =
        requireOption (lambda >= 0.0 && Double.IsFinite lambda) "lambda" "must be a finite number, and not negative"

    /// The path from λ_max down to the given λ, or to the least feasible one if that comes first.
    let traceWith (execution: Execution) (lowest: float) (shift: GramShift) : Result<Path, FitError> =
        result {
            do! requireLambda lowest
            let scaling = shift.Scaling

            let walk =
                DantzigWalk.Trace(
                    shift.Matrix,
                    shift.Z,
                    scaling.Bounds,
                    scaling.Penalties,
                    lowest,
                    execution.Cancellation,
                    Action<float>(fun share -> execution.Progress "path" (min 1.0 share))
                )

            do!
                require (walk.End = WalkEnd.Reached || walk.End = WalkEnd.Infeasible) (fun () ->
                    let cause =
                        if walk.End = WalkEnd.Stalled then "ties stalled it" else "rounding error left no certificate"

                    let last = Text.number (Array.last walk.Knots).Lambda

                    FitError.SolverFailed(
                        "path",
                        ($"{cause} below lambda = {last}. Use a larger lambda, "
                         + "or remove nearly collinear predictors")
                    ))

            return { Predictors = shift.Names; Scales = scaling; Walk = walk }
        }

    /// The whole path, down to the least feasible λ.
    let trace (shift: GramShift) : Result<Path, FitError> = traceWith Execution.defaults 0.0 shift

    /// The λ of the last knot. On a whole path no smaller one is feasible.
    let lowestLambda (path: Path) : float = (Array.last path.Walk.Knots).Lambda

    /// The predictors' names.
    let predictors (path: Path) : string list = List.ofArray path.Predictors

    let internal sparseAt (lambda: float) (path: Path) : Sparse =
        let inner = Knots.interpolate path.Walk.Knots lambda

        { inner with
            Values =
                inner.Values
                |> Array.mapi (fun k value -> value * Scaling.columnFactor path.Scales inner.Indices[k]) }

    /// Whether the last knot meets λ, to the accuracy of its certificate.
    let internal reaches (lambda: float) (path: Path) : bool =
        let shortfall, scaling = lowestLambda path - lambda, path.Scales

        let isMet i =
            scaling.InverseUnits[i % scaling.Origin.Length] = 0.0
            || shortfall * scaling.Bounds[i] <= DantzigWalk.CertificateTolerance / 10.0

        shortfall <= 0.0 || Seq.forall isMet (seq { 0 .. scaling.Bounds.Length - 1 })

    /// The coefficients at λ, in the user's units.
    let at (lambda: float) (path: Path) : Result<float[], FitError> =
        result {
            do! requireLambda lambda

            do!
                require (reaches lambda path) (fun () ->
                    if path.Walk.End = WalkEnd.Infeasible then
                        FitError.Infeasible(lambda, lowestLambda path)
                    else
                        FitError.InvalidOption(
                            "lambda",
                            $"is below {Text.number (lowestLambda path)}, where this path was stopped"
                        ))

            return sparseAt lambda path |> Sparse.toDense path.Predictors.Length
        }

    /// The path through the given knots, in the user's units throughout.
    let internal ofKnots (names: string[]) (knots: Knot list) : Path =
        let count, width = names.Length, names.Length + 1
        let rowOf i = i / count * width + i % count
        let rows = knots |> List.collect _.Multipliers |> List.fold (fun most (i, _) -> max most (rowOf i)) 0

        let inner (knot: Knot) =
            let (columns, values), (tight, multipliers) =
                Array.unzip (Array.ofList knot.Coefficients), Array.unzip (Array.ofList knot.Multipliers)

            WalkKnot(knot.Lambda, columns, values, Array.map rowOf tight, multipliers)

        let ones length = Array.create length 1.0

        { Predictors = names
          Scales =
            { Target = count
              Origin = Array.zeroCreate width
              InverseUnits = ones width
              TargetUnit = 1.0
              Bounds = ones (rows + 1)
              Penalties = ones width }
          Walk = Walk([| for knot in knots -> inner knot |], WalkEnd.Reached) }

    /// The knots, from λ_max down. The solver checked each one's certificate.
    let knots (path: Path) : Knot list =
        let scaling, width = path.Scales, path.Scales.Origin.Length

        let entries (indices: int[]) (values: float[]) (convert: int -> float -> int * float) =
            [ for k in 0 .. indices.Length - 1 do
                  if values[k] <> 0.0 then
                      convert indices[k] values[k] ]
            |> List.sortBy fst

        [ for knot in path.Walk.Knots ->
              { Lambda = knot.Lambda
                Coefficients =
                  entries knot.Columns knot.Coefficients (fun j value -> j, value * Scaling.columnFactor scaling j)
                Multipliers =
                  entries knot.Rows knot.Multipliers (fun i value ->
                      i / width * path.Predictors.Length + i % width, value * scaling.Bounds[i] * scaling.TargetUnit) } ]
