/// Weights, and clusters in two ways.
module Tests.DesignTests

open System
open CausalDantzig
open Expecto
open FsCheck.FSharp
open MathNet.Numerics.LinearAlgebra

let private rows = 360

/// Three environments that shift two predictors, with a numeric control and one of many levels.
let private draw (seed: int) =
    let random = Random seed

    let normal () =
        MathNet.Numerics.Distributions.Normal.Sample(random, 0.0, 1.0)

    let hidden, age = Array.init rows (fun _ -> normal ()), Array.init rows (fun _ -> normal ())

    let predictor j =
        Array.init rows (fun row -> hidden[row] + age[row] + (if row % 3 = j then 2.0 + 3.0 * normal () else normal ()))

    let x1, x2 = predictor 1, predictor 2
    let shops = "shop", ControlValues.Categories(Array.init rows (fun _ -> $"s{random.Next 24}"))

    { Predictors = [ "X1", x1; "X2", x2 ]
      Target = "Y", Array.init rows (fun row -> x1[row] + hidden[row] + normal ())
      Environments = Array.init rows (fun row -> $"e{row % 3}")
      Controls = List.truncate (seed % 3) [ "age", ControlValues.Numbers age; shops ]
      Folds = None }

let private wholeWeights (seed: int) =
    let random = Random seed
    Array.init rows (fun row -> float (random.Next((if row < 3 then 1 else 0), 5)))

let private pick (chosen: int[]) (data: Observations) =
    let from (values: 'T[]) = Array.map (Array.get values) chosen

    { data with
        Predictors = [ for name, values in data.Predictors -> name, from values ]
        Target = "Y", from (snd data.Target)
        Environments = from data.Environments
        Controls =
            [ for name, control in data.Controls ->
                  match control with
                  | ControlValues.Numbers values -> name, ControlValues.Numbers(from values)
                  | ControlValues.Categories labels -> name, ControlValues.Categories(from labels) ] }

let private weighted weights =
    Design.withWeights "w" weights Design.plain

let private labels name (code: int -> int) =
    Design.withClusters name (Array.init rows (code >> string))

let private run options design data =
    Study.ofDesign design data
    |> Result.bind (Fit.runWithSettings Execution.defaults (FitSettings.ofOptions options))

let private numbers options design data =
    let fit = (run options design data |> ok).Fit

    [ yield! Fit.estimates fit
      yield! stdErrors fit
      for test in Option.toList fit.InvarianceTest -> test.Statistic ]

let private calls =
    Gen.elements
        [ for method in Method.all do
              { defaults with Method = method }
          { defaults with Pool = true }
          { defaults with Pool = true; Lambda = Some Lambda.Cv; Folds = 3 } ]
    |> Gen.zip seeds

[<Tests>]
let designs =
    testList
        "designs"
        [ property 40 "equal weights give exactly the unweighted result" calls (fun (seed, options) ->
              let data = draw seed

              Expect.equal
                  (numbers options (weighted (Array.create rows 0.3)) data)
                  (numbers options Design.plain data)
                  "the numbers")

          property
              40
              "a weight's unit does not matter, and a row of weight zero counts nowhere"
              calls
              (fun (seed, options) ->
                  let data, weights = draw seed, wholeWeights seed
                  let kept, found = where rows (fun row -> weights[row] > 0.0), numbers options (weighted weights) data

                  Expect.equal
                      (numbers options (weighted (Array.map ((*) 1e250) weights)) data).Length
                      found.Length
                      "the length"

                  close 1e-9 found (numbers options (weighted (Array.map ((*) 1e250) weights)) data)

                  Expect.equal
                      (numbers options (weighted (Array.map (Array.get weights) kept)) (pick kept data))
                      found
                      "the numbers")

          property 20 "whole weights give the estimates of repeated rows" seeds (fun seed ->
              let data, weights = draw seed, wholeWeights seed

              let repeated =
                  pick (Array.concat (weights |> Array.mapi (fun row weight -> Array.create (int weight) row))) data

              for method in [ Method.Ols; Method.Tsls; Method.Anchor ] do
                  let estimates design data =
                      Fit.estimates (run { defaults with Method = method } design data |> ok).Fit

                  close 1e-8 (estimates Design.plain repeated) (estimates (weighted weights) data))

          property 10 "the weighted causal Dantzig solves the weighted Gram shift" seeds (fun seed ->
              let kept = where rows (fun row -> row % 3 < 2)

              let data, weights =
                  pick kept { draw seed with Controls = [] }, kept |> Array.map (Array.get (wholeWeights seed))

              let secondMoments e =
                  let own = where kept.Length (fun row -> data.Environments[row] = $"e{e}")

                  let table =
                      CreateMatrix.DenseOfColumnArrays
                          [ for _, values in data.Predictors @ [ data.Target ] -> Array.map (Array.get values) own ]

                  let shares = CreateVector.DenseOfArray(Array.map (Array.get weights) own).Normalize 1.0
                  table.Transpose() * CreateMatrix.DiagonalOfDiagonalVector shares * table

              let shift = secondMoments 1 - secondMoments 0
              let expected = shift.SubMatrix(0, 2, 0, 2).Solve(shift.Column(2, 0, 2))

              close
                  1e-8
                  expected
                  (Fit.estimates (run { defaults with Centering = Centering.None } (weighted weights) data |> ok).Fit))

          property
              40
              "the order of two clusterings does not matter, and a nested one changes nothing"
              calls
              (fun (seed, options) ->
                  let data, firms, years =
                      draw seed, labels "firm" (fun row -> row / 9), labels "year" (fun row -> row % 31)

                  let start = if seed % 2 = 0 then Design.plain else weighted (wholeWeights seed)

                  Expect.equal
                      (numbers options (start |> firms |> years) data)
                      (numbers options (start |> years |> firms) data)
                      "the order"

                  Expect.equal
                      (numbers options (start |> labels "team" (fun row -> row / 3) |> firms) data)
                      (numbers options (firms start) data)
                      "the nested one")

          test "two ways give the variance of Cameron, Gelbach and Miller where that is positive" {
              let firm, year = (fun row -> row / 20), (fun row -> row % 10)
              let shocks = Array.init rows (fun row -> sin (float (firm row * firm row)) + cos (3.0 * float (year row)))
              let plain = draw 3

              let data =
                  { plain with
                      Predictors =
                          [ "X1", Array.map2 (fun x shock -> x + 6.0 * shock) (snd plain.Predictors.Head) shocks ]
                      Target = "Y", Array.map2 (fun y shock -> y + 9.0 * shock * shock) (snd plain.Target) shocks }

              let variance design =
                  square
                      (stdErrors (run { defaults with Method = Method.Ols } (design Design.plain) data |> ok).Fit).Head

              let both = variance (labels "cell" (fun row -> 10 * firm row + year row))
              let byFirm, byYear = variance (labels "firm" firm), variance (labels "year" year)
              Expect.isGreaterThan (min byFirm byYear) both "each way's variance"
              close 1e-10 [ 1.0 ] [ variance (labels "firm" firm >> labels "year" year) / (byFirm + byYear - both) ]
          }

          test "what cannot take them refuses" {
              let data = { draw 3 with Controls = [] }
              let twoWays = Design.plain |> labels "firm" (fun row -> row / 9) |> labels "year" (fun row -> row % 31)

              for design, option in [ weighted (wholeWeights 1), "`Weights`"; twoWays, "`Cluster`" ] do
                  let study = Study.ofDesign design data |> ok
                  Ranking.run (ScreenSettings.ofOptions ScreenOptions.defaults) study |> refuses [ option ]
                  TotalEffects.run study |> refuses [ option ]
                  Summarizing.ofStudy 30 study |> refuses [ option ]
                  Icp.run 0.95 study |> refuses [ option ]

              run { defaults with Lambda = Some(Lambda.Fixed 5.0); Stability = Some 5 } twoWays data
              |> refuses [ "`Cluster`" ]

              Study.ofDesign (labels "day" id twoWays) data |> refuses [ "two ways" ]

              for weight, problem in [ -1.0, "negative"; infinity, "infinite" ] do
                  Study.ofDesign (weighted (Array.updateAt 4 weight (wholeWeights 1))) data
                  |> refuses [ "row 5"; "'w'"; problem ]
          }

          test "small environments whose pool rests on one heavy row are left out" {
              let data = draw 3
              let labels = data.Environments |> Array.mapi (fun row label -> if row < 4 then $"stray {row}" else label)
              let weights = Array.init rows (fun row -> if row = 0 then 50.0 else 1.0)

              let found =
                  Study.ofDesign (weighted weights) { data with Environments = labels }
                  |> Result.bind Analysis.run
                  |> ok

              Expect.equal
                  (List.sort [ for e in found.Fit.Environments -> e.Label ])
                  [ "e0"; "e1"; "e2" ]
                  "the environments"
          }

          test "a few heavy rows are warned of, and a record names its weights" {
              let weights = Array.init rows (fun row -> if row % 10 = 0 then 500.0 else 1.0)
              let found = Study.ofDesign (weighted weights) (draw 3) |> ok |> Analysis.run |> ok
              Expect.contains (codes found.Fit) "uneven-weights" "the warnings"
              close 1e-12 [ square 6108.0 / 3_000_108.0 ] [ found.EffectiveRows.Head ]
              Expect.stringContains (Printing.fit found.Fit) "Weights: w" "the record's text"
          } ]
