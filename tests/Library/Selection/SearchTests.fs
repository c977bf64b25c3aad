module Tests.SearchTests

open System
open CausalDantzig
open Expecto
open MathNet.Numerics.Distributions

let private network = sample "network"
let private causes = [ "X20"; "X23"; "X9" ]

let private analyse observations =
    Study.ofObservations observations |> ok |> Analysis.run |> ok

let private chosen (found: Analysis) =
    List.sort (Model.inputs found.Fit.Model)

/// Eight sites move the means and spreads of X0 to X2, each with an effect of 1. `fault` gives a site's own term in Y,
/// from a normal draw. Any further predictors are noise.
let private sites (predictors: int) (fault: int -> float -> float) =
    let random = Random 3
    let normal () = Normal.Sample(random, 0.0, 1.0)

    let shifts =
        Array.init 8 (fun _ -> Array.init predictors (fun _ -> 2.0 * normal (), 0.5 + 2.0 * random.NextDouble()))

    let columns =
        Array.init 2400 (fun row ->
            let hidden = normal ()
            let x = shifts[row / 300] |> Array.map (fun (mean, spread) -> hidden + mean + spread * normal ())
            Array.append x [| Array.sum x[..2] + hidden + normal () + fault (row / 300) (normal ()) |])
        |> Array.transpose

    { Predictors = List.init predictors (fun j -> $"X{j}", columns[j])
      Target = "Y", Array.last columns
      Environments = Array.init 2400 (fun row -> $"site{row / 300}")
      Controls = []
      Folds = None }

let private twoBad site draw =
    if site = 2 || site = 5 then 3.0 + 2.0 * draw else 0.0

[<Tests>]
let searches =
    testList
        "the search"
        [ property 4 "units and the order of rows, columns and environments change nothing" seeds (fun seed ->
              let random, data = Random seed, sites 12 twoBad

              let rescale (name, values) =
                  name,
                  (let unit = 10.0 ** float (random.Next(-4, 5)) in
                   Array.map (fun value -> unit * (value + 30.0)) values)

              let mixed =
                  { data with
                      Predictors = List.map rescale data.Predictors |> List.randomShuffleWith random
                      Target = rescale data.Target }
                  |> rowsOf (Array.randomShuffleWith random [| 0..2399 |])

              let answer (found: Analysis) =
                  List.sort found.Established, List.sort found.SetAside.Value.Environments, found.Verdict.Code

              Expect.equal
                  (answer (analyse mixed))
                  ([ "X0"; "X1"; "X2" ], [ "site2"; "site5" ], "partial")
                  "the answer"

              close
                  1e-6
                  [ (analyse data).Fit.InvarianceTest.Value.Statistic ]
                  [ (analyse mixed).Fit.InvarianceTest.Value.Statistic ])

          test "copies of a row within its cluster count once" {
              let rows = Array.init (20 * network.Environments.Length) (fun k -> k / 20)
              let copied = Study.ofClustered (Array.map string rows) (rowsOf rows network) |> ok

              let ofSpreads, ofMeans =
                  DesignEffects.measure
                      Execution.defaults
                      (Noise.asGiven copied.Clusterings copied.Data)
                      [| 0; 1; 40 |]
                      copied.Data

              close 0.01 [ 20.0; 20.0 ] [ ofSpreads; ofMeans ]
              let found = Analysis.run copied |> ok
              Expect.equal (chosen found, List.sort found.Established) (causes, causes) "the causes"
          }

          test "copies of a row neither move a predictor nor make room for more candidates" {
              let problemOf (study: Study) =
                  Problem.create Execution.defaults FitSettings.defaults (Adjusted.asRead Execution.defaults study)
                  |> ok

              let moved (problem: Problem) =
                  let candidates = Candidates.create 0.0 problem [| 0; 1 |]
                  List.filter (Candidates.isMovedAlone Conditions.Means candidates problem.Parts) [ 0..39 ]

              let rows = Array.init (5 * network.Environments.Length) (fun k -> k / 5)
              let copied = Study.ofClustered (Array.map string rows) (rowsOf rows network) |> ok
              Expect.equal (moved (problemOf copied)) (moved (problemOf (sampleStudy "network"))) "the moved means"

              let few = Study.ofClustered (Array.init 1600 (fun row -> string (row % 6))) network |> ok |> problemOf
              Expect.hasLength (Candidates.propose 0.0 few.Sample few.Parts) 2 "the candidates of six clusters"
          }

          test "clusters whose rows cancel do not make the noise less than that of independent rows" {
              let data = rowsOf (Array.init 3200 (fun k -> k / 2)) network
              let mirrored = snd data.Target |> Array.mapi (fun row value -> if row % 2 = 0 then value else -value)
              let pairs = Array.init 3200 (fun row -> string (row / 2))
              let study = Study.ofClustered pairs { data with Target = "Y", mirrored } |> ok
              let noise = Noise.asGiven study.Clusterings study.Data
              Expect.equal (snd (DesignEffects.measure Execution.defaults noise [| 40 |] study.Data)) 1.0 "of the means"
          }

          test "a summary, moments alone and a control give the same causes" {
              let study, drift = sampleStudy "network", Array.init 1600 (fun row -> sin (float row) + float (row / 800))

              let drifting =
                  { network with Target = "Y", Array.map2 (fun y c -> y + 5.0 * c) (snd network.Target) drift }

              for other in
                  [ Summarizing.ofStudy 100 study |> Result.bind (Summary.toStudy "Y" None [])
                    Study.ofMoments (Study.predictors study) "Y" (List.zip [ "a"; "b" ] (Study.moments study))
                    Study.ofObservations { drifting with Controls = [ "drift", ControlValues.Numbers drift ] } ] do
                  Expect.equal (List.sort (Result.bind Analysis.run other |> ok).Established) causes "the established"
          }

          test "with few predictors, faulty sites are set aside and still listed" {
              let data = sites 3 twoBad

              let found, rest =
                  analyse data,
                  Study.ofObservations data |> Result.bind (Study.excludeEnvironments [ "site2"; "site5" ]) |> ok

              Expect.equal found.Fit.Coefficients (Analysis.run rest |> ok).Fit.Coefficients "the fit of the rest"

              Expect.equal
                  (found.Fit.Environments.Length, List.head (codes found.Fit))
                  (8, "set-aside")
                  "the environments"

              Expect.stringStarts found.Verdict.Message "Without the environments site2, site5, one unit" "the verdict"

              between (2.5, 3.5) "The site's residual" found.Fit.Environments[2].ResidualMean

              let whole =
                  Study.ofObservations data
                  |> ok
                  |> Analysis.runWithSettings Execution.defaults (FitSettings.withKeepAll true FitSettings.defaults)
                  |> ok

              Expect.equal
                  (whole.Verdict.Code, whole.SetAside.IsNone, (List.last whole.CrossChecks).InvarianceTest)
                  ("rejected", true, found.SetAside.Value.InvarianceTest)
                  "with all kept"
          }

          test "a batch effect in every site sets the means aside, and a sound model nothing" {
              for predictors in [ 3; 12 ] do
                  let found = analyse (sites predictors (fun site _ -> 2.0 * sin (float (7 * site))))

                  Expect.equal
                      (found.SetAside.Value.Conditions, found.SetAside.Value.Environments, found.Conditions)
                      (Some Conditions.Means, [], Some Conditions.Spreads)
                      "the footing"

                  Expect.isNone (analyse (sites predictors (fun _ _ -> 0.0))).SetAside "what is set aside"
          }

          test "a fit's search sets nothing aside, and uses only the given conditions" {
              let search conditions data =
                  let settings =
                      FitSettings.defaults
                      |> FitSettings.withMethod Method.Ols
                      |> FitSettings.withSearch true
                      |> FitSettings.withConditions conditions

                  Study.ofObservations data |> ok |> Fit.runWithSettings Execution.defaults settings |> ok

              let batches = sites 12 (fun site _ -> 9.0 * sin (float (7 * site)))
              Expect.equal (search Conditions.Spreads batches).Established [ "X0"; "X1"; "X2" ] "on spreads"

              Expect.equal
                  ((search Conditions.Both batches).Established, (search Conditions.Both batches).SetAside)
                  ([], None)
                  "on both"

              Expect.isEmpty (chosen (search Conditions.Means network)) "on means that do not differ"
          }

          test "a cause is not established beside an effect that no environment moves" {
              // X causes Y, and Y causes Z. Only X is moved, so Y − Z is as invariant as Y − X.
              let random = Random 1
              let normal _ = Normal.Sample(random, 0.0, 1.0)
              let x = Array.init 2000 (fun row -> normal () * (1.0 + 2.0 * float (row / 1000)))
              let y = x |> Array.map (fun value -> value + normal ())
              let others = List.init 10 (fun j -> $"N{j}", Array.init 2000 normal)

              let found =
                  analyse
                      { Predictors = ("X", x) :: ("Z", y |> Array.map (fun value -> value + normal ())) :: others
                        Target = "Y", y
                        Environments = Array.init 2000 (fun row -> $"e{row / 1000}")
                        Controls = []
                        Folds = None }

              let rival = List.exactlyOne found.Rivals

              Expect.equal
                  (found.Verdict.Code, found.Established, List.sort (rival.Without :: rival.Predictors))
                  ("ambiguous", [], [ "X"; "Z" ])
                  "the answer"

              Expect.isMatch
                  found.Verdict.Message
                  @"Instead of [XZ], the cause may be [XZ]\. An environment that moves (X or Z|Z or X) directly would decide"
                  "the next experiment"

              Expect.isFalse
                  (found.Verdict.Message.Contains "changes Y" || (Printing.analysis found).Contains "16  ***")
                  "a claim"
          }

          test "the inner products' errors are those of normal rows" {
              // In a sound model the sites' inner products scatter about their mean by their errors, as a χ² on 3 × 7.
              let found = analyse (sites 3 (fun _ _ -> 0.0))

              let statistic =
                  List.zip
                      (List.transpose [ for e in found.Fit.Environments -> e.InnerProducts ])
                      (List.transpose found.Result.InnerProductErrors)
                  |> List.sumBy (fun (values, errors) ->
                      List.map2 (fun value error -> square ((value - List.average values) / error)) values errors
                      |> List.sum)

              between (7.0, 45.0) "The statistic" statistic
          } ]
