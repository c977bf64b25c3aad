module Tests.InferenceTests

open System
open CausalDantzig
open Expecto
open FsCheck.FSharp

let private fitOf options observations =
    Study.ofObservations observations |> ok |> Fit.run options |> ok

let private iv = { defaults with Method = Method.Iv }

let private robust (options: FitOptions) =
    { options with Intervals = Intervals.Robust }

/// A column's values in each environment.
let private split (data: Observations) (values: float[]) =
    Array.zip data.Environments values |> Array.groupBy fst |> Array.map (snd >> Array.map snd)

let private varianceOfMean (values: float[]) =
    let mean = Array.average values

    (values |> Array.sumBy (fun value -> (value - mean) ** 2.0))
    / float (values.Length * (values.Length - 1))

/// One confounded predictor with effect 2, in environments that move it further and further.
let private ladder count =
    let step e : SemEnvironment =
        { Label = $"e{e}"
          Shifts = [ { Variable = "X1"; Mean = float e; StdDev = float e } ]
          Factors = [] }

    { Presets.ivStrong with Environments = List.init count step }

[<Tests>]
let efficient =
    testList
        "efficient estimators"
        [ property 30 "at two environments gmm is the closed form" regular (fun shape ->
              let study = studyOf (tablesOf { shape with Environments = 2 })
              let closed, gmm = Fit.run defaults study |> ok, Fit.run { defaults with Method = Method.Gmm } study |> ok
              close 1e-7 (Fit.estimates closed) (Fit.estimates gmm)
              close 1e-7 (stdErrors closed) (stdErrors gmm))

          property 30 "at two environments iv is the Wald estimator" seeds (fun seed ->
              let data = observe seed [ 50; 80 ] Presets.ivStrong

              let gap values =
                  let parts = split data values in Array.average parts[1] - Array.average parts[0]

              close 1e-10 [ gap (snd data.Target) / gap (snd data.Predictors.Head) ] (fitOf iv data |> Fit.estimates))

          property 30 "the residual of ols is orthogonal to the predictors and has mean zero" regular (fun shape ->
              let tables = tablesOf shape

              let fit, rows =
                  studyOf tables |> Fit.run { defaults with Method = Method.Ols } |> ok, Array.concat tables

              let residuals =
                  rows |> Array.map (fun row -> Array.last row - fit.Intercept - dot (Fit.estimates fit) row)

              between
                  (0.0, 1e-8)
                  "The largest product"
                  (largest (
                      Array.sum residuals
                      :: [ for column in Array.take shape.Predictors (Array.transpose rows) -> dot column residuals ]
                  )))

          test "the test rejects an environment that acts on the target, and names it first" {
              let sem = ladder 6

              let broken =
                  sem.Environments
                  |> List.updateAt
                      2
                      { sem.Environments[2] with Shifts = [ { Variable = "Y"; Mean = 1.0; StdDev = 0.0 } ] }

              let fit = fitOf hybrid (observe 1 (List.replicate 6 500) { sem with Environments = broken })
              let found = fit.InvarianceTest.Value
              Expect.equal (found.Df, found.Disagreements.Head.Environment) (9, "e2") "the test"
              close 1e-9 [ found.Statistic ] [ found.Disagreements |> List.sumBy _.Contribution ]
              Expect.contains (codes fit) "invariance-rejected" "the warnings"
          }

          test "an environment too small for its weights suggests pooling only if there is something to pool" {
              let failure sizes =
                  Sem.sample 1 sizes (ladder (List.length sizes)) |> ok |> Fit.run hybrid

              failure [ 100; 3; 3 ] |> refuses [ "'e1'"; "`Pool = true`" ]
              Expect.isFalse ((FitError.message (errorOf (failure [ 100; 3 ]))).Contains "Pool") "two environments"
          }

          test "small-environment comes below 30 rows for each condition" {
              let warns rows =
                  codes (fitOf hybrid (observe 1 [ 500; rows; 500 ] (ladder 3))) |> List.contains "small-environment"

              Expect.equal (warns 59, warns 60) (true, false) "the warning"
          }

          test "a predictor that a knockout holds constant neither stops the fit nor biases it" {
              let data = observe 1 [ 4000; 4000; 4000 ] (ladder 3)
              let x, y = snd data.Predictors.Head, snd data.Target
              let held = x |> Array.mapi (fun i value -> if data.Environments[i] = "e1" then -3.0 else value)

              let fit =
                  fitOf
                      hybrid
                      { data with
                          Predictors = [ "X1", held ]
                          Target = "Y", Array.map3 (fun y x held -> y + 2.0 * (held - x)) y x held }

              close 0.02 [ 2.0 ] (Fit.estimates fit)
              Expect.contains (codes fit) "constant-predictor" "the warnings"
          }

          test "a comparison says why a method does not apply" {
              let comparison = sampleStudy "four_sites" |> Comparison.run defaults |> ok

              Expect.equal
                  [ for method, fit in comparison.Fits -> Method.name method, Result.isOk fit ]
                  [ "dantzig", true; "hybrid", true; "iv", false; "ols", true; "fuller", true ]
                  "the methods"

              Expect.stringContains
                  (Printing.comparison comparison)
                  "iv needs more environments than predictors"
                  "the table"
          } ]

[<Tests>]
let robustSets =
    testList
        "robust sets"
        [ property
              60
              "for iv at two environments the set is Fieller's"
              (Gen.zip seeds (Gen.elements [ 0.0; 0.3; 2.0 ]))
              (fun (seed, shift) ->
                  let data = observe seed [ 60; 60 ] (Presets.instrument shift 0.0)
                  let set = (fitOf (robust iv) data).Coefficients.Head.ConfidenceSet.Value

                  let statistic beta =
                      let parts =
                          split
                              data
                              (Array.map2 (fun y x -> y - beta * x) (snd data.Target) (snd data.Predictors.Head))

                      (Array.average parts[0] - Array.average parts[1]) ** 2.0 / Array.sumBy varianceOfMean parts

                  for bound in
                      set |> List.collect (fun piece -> [ piece.Lower; piece.Upper ]) |> List.filter Double.IsFinite do
                      close 1e-5 [ 3.841458821 ] [ statistic bound ]

                  for beta in [ -1e6; 1e6; yield! [ -10.0 .. 0.25..10.0 ] ] do
                      Expect.equal
                          (set |> List.exists (fun piece -> piece.Lower <= beta && beta <= piece.Upper))
                          (statistic beta <= 3.841458821)
                          $"at {beta}")

          property
              24
              "a projected set is what a brute-force search over the other coefficient accepts"
              (Gen.zip seeds (Gen.elements [ 0.3; 0.7; 2.0 ]))
              (fun (seed, strength) ->
                  let shifts e =
                      [ { Variable = "X1"; Mean = strength * sin e; StdDev = e }
                        { Variable = "X2"; Mean = strength * cos e; StdDev = 3.0 - e } ]

                  let sem =
                      { Presets.chain 2 1.0 with
                          Environments =
                              [ for e in 0.0 .. 3.0 -> { Label = $"e{e}"; Shifts = shifts e; Factors = [] } ] }

                  let data = observe seed [ 40; 40; 40; 40 ] sem
                  let set = (fitOf (robust iv) data).Coefficients.Head.ConfidenceSet.Value
                  let columns = [| for _, values in data.Predictors @ [ data.Target ] -> split data values |]
                  let tables = Array.init 4 (fun e -> Array.transpose [| for column in columns -> column[e] |])

                  let parts =
                      tables
                      |> Array.map (fun rows ->
                          Definitions.means rows, Definitions.secondMoments (Definitions.means rows) rows)

                  let statistic (weights: float[]) =
                      let means = parts |> Array.map (fst >> dot weights)

                      let precisions =
                          parts |> Array.map (fun (_, spread) -> 39.0 / dot weights (Array.map (dot weights) spread))

                      let centre = dot means precisions / Array.sum precisions
                      dot precisions (means |> Array.map (fun mean -> (mean - centre) ** 2.0))

                  for value in -6.0 .. 0.5..6.0 do
                      let least =
                          Seq.min (
                              seq {
                                  for angle in 0.0 .. 0.005 .. Math.PI ->
                                      statistic [| -value * cos angle; sin angle; cos angle |]
                              }
                          )

                      // The 95% point of χ²(3). Values within the grid's own error of it decide nothing.
                      if abs (least - 7.814728) > 0.1 then
                          Expect.equal
                              (set |> List.exists (fun piece -> piece.Lower <= value && value <= piece.Upper))
                              (least < 7.814728)
                              $"at {value}")

          test "the set is empty when no coefficient fits" {
              let sem = ladder 3

              let broken =
                  sem.Environments
                  |> List.updateAt
                      1
                      { sem.Environments[1] with Shifts = [ { Variable = "Y"; Mean = 5.0; StdDev = 0.0 } ] }

              Expect.equal
                  (fitOf (robust hybrid) (observe 1 [ 500; 500; 500 ] { sem with Environments = broken }))
                      .Coefficients.Head.ConfidenceSet
                  (Some [])
                  "the set"
          }

          test "sets are printed as what they are" {
              let printed pieces =
                  Printing.confidenceSet [ for lower, upper in pieces -> { Lower = lower; Upper = upper } ]

              Expect.equal
                  (List.map printed [ []; [ -infinity, infinity ]; [ -infinity, 1.0; 2.5, infinity ] ])
                  [ "empty"; "the whole line"; "(-inf, 1] or [2.5, inf)" ]
                  "the sets"
          } ]

[<Tests>]
let diagnostics =
    testList
        "diagnostics"
        [ test "weak-shift names the predictor that nothing moves" {
              let sem = Presets.chain 3 3.0

              let partly =
                  { sem.Environments[1] with
                      Shifts = sem.Environments[1].Shifts |> List.filter (fun shift -> shift.Variable <> "X3") }

              let fit =
                  fitOf defaults (observe 1 [ 2000; 2000 ] { sem with Environments = [ sem.Environments[0]; partly ] })

              Expect.equal (codes fit) [ "weak-shift" ] "the warnings"
              Expect.stringContains fit.Warnings.Head.Message "X3" "the names"
              Expect.isFalse (fit.Warnings.Head.Message.Contains "X1") "a predictor that is moved"
          }

          test "mean-shift-unused appears only while the shift is discarded" {
              let data = observe 1 [ 1000; 1000 ] Presets.ivStrong
              Expect.contains (codes (fitOf defaults data)) "mean-shift-unused" "the paper's centring"
              Expect.isEmpty (codes (fitOf { defaults with Centering = Centering.Baseline } data)) "the baseline's"
              Expect.isEmpty (codes (fitOf iv data)) "iv"
          } ]

[<Tests>]
let controls =
    /// A covariate that differs between the environments and moves both variables, so that ignoring it biases the fit.
    let controlled seed =
        let shifted: SemEnvironment =
            { Label = "1"
              Shifts = [ { Variable = "X1"; Mean = 2.0; StdDev = 2.0 }; { Variable = "W"; Mean = 1.5; StdDev = 1.0 } ]
              Factors = [] }

        let sem = Presets.ivStrong

        let data =
            { sem with
                Variables = sem.Variables @ [ { Name = "W"; Noise = 1.0; MeasurementError = 0.0 } ]
                Effects = sem.Effects @ [ { From = "W"; To = "X1"; Size = 1.0 }; { From = "W"; To = "Y"; Size = 3.0 } ]
                Environments = [ sem.Environments[0]; shifted ] }
            |> observe seed [ 500; 500 ]

        { data with
            Predictors = [ data.Predictors[0] ]
            Controls = [ "W", ControlValues.Numbers(snd data.Predictors[1]) ] }

    testList
        "controls"
        [ for options in [ defaults; hybrid; iv ] do
              test $"with a control, {Method.name options.Method} covers the effect as often as it claims" {
                  // Three Monte Carlo errors each way.
                  let covers seed =
                      let interval = (fitOf options (controlled seed)).Coefficients.Head.Interval.Value in
                      interval.Lower <= 2.0 && 2.0 <= interval.Upper

                  between (0.92, 0.98) "The coverage" (share (Array.init 500 covers))
              }

          test "a text control is its dummies" {
              let data = sample "example"
              let batch = Array.init data.Environments.Length (fun i -> [| "a"; "b"; "c" |][i % 3])

              let dummy level =
                  level, ControlValues.Numbers(batch |> Array.map (fun value -> if value = level then 1.0 else 0.0))

              let text, numbers =
                  fitOf hybrid { data with Controls = [ "batch", ControlValues.Categories batch ] },
                  fitOf hybrid { data with Controls = [ dummy "a"; dummy "c" ] }

              close 1e-9 (Fit.estimates numbers) (Fit.estimates text)
              close 1e-9 (stdErrors numbers) (stdErrors text)
          } ]
