module Tests.LinearProgramTests

open System
open CausalDantzig
open Expecto
open FsCheck.FSharp

let private discrepancy (problem: Definitions.Problem) (beta: float[]) =
    Definitions.leastLambda 0.0 problem (List.indexed (List.ofArray beta))

let private setUp (shape, options) =
    let tables = tablesOf shape
    Definitions.problem options tables, studyOf tables |> GramShift.ofStudy options |> ok

[<Tests>]
let tests =
    let cases = Gen.zip awkward shiftOptions

    testList
        "linear program"
        [ property 60 "an optimum has γ⁺γ⁻ = 0, and gives a feasible β of equal norm" cases (fun case ->
              let problem, shift = setUp case
              let lambda = (largest problem.Z + (Path.trace shift |> ok |> Path.lowestLambda)) / 2.0
              let program = LinearProgram.ofGramShift lambda shift

              match LinearProgram.solve backends.Head program with
              | Outcome.Optimal values ->
                  let plus, minus = Array.splitAt problem.Penalties.Length (Array.ofList values)
                  let beta = Array.map2 (-) plus minus
                  between (0.0, 1e-12) "The largest product" (largest (Array.map2 (*) plus minus))
                  between (0.0, lambda + 1e-7) "The discrepancy" (discrepancy problem beta)
                  close 1e-9 [ dot values program.Objective ] [ dot (Array.map abs beta) problem.Penalties ]
              | other -> failtest $"%A{other}")

          property 60 "every β gives a γ of equal cost, which is feasible just when β is" cases (fun case ->
              let problem, shift = setUp case
              let random = Random (fst case).Seed
              let beta = problem.Penalties |> Array.map (fun _ -> random.NextDouble() - 0.5)

              let gamma =
                  [ for sign in [ 1.0; -1.0 ] do
                        for value in beta -> max 0.0 (sign * value) ]

              let program share =
                  LinearProgram.ofGramShift (share * discrepancy problem beta) shift

              Expect.isTrue (LinearProgram.isFeasible gamma (program 1.0)) "at its own discrepancy"
              Expect.isFalse (LinearProgram.isFeasible gamma (program 0.99)) "below it"
              close 1e-11 [ dot (Array.map abs beta) problem.Penalties ] [ dot gamma (program 1.0).Objective ])

          test "each back end tells an optimum from an infeasible program" {
              let program limit =
                  { Decisions = [ { Name = "x"; Minimum = 0.0; Maximum = infinity } ]
                    Constraints = [ { Terms = [ 0, 2.0 ]; Limit = limit } ]
                    Objective = [ -1.0 ] }

              for backend in backends do
                  Expect.equal (LinearProgram.solve backend (program 3.0)) (Outcome.Optimal [ 1.5 ]) backend.Name
                  Expect.equal (LinearProgram.solve backend (program -3.0)) Outcome.Infeasible backend.Name
          }

          test "a user's back end is not trusted blindly" {
              let fitWith solve =
                  sampleStudy "example"
                  |> Fit.run
                      { defaults with
                          Lambda = Some(Lambda.Fixed 1.0)
                          Solver = Solver.Backend { Name = "mine"; Solve = solve } }

              fitWith (fun program -> Outcome.Optimal [ for _ in program.Decisions -> 0.0 ])
              |> refuses [ "mine"; "breaks the constraints" ]

              fitWith (fun program -> Outcome.Optimal [ for _ in program.Decisions -> nan ])
              |> refuses [ "breaks the constraints" ]

              fitWith (fun _ -> Outcome.Optimal []) |> refuses [ "breaks the constraints" ]
              fitWith (fun _ -> Outcome.Unbounded) |> refuses [ "unbounded" ]
              fitWith (fun _ -> Outcome.Failed "no licence") |> refuses [ "no licence" ]
          } ]
