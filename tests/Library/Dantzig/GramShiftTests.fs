module Tests.GramShiftTests

open CausalDantzig
open Expecto
open FsCheck.FSharp

/// The discrepancy of the true coefficients on exact moments, as a share of G's largest entry.
let private misfit options (sem: Sem) =
    let shift = Sem.population 100L sem |> ok |> GramShift.ofStudy options |> ok

    (GramShift.discrepancy (Sem.coefficients sem) shift |> ok)
    / largest (Array.concat (GramShift.matrix shift))

[<Tests>]
let tests =
    testList
        "Gram shift"
        [ property 80 "G, Z and the penalties are as defined" (Gen.zip awkward shiftOptions) (fun (shape, options) ->
              let tables = tablesOf shape

              let expected, shift =
                  Definitions.problem options tables, studyOf tables |> GramShift.ofStudy options |> ok

              close 1e-11 (Array.concat expected.G) (Array.concat (GramShift.matrix shift))
              close 1e-11 expected.Z (GramShift.vector shift)
              close 1e-11 expected.Penalties (GramShift.penalties shift))

          property
              100
              "inner products are invariant: Z = Gβ on exact moments"
              (Gen.zip models shiftOptions)
              (fun (sem, options) -> between (0.0, 1e-11) "The misfit" (misfit options sem))

          property
              100
              "a shift of the target breaks that invariance"
              (Gen.zip models shiftOptions)
              (fun (sem, options) ->
                  let shifted = { sem.Environments.Head with Factors = [ { Loadings = [ "Y", 3.0; "X1", 3.0 ] } ] }

                  between
                      (1e-4, infinity)
                      "The misfit"
                      (misfit options { sem with Environments = shifted :: sem.Environments.Tail }))

          test "wide data gives the same path from its rows as from its moments" {
              let study = Presets.chain 4100 2.5 |> Sem.sample 1 [ 12; 12 ] |> ok
              Expect.isTrue (Data.avoidsMoments study.Data) "the rows are used"

              let ofMoments =
                  List.zip [ "a"; "b" ] (Study.moments study) |> Study.ofMoments (Study.predictors study) "Y" |> ok

              let halfway study =
                  let shift = GramShift.ofStudy ShiftOptions.defaults study |> ok
                  let lambda = GramShift.lambdaMax shift / 2.0
                  Path.traceWith Execution.defaults lambda shift |> Result.bind (Path.at lambda) |> ok

              close 1e-9 (halfway ofMoments) (halfway study)
          }

          test "the classical Dantzig selector soft-thresholds an orthogonal design, and ends at least squares" {
              let first, second = [| 1.0; 1.0; -1.0; -1.0 |], [| 1.0; -1.0; 1.0; -1.0 |]
              let y = Array.map2 (fun a b -> 3.0 * a - b) first second
              let study = Study.ofColumns [ "A", first; "B", second ] ("Y", y) [| "a"; "a"; "b"; "b" |] |> ok

              let path =
                  GramShift.classical { ShiftOptions.defaults with Scale = false } study
                  |> Result.bind Path.trace
                  |> ok

              close 1e-12 [ 1.0; 0.0 ] (Path.at 2.0 path |> ok)
              close 1e-12 [ 2.5; -0.5 ] (Path.at 0.5 path |> ok)
              close 1e-12 [ 3.0; -1.0 ] (Path.at 0.0 path |> ok)
          } ]
