namespace CausalDantzig

open System

/// A variable of a linear program, with its bounds, which may be infinite.
type Decision = { Name: string; Minimum: float; Maximum: float }

/// The sum of coefficient × decision, by the decision's position, is at most the limit.
type Constraint = { Terms: (int * float) list; Limit: float }

/// Minimise the objective, which has a cost for each decision, subject to the constraints.
type LinearProgram = { Decisions: Decision list; Constraints: Constraint list; Objective: float list }

/// Why a back end stopped.
[<RequireQualifiedAccess>]
type Outcome =
    /// A value for each decision.
    | Optimal of values: float list
    | Infeasible
    | Unbounded
    | Failed of reason: string

/// Any solver of linear programs. It may be called from several threads at once.
[<NoEquality; NoComparison>]
type Backend = { Name: string; Solve: LinearProgram -> Outcome }

/// The regularised problem as a linear program, as in the paper's appendix, "Causal Dantzig as a LP".
[<RequireQualifiedAccess>]
module LinearProgram =
    let private tolerance = Tolerances.feasibility

    let internal nonNegative (name: string) : Decision =
        { Name = name; Minimum = 0.0; Maximum = infinity }

    /// The terms of sign · row · (plus − minus), where the minus parts follow the plus parts.
    let internal splitTerms (sign: float) (row: float[]) : (int * float) list =
        [ for half in 0..1 do
              for j in 0 .. row.Length - 1 do
                  if row[j] <> 0.0 then
                      half * row.Length + j, (if half = 0 then sign else -sign) * row[j] ]

    let internal splitDecisions (names: string[]) : Decision list =
        [ for suffix in [ "+"; "-" ] do
              for name in names -> nonNegative (name + suffix) ]

    /// The paper's program. Its decisions are γ⁺ and then γ⁻, both at least zero, and β = γ⁺ − γ⁻.
    let ofGramShift (lambda: float) (shift: GramShift) : LinearProgram =
        let g, z, costs = GramShift.matrix shift, GramShift.vector shift, List.ofArray (GramShift.penalties shift)

        { Decisions = splitDecisions shift.Names
          Constraints =
            [ for sign in [ -1.0; 1.0 ] do
                  for i in 0 .. z.Length - 1 -> { Terms = splitTerms sign g[i]; Limit = sign * z[i] + lambda } ]
          Objective = costs @ costs }

    /// The program whose last decision, at the optimum, is the least feasible λ.
    let internal minimax (shift: GramShift) : LinearProgram =
        let atZero = ofGramShift 0.0 shift
        let lambda = atZero.Decisions.Length

        { Decisions = atZero.Decisions @ [ nonNegative "lambda" ]
          Constraints = [ for row in atZero.Constraints -> { row with Terms = row.Terms @ [ lambda, -1.0 ] } ]
          Objective = List.replicate lambda 0.0 @ [ 1.0 ] }

    /// Whether the values meet every bound and constraint, to a millionth of the sizes involved.
    let isFeasible (values: float list) (program: LinearProgram) : bool =
        let values = Array.ofList values
        let slack = tolerance * (values |> Array.fold (fun most value -> max most (abs value)) 0.0)
        let limits = program.Constraints |> List.fold (fun most row -> max most (abs row.Limit)) 0.0

        let isWithin (decision: Decision) value =
            Double.IsFinite value && value >= decision.Minimum - slack && value <= decision.Maximum + slack

        let holds (row: Constraint) =
            let size = row.Terms |> List.sumBy (fun (j, coefficient) -> abs (coefficient * values[j]))

            (row.Terms |> List.sumBy (fun (j, coefficient) -> coefficient * values[j])) - row.Limit
            <= tolerance * (size + abs row.Limit + tolerance * limits)

        values.Length = program.Decisions.Length
        && Seq.forall2 isWithin program.Decisions values
        && List.forall holds program.Constraints

    /// The back end's outcome, except that an optimum which is not feasible becomes a failure.
    let solve (backend: Backend) (program: LinearProgram) : Outcome =
        match backend.Solve program with
        | Outcome.Optimal values when not (isFeasible values program) ->
            Outcome.Failed "its answer breaks the constraints"
        | outcome -> outcome

    /// The optimum of a program that is bounded, or None if it is infeasible.
    let internal optimum (backend: Backend) (program: LinearProgram) : Result<float[] option, FitError> =
        match solve backend program with
        | Outcome.Optimal values -> Ok(Some(Array.ofList values))
        | Outcome.Infeasible -> Ok None
        | Outcome.Unbounded -> Error(FitError.SolverFailed(backend.Name, "it called a bounded program unbounded"))
        | Outcome.Failed reason -> Error(FitError.SolverFailed(backend.Name, reason))

    let internal feasibleOptimum (backend: Backend) (program: LinearProgram) : Result<float[], FitError> =
        optimum backend program
        |> Result.bind (function
            | Some values -> Ok values
            | None -> Error(FitError.SolverFailed(backend.Name, "it called a feasible program infeasible")))
