module Tests.ShiftRobustTests

open CausalDantzig
open Expecto
open FsCheck.FSharp

let private analyse method gamma study =
    Fit.runWithSettings
        Execution.defaults
        (FitSettings.defaults |> FitSettings.withMethod method |> FitSettings.withGamma gamma)
        study

let private slopes method gamma study =
    Fit.estimates (analyse method gamma study |> ok).Fit

/// The mean squared error of a model on rows with the given moments.
let private risk (intercept: float) (beta: float[]) (moments: Moments) =
    let residual = Array.append (Array.map (~-) beta) [| 1.0 |]

    dot residual (Moments.covariance moments |> Array.map (dot residual))
    + (dot residual (Moments.mean moments) - intercept) ** 2.0

let private withEnvironments (shifts: Shift list list) (sem: Sem) =
    { sem with
        Environments = shifts |> List.mapi (fun e shifts -> { Label = $"e{e}"; Shifts = shifts; Factors = [] }) }

let private scaled (size: float) (shifts: Shift list) =
    [ for shift in shifts -> { shift with Mean = size * shift.Mean; StdDev = abs size * shift.StdDev } ]

/// The fit must do no worse on the moments than any model near it.
let private minimises (worst: float -> float[] -> float) (fit: Fit) =
    for j, step in List.allPairs [ 0 .. fit.Coefficients.Length - 1 ] [ -1e-3; 1e-3 ] do
        let beta = Fit.estimates fit

        Expect.isGreaterThan
            (worst fit.Intercept (Array.updateAt j (beta[j] + step) beta))
            (worst fit.Intercept beta)
            "the worst risk nearby"

[<Tests>]
let shiftRobust =
    testList
        "anchor regression and DRIG"
        [ test "four sites, as NumPy" {
              let anchor, drig =
                  (analyse Method.Anchor 5.0 (sampleStudy "four_sites") |> ok).Fit,
                  (analyse Method.Drig 5.0 (sampleStudy "four_sites") |> ok).Fit

              close
                  1e-9
                  [ 0.857673544712; -0.667865184807; -0.0185827959132; 0.215125295473; 2.77019413104 ]
                  [ yield! Fit.estimates anchor; anchor.Intercept ]

              close
                  1e-9
                  [ 0.92846732568; -0.58169578492; -0.025073232598; 0.134650884879; 2.72084561236 ]
                  [ yield! Fit.estimates drig; drig.Intercept ]

              Expect.isFalse ((Printing.fit anchor).Contains '*') "the stars"
          }

          property
              20
              "at γ = 1 anchor is least squares, and DRIG is so through the baseline's mean"
              regular
              (fun shape ->
                  let tables = tablesOf shape
                  let origin, study = Definitions.means tables[0], studyOf tables
                  close 1e-9 (estimates { defaults with Method = Method.Ols } study) (slopes Method.Anchor 1.0 study)
                  let residual = Array.append (Array.map (~-) (slopes Method.Drig 1.0 study)) [| 1.0 |]

                  close
                      1e-9
                      (Array.zeroCreate shape.Predictors)
                      (Definitions.secondMoments origin (Array.concat tables)
                       |> Array.take shape.Predictors
                       |> Array.map (dot residual)))

          property 20 "as γ grows, anchor becomes iv and DRIG the causal Dantzig about the baseline" seeds (fun seed ->
              let means, spreads =
                  Sem.sample seed [ 200; 300 ] Presets.ivStrong |> ok,
                  Sem.sample seed [ 500; 700 ] (Presets.example 3.0) |> ok

              close 1e-6 (estimates { defaults with Method = Method.Iv } means) (slopes Method.Anchor 1e9 means)

              close
                  1e-6
                  (estimates { defaults with Centering = Centering.Baseline } spreads)
                  (slopes Method.Drig 1e9 spreads))

          property
              20
              "anchor's objective is the worst risk over shifts in mean up to √γ times those seen"
              (Gen.zip models (Gen.elements [ 0.5; 4.0; 25.0 ]))
              (fun (sem, gamma) ->
                  let seen = [ for shift in sem.Environments.Head.Shifts -> { shift with StdDev = 0.0 } ]

                  let population sizes =
                      withEnvironments [ for size in sizes -> scaled size seen ] sem |> Sem.population 1000L |> ok

                  let within = population [ for share in -1.0 .. 0.25..1.0 -> share * sqrt gamma ] |> Study.moments

                  let worst intercept beta =
                      within |> List.map (risk intercept beta) |> List.max

                  let fit, parts =
                      (analyse Method.Anchor gamma (population [ -1.0; 1.0 ]) |> ok).Fit,
                      Array.ofList (Study.moments (population [ -1.0; 1.0 ]))

                  let objective =
                      ShiftRobust.anchor (Moments.total parts) (Matrix.sum (Array.map Moments.cross parts)) parts[0]

                  close
                      1e-9
                      [ worst fit.Intercept (Fit.estimates fit) ]
                      [ Matrix.quadratic
                            (objective.Base +. gamma .* objective.Shift)
                            (Vector.residual (Fit.estimates fit)) ]

                  minimises worst fit)

          property
              20
              "DRIG's is that over shifts whose second moment is up to γ times the mean one seen"
              (Gen.zip models (Gen.elements [ 0.5; 4.0; 25.0 ]))
              (fun (sem, gamma) ->
                  let population sizes =
                      withEnvironments [ for size in sizes -> scaled size sem.Environments[1].Shifts ] sem
                      |> Sem.population 1000L
                      |> ok
                  // Half of the rows are shifted.
                  let within =
                      population [ for share in 0.0..0.25..1.0 -> share * sqrt (gamma / 2.0) ] |> Study.moments

                  let worst intercept beta =
                      within |> List.map (risk intercept beta) |> List.max

                  let fit, parts =
                      (analyse Method.Drig gamma (population [ 0.0; 1.0 ]) |> ok).Fit,
                      Array.ofList (Study.moments (population [ 0.0; 1.0 ]))

                  let objective = ShiftRobust.drig (Moments.total parts) (Matrix.zero 0 0) parts[0]

                  close
                      1e-9
                      [ worst fit.Intercept (Fit.estimates fit) ]
                      [ Matrix.quadratic
                            (objective.Base +. gamma .* objective.Shift)
                            (Vector.residual (Fit.estimates fit)) ]

                  minimises worst fit)

          test "the risks are those of fits without each environment" {
              let study = sampleStudy "four_sites"
              let leftOut = List.zip (Study.environments study) (Study.moments study)

              let errors method gamma environments =
                  [ for (environment: EnvironmentSize), moments in environments do
                        let fit =
                            (Study.excludeEnvironments [ environment.Label ] study |> ok |> analyse method gamma |> ok)
                                .Fit

                        risk fit.Intercept (Fit.estimates fit) moments ]

              for method, environments in [ Method.Anchor, leftOut; Method.Drig, leftOut.Tail ] do
                  let found, own, plain =
                      analyse method 5.0 study |> ok, errors method 2.0 environments, errors Method.Ols 5.0 environments

                  close
                      1e-9
                      [ 2.0; List.average own; List.max own; List.max plain ]
                      [ found.ShiftRisks[1].Gamma
                        found.ShiftRisks[1].Mean
                        found.ShiftRisks[1].Worst
                        found.LeastSquaresRisk.Value.Worst ]
          }

          test "a γ past DRIG's limit is refused with that limit" {
              let study = sampleStudy "example" |> Study.withBaseline "2" |> ok
              analyse Method.Drig 5.0 study |> refuses [ "2.6" ]
              Expect.isOk (analyse Method.Drig 2.55 study) "a γ below it"
          } ]
