module Tests.CautionTests

open System
open CausalDantzig
open Expecto
open FsCheck.FSharp

let private fit options observations =
    Study.ofObservations observations |> ok |> Fit.run options |> ok

let private fuller = { defaults with Method = Method.Fuller }
let private example, sites = sample "example", sample "four_sites"

let private relabel label (observations: Observations) =
    { observations with Environments = Array.mapi label observations.Environments }

/// The second site adds to the target.
let private disturbed =
    { sites with
        Target =
            "Y",
            (snd sites.Target, sites.Environments)
            ||> Array.map2 (fun y label -> if label = (Array.distinct sites.Environments)[1] then y + 3.0 else y) }

let private clustered label =
    Study.ofClustered (Array.mapi label example.Environments) example |> ok |> Fit.run defaults |> ok

let private table (rows: (float * float * string) list) =
    Study.ofColumns
        [ "X", [| for x, _, _ in rows -> x |] ]
        ("Y", [| for _, y, _ in rows -> y |])
        [| for _, _, label in rows -> label |]
    |> ok

[<Tests>]
let cautions =
    testList
        "what a result warns of"
        [ test "each doubt reaches the verdict, and a sound fit has none" {
              let cases =
                  [ "act on Y itself",
                    fit defaults (relabel (fun _ label -> if label = "2" then "Y" else label) example)
                    "cannot be trusted", fit defaults (relabel (fun row _ -> string (row % 2)) example)
                    "so little data", fit defaults (observe 1 [ 19; 400 ] (Presets.chain 2 9.0))
                    "so little data", clustered (fun row _ -> string (row / 100)) ]

              for words, doubtful in cases do
                  Expect.stringContains (Verdict.ofFit doubtful).Message words "the caution"
                  Expect.isFalse ((Verdict.ofFit (fit defaults example)).Message.Contains words) "a needless caution"
          }

          test "a rejection blames the environment that was disturbed" {
              for options in [ fuller; hybrid ] do
                  let found, guilty = fit options disturbed, (Array.distinct sites.Environments)[1]
                  Expect.stringContains (Verdict.ofFit found).Message $"{guilty} disagrees most" "the verdict"

                  close
                      1e-8
                      [ found.InvarianceTest.Value.Statistic ]
                      [ found.InvarianceTest.Value.Disagreements |> List.sumBy _.Contribution ]
          }

          test "clusters are few below 30 in all, or 5 in one environment" {
              let warns first second =
                  clustered (fun row label -> label + "/" + string (row % (if label = "1" then first else second)))
                  |> codes
                  |> List.contains "few-clusters"

              Expect.equal
                  [ warns 4 100; warns 5 100; warns 15 14; warns 15 15 ]
                  [ true; false; true; false ]
                  "the warnings"
          }

          test "an environment of four rows is pooled, and one of five is not" {
              let labels size =
                  let study =
                      relabel (fun row label -> if row < 2 * size then $"tiny{row / size}" else label) sites
                      |> Study.ofObservations
                      |> ok

                  (Analysis.run study |> ok).Fit.Environments |> List.map _.Label

              Expect.equal
                  (List.contains "pooled" (labels 4), List.contains "pooled" (labels 5))
                  (true, false)
                  "whether they were pooled"
          }

          test "the residuals of each environment are those of their definition" {
              let found = fit { defaults with Method = Method.Ols } sites

              let centred (values: float[]) =
                  Array.map (fun value -> value - Array.average values) values

              let spread (values: float[]) =
                  sqrt (Array.averageBy square (centred values))

              let residuals = Model.residuals (sites.Target :: sites.Predictors) [] found.Model |> ok

              for own in found.Environments do
                  let pick values =
                      where residuals.Length (fun row -> sites.Environments[row] = own.Label)
                      |> Array.map (Array.get values)

                  close
                      1e-9
                      [ Array.average (pick residuals); spread (pick residuals) ]
                      [ own.ResidualMean; own.ResidualStdDev ]

                  close
                      1e-9
                      [ for _, x in sites.Predictors ->
                            dot (pick (centred x)) (pick residuals) / float own.Rows / spread x / spread residuals ]
                      own.InnerProducts
          }

          test "a mean residual's interval is the 95% one" {
              let interval = (FitResult.meanInterval 101.0 1.0 10.0).Value
              close 1e-6 [ 1.0 - 1.959964; 1.0 + 1.959964 ] [ interval.Lower; interval.Upper ]
          }

          test "bootstrap samples that fail are counted" {
              // A sample that misses the one row in which X is not zero has nothing to fit in that environment.
              let rows =
                  [ for k in 0..5 -> (if k = 0 then 1.0 else 0.0), float (k % 3), "a" ]
                  @ [ for k in 0..5 -> 0.0, float k, "b" ]

              let options =
                  { defaults with Method = Method.Ols; Preselect = Some(Preselect.Count 1); Stability = Some 40 }

              Expect.isFalse
                  (table rows |> Fit.run options |> ok |> codes |> List.contains "samples-failed")
                  "an empty choice is no failure"

              let exact =
                  [ for k in 0..11 ->
                        float (k % 6 * (1 + k / 6)),
                        float (k % 6 * (1 + k / 6)) + (if k = 0 then 1.0 else 0.0),
                        string (k / 6) ]

              // A sample misses the one row with a residual with the chance (5/6)⁶, and then selects nothing.
              let fit = table exact |> Fit.run { options with Method = Method.Fuller } |> ok
              Expect.contains (codes fit) "samples-failed" "the warnings"
              between (0.45, 0.9) "The frequency" fit.Coefficients.Head.Stability.Value.Frequency
          }

          test "the bootstrap keeps the lambda that cross-validation chose" {
              let tuned = fit { defaults with Lambda = Some Lambda.Cv; Stability = Some 6 } example

              let given =
                  fit { defaults with Lambda = Some(Lambda.Fixed tuned.Lambda.Value); Stability = Some 6 } example

              let means (found: Fit) =
                  [ for row in found.Coefficients -> row.Stability.Value.MeanEstimate ]

              close 1e-9 (means given) (means tuned)
          }

          test "analyze says which options it did not follow" {
              let options = { defaults with Method = Method.Hybrid; Lambda = Some Lambda.Cv }
              let found = Analysis.runWith Execution.defaults options (sampleStudy "example") |> ok

              Expect.equal
                  [ for warning in found.Fit.Warnings -> warning.Message.Split(' ')[0] ]
                  [ "`Method`"; "`Lambda`" ]
                  "the ignored"
          }

          test "a screen names a target that failed" {
              let columns = ("still", Array.create example.Environments.Length 1.0) :: example.Predictors

              let ranking =
                  Study.ofVariables columns (Array.map ((+) "site") example.Environments)
                  |> ok
                  |> Ranking.run (ScreenSettings.ofOptions ScreenOptions.defaults)
                  |> ok

              Expect.equal
                  (ranking.Failures |> List.map _.Target, ranking.Warnings.Head.Code)
                  ([ "still" ], "targets-failed")
                  "the failures"
          }

          test "a shard belongs to its knockout map" {
              let mapped gene =
                  sampleStudy "example" |> Study.withKnockoutMap [ "1", ""; "2", gene ]

              let shard = Shard.run 1 2 ScreenOptions.defaults (mapped "X1") |> ok

              Expect.equal
                  [ for gene in [ "X1"; "X2" ] -> Shard.isResultOf 1 2 ScreenOptions.defaults (mapped gene) shard ]
                  [ true; false ]
                  "whether it is complete"
          }

          test "a property that fails is shrunk" {
              let failing = Prop.forAll (shrinking (Gen.zip awkward seeds)) (fun (shape, _) -> shape.Predictors < 3)

              let report =
                  try
                      FsCheck.Check.One(FsCheck.Config.QuickThrowOnFailure, failing)
                      ""
                  with error ->
                      error.Message

              Expect.stringContains
                  (report.Substring(report.IndexOf("Shrunk", StringComparison.Ordinal)))
                  "Predictors = 3"
                  "the least case"
          } ]
