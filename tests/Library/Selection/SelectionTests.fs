module Tests.SelectionTests

open CausalDantzig
open Expecto

let private cv = { defaults with Lambda = Some Lambda.Cv }

let private support (fit: Fit) =
    [ for row in fit.Coefficients do
          if row.Estimate <> 0.0 then
              row.Name ]

[<Tests>]
let crossValidation =
    testList
        "cross-validation"
        [ test "the user's folds give the lambda that SciPy's HiGHS gives" {
              let fit = sampleStudy "chain" |> Fit.run cv |> ok
              close 1e-9 [ 0.48926915032 ] [ fit.Lambda.Value ]
              close 1e-7 [ 0.0138665314721; 0.76216905082; 0.148151132377; 0.0 ] (Array.take 4 (Fit.estimates fit))
          }

          test "rows that repeat with the folds' period are dealt to every fold" {
              let phases, labels =
                  Array.init 1000 (fun row -> float (row % 5)), Array.init 1000 (fun row -> string (row / 500))

              let study = Study.ofVariables [ "X", phases; "Y", Array.init 1000 float ] labels |> ok

              // The mean of 100 phases drawn at random is 2, with a standard error of 0.14.
              for part in
                  Folds.heldOut Execution.defaults 1 5 (Adjusted.asRead Execution.defaults study)
                  |> ok
                  |> Array.concat do
                  between (1.4, 2.6) "A fold's mean phase" part.Means[0]
          }

          test "cv-1se is the largest lambda within a standard error of the least loss" {
              let fit = sampleStudy "chain" |> Fit.run { cv with Lambda = Some Lambda.CvOneStdError } |> ok
              let curve = fit.CrossValidation.Value.Curve
              let best = curve |> List.minBy _.Loss

              Expect.equal
                  fit.Lambda.Value
                  (curve
                   |> List.filter (fun point -> point.Loss <= best.Loss + best.StdError)
                   |> List.map _.Lambda
                   |> List.max)
                  "lambda"

              Expect.isGreaterThan fit.Lambda.Value best.Lambda "lambda"
          }

          test "a loss's error is that of a mean over the folds" {
              let point = (Tuning.choose [| 1.0 |] [| [| 1.0 |]; [| 3.0 |]; [| 8.0 |] |]).Curve.Head
              close 1e-12 [ 4.0; sqrt (13.0 / 3.0) ] [ point.Loss; point.StdError ]
          }

          test "clusters that each span other environments are still resampled" {
              let members = [| "ab"; "bc"; "ac"; "abc" |]

              let cells =
                  [| for name in members do
                         for label in name do
                             for _ in 1..3 -> name, string label |]

              let values = Array.init cells.Length (float >> sin)

              let study =
                  { Predictors = [ "X", values ]
                    Target = "Y", Array.rev values
                    Environments = Array.map snd cells
                    Controls = []
                    Folds = None }
                  |> Study.ofClustered (Array.map fst cells)
                  |> ok

              let draw = Resampling.ofData 1 (List.tryHead study.Clusterings) study.Data
              let sizes = List.init 20 (draw >> Result.map _.Counts >> Result.defaultValue [||])
              Expect.isGreaterThan (List.distinct sizes).Length 3 "the different samples"
          }

          test "the seed deals the folds, and threads do not matter" {
              let curve seed threads =
                  (sampleStudy "four_sites"
                   |> Fit.runWith { Execution.defaults with Threads = threads } { cv with Seed = seed }
                   |> ok)
                      .CrossValidation

              Expect.equal (curve 1 1) (curve 1 4) "the same seed"
              Expect.notEqual (curve 1 1) (curve 2 1) "another seed"
          }

          test "a back end gives the same curve, without the infeasible lambdas" {
              let losses solver =
                  (sampleStudy "four_sites" |> Fit.run { cv with Folds = 3; Solver = solver } |> ok)
                      .CrossValidation.Value.Curve
                  |> List.map _.Loss

              close 1e-6 (losses (Solver.Backend backends.Head)) (losses Solver.Path)
              Expect.isLessThan (losses Solver.Path).Length 100 "the grid"
          } ]

[<Tests>]
let selection =
    testList
        "selection"
        [ test "preselection keeps what glmnet keeps, and marks its p-values" {
              let fit = sampleStudy "chain" |> Fit.run { defaults with Preselect = Some(Preselect.Count 5) } |> ok
              Expect.equal (support fit) [ "X1"; "X2"; "X3"; "X6"; "X14" ] "the set"

              close
                  1e-9
                  [ 0.0913309241644; 0.164752646222; 0.101964298756; 0.0490048473322; 0.0275589252985 ]
                  (stdErrors fit)

              Expect.contains (codes fit) "post-selection" "the warnings"
          }

          test "preselection is on the baseline if one is named" {
              // A follows the target in the first environment only, and B, more strongly, in the second.
              let y, noise =
                  Array.init 40 (fun i -> sin (float i) * (if i < 20 then 1.0 else 5.0)),
                  [| for i in 0..39 -> cos (3.0 * float i) |]

              let follows first =
                  Array.init 40 (fun i -> if (i < 20) = first then y[i] + 0.1 * noise[i] else noise[i])

              let study =
                  Study.ofColumns
                      [ "A", follows true; "B", follows false ]
                      ("Y", y)
                      (Array.init 40 (fun i -> string (i / 20)))
                  |> ok

              let one = { defaults with Preselect = Some(Preselect.Count 1) }
              let chosen options = Fit.run options study |> ok |> support
              Expect.equal (chosen one) [ "B" ] "pooled by default"
              Expect.equal (chosen { one with Baseline = Some "0" }) [ "A" ] "the named baseline"

              Expect.equal
                  (chosen { one with Baseline = Some "0"; PreselectOn = Some PreselectOn.Pooled })
                  [ "B" ]
                  "pooled on request"
          }

          test "cross-validated preselection keeps the chain's Markov blanket" {
              let fit =
                  Presets.chain 30 2.5
                  |> Sem.sample 1 [ 200; 200 ]
                  |> ok
                  |> Fit.run { defaults with Preselect = Some Preselect.Cv }
                  |> ok

              Expect.containsAll (support fit) [ "X2"; "X3" ] "the set"
              Expect.isLessThan (support fit).Length 30 "its size"
          }

          test "a refit is the closed form on the coefficients above the threshold" {
              // HiGHS has X2 = 0.747 and X3 = 0.156 at this lambda, and nothing else above 0.021.
              let refit = { defaults with Lambda = Some(Lambda.Fixed 0.5); Refit = true }
              let fit = sampleStudy "chain" |> Fit.run refit |> ok

              close
                  1e-10
                  (sampleStudy "chain" |> Study.select [ "X2"; "X3" ] |> ok |> estimates defaults)
                  (Fit.estimates fit |> Array.filter ((<>) 0.0))

              Expect.contains (codes fit) "post-selection" "the warnings"

              Expect.equal
                  (sampleStudy "chain" |> Fit.run { refit with RefitThreshold = 0.5 } |> ok |> support)
                  [ "X2" ]
                  "a higher threshold"
          }

          test "on the chain, cv with a refit has a median L2 error under 0.06" {
              let sem = Presets.chain 100 3.5

              let error seed =
                  Sem.sample seed [ 60; 60 ] sem
                  |> ok
                  |> estimates { cv with Refit = true }
                  |> Array.map2 (-) (Sem.coefficients sem)
                  |> fun gap -> sqrt (dot gap gap)

              between (0.0, 0.06) "The median error" (median (Array.init 41 error))
          }

          test "a predictor that only the bootstrap chose is shown if it did so often" {
              let row = (sampleStudy "example" |> Fit.run defaults |> ok).Coefficients.Head

              let isShown frequency =
                  Printing.isShown
                      { row with
                          Estimate = 0.0
                          StdError = None
                          Stability = Some { Frequency = frequency; MeanEstimate = 0.1 } }

              Expect.equal (isShown 0.1, isShown 0.3) (false, true) "which are shown"
          }

          test "stability singles out the true cause, whatever the threads" {
              let study = Presets.chain 10 3.5 |> Sem.sample 1 [ 500; 500 ] |> ok
              let options = { defaults with Lambda = Some(Lambda.Fixed 5.0); Stability = Some 40 }

              let stabilities threads =
                  (Fit.runWith { Execution.defaults with Threads = threads } options study |> ok).Coefficients
                  |> List.choose _.Stability

              let found = stabilities 1
              Expect.equal (stabilities 3) found "other threads"
              Expect.equal found[1].Frequency 1.0 "the cause"
              between (0.5, 1.0) "Its shrunken mean" found[1].MeanEstimate
              between (0.0, 0.5) "A distant descendant's frequency" found[9].Frequency
          }

          test "an all-zero answer is explained" {
              let fit =
                  sampleStudy "example"
                  |> Fit.run { defaults with Lambda = Some(Lambda.Fixed 1e6); Refit = true }
                  |> ok

              Expect.equal (support fit, codes fit) ([], [ "all-zero" ]) "the fit"
          }

          test "options that cannot go together are refused" {
              FitOptions.validate { defaults with Refit = true } |> refuses [ "`Refit`"; "`Lambda`" ]
              FitOptions.validate { cv with Method = Method.Hybrid } |> refuses [ "`Refit`" ]
              FitOptions.validate { defaults with Stability = Some 10 } |> refuses [ "`Stability`" ]
              FitOptions.validate { cv with Intervals = Intervals.Robust } |> refuses [ "unregularised" ]
              FitOptions.validate { defaults with Level = 95.0 } |> refuses [ "`Level`" ]
          } ]
