module Tests.PathTests

open System
open System.Threading
open CausalDantzig
open Expecto
open FsCheck.FSharp

let certify (options: ShiftOptions) (tables: float[][][]) =
    let problem, path =
        Definitions.problem options tables, studyOf tables |> GramShift.ofStudy options |> Result.bind Path.trace |> ok

    for knot in Path.knots path do
        Expect.isNone (Definitions.flawOf problem knot) $"the certificate at {knot.Lambda}"

    path

[<Tests>]
let tests =
    let cases = Gen.zip awkward shiftOptions

    testList
        "path"
        [ property 150 "every knot carries a valid dual certificate" cases (fun (shape, options) ->
              certify options (tablesOf shape) |> ignore)

          property
              60
              "so it does with nearly collinear columns on scales from 1e-8 to 1e8"
              cases
              (fun (shape, options) ->
                  certify options (tablesOf { shape with NearlyCollinear = true; Decades = 8 }) |> ignore)

          property
              20
              "so it does with far more predictors than rows, which are swept in 16 bits"
              (Gen.zip cases (Gen.choose (520, 700)))
              (fun ((shape, options), predictors) ->
                  let tables = tablesOf { shape with Environments = 2; Predictors = predictors; LeastRows = 12 }

                  let shift =
                      tables
                      |> Array.map (LazyMoments.ofRows (predictors + 1))
                      |> GramShift.create options (studyOf tables)

                  use wide = Kernels.WideGram.Of shift.Matrix
                  Expect.isNotNull wide "the form of G"
                  let problem, knots = Definitions.problem options tables, Path.trace shift |> ok |> Path.knots
                  Expect.isGreaterThan knots.Length 10 "the knots"

                  for knot in knots do
                      Expect.isNone (Definitions.flawOf problem knot) $"the certificate at {knot.Lambda}")

          for backend in backends do
              property
                  30
                  $"it agrees with {backend.Name} in objective, and on where feasibility ends"
                  cases
                  (fun (shape, options) ->
                      let shift = studyOf (tablesOf shape) |> GramShift.ofStudy options |> ok
                      let path = Path.trace shift |> ok
                      let top, bottom = GramShift.lambdaMax shift, Path.lowestLambda path

                      for lambda in [ for share in [ 0.7; 0.2; 0.01 ] -> bottom + share * (top - bottom) ] do
                          let program = LinearProgram.ofGramShift lambda shift

                          match LinearProgram.solve backend program with
                          | Outcome.Optimal values ->
                              close
                                  1e-6
                                  [ dot values program.Objective ]
                                  [ dot (Array.map abs (Path.at lambda path |> ok)) (GramShift.penalties shift) ]
                          | other -> failtest $"%A{other}"

                      if bottom > 1e-3 * top then
                          match LinearProgram.solve backend (LinearProgram.ofGramShift (0.99 * bottom) shift) with
                          | Outcome.Optimal _ -> failtest "A smaller lambda is feasible."
                          | _ -> ())

          for name, seed in
              [ "two nearly equal columns in the basis", 727
                "such a column reaching zero", 93
                "a row that is nearly a copy of an active one", 2836
                "a knot reached from a far larger β", 770
                "a column that varies only in its last digits", 2265 ] do
              test $"it copes with {name}" {
                  Expect.equal (Stress.outcome (Stress.case seed)) "certified" "the outcome"
              }

          test "the certificate check rejects a knot that is off" {
              let tables =
                  tablesOf
                      { Seed = 1
                        Environments = 2
                        Predictors = 5
                        LeastRows = 30
                        Duplicates = false
                        NearlyCollinear = false
                        Integers = false
                        Decades = 0 }

              let knot = (Path.knots (certify ShiftOptions.defaults tables))[2]
              let flaw = Definitions.flawOf (Definitions.problem ShiftOptions.defaults tables)

              let scaled factor =
                  List.map (fun (index, value) -> index, factor * value)

              Expect.equal
                  (flaw { knot with Lambda = 0.9999 * knot.Lambda })
                  (Some "primal feasibility")
                  "a smaller lambda"

              Expect.equal
                  (flaw { knot with Multipliers = scaled 1.0001 knot.Multipliers })
                  (Some "dual feasibility")
                  "larger multipliers"

              Expect.equal
                  (flaw { knot with Multipliers = scaled 0.9999 knot.Multipliers })
                  (Some "the duality gap")
                  "smaller multipliers"
          }

          test "a long path, through many refactorings, stays certified" {
              let tables =
                  tablesOf
                      { Seed = 1
                        Environments = 2
                        Predictors = 120
                        LeastRows = 40
                        Duplicates = true
                        NearlyCollinear = false
                        Integers = false
                        Decades = 0 }

              Expect.isGreaterThan (Path.knots (certify ShiftOptions.defaults tables)).Length 200 "the knots"
          }

          test "identical environments give a path of one knot at zero" {
              let rows = [| [| 1.0; 2.0 |]; [| 3.0; 1.0 |]; [| 0.0; 5.0 |] |]
              let path = certify ShiftOptions.defaults [| rows; rows |]
              Expect.equal (Path.at 0.0 path) (Ok [| 0.0 |]) "the coefficients"
          }

          test "an infeasible lambda gives the least feasible one, from every solver" {
              for solver in Solver.Path :: List.map Solver.Backend backends do
                  match
                      sampleStudy "four_sites"
                      |> Fit.run { defaults with Lambda = Some(Lambda.Fixed 0.01); Solver = solver }
                      |> errorOf
                  with
                  | FitError.Infeasible(_, least) -> close 1e-7 [ 0.925669796165 ] [ least ] // SciPy's HiGHS
                  | other -> failtest $"%A{other}"
          }

          test "a negative or undefined lambda is refused" {
              for lambda in [ -1.0; nan; infinity ] do
                  sampleStudy "example"
                  |> Fit.run { defaults with Lambda = Some(Lambda.Fixed lambda) }
                  |> refuses [ "`Lambda`" ]
          }

          test "a walk can be cancelled" {
              let shift = sampleStudy "example" |> GramShift.ofStudy ShiftOptions.defaults |> ok
              let cancelled = { Execution.defaults with Cancellation = CancellationToken true }

              Expect.throwsT<OperationCanceledException>
                  (fun () -> Path.traceWith cancelled 0.0 shift |> ignore)
                  "the walk"
          } ]
