module Tests.AdjustedTests

open System
open CausalDantzig
open Expecto
open MathNet.Numerics.Distributions
open MathNet.Numerics.LinearAlgebra

let private text name (codes: int[]) =
    name, ControlValues.Categories(Array.map string codes)

let private adjust observations =
    Study.ofObservations observations
    |> ok
    |> Adjusting.run Execution.defaults Adjustment.OnPooledRows
    |> ok

/// Noise of variance 1, with the given controls.
let private noise (environments: int[]) controls =
    let random = Random 3

    let draws () =
        Array.init environments.Length (fun _ -> Normal.Sample(random, 0.0, 1.0))

    { Predictors = [ "X", draws () ]
      Target = "Y", draws ()
      Environments = environments |> Array.map (fun e -> $"e{e}")
      Controls = controls
      Folds = None }

let private dummies (codes: int[]) =
    [ for level in Array.distinct codes -> codes |> Array.map (fun code -> if code = level then 1.0 else 0.0) ]

[<Tests>]
let adjusted =
    testList
        "adjusted studies"
        [ test "the loss to two absorbed controls is that of their projection" {
              // The first environment has small firms, and few rows for each worker.
              let random, environments = Random 1, Array.init 720 (fun row -> row / 360)
              let workers = Array.init 720 (fun row -> if row < 360 then row / 6 else 100 + row / 12)
              let firms = Array.init 720 (fun row -> if row < 360 then row % 90 else random.Next 12)
              let sample = adjust (noise environments [ text "worker" workers; text "firm" firms ])
              let design = CreateMatrix.DenseOfColumnArrays(dummies workers @ dummies firms)
              let residual = CreateMatrix.DenseIdentity<float> 720 - design * design.PseudoInverse()

              for e in 0..1 do
                  let own = residual.SubMatrix(360 * e, 360, 360 * e, 360)
                  let left = (own.Trace() - own.RowSums().Sum() / 360.0) / 359.0
                  between (0.97, 1.03) $"The restored variance of {e}" (left * Adjusted.inflation sample e)

                  // The workers serve as clusters, and see only a part of Σ M_ij² = Σ M_ii.
                  let seen =
                      own.MapIndexed(fun i j value ->
                          if workers[360 * e + i] = workers[360 * e + j] then value * value else 0.0)

                  let kappa = own.Trace() / seen.RowSums().Sum()
                  let restored = square (Adjusted.scoreInflation sample e) / (kappa * (1.0 + kappa) / 2.0)
                  between (0.9, 1.1) $"The restored noise of {e}" restored
          }

          test "the restored noise grows by no leap as the clusters see less of it" {
              // With m rows a firm, the workers see about 1 − 1/m of the noise.
              let restored (firms: int) =
                  let random, environments = Random firms, Array.init 2400 (fun row -> row / 1200)
                  let workers, places = Array.init 2400 (fun row -> row / 6), Array.init 2400 (fun row -> row % firms)
                  random.Shuffle places
                  Adjusted.scoreInflation (adjust (noise environments [ text "worker" workers; text "firm" places ])) 0

              let factors = [ for firms in 200..20..400 -> restored firms ]
              close 0.0 [ 1.0 ] [ List.head factors ]
              between (1.03, 1.4) "The last factor" (List.last factors)

              // The signs' luck moves a factor by a few hundredths. Restoring all or nothing would leap by 0.12 or more.
              for earlier, later in List.pairwise factors do
                  between (0.92, 1.08) "A step" (later / earlier)
          }

          test "the loss to one absorbed control is exact" {
              let environments = Array.init 160 (fun row -> if row < 40 then 0 else 1)
              let firms = Array.init 160 (fun row -> if row < 60 then row % 20 else 20 + row % 10)
              let sample = adjust (noise environments [ text "firm" firms ])
              let design = CreateMatrix.DenseOfColumnArrays(dummies firms)
              let residual = CreateMatrix.DenseIdentity<float> 160 - design * design.PseudoInverse()

              for e, first, rows in [ 0, 0, 40; 1, 40, 120 ] do
                  let own = residual.SubMatrix(first, rows, first, rows)
                  let kept = own.Trace() - own.RowSums().Sum() / float rows
                  close 1e-10 [ float (rows - 1) / kept ] [ Adjusted.inflation sample e ]
          }

          test "sorting the rows by their many clusters changes no result" {
              let random, environments = Random 2, Array.init 30_000 (fun row -> row % 3)
              let firms = Array.init 30_000 (fun _ -> random.Next 6000)

              let years = text "year" (Array.init 30_000 (fun _ -> random.Next 7))
              let ages = "age", ControlValues.Numbers(Array.init 30_000 (fun _ -> random.NextDouble()))
              let data = noise environments [ text "firm" firms; years; ages ]

              let moved = Array.map2 (fun x e -> x * float (1 + e) + float e) (snd data.Predictors.Head) environments
              let design = Design.plain |> Design.withWeights "w" (Array.init 30_000 (fun row -> float (1 + row % 4)))

              let numbers (memory: int64) =
                  let study = Study.ofDesign design { data with Predictors = [ "X", moved ] } |> ok
                  let fit = (Analysis.runWith { Execution.defaults with MemoryBytes = memory } defaults study |> ok).Fit
                  [ 100.0 * (Fit.estimates fit)[0]; 100.0 * (stdErrors fit).Head; fit.InvarianceTest.Value.Statistic ]

              // With little memory the rows are not kept, and so stay in their order.
              close 1e-8 (numbers 5_000_000L) (numbers 5_000_000_000L)
          }

          test "DRIG weighs the environments as it would without the loss to fixed effects" {
              // X has one variance throughout, and its slope is 1 in firms of two rows and 3 in firms of forty.
              let environments = Array.init 8000 (fun row -> row / 4000)
              let firms = Array.init 8000 (fun row -> if row < 4000 then row / 2 else 4000 + row / 40)
              let data = noise environments [ text "firm" firms ]
              let y = Array.map2 (fun x e -> float (1 + 2 * e) * x) (snd data.Predictors.Head) environments
              let settings = FitSettings.defaults |> FitSettings.withMethod Method.Drig |> FitSettings.withGamma 1.0

              let found =
                  Study.ofObservations { data with Target = "Y", y }
                  |> Result.bind (Fit.runWithSettings Execution.defaults settings)
                  |> ok

              between (1.9, 2.1) "The pooled slope" found.Fit.Coefficients.Head.Estimate
          }

          test "folds get back the variance that fixed effects took" {
              let environments = Array.init 8000 (fun row -> row / 4000)
              let firms = Array.init 8000 (fun row -> if row < 4000 then row / 2 else 4000 + row / 40)
              let sample = adjust (noise environments [ text "firm" firms ])

              for fold in Folds.heldOut Execution.defaults 1 2 sample |> ok do
                  let variances = fold |> Array.map (fun part -> (LazyMoments.variances part)[0])
                  between (0.85, 1.15) "The ratio of the variances" (variances[0] / variances[1])
          }

          test "the search takes a control's levels for clusters, as if they were named" {
              // Each firm has its own trend, so its rows depend on each other even without its mean.
              let analyse seed =
                  let random = Random seed
                  let normal () = Normal.Sample(random, 0.0, 1.0)
                  let trends = Array.init 40 (fun _ -> Array.init 13 (fun _ -> normal ()))
                  let firms, periods = Array.init 640 (fun row -> row / 16), Array.init 640 (fun row -> row % 16 / 8)

                  let column j =
                      Array.init 640 (fun row ->
                          float periods[row] * (3.0 * trends[firms[row]][j] + float (j % 2)) + normal ())

                  let columns = Array.init 13 column

                  let observations =
                      { Predictors = [ for j in 0..11 -> $"X{j}", columns[j] ]
                        Target = "Y", Array.map2 (fun own x -> 0.3 * own + x) columns[12] columns[1]
                        Environments = Array.map string periods
                        Controls = [ text "firm" firms ]
                        Folds = None }

                  [ for study in
                        [ Study.ofObservations observations; Study.ofClustered (Array.map string firms) observations ] ->
                        let found = study |> ok |> Analysis.run |> ok
                        found.Verdict.Code, Model.inputs found.Fit.Model, found.Established, found.Unmoved ]

              for seed in 1..4 do
                  let outcomes = analyse seed
                  Expect.equal outcomes[0] outcomes[1] $"seed {seed}"
          }

          test "a pooled screen gives the fit's estimate with a control, and its error with clusters" {
              let data = observe 2 [ 300; 300 ] (Presets.instrument 0.0 2.0)
              let plates = Array.init 600 (fun row -> if row < 300 then row / 2 else 300 + row / 10)

              let study =
                  Study.ofClustered (Array.map string plates) { data with Controls = [ text "plate" plates ] } |> ok

              let fit = Fit.run defaults study |> ok

              let edge =
                  (Ranking.run (ScreenSettings.ofOptions { ScreenOptions.defaults with Targets = Some [ "Y" ] }) study
                   |> ok)
                      .Edges.Head

              close 1e-8 (Fit.estimates fit) [ edge.Estimate.Value ]
              close 0.02 [ 1.0 ] [ edge.StdError.Value / (stdErrors fit).Head ]
          } ]
