module Tests.TotalEffectsTests

open CausalDantzig
open Expecto

let private studyOf (genes: (string * float[]) list) (labels: string[]) = Study.ofVariables genes labels |> ok

let private effects study = TotalEffects.run study |> ok

/// Counts that are mostly zero, as in single cells.
let private sparseCounts (random: System.Random) rows =
    Array.init rows (fun _ -> floor (exp (3.0 * random.NextDouble() ** 8.0)) - 1.0)

let private listed (found: TotalEffects) =
    [ for effect in found.Effects |> List.sortBy (fun effect -> effect.Label, effect.Gene) do
          effect.Estimate
          effect.PValue.Value ]

[<Tests>]
let totalEffects =
    testList
        "total effects"
        [ test "a skewed gene's p-value follows the long tail" {
              let own = Array.append (Array.zeroCreate 9) [| 1.0; 7.0; 12.0 |]
              let baseline = Array.concat [ Array.zeroCreate 30; Array.create 8 1.0; [| 2.0; 5.0 |] ]
              let labels = Array.append (Array.create 12 "Z") (Array.create 40 "control")
              let found = studyOf [ "A", Array.append own baseline; "flat", Array.create 52 3.0 ] labels |> effects

              // SciPy's gammaincc gives the first p-value, and Benjamini and Hochberg double the lesser of two.
              close
                  1e-9
                  [ 20.0 / 12.0 - 15.0 / 40.0; 0.08451403533832731; 2.0 * 0.08451403533832731; 0.0; 1.0; 1.0 ]
                  [ for effect in found.Effects do
                        yield! [ effect.Estimate; effect.PValue.Value; effect.QValue.Value ] ]
          }

          test "labels dealt at random seldom give a finding" {
              let hasFinding seed =
                  let random = System.Random seed
                  let labels = Array.init 700 (fun row -> if row < 500 then "control" else $"K{row % 10}")
                  (studyOf [ for j in 1..30 -> $"G{j}", sparseCounts random 700 ] labels |> effects).Discoveries > 0L

              between (0.0, 0.12) "The share of runs" (share (Array.init 300 hasFinding))
          }

          test "guides are pooled whether or not their gene is measured, and a label's own gene is left out" {
              let random = System.Random 1
              let genes = [ for name in [ "A"; "B"; "C" ] -> name, sparseCounts random 160 ]

              let labelled write =
                  Array.init 160 (fun row -> write [| "control"; "A"; "B"; "Z" |].[row % 4] (row % 3))
                  |> studyOf genes
                  |> effects

              let plain, guided = labelled (fun gene _ -> gene), labelled (sprintf "%s_%d")
              close 1e-10 (listed plain) (listed guided)

              Expect.equal
                  (List.sort [ for effect in guided.Effects -> effect.Label + effect.Gene ])
                  [ "AB"; "AC"; "BA"; "BC"; "ZA"; "ZB"; "ZC" ]
                  "the pairs"

              Expect.equal (guided.ControlCheck.Value.Labels, guided.ControlCheck.Value.Tests) (3, 9L) "the check"
          }

          test "controls that differ by batch are warned of, and the advice works" {
              let random = System.Random 2
              let batches = Array.init 600 (fun row -> if (row % 3 = 0) = (row % 10 < 9) then 1.0 else 0.0)
              let labels = Array.init 600 (fun row -> [| "NT_1"; "NT_2"; "Z" |].[row % 3])

              let gene name =
                  name, batches |> Array.map (fun batch -> batch + 0.2 * random.NextDouble())

              let observations =
                  { Predictors = [ gene "A" ]; Target = gene "B"; Environments = labels; Controls = []; Folds = None }

              let codesOf controls =
                  (Study.ofObservations { observations with Controls = controls } |> ok |> effects).Warnings
                  |> List.map _.Code

              Expect.equal (codesOf []) [ "controls-differ" ] "without the batch"
              Expect.isEmpty (codesOf [ "batch", ControlValues.Numbers batches ]) "with it"
          }

          test "q-values are Benjamini and Hochberg's, and never fall as the p-values rise" {
              let random = System.Random 4
              let labels = Array.init 400 (fun row -> if row < 200 then "control" else $"K{row % 4}")
              let found = (studyOf [ for j in 1..25 -> $"G{j}", sparseCounts random 400 ] labels |> effects).Effects
              let stepped = found |> List.mapi (fun rank effect -> effect.PValue.Value * 100.0 / float (rank + 1))
              let expected = List.scanBack min stepped 1.0 |> List.take 100
              Expect.notEqual expected stepped "the steps, which are not monotone themselves"
              close 1e-12 expected [ for effect in found -> effect.QValue.Value ]
          }

          test "a knockout's effect stays its own where knockouts sit in different batches" {
              // P lowers A by 2 and shares its batch with Q, which does nothing. R has the other batch.
              let random = System.Random 6
              let labels = Array.init 1200 (fun row -> [| "control"; "P"; "Q"; "control"; "R"; "R" |].[row % 6])
              let batches = Array.init 1200 (fun row -> row % 6 / 3)

              let gene name effect =
                  name, Array.init 1200 (fun row -> 3.0 * float batches[row] + effect labels[row] + random.NextDouble())

              let a, b = gene "A" (fun label -> if label = "P" then -2.0 else 0.0), gene "B" (fun _ -> 0.0)

              let found =
                  { Predictors = [ a ]
                    Target = b
                    Environments = labels
                    Controls = [ "batch", ControlValues.Categories(Array.map string batches) ]
                    Folds = None }
                  |> Study.ofObservations
                  |> ok
                  |> effects

              // Least squares on the labels' and the batch's dummies.
              let design =
                  Array.init 1200 (fun row ->
                      [| for label in [ "P"; "Q"; "R" ] do
                             if labels[row] = label then 1.0 else 0.0
                         float batches[row] |])

              let slopes = MathNet.Numerics.Fit.MultiDim(design, snd a, true)

              close
                  1e-9
                  slopes[1..3]
                  [ for effect in found.Effects |> List.sortBy _.Label do
                        if effect.Gene = "A" then
                            effect.Estimate ]

              Expect.equal
                  [ for effect in found.Effects do
                        if effect.QValue.Value < 0.001 then
                            effect.Label + effect.Gene ]
                  [ "PA" ]
                  "the findings"
          }

          test "an effect's error is that of labels dealt at random, and two controls are compared once" {
              let values = Array.init 36 (fun row -> float (row * row % 11))
              let labels = Array.init 36 (fun row -> [| "NT_1"; "NT_2"; "Z" |].[row / 12])
              let found = studyOf [ "A", values; "B", Array.rev values ] labels |> effects
              let spread = MathNet.Numerics.Statistics.Statistics.StandardDeviation values

              close
                  1e-12
                  (List.replicate 2 (spread * sqrt (1.0 / 12.0 + 1.0 / 24.0)))
                  [ for effect in found.Effects -> effect.StdError ]

              Expect.equal found.ControlCheck.Value.Tests 2L "a test for each gene"
          }

          test "the controls do not join a baseline that is a knockout" {
              let random = System.Random 1
              let labels = Array.init 90 (fun row -> [| "control"; "A"; "B" |].[row % 3])
              let study = studyOf [ for name in [ "A"; "B"; "C" ] -> name, sparseCounts random 90 ] labels
              let settings = ScreenSettings.ofOptions { ScreenOptions.defaults with Baseline = Some "A" }

              Expect.equal
                  (TotalEffects.runWith Execution.defaults settings study |> ok).Baseline
                  [ "A" ]
                  "the baseline"
          }

          test "a control is tested against the others, and not against itself too" {
              // The gap is 2.2 standard errors from the other control, and 1.3 from both together.
              let values = Array.init 150 (fun row -> 2.0 * float (row % 2) + (if row / 50 = 1 then 0.45 else 0.0))

              let study =
                  studyOf
                      [ "A", values; "B", values ]
                      (Array.init 150 (fun row -> [| "NT_1"; "NT_2"; "Z" |].[row / 50]))

              Expect.equal (effects study).ControlCheck.Value.Discoveries 2L "the findings"
          }

          test "clustered rows are refused, since their q-values would be too small" {
              Study.ofClustered (Array.init 1600 (fun row -> $"c{row / 10}")) (sample "network")
              |> Result.bind TotalEffects.run
              |> refuses [ "independent rows" ]
          }

          test "of effects whose p-values are both zero, the clearer comes first" {
              let shifted (effect: float) =
                  Array.init 4000 (fun row -> float (row % 7) + (if row < 2000 then 0.0 else effect))

              let labels = Array.init 4000 (fun row -> if row < 2000 then "control" else "Z")
              let found = studyOf [ "A", shifted 100.0; "B", shifted -900.0; "C", shifted 300.0 ] labels |> effects

              Expect.equal
                  [ for effect in found.Effects -> effect.Gene, effect.PValue ]
                  [ "B", Some 0.0; "C", Some 0.0; "A", Some 0.0 ]
                  "the order"
          }

          test "a shorter list is the start of the whole, and small labels come last without a test" {
              let random = System.Random 3
              let labels = Array.init 125 (fun row -> if row < 5 then "tiny" else [| "control"; "Y"; "Z" |].[row % 3])
              let study = studyOf [ for j in 1..8 -> $"G{j}", sparseCounts random 125 ] labels

              let pairs (found: TotalEffects) =
                  [ for effect in found.Effects -> effect.Label, effect.Gene, effect.QValue ]

              let whole = pairs (effects study)
              Expect.all whole[16..] (fun (label, _, q) -> label = "tiny" && q.IsNone) "the last"

              for top in [ 1; 7; 20 ] do
                  let settings = ScreenSettings.ofOptions ScreenOptions.defaults |> ScreenSettings.withTop top

                  Expect.equal
                      (pairs (TotalEffects.runWith Execution.defaults settings study |> ok))
                      whole[.. top - 1]
                      "the start"
          } ]
