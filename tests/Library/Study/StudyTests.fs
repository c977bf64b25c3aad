module Tests.StudyTests

open CausalDantzig
open Expecto

let private x, y, labels =
    [| 1.0; 2.0; 4.0; -3.0; 9.0; 1.0 |], [| 1.0; 3.0; 4.0; -2.0; 8.0; 2.0 |], [| "a"; "a"; "a"; "b"; "b"; "b" |]

let private small = Study.ofColumns [ "dose", x ] ("Y", y)

[<Tests>]
let tests =
    testList
        "study"
        [ test "one environment is refused" { small (Array.create 6 "a") |> refuses [ "only one environment (a)" ] }
          test "lengths must match" { small (Array.take 5 labels) |> refuses [ "5"; "6"; "dose" ] }
          test "a column has one role" { Study.ofColumns [ "Y", x ] ("Y", y) labels |> refuses [ "'Y'"; "twice" ] }

          test "a value that is not finite is named with its place" {
              Study.ofColumns [ "dose", Array.updateAt 4 infinity x ] ("Y", y) labels
              |> refuses [ "row 5"; "'dose'" ]
          }

          test "an unknown name comes with the nearest" {
              Expect.equal
                  (small labels |> ok |> Study.select [ "doze" ] |> errorOf)
                  (FitError.UnknownName("predictor", "doze", Some "dose"))
                  "the error"
          }

          test "names match whatever their case, padding and encoding of accents" {
              let study = Study.ofColumns [ "Gr\u00F6\u00DFe", x; "other", y ] ("Y", y) labels |> ok

              Expect.equal
                  (study |> Study.select [ " gro\u0308\u00DFe" ] |> ok |> Study.predictors)
                  [ "Gr\u00F6\u00DFe" ]
                  "the predictors"
          }

          test "an environment too small for the fit or the folds is named" {
              small (Array.updateAt 5 "c" labels) |> ok |> Fit.run defaults |> refuses [ "'c'"; "`Pool = true`" ]

              small labels
              |> ok
              |> Fit.run { defaults with Lambda = Some Lambda.Cv }
              |> refuses [ "'a'"; "10 folds" ]
          }

          test "a constant target is refused" {
              Study.ofColumns [ "dose", x ] ("Y", Array.create 6 0.1) labels
              |> ok
              |> Fit.run defaults
              |> refuses [ "constant" ]
          }

          test "the caller's arrays are copied" {
              let changing = Array.copy x
              let study = Study.ofColumns [ "dose", changing ] ("Y", y) labels |> ok
              changing[0] <- 100.0
              close 1e-15 [ 7.0 / 3.0; 8.0 / 3.0 ] (Moments.mean (Study.moments study).Head)
          }

          test "pooling keeps the baseline and joins the rest" {
              let pooled = sampleStudy "four_sites" |> Study.withBaseline "south" |> ok |> Study.pool

              Expect.equal
                  [ for e in Study.environments pooled -> e.Label, e.Rows ]
                  [ "south", 300L; "pooled", 1200L ]
                  "the environments"
          }

          test "a transform is that of the columns, and names a value outside its domain" {
              let byHand =
                  Study.ofColumns [ "dose", Array.map System.Math.Asinh x ] ("Y", Array.map System.Math.Asinh y) labels
                  |> ok

              close
                  1e-12
                  (estimates defaults byHand)
                  (small labels |> ok |> Study.transform Transform.Asinh |> ok |> estimates defaults)

              small labels |> ok |> Study.transform Transform.Log |> refuses [ "-3"; "'dose'"; "'b'" ]
          }

          test "moments that cannot fit in memory are refused before any work" {
              sampleStudy "chain"
              |> Fit.runWith { Execution.defaults with MemoryBytes = 1000L } defaults
              |> refuses [ "too large" ]
          } ]
