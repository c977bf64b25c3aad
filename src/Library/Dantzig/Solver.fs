namespace CausalDantzig

/// What solves the regularised problem.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type Solver =
    /// The parametric simplex, which walks every λ in one go.
    | Path
    /// A general solver, called once for each λ.
    | Backend of Backend

/// Solves the regularised problem of section 4.1 of the paper, and the minimax of 3.2, by the path or by a back end.
[<RequireQualifiedAccess>]
module internal Solving =
    let private largestProgram = 25_000_000.0

    /// Up to this many rows of G, the path reaches the minimax sooner than an interior point method.
    let private largestWalk = 400

    let private requireSmall (shift: GramShift) =
        require (float shift.Matrix.Rows * float shift.Matrix.Columns <= largestProgram) (fun () ->
            FitError.TooLarge "a back end takes a G of at most 25 million entries; use `Solver = Solver.Path`")

    /// Inner units keep a general solver's absolute tolerances meaningful, whatever the user's units.
    let private innerProgram (build: GramShift -> LinearProgram) (shift: GramShift) =
        let program, scaling, count = build shift, shift.Scaling, shift.Names.Length
        let rows = GramShift.rows shift

        let unit j =
            if j >= 2 * count then
                GramShift.lambdaMax shift + Tolerances.tiny
            else
                Scaling.columnFactor scaling (j % count)

        let costs = program.Objective |> List.mapi (fun j cost -> cost * unit j)
        let dearest = max Tolerances.tiny (List.max costs)

        let rescale i (row: Constraint) =
            let factor = scaling.Bounds[rows[i % rows.Length]]
            { Terms = [ for j, value in row.Terms -> j, value * factor * unit j ]; Limit = row.Limit * factor }

        { program with
            Constraints = List.mapi rescale program.Constraints
            Objective = [ for cost in costs -> cost / dearest ] },
        Array.mapi (fun j value -> value * unit j)

    let private withBackend (backend: Backend) (lambda: float) (shift: GramShift) =
        let count = shift.Names.Length
        let program, toUserUnits = innerProgram (LinearProgram.ofGramShift lambda) shift

        let difference (values: float[]) =
            Array.init count (fun j -> values[j] - values[count + j])

        LinearProgram.optimum backend program
        |> Result.map (Option.map (toUserUnits >> difference >> Sparse.ofDense))

    let private leastLambda (backend: Backend) (shift: GramShift) =
        let program, toUserUnits = innerProgram LinearProgram.minimax shift
        LinearProgram.feasibleOptimum backend program |> Result.map (toUserUnits >> Array.last >> max 0.0)

    /// The solution at each of the falling λs, None where there is none, and the path if one was walked.
    let onGrid
        (execution: Execution)
        (solver: Solver)
        (lambdas: float[])
        (shift: GramShift)
        : Result<Sparse option[] * Path option, FitError> =
        match solver with
        | Solver.Path ->
            Path.traceWith execution (Array.last lambdas) shift
            |> Result.map (fun path ->
                lambdas
                |> Array.map (fun lambda -> if Path.reaches lambda path then Some(Path.sparseAt lambda path) else None),
                Some path)
        | Solver.Backend backend ->
            let next (previous: Result<Sparse option, FitError>) lambda =
                execution.Cancellation.ThrowIfCancellationRequested()

                match previous with
                | Ok(Some _) -> withBackend backend lambda shift
                | ended -> ended

            result {
                do! requireSmall shift
                let! solutions = lambdas |> Array.scan next (Ok(Some(Sparse.ofDense [||]))) |> Array.tail |> sequence
                return solutions, None
            }

    let at
        (execution: Execution)
        (solver: Solver)
        (lambda: float)
        (shift: GramShift)
        : Result<Sparse * Path option, FitError> =
        onGrid execution solver [| lambda |] shift
        |> Result.bind (fun (solutions, path) ->
            match solutions[0], solver with
            | Some beta, _ -> Ok(beta, path)
            | None, Solver.Path -> Error(FitError.Infeasible(lambda, Path.lowestLambda path.Value))
            | None, Solver.Backend backend ->
                leastLambda backend shift
                |> Result.bind (fun least ->
                    if least > lambda then
                        Error(FitError.Infeasible(lambda, least))
                    else
                        Error(FitError.SolverFailed(backend.Name, "it called a feasible program infeasible"))))

    /// Of the coefficients with the least discrepancy, those with the least L1 norm.
    let minimax (execution: Execution) (solver: Solver) (shift: GramShift) : Result<Sparse, FitError> =
        match solver with
        | Solver.Path ->
            let entries = float shift.Matrix.Rows * float shift.Matrix.Columns

            let isLarge =
                shift.Matrix.Rows > max largestWalk shift.Matrix.Columns
                && Result.isOk (Data.requireMemory execution "the minimax" (8.0 * entries))
                && entries < 1e9

            match (if isLarge then Minimax.trySolve execution shift else None) with
            | Some beta -> Ok beta
            | None -> Path.traceWith execution 0.0 shift |> Result.map (Path.sparseAt 0.0)
        | Solver.Backend backend ->
            result {
                do! requireSmall shift
                let! least = leastLambda backend shift
                // The optimum is met only to the back end's tolerance, so exactly that λ may be refused.
                let! beta, _ = at execution solver (least + Tolerances.backendSlack * GramShift.lambdaMax shift) shift
                return beta
            }
