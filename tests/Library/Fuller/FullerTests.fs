module Tests.FullerTests

open System
open CausalDantzig
open Expecto
open FsCheck.FSharp

let private fuller = { defaults with Method = Method.Fuller }

let private fitOf observations =
    Study.ofObservations observations |> ok |> Fit.run fuller

let private ends (fit: Fit) =
    [ for row in fit.Coefficients do
          for piece in row.ConfidenceSet.Value do
              yield! List.filter Double.IsFinite [ piece.Lower; piece.Upper ] ]

let private pValues (fit: Fit) =
    fit.InvarianceTest.Value.PValue :: (fit.Coefficients |> List.choose _.PValue)

let private sites = sample "four_sites"

let private adding name values =
    { sites with Predictors = sites.Predictors @ [ name, values ] }

[<Tests>]
let references =
    testList
        "Fuller's estimator"
        [ test "the paper's example, as NumPy" {
              let fit = fitOf (sample "example") |> ok
              close 1e-9 [ -0.00968799737955; 0.898490080287; 0.0482430484906 ] (Fit.estimates fit)
              close 1e-9 [ 0.0543818661121; 0.0981488194464; 0.0338219557705 ] (stdErrors fit)

              close
                  1e-7
                  [ -0.132842854081
                    0.0882635813398
                    0.727258558931
                    1.12871768893
                    -0.0273619348511
                    0.110006516176 ]
                  (ends fit)

              close 1e-7 [ 0.823740778442; 0.0; 0.19768385022 ] (pValues fit).Tail
          }

          test "each kind of conditions, as NumPy" {
              let first conditions name =
                  let settings = FitSettings.ofOptions fuller |> FitSettings.withConditions conditions

                  (Fit.runWithSettings Execution.defaults settings (sampleStudy name) |> ok)
                      .Fit.Coefficients.Head.Estimate

              close
                  1e-9
                  [ 1.08072307997; 1.06895003632; 1.04974464418 ]
                  [ first Conditions.Spreads "four_sites"
                    first Conditions.Means "small_sites"
                    first Conditions.Both "small_sites" ]
          }

          test "the conditional test's integral, as SciPy's quad over the other variable" {
              for df, statistic, strength, expected in
                  [ 1, 3.0, 0.5, 0.19863270484191817
                    4, 6.0, 40.0, 0.01976111260253913
                    60, 5.0, 3000.0, 0.026855665333262314
                    900, 1000.0, 50.0, 0.00040766120312912
                    3, 150.0, 1e5, 1.7375711330871662e-34 ] do
                  close 1e-7 [ 1.0 ] [ ConditionalTest.pValue df statistic strength / expected ]
          }

          property 30 "a set leaves out zero just when its p-value is below the level" regular (fun shape ->
              for row in (studyOf (tablesOf shape) |> Fit.run { fuller with Level = 0.8 } |> ok).Coefficients do
                  Expect.equal (Coefficient.isSignificant row) (row.PValue.Value < 0.2) row.Name)

          property
              30
              "sets follow the target's units, and p-values ignore units, translations and order"
              regular
              (fun shape ->
                  let tables = tablesOf shape

                  let change (row: float[]) =
                      row |> Array.mapi (fun j value -> 1e3 + value * (if j = shape.Predictors then 700.0 else 10.0))

                  let before = studyOf tables |> Fit.run fuller |> ok

                  let after =
                      studyOf (Array.rev tables |> Array.map (Array.rev >> Array.map change)) |> Fit.run fuller |> ok

                  close 1e-6 (ends before |> List.map ((*) 70.0)) (ends after)
                  close 1e-7 (pValues before) (pValues after)

                  close
                      1e-7
                      [ before.InvarianceTest.Value.Statistic ]
                      [ before.InvarianceTest.Value.Disagreements |> List.sumBy _.Contribution ])

          test "with large environments it approaches hybrid" {
              let study = Presets.example 2.0 |> Sem.sample 1 [ 200_000; 200_000 ] |> ok
              let ours, theirs = Fit.run fuller study |> ok, Fit.run hybrid study |> ok

              close
                  0.1
                  (Array.zeroCreate 3)
                  (Seq.map3
                      (fun a b error -> (a - b) / error)
                      (Fit.estimates ours)
                      (Fit.estimates theirs)
                      (stdErrors theirs))

              close 0.01 [ 1.0; 1.0; 1.0 ] (List.map2 (/) (stdErrors ours) (stdErrors theirs))
          }

          test "from moments alone it matches the fit of normal rows, and says what it assumed" {
              let study = Presets.example 2.0 |> Sem.sample 1 [ 50_000; 50_000 ] |> ok
              let ofRows = Fit.run fuller study |> ok

              let ofMoments =
                  Study.ofMoments (Study.predictors study) "Y" (List.zip [ "a"; "b" ] (Study.moments study))
                  |> ok
                  |> Fit.run fuller
                  |> ok

              close 0.03 [ 1.0; 1.0; 1.0 ] (List.map2 (/) (stdErrors ofMoments) (stdErrors ofRows))
              close 2e-3 (ends ofRows) (ends ofMoments)
              Expect.equal (codes ofMoments, codes ofRows) ([ "normal-assumed" ], []) "the warnings"
          }

          test "thousands of small environments give a set that holds the effect" {
              let random = Random 1

              let row e =
                  let hidden = random.NextDouble() in
                  let x = hidden + float (e % 7) * random.NextDouble() in
                  [| x; x + 2.0 * hidden |]

              let set =
                  (studyOf (Array.init 20_000 (fun e -> Array.init 5 (fun _ -> row e)))
                   |> Fit.run { fuller with Level = 0.999 }
                   |> ok)
                      .Coefficients.Head.ConfidenceSet.Value

              between (0.97, 1.0) "The lower end" set.Head.Lower
              between (1.0, 1.03) "The upper end" set.Head.Upper
          }

          test "collinear columns and an exact fit are named" {
              let x j = snd sites.Predictors[j]
              fitOf (adding "sum" (Array.map2 (+) (x 0) (x 2))) |> refuses [ "X1, X3, sum are collinear" ]
              fitOf (adding "flat" (Array.map (fun _ -> 2.0) (x 0))) |> refuses [ "flat" ]

              fitOf { sites with Target = "Y", Array.map2 (-) (x 0) (x 1) }
              |> refuses [ "exact linear function of X1, X2" ]
          }

          test "a column that is constant within environments gets its effect" {
              let dose = sites.Environments |> Array.map (fun label -> float (int label[0] % 5))

              let fit =
                  fitOf
                      { adding "dose" dose with
                          Target = "Y", Array.map2 (fun y dose -> y + 3.0 * dose) (snd sites.Target) dose }
                  |> ok

              let set = List.exactlyOne (List.last fit.Coefficients).ConfidenceSet.Value
              between (2.7, 3.0) "The lower end" set.Lower
              between (3.0, 3.3) "The upper end" set.Upper
          }

          test "a control that stands for the environments leaves the means nothing to identify" {
              Study.ofObservations
                  { sites with
                      Predictors = [ sites.Predictors.Head ]
                      Controls = [ "site", ControlValues.Categories sites.Environments ] }
              |> ok
              |> Fit.runWithSettings
                  Execution.defaults
                  (FitSettings.ofOptions fuller |> FitSettings.withConditions Conditions.Means)
              |> refuses [ "the controls absorb differences in means" ]
          } ]
