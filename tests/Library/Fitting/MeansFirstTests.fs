module Tests.MeansFirstTests

open System
open CausalDantzig
open Expecto
open MathNet.Numerics.Distributions

/// Each environment's rows, from its number and a source of normal draws. The last column is the target.
let private simulate (labels: string list) (rows: int) (names: string list) (draw: int -> (unit -> float) -> float[]) =
    let random = Random 5
    let normal () = Normal.Sample(random, 0.0, 1.0)
    let columns = Array.init (labels.Length * rows) (fun row -> draw (row / rows) normal) |> Array.transpose

    { Predictors = names |> List.mapi (fun j name -> name, columns[j])
      Target = "Y", Array.last columns
      Environments = Array.init (labels.Length * rows) (fun row -> labels[row / rows])
      Controls = []
      Folds = None }

/// X has an effect of 1. The second arm adds to its mean, its own noise and its confounding.
let private arms (mean: float) (spread: float) (confounding: float) =
    simulate [ "a"; "b" ] 3000 [ "X" ] (fun arm normal ->
        let hidden, added = normal (), float arm
        let x = normal () + added * (mean + spread * normal () + confounding * hidden)
        [| x; x + hidden + normal () |])

let private analyseWith settings observations =
    Study.ofObservations observations
    |> ok
    |> Analysis.runWithSettings Execution.defaults settings
    |> ok

let private analyse = analyseWith FitSettings.defaults

let private given conditions =
    FitSettings.withConditions conditions FitSettings.defaults

let private fuller conditions observations =
    let settings = FitSettings.withMethod Method.Fuller (given conditions)
    (Study.ofObservations observations |> ok |> Fit.runWithSettings Execution.defaults settings |> ok).Fit

let private outcome (found: Analysis) =
    found.Verdict.Code, found.Conditions.Value, found.SetAside |> Option.bind _.Conditions

/// A chain of 12 genes, of which G3 and G8 cause Y. Each knockout cuts its gene from its causes.
let private knockouts (labels: string list) =
    simulate labels 150 [ for j in 0..11 -> $"G{j}" ] (fun e normal ->
        let hidden, genes = normal (), Array.zeroCreate 12

        for j in 0..11 do
            let natural = (if j > 0 then 0.5 * genes[j - 1] else 0.0) + 0.7 * hidden + normal ()
            genes[j] <- if e = j + 1 then 0.3 * normal () - 4.0 else natural

        Array.append genes [| genes[3] - genes[8] + hidden + normal () |])

[<Tests>]
let meansFirst =
    testList
        "means first"
        [ test "means that suffice give the answer, and both kinds become a cross-check" {
              let data = arms 1.0 2.0 0.0
              let found = analyse data
              Expect.equal (outcome found) ("effects", Conditions.Means, None) "the outcome"
              Expect.equal found.Fit.Coefficients (fuller Conditions.Means data).Coefficients "the fit"
              Expect.equal (List.last found.CrossChecks).Name "both" "the last check"

              Expect.equal
                  (List.last found.CrossChecks).Coefficients
                  (fuller Conditions.Both data).Coefficients
                  "the check"
          }

          test "means that do not suffice are pooled with the spreads, as they are on request" {
              for settings, data in [ FitSettings.defaults, arms 0.0 2.0 0.0; given Conditions.Both, arms 1.0 2.0 0.0 ] do
                  let found = analyseWith settings data
                  Expect.equal (outcome found) ("effects", Conditions.Both, None) "the outcome"
                  Expect.equal found.Fit.Coefficients (fuller Conditions.Both data).Coefficients "the fit"
                  Expect.all found.CrossChecks (fun check -> check.Name <> "both") "the checks"
          }

          test "where the confounding differs the means answer, and claim nothing unless the user vouches" {
              let data = arms 1.0 0.0 2.0
              let found = analyse data
              Expect.equal (outcome found) ("conditional", Conditions.Means, Some Conditions.Spreads) "the outcome"
              Expect.equal found.SetAside.Value.InvarianceTest (fuller Conditions.Both data).InvarianceTest "the test"
              Expect.equal found.Fit.Coefficients (fuller Conditions.Means data).Coefficients "the fit"
              Expect.isFalse ((Printing.analysis found).Contains '*') "the stars"

              Expect.equal
                  (outcome (analyseWith (given Conditions.Means) data))
                  ("effects", Conditions.Means, None)
                  "vouched"

              Expect.equal
                  (outcome (analyseWith (given Conditions.Both) data))
                  ("rejected", Conditions.Both, None)
                  "pooled"

              let kept = analyseWith (FitSettings.withKeepAll true FitSettings.defaults) data
              Expect.equal (outcome kept) ("rejected", Conditions.Means, None) "with all kept"
              Expect.stringEnds kept.Fit.Warnings.Head.Message "Try `Conditions = Conditions.Means`." "the advice"
          }

          test "a record and any copy of it have the verdict of their analysis" {
              let shifted bad =
                  simulate [ for e in 0..6 -> $"site {e}" ] 500 [ "X" ] (fun e normal ->
                      let hidden = normal ()
                      let x = float e + hidden + normal ()
                      [| x; x + hidden + normal () + (if e = bad then 3.0 else 0.0) |])

              // Only X0 is moved, so its effect Y and Y's effect X1 are alike invariant.
              let twins =
                  simulate [ "a"; "b" ] 1000 [ for j in 0..11 -> $"X{j}" ] (fun e normal ->
                      let x = float (1 + 2 * e) * normal ()
                      let y = x + normal ()
                      Array.concat [ [| x; y + normal () |]; Array.init 10 (fun _ -> normal ()); [| y |] ])

              let analyses =
                  [ analyse (arms 1.0 2.0 0.0)
                    analyse (arms 1.0 0.0 2.0)
                    analyse (shifted 3)
                    analyse (knockouts [ for e in 0..12 -> $"e{e}" ])
                    analyse twins ]

              Expect.containsAll
                  [ for found in analyses -> found.Verdict.Code ]
                  [ "effects"; "conditional"; "partial" ]
                  "the cases"

              Expect.isTrue (analyses |> List.exists (fun found -> not found.Rivals.IsEmpty)) "a case with rivals"

              for found in analyses do
                  let fit = found.Fit

                  let copy =
                      { fit with
                          Model = { fit.Model with Intercept = fit.Intercept }
                          Warnings = List.map id fit.Warnings }

                  Expect.equal (Verdict.ofFit copy).Code found.Verdict.Code "the code"
                  Expect.equal (Printing.fit copy) (Printing.fit fit) "the text"
                  Expect.equal (Judgement.established (FitRecord.recall copy)) found.Established "what is established"
          }

          test "most environments always stay, even where only a few agree" {
              let found =
                  simulate [ for e in 0..8 -> $"site {e}" ] 500 [ "X" ] (fun e normal ->
                      let hidden = normal ()
                      let x = float e + hidden + (1.0 + 0.3 * float e) * normal ()
                      [| x; x + hidden + normal () + [| 0.0; 5.0; 0.0; -3.0; 0.0; 9.0; -7.0; 0.0; 2.0 |][e] |])
                  |> analyseWith (given Conditions.Means)

              Expect.equal found.Verdict.Code "rejected" "the verdict"
              Expect.isLessThan (Option.toList found.SetAside |> List.collect _.Environments).Length 5 "those set aside"
          }

          test "the spreads overrule the means at 1% with environments, and never with instruments" {
              let pValue (data: Observations) =
                  (fuller Conditions.Both data).InvarianceTest.Value.PValue

              let trials = [ for step in 0..40 -> arms 1.0 2.0 (0.025 * float step) ]
              let mild = trials |> List.find (fun data -> pValue data < 0.05 && pValue data > 0.01)
              let clear = trials |> List.find (fun data -> pValue data < 0.01)

              Expect.equal
                  ((analyse mild).Verdict.Code, (analyse clear).Verdict.Code)
                  ("effects", "conditional")
                  "the codes"

              let data = arms 1.0 0.0 2.0
              let arm = data.Environments |> Array.map (fun label -> if label = "b" then 1.0 else 0.0)
              let instrumented = Study.ofInstruments data.Predictors data.Target [ "arm", arm ]
              let found = Result.bind Analysis.run instrumented |> ok
              Expect.equal (outcome found) ("effects", Conditions.Means, None) "with an instrument"
              Expect.stringEnds found.Verdict.Message "This assumes that arm affects Y only through X." "the assumption"
          }

          test "weak means suffice if they bound the effect and the spreads are weaker still" {
              let strength (name: string) (found: Analysis) =
                  (found.CrossChecks |> List.find (fun check -> check.Name = name)).Strength.Value

              // 10.83 is the 99.9% point of χ²(1).
              let isWeak (found: Analysis) =
                  strength "means" found > 5.0 && strength "means" found < 10.83

              let weak spread =
                  [ 1..40 ] |> Seq.map (fun step -> analyse (arms (0.005 * float step) spread 0.0)) |> Seq.find isWeak

              Expect.equal
                  ((weak 0.0).Conditions, (weak 2.0).Conditions)
                  (Some Conditions.Means, Some Conditions.Both)
                  "the kinds"
          }

          test "without the spreads, more than two environments stay for each predictor" {
              let dropped (sites: int) =
                  simulate [ for e in 1..sites -> $"s{e}" ] 400 [ "A"; "B" ] (fun e normal ->
                      let a, b = 3.0 * sin (float e) + normal (), 3.0 * cos (2.0 * float e) + normal ()
                      [| a; b; a + b + normal () + (if e = 2 then 3.0 else 0.0) |])
                  |> analyseWith (given Conditions.Means)
                  |> fun found -> found.Verdict.Code, found.SetAside |> Option.map _.Environments

              Expect.equal (dropped 6) ("partial", Some [ "s3" ]) "of six"
              Expect.equal (dropped 5) ("rejected", None) "of five"
          }

          test "the means do not answer alone on the few environments that setting aside has left" {
              let study = Study.ofObservations (arms 1.0 0.0 2.0) |> ok
              let settings = Admission.analyzing FitSettings.defaults study
              let problem = (Fitter.prepare Execution.defaults Command.Analyze settings study |> ok).Problem

              let isOverruled (lostEnvironments: bool) =
                  (MeansFirst.afterSettingAside
                      Conditions.Both
                      lostEnvironments
                      settings
                      problem.Sample
                      (KindFits.run problem))
                      .Objection.IsSome

              Expect.equal (isOverruled false, isOverruled true) (false, true) "the rulings"
          }

          test "means that their own test rejects are no remedy" {
              let rows = (fuller Conditions.Means (arms 1.0 0.0 0.0)).Coefficients

              let isUsable (pValue: float) =
                  CrossChecks.isUsable (
                      CrossCheck(
                          "means",
                          rows,
                          Some { Statistic = 4.0; Df = 1; PValue = pValue; Disagreements = [] },
                          None
                      )
                  )

              Expect.equal (isUsable 0.04, isUsable 0.06) (false, true) "the checks"
          }

          test "knockouts that cut a gene from its causes give claims only if their labels name the genes" {
              let named = analyse (knockouts ("control" :: [ for j in 0..11 -> $"G{j}" ]))

              Expect.equal
                  (outcome named, named.Established)
                  (("effects", Conditions.Means, None), [ "G3"; "G8" ])
                  "named"

              for labels in [ [ for e in 0..12 -> $"site{e}" ]; "control" :: "drug" :: [ for j in 1..11 -> $"G{j}" ] ] do
                  let found = analyse (knockouts labels)
                  Expect.equal (outcome found) ("conditional", Conditions.Means, Some Conditions.Spreads) "the outcome"
                  Expect.equal (Model.inputs found.Fit.Model, found.Established) ([ "G3"; "G8" ], []) "the claims"

                  Expect.stringContains
                      (ResultTable.ofFits TableFormat.Markdown [ found.Fit ])
                      "(not established)"
                      "a table"
          }

          test "the spreads only follow the means after such knockouts, and not where they move by themselves" {
              let follow (data: Observations) =
                  let problem =
                      Study.ofObservations data
                      |> Result.bind (
                          Adjusted.asRead Execution.defaults >> Problem.create Execution.defaults FitSettings.defaults
                      )
                      |> ok

                  let single = Candidates.create 0.0 problem [| 0 .. data.Predictors.Length - 1 |]

                  // Thirty copies of each row, in one cluster, must change nothing.
                  [ for candidates in
                        [ single; { single with Sizes = Vector.scale 30.0 single.Sizes; DesignEffects = 30.0, 30.0 } ] ->
                        FollowingSpreads.areFound
                            candidates
                            (SearchForms.create candidates [| 0 .. problem.Parts.Length - 1 |] Conditions.Both) ]

              Expect.equal
                  (List.map follow [ knockouts [ for e in 0..12 -> $"site{e}" ]; sample "four_sites"; sample "example" ])
                  [ [ true; true ]; [ false; false ]; [ false; false ] ]
                  "the findings"
          }

          test "a second attempt finds the causes that a precise effect of the target hides" {
              let data =
                  simulate [ "a"; "b" ] 500 [ for j in 0..11 -> $"X{j}" ] (fun e normal ->
                      let hidden = normal ()
                      let x = Array.init 11 (fun _ -> 0.5 * hidden + normal () * (1.0 + 2.0 * float e))
                      let y = x[0] + x[1] + hidden + normal ()
                      Array.append x [| y + 0.05 * normal () * (1.0 + 2.0 * float e); y |])

              Expect.equal (Model.inputs (analyse data).Fit.Model) [ "X0"; "X1" ] "the causes"
          }

          test "an established predictor is 3.29 standard errors from zero" {
              let search =
                  (Study.ofObservations (sample "network")
                   |> Result.bind (
                       Adjusted.asRead Execution.defaults >> Problem.create Execution.defaults FitSettings.defaults
                   )
                   |> ok)
                  |> Search.run Leeway.None

              let inference = { Inference.only [] with Variance = Some(Matrix.identity 3) }

              Expect.equal
                  (Search.established [| 3.3; -3.3; 3.28 |] inference search)
                  search.Found[..1]
                  "the established"
          }

          test "a figure has the digits of its range, and one that is not zero never shows as zero" {
              let shown estimate (lower, upper) =
                  Figures.withRange
                      ""
                      { (fuller Conditions.Means (arms 1.0 0.0 0.0)).Coefficients.Head with
                          Estimate = estimate
                          ConfidenceSet = Some [ { Lower = lower; Upper = upper } ] }

              Expect.equal
                  [ shown 1825.6 (4.2, 3643.1)
                    shown -0.1701 (-0.2835, -0.0707)
                    shown 50.0 (0.04, 99.0)
                    shown 1.0 (0.0, infinity) ]
                  [ "1826 (4 to 3643)"; "-0.17 (-0.28 to -0.07)"; "50 (0.04 to 99)"; "1 (its size is not bounded)" ]
                  "the words"
          }

          test "a fit that cannot be trusted is not identified, and has no stars" {
              let fit = Fit.run defaults (sampleStudy "network") |> ok

              Expect.equal
                  ((Verdict.ofFit fit).Code, (Printing.fit fit).Contains '*')
                  ("not-identified", false)
                  "the verdict"
          } ]
