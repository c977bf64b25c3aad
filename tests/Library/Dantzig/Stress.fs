/// A long seeded attempt to break the path solver.
module Tests.Stress

open System
open System.Threading
open CausalDantzig

let case seed =
    let random = Random seed
    let pick (choices: 'T list) = choices[random.Next choices.Length]
    let environments = pick [ 2; 2; 2; 3; 5; 12; 50 ]

    { Seed = seed
      Environments = environments
      Predictors = 1 + random.Next(if environments > 5 then 20 else pick [ 4; 20; 60 ])
      LeastRows = pick [ 2; 3; 6; 30 ]
      Duplicates = pick [ false; true ]
      NearlyCollinear = pick [ false; true ]
      Integers = pick [ false; false; true ]
      Decades = pick [ 0; 0; 3; 8 ] },
    { Centering = pick [ Centering.Mean; Centering.Baseline; Centering.None ]
      Scale = pick [ false; true ]
      Standardize = pick [ false; true ] }

/// A path that stops above zero claims that no smaller λ is feasible. A general solver tries to refute that.
let private isRefuted (problem: Definitions.Problem) (shift: GramShift) (path: Path) =
    let last = List.last (Path.knots path)
    let lambda = 0.99 * Definitions.leastLambda 1e-7 problem last.Coefficients

    lambda > 0.0
    && match Solving.onGrid Execution.defaults (Solver.Backend backends.Head) [| lambda |] shift with
       | Ok([| Some beta |], _) ->
           Definitions.leastLambda -1e-9 problem (List.ofArray (Array.zip beta.Indices beta.Values)) < 1.005 * lambda
       | _ -> false

let outcome (shape: Shape, options: ShiftOptions) =
    use deadline = new CancellationTokenSource(TimeSpan.FromSeconds 60.0)
    let tables = tablesOf shape
    let problem, shift = Definitions.problem options tables, studyOf tables |> GramShift.ofStudy options |> ok

    try
        match Path.traceWith { Execution.defaults with Cancellation = deadline.Token } 0.0 shift with
        | Error error -> "a clear error: " + (FitError.message error).Split(" below")[0]
        | Ok path ->
            match Path.knots path |> List.tryPick (Definitions.flawOf problem) with
            | Some flaw -> "WRONG in " + flaw
            | None when isRefuted problem shift path -> "WRONG about the least feasible lambda"
            | None -> "certified"
    with :? OperationCanceledException ->
        "WRONG: it did not end"

let run count =
    let outcomes = Array.Parallel.init count (fun seed -> seed, outcome (case seed)) |> Array.groupBy snd

    for name, cases in outcomes do
        let size (seed, _) =
            let shape = fst (case seed) in shape.Environments * shape.Predictors

        let smallest = cases |> Array.sortBy size |> Array.truncate 5 |> Array.map fst
        printfn $"{cases.Length} {name}; the smallest are seeds %A{smallest}"

    if outcomes |> Array.exists (fun (name, _) -> name.StartsWith "WRONG") then 1 else 0
