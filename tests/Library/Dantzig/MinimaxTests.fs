module Tests.MinimaxTests

open CausalDantzig
open CausalDantzig.Solvers.OrTools
open Expecto
open FsCheck.FSharp

[<Tests>]
let minimax =
    testList
        "minimax by interior points"
        [ property
              25
              "it finds CLP's solution"
              (Gen.zip3 regular (Gen.elements [ 3; 5; 40 ]) (Gen.choose (1, 30)))
              (fun (shape, environments, predictors) ->
                  let shift =
                      studyOf (
                          tablesOf { shape with Environments = environments; Predictors = predictors; Decades = 2 }
                      )
                      |> GramShift.ofStudy ShiftOptions.defaults
                      |> ok

                  let expected = Solving.minimax Execution.defaults (Solver.Backend OrToolsBackend.Clp) shift |> ok

                  close
                      1e-5
                      (Sparse.toDense predictors expected)
                      (Sparse.toDense predictors (Minimax.trySolve Execution.defaults shift).Value))

          test "it gives nothing where the optimum is not unique" {
              let tables =
                  tablesOf
                      { Seed = 1
                        Environments = 4
                        Predictors = 3
                        LeastRows = 40
                        Duplicates = false
                        NearlyCollinear = false
                        Integers = false
                        Decades = 0 }

              let shift =
                  studyOf (tables |> Array.map (Array.map (fun row -> Array.insertAt 0 row[0] row)))
                  |> GramShift.ofStudy ShiftOptions.defaults
                  |> ok

              Expect.isNone (Minimax.trySolve Execution.defaults shift) "the solution"
          } ]
