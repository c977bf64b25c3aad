module Tests.ClusterTests

open System
open CausalDantzig
open Expecto

let private panel = sample "panel"

let private subjects =
    IO.File.ReadAllLines(IO.Path.Combine(AppContext.BaseDirectory, "data", "panel.csv"))
    |> Array.tail
    |> Array.map (fun line -> line.Split(',')[4])

let private fitBy method clusters observations =
    Study.ofClustered clusters observations |> ok |> Fit.run { defaults with Method = method } |> ok

let private numbers (fit: Fit) =
    [ yield! Fit.estimates fit
      yield! stdErrors fit
      for test in Option.toList fit.InvarianceTest -> test.Statistic
      for row in fit.Coefficients do
          for piece in defaultArg row.ConfidenceSet [] do
              yield! [ atan piece.Lower; atan piece.Upper ] ]

[<Tests>]
let clusters =
    testList
        "clusters"
        [ test "ols, as R's vcovCL with HC0" {
              close 1e-10 [ 0.0314005004169; 0.0254159579164 ] (stdErrors (fitBy Method.Ols subjects panel))
          }

          test "iv at two environments, as R's vcovCL, for clusters that span them and for those that do not" {
              let rows = where subjects.Length (fun i -> panel.Environments[i] <> "c")
              let data = { rowsOf rows panel with Predictors = [ (rowsOf rows panel).Predictors.Head ] }
              let spanning = Array.map (Array.get subjects) rows
              close 1e-10 [ 1.0343590056526; 0.0687488812619 ] (numbers (fitBy Method.Iv spanning data))
              // R's is without its factor. Ours is G / (G − 1) for the 40 clusters of each environment.
              close
                  1e-10
                  [ 0.191974066004 * sqrt (40.0 / 39.0) ]
                  (stdErrors (fitBy Method.Iv (Array.map2 (+) spanning data.Environments) data))
          }

          test "fuller, as NumPy" {
              close
                  1e-8
                  [ 0.951538234752; 0.00396808605351; 0.0770832483489; 0.107359666154; 7.62577844367 ]
                  (List.take 5 (numbers (fitBy Method.Fuller subjects panel)))
          }

          for method in [ Method.Dantzig; Method.Gmm; Method.Hybrid; Method.Iv; Method.Ols; Method.Fuller ] do
              property 6 $"for {Method.name method}, with a control, clusters of one row equal none" seeds (fun seed ->
                  let sample = observe seed [ 60; 90 ] (Presets.a seed 4.0)
                  let control = snd sample.Predictors[1] |> Array.mapi (fun i value -> value + float (i / 60))

                  let data =
                      { sample with
                          Predictors = [ sample.Predictors.Head ]
                          Controls = [ "W", ControlValues.Numbers control ] }

                  let options =
                      { defaults with
                          Method = method
                          Intervals = if method.IsOls then Intervals.Wald else Intervals.Robust }

                  let fit study =
                      ok study |> Fit.run options |> ok |> numbers

                  close 1e-7 (fit (Study.ofObservations data)) (fit (Study.ofClustered (Array.init 150 string) data)))

          test "copies of rows within their cluster change no standard error, test or set" {
              let thrice = Array.init (3 * subjects.Length) (fun i -> i / 3)

              let fit clusters data =
                  Study.ofClustered clusters data
                  |> ok
                  |> Fit.run { hybrid with Intervals = Intervals.Robust }
                  |> ok
                  |> numbers

              close 1e-4 (fit subjects panel) (fit (Array.map (Array.get subjects) thrice) (rowsOf thrice panel))
          }

          test "a fold holds whole clusters, and a bootstrap sample too" {
              // Each subject's marker is a power of two, so a sum of markers shows who is in it.
              let marker = subjects |> Array.map (fun name -> 2.0 ** float (int name[1..] % 40))
              let study = Study.ofClustered subjects { panel with Predictors = [ "marker", marker ] } |> ok
              let rowsEach = float (subjects.Length / 120)

              let members (part: LazyMoments) =
                  round (part.Means[0] * part.Size / rowsEach)

              let folds =
                  Folds.heldOut Execution.defaults 1 5 (Adjusted.asRead Execution.defaults study)
                  |> ok
                  |> Array.map (Array.map members >> Array.distinct >> Array.exactlyOne >> int64)

              Expect.equal (Array.reduce (|||) folds, Array.sum folds) ((1L <<< 40) - 1L, (1L <<< 40) - 1L) "the folds"
              let drawn = (Resampling.ofAdjusted 1 (Adjusted.asRead Execution.defaults study) 0 |> ok).Study
              let totals = Study.moments drawn |> List.map (LazyMoments.ofMoments >> members) |> List.distinct
              Expect.equal (totals.Length, Noise.clusterCount drawn.Data drawn.Clusterings.Head) (1, 40) "the sample"
              Expect.notEqual (int64 totals.Head) ((1L <<< 40) - 1L) "the draw"
          }

          test "cells are counted alike where clusters times environments are too many for a table" {
              let random = Random 1
              let rows = Array.init 5000 (fun _ -> 3999 - random.Next 40, 2999 - random.Next 30)
              let clustering = { Column = ""; LevelNames = Array.init 4000 string; Slot = Slot.clustering 0 }

              let blocks =
                  [ for cluster, group in rows ->
                        Rows.block group [| 0.0 |] |> Rows.withCodes clustering.Slot [| cluster |] ]

              Expect.sequenceEqual
                  [ for cell in Cells.count 3000 clustering blocks -> (cell.Cluster, cell.InGroup), int cell.Count ]
                  (Array.sort (Array.countBy id rows))
                  "the cells"
          }

          test "a draw of clusters that misses an environment is refused" {
              // Three draws from these three clusters miss an environment if they are all alike: once in 9 times.
              let cells = [| "p", "a"; "p", "c"; "q", "b"; "q", "c"; "r", "a"; "r", "b" |]
              let clusters, labels = cells |> Array.collect (Array.create 4) |> Array.unzip
              let study = { rowsOf [| 0..23 |] panel with Environments = labels } |> Study.ofClustered clusters |> ok
              let draw = Resampling.ofAdjusted 1 (Adjusted.asRead Execution.defaults study)
              between (0.08, 0.14) "The share refused" (share (Array.init 1000 (draw >> Result.isError)))
          }

          test "few clusters are warned of, and one in an environment is refused" {
              let joined count =
                  subjects |> Array.map (fun name -> string (int name[1..] % count))

              Expect.equal
                  [ for count in [ 29; 30 ] ->
                        codes (fitBy Method.Fuller (joined count) panel) |> List.contains "few-clusters" ]
                  [ true; false ]
                  "the warning"

              Study.ofClustered panel.Environments panel
              |> ok
              |> Analysis.run
              |> refuses [ "environment 'a' has 1" ]

              Study.ofClustered (joined 8) panel |> ok |> Fit.run hybrid |> refuses [ "span"; "Method.Fuller" ]
          } ]
