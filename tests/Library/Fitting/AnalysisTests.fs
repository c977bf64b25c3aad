module Tests.AnalysisTests

open System
open CausalDantzig
open Expecto
open FsCheck.FSharp

let private causes (analysis: Analysis) = Model.inputs analysis.Fit.Model

let private analyse observations =
    Study.ofObservations observations |> ok |> Analysis.run |> ok

let private sites = sample "four_sites"

let private network = sample "network"

/// The last site adds to the target.
let private disturbed =
    { sites with
        Target =
            "Y",
            Array.map2
                (fun y label -> if label = Array.last sites.Environments then y + 3.0 else y)
                (snd sites.Target)
                sites.Environments }

[<Tests>]
let analyses =
    testList
        "analyze"
        [ property 8 "the search finds the network's causes in any units and order" seeds (fun seed ->
              let random = Random seed

              let rescale (name, values) =
                  name,
                  (let unit, level = 10.0 ** float (random.Next(-4, 5)), random.NextDouble() in
                   Array.map (fun value -> unit * (value + 100.0 * level)) values)

              let found =
                  analyse
                      { network with
                          Predictors = List.map rescale network.Predictors |> List.randomShuffleWith random
                          Target = rescale network.Target }

              Expect.equal
                  (List.sort (causes found), found.Verdict.Code)
                  ([ "X20"; "X23"; "X9" ], "effects")
                  "the answer"

              Expect.contains (codes found.Fit) "post-selection" "the warnings")

          test "the search runs beyond ten predictors, or below ten rows for each" {
              let searches predictors rows =
                  (analyse (observe 1 [ rows; rows ] (Presets.chain predictors 3.0))).Searched

              Expect.equal
                  [ searches 10 50; searches 11 500; searches 10 49 ]
                  [ false; true; true ]
                  "whether it searched"
          }

          test "unmoved predictors are listed, and nothing is found where nothing moves" {
              let still = Array.init network.Environments.Length (fun i -> float (i % 5))

              Expect.contains
                  (analyse { network with Predictors = ("still", still) :: network.Predictors }).Unmoved
                  "still"
                  "the unmoved"

              let found =
                  analyse
                      { network with
                          Predictors = [ for k in 1..11 -> $"c{k}", Array.map (fun value -> value ** float k) still ] }

              Expect.equal
                  (causes found, found.Verdict.Code, found.Fit.InvarianceTest)
                  ([], "no-evidence", None)
                  "the answer"
          }

          test "stability counts how often the search finds each predictor" {
              let found =
                  Analysis.runWith Execution.defaults { defaults with Stability = Some 20 } (sampleStudy "network")
                  |> ok

              let frequent =
                  found.Fit.Coefficients
                  |> List.filter (fun row -> row.Stability.Value.Frequency > 0.5)
                  |> List.map _.Name

              Expect.equal frequent [ "X9"; "X20"; "X23" ] "the frequent"
          }

          test "the target's own environment is left out by analyze, and warned of by a fit" {
              let last = Array.last sites.Environments

              let named =
                  { disturbed with
                      Environments = sites.Environments |> Array.map (fun label -> if label = last then "Y" else label) }

              let rest = sampleStudy "four_sites" |> Study.excludeEnvironments [ last ] |> ok
              close 1e-12 (estimates { defaults with Method = Method.Fuller } rest) (Fit.estimates (analyse named).Fit)
              let warned = Study.ofObservations named |> ok |> Fit.run { defaults with Pool = true } |> ok

              Expect.stringContains
                  (warned.Warnings |> List.find (fun warning -> warning.Code = "target-environment")).Message
                  "`ExcludeEnvironments = [\"Y\"]`"
                  "the remedy"
          }

          test "small environments are pooled, and a stray row is left out" {
              let relabel count =
                  { sites with
                      Environments =
                          sites.Environments |> Array.mapi (fun i label -> if i < count then $"tiny{i / 2}" else label) }

              let last count =
                  List.last (analyse (relabel count)).Fit.Environments

              Expect.equal ((last 12).Label, (last 12).Rows) ("pooled", 12L) "the pooled environment"
              Expect.stringContains (analyse (relabel 1)).Steps.Head "Left out the environment tiny0" "the step"
          }


          test "each verdict has its case" {
              let verdict options observations =
                  Study.ofObservations observations |> ok |> Fit.run options |> ok |> Verdict.ofFit

              let fuller, example = { defaults with Method = Method.Fuller }, sample "example"

              let unmoved =
                  { example with Environments = example.Environments |> Array.mapi (fun i _ -> string (i % 2)) }

              let unrelated = { example with Target = "Y", Array.init 2000 (fun i -> float (i % 10)) }

              Expect.equal
                  ([ verdict
                         defaults
                         { example with Predictors = ("copy", snd example.Predictors.Head) :: example.Predictors }
                     verdict fuller unmoved
                     verdict hybrid disturbed
                     verdict defaults sites
                     verdict defaults example
                     verdict { defaults with Level = 0.999 } unrelated
                     verdict { defaults with Lambda = Some(Lambda.Fixed 1e9) } example ]
                   |> List.map _.Code)
                  [ "not-identified"
                    "not-identified"
                    "rejected"
                    "untested"
                    "effects"
                    "no-evidence"
                    "no-evidence" ]
                  "the codes"

              let transformed =
                  sampleStudy "example"
                  |> Study.transform Transform.Asinh
                  |> ok
                  |> Fit.run { defaults with Method = Method.Ols }
                  |> ok

              Expect.stringContains
                  (Verdict.ofFit transformed).Message
                  ") goes with a change in asinh(Y) by"
                  "the scale"
          }

          test "an analysis has its rows and warnings at hand, and a row knows whether it is established" {
              let found = analyse network
              let established = found.Coefficients |> List.filter _.Established

              Expect.equal
                  (List.map (fun (row: JudgedCoefficient) -> row.Name) established)
                  [ "X9"; "X20"; "X23" ]
                  "the causes"

              Expect.all established _.IsSignificant "their sets leave out zero"
              Expect.equal (found.Warnings |> List.map _.Code) [ WarningCode.PostSelection ] "the warnings"
              Expect.isNone (Analysis.coefficient "X1" found |> ok).ShownInterval "a predictor that was not chosen"

              let rejected =
                  Study.ofObservations disturbed
                  |> Result.bind (
                      Analysis.runWithSettings Execution.defaults (FitSettings.withKeepAll true FitSettings.defaults)
                  )
                  |> ok

              Expect.exists rejected.Coefficients (_.Row >> Coefficient.isSignificant) "a set leaves out zero"
              Expect.all rejected.Coefficients (_.IsSignificant >> not) "but the model is rejected"
          }

          test "the earlier names of the two calls give what the plain ones give" {
              let study, settings =
                  Study.ofObservations sites |> ok, FitSettings.withMethod Method.Iv FitSettings.defaults

              Expect.equal
                  (Analysis.ofSettings Execution.defaults settings study |> Printing.outcome)
                  (Fit.runWithSettings Execution.defaults settings study |> Printing.outcome)
                  "a fit"

              Expect.equal
                  (Analysis.runWith Execution.defaults FitOptions.defaults study |> Printing.outcome)
                  (Analysis.run study |> Printing.outcome)
                  "an analysis"
          } ]
