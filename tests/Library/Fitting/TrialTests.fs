module Tests.TrialTests

open System
open CausalDantzig
open Expecto
open MathNet.Numerics.Distributions

/// The effect of X is 1. `treat` gives X from the arm, the hidden variable and a normal draw.
let private trial (rows: int) (treat: int -> float -> float -> float) =
    let random = Random 1
    let normal () = Normal.Sample(random, 0.0, 1.0)

    let x, y =
        Array.init rows (fun row ->
            let hidden = normal ()
            let x = treat (row % 2) hidden (normal ())
            x, x + hidden + normal ())
        |> Array.unzip

    { Predictors = [ "X", x ]
      Target = "Y", y
      Environments = Array.init rows (fun row -> $"arm{row % 2}")
      Controls = []
      Folds = None }

let private encouraged =
    trial 6000 (fun arm hidden own -> if hidden + own > 1.8 * float (1 - arm) then 7.0 else 5.0)

let private dosed = trial 6000 (fun arm hidden own -> float arm * max 0.0 (hidden + own))
let private study observations = Study.ofObservations observations |> ok

let private onMeans =
    FitSettings.defaults
    |> FitSettings.withMethod Method.Fuller
    |> FitSettings.withConditions Conditions.Means

let private wald (data: Observations) =
    let gap (values: float[]) =
        values |> Array.mapi (fun row value -> if row % 2 = 1 then value else -value) |> Array.sum

    gap (snd data.Target) / gap (snd data.Predictors.Head)

[<Tests>]
let trials =
    testList
        "trials and cross-checks"
        [ test "analyze takes only the mean of a treatment with two values, or none in one arm" {
              for data in [ encouraged; dosed ] do
                  let controlled =
                      { data with
                          Controls = [ "age", ControlValues.Numbers(Array.init 6000 (fun row -> float (row / 2 % 11))) ] }

                  for found in [ study data; study controlled ] |> List.map (Analysis.run >> ok) do
                      close 0.01 [ wald data ] (Fit.estimates found.Fit)
                      Expect.equal (found.Conditions, codes found.Fit) (Some Conditions.Means, []) "the conditions"
          }

          test "a summary and moments show a yes-or-no treatment too" {
              let data =
                  { encouraged with
                      Predictors = [ "X", snd encouraged.Predictors.Head |> Array.map (fun x -> (x - 5.0) / 2.0) ] }

              let summary = Summarizing.ofStudy 50 (study data) |> Result.bind (Summary.toStudy "Y" None [])

              for rowless in
                  [ summary; Study.ofMoments [ "X" ] "Y" (List.zip [ "a"; "b" ] (Study.moments (study data))) ] do
                  Expect.equal
                      (Result.bind Analysis.run rowless |> ok).Conditions
                      (Some Conditions.Means)
                      "the conditions"
          }

          test "a named method keeps its conditions, and warns if they include those spreads" {
              let warned =
                  Method.all
                  |> List.filter (fun method ->
                      Fit.run { defaults with Method = method } (study encouraged)
                      |> Result.exists (codes >> List.contains "two-valued"))

              Expect.equal warned [ Method.Dantzig; Method.Gmm; Method.Hybrid; Method.Fuller ] "the methods that warn"

              Expect.isEmpty
                  (Fit.runWithSettings Execution.defaults onMeans (study encouraged) |> ok).Fit.Warnings
                  "the warnings on means"
          }

          test "two such treatments in two arms are refused, with the reason" {
              study { encouraged with Predictors = ("Z", snd dosed.Predictors.Head) :: encouraged.Predictors }
              |> Analysis.run
              |> refuses [ "Only the means of Z, X" ]
          }

          test "the cross-checks are the fits of their names" {
              let panel = sampleStudy "panel"
              let found = Analysis.run panel |> ok
              Expect.equal (found.CrossChecks |> List.map _.Name) [ "ols"; "means"; "spreads" ] "the names"

              for check, settings in
                  List.zip
                      found.CrossChecks
                      [ FitSettings.withMethod Method.Ols onMeans
                        onMeans
                        FitSettings.withConditions Conditions.Spreads onMeans ] do
                  Expect.equal
                      check.Coefficients
                      (Fit.runWithSettings Execution.defaults settings panel |> ok).Fit.Coefficients
                      check.Name
          }

          test "the strength of one shift in means is its squared t" {
              let x = snd encouraged.Predictors.Head |> Array.chunkBySize 2 |> Array.transpose

              let noise (values: float[]) =
                  MathNet.Numerics.Statistics.ArrayStatistics.Variance values / float values.Length

              let found = Analysis.run (study encouraged) |> ok

              close
                  1e-9
                  [ square (Array.average x[0] - Array.average x[1]) / Array.sumBy noise x ]
                  [ found.CrossChecks[1].Strength.Value ]
          }

          test "the verdict says when the answer rests on the spreads" {
              let analyse shift =
                  Analysis.run (
                      study (
                          trial 4000 (fun arm hidden own ->
                              hidden + own + float arm * (shift + 0.3 * hidden + 3.0 * own))
                      )
                  )
                  |> ok

              Expect.stringContains
                  (analyse 0.0).Verdict.Message
                  "any confounding is the same in every environment"
                  "without a shift in means"

              Expect.isFalse ((Analysis.run (study encouraged) |> ok).Verdict.Message.Contains "confounding") "on means"

              let row estimate (lower, upper) =
                  { (analyse 0.0).Fit.Coefficients.Head with
                      Estimate = estimate
                      ConfidenceSet = Some [ { Lower = lower; Upper = upper } ] }

              let isPulled means =
                  CrossChecks.pulledBySpreads [| row 1.0 (0.9, 1.1) |] [ CrossCheck("means", [ means ], None, None) ] =
                      [| "X" |]

              Expect.equal
                  (List.map
                      isPulled
                      [ row 1.2 (0.9, 1.4); row 1.05 (0.8, 1.3); row 1.2 (1.05, 1.35); row 1.2 (0.9, infinity) ])
                  [ true; false; false; false ]
                  "the rule"
          } ]
