module Tests.PanelTests

open System
open CausalDantzig
open Expecto
open MathNet.Numerics.Distributions

let private text name (codes: int[]) =
    name, ControlValues.Categories(Array.map string codes)

/// X's effect is 1. A firm's level and a hidden variable reach both, and later environments move X's mean and spread.
let private panel (seed: int) (firms: int[]) (environments: int[]) =
    let random = Random seed
    let normal () = Normal.Sample(random, 0.0, 1.0)
    let levels = Array.init (Array.max firms + 1) (fun _ -> normal ())

    let x, y =
        (firms, environments)
        ||> Array.map2 (fun firm e ->
            let hidden = 1.5 * normal ()
            let x = levels[firm] + hidden + 0.5 * float e + float (1 + e) * normal ()
            x, x + 2.0 * levels[firm] + hidden + 0.5 * normal ())
        |> Array.unzip

    { Predictors = [ "X", x ]
      Target = "Y", y
      Environments = environments |> Array.map (fun e -> $"e{e}")
      Controls = [ text "firm" firms ]
      Folds = None }

let private fit method observations =
    Study.ofObservations observations |> ok |> Fit.run { defaults with Method = method }

let private numbers (found: Fit) =
    [ yield! Fit.estimates found; yield! stdErrors found ]

[<Tests>]
let panels =
    testList
        "fixed effects"
        [ test "firms of unequal sizes bias no method that compares covariances" {
              // Without the correction the environments' confounding is 2.25 × (1/2, 9/10), and the estimates are near 1.25.
              let firms = Array.init 40_000 (fun i -> if i < 20_000 then i / 2 else 10_000 + i / 10)
              let data = panel 1 firms (Array.init 40_000 (fun i -> i / 20_000))

              for method in [ Method.Dantzig; Method.Gmm; Method.Hybrid; Method.Fuller ] do
                  between (0.95, 1.05) $"{method}" (Fit.estimates (fit method data |> ok)).[0]

              fit Method.Iv data |> refuses [ "absorb the differences in means" ]
          }

          test "firms of one row are dropped, also where one leaves another alone" {
              let firms, environments = Array.init 600 (fun i -> i / 6), Array.init 600 (fun i -> i / 3 % 2)
              let whole = panel 2 (Array.append firms [| 100; 101; 101 |]) (Array.append environments [| 0; 0; 1 |])
              let years = Array.append (Array.init 600 (fun i -> i % 5)) [| 0; 1; 9 |]
              let first (values: 'T[]) = Array.take 600 values

              let without =
                  { whole with
                      Predictors = [ "X", first (snd whole.Predictors.Head) ]
                      Target = "Y", first (snd whole.Target)
                      Environments = first whole.Environments
                      Controls = [ text "firm" firms; text "year" (first years) ] }

              let found = fit Method.Fuller { whole with Controls = whole.Controls @ [ text "year" years ] } |> ok
              close 1e-7 (numbers (fit Method.Fuller without |> ok)) (numbers found)

              Expect.stringStarts
                  (found.Warnings |> List.find (fun warning -> warning.Code = "singletons-dropped")).Message
                  "Left out 3 rows"
                  "the count"
          }

          test "two periods have the standard error of the differences" {
              let data = panel 3 (Array.init 800 (fun i -> i / 2)) (Array.init 800 (fun i -> i % 2))

              let differences (values: float[]) =
                  Array.init 400 (fun firm -> values[2 * firm + 1] - values[2 * firm])

              let dx, dy = differences (snd data.Predictors.Head), differences (snd data.Target)
              let slope = Array.sum dy / Array.sum dx

              let error =
                  sqrt (Array.map2 (fun x y -> square (y - slope * x)) dx dy |> Array.sum |> (*) (400.0 / 399.0))
                  / abs (Array.sum dx)

              close 1e-8 [ slope; error ] (numbers (fit Method.Iv data |> ok))
              fit Method.Gmm data |> refuses [ "no difference in spreads" ]
          }

          test "means that the controls absorb do not count in the test" {
              // Firms stay within environments 0 and 1, or within 2 and 3, so one of three differences in means is gone.
              for firms in [ 2; 30 ] do
                  let data =
                      panel 4 (Array.init 3000 (fun i -> i % firms)) (Array.init 3000 (fun i -> 2 * (i % 2) + i / 1500))

                  let df method =
                      (fit method data |> ok).InvarianceTest.Value.Df

                  Expect.equal
                      (List.map df [ Method.Iv; Method.Hybrid; Method.Fuller ])
                      [ 1; 4; 4 ]
                      "the degrees of freedom"
          }

          test "powers of the year are as good as powers of the centred year" {
              let data, years =
                  panel 5 (Array.init 900 (fun i -> i % 30)) (Array.init 900 (fun i -> i / 450)),
                  Array.init 900 (fun i -> float (i % 30))

              let bent =
                  { data with
                      Target = "Y", Array.map2 (fun y year -> y + 0.002 * (year - 15.0) ** 3.0) (snd data.Target) years }

              for others in [ []; data.Controls ] do
                  let powers origin =
                      [ for k in 1..3 ->
                            $"year{k}",
                            ControlValues.Numbers(years |> Array.map (fun year -> (year + origin) ** float k)) ]

                  let shops = others |> List.map (fun _ -> text "shop" (Array.init 900 (fun i -> i / 7 % 23)))

                  let fitAbout origin =
                      fit Method.Iv { bent with Controls = powers origin @ shops } |> ok

                  let cubic (found: Fit) = found.Model.Controls[2].Effects.Head

                  close
                      1e-6
                      (cubic (fitAbout -15.0) :: numbers (fitAbout -15.0))
                      (cubic (fitAbout 1990.0) :: numbers (fitAbout 1990.0))

                  Expect.isFalse (List.contains "control-dropped" (codes (fitAbout 1990.0))) "a needless warning"
          }

          test "a control that the others determine is named" {
              let firms = Array.init 900 (fun i -> i % 30)
              let data, age = panel 6 firms (Array.init 900 (fun i -> i / 450)), Array.init 900 (fun i -> float (i % 7))
              let number name values = name, ControlValues.Numbers values

              for controls in
                  [ [ number "age" age; number "extra" (Array.map ((*) 12.0) age) ]
                    [ number "extra" (Array.map float firms); text "firm" firms ]
                    [ text "extra" (firms |> Array.map (fun firm -> firm / 10)); text "firm" firms ] ] do
                  let found = fit Method.Fuller { data with Controls = controls } |> ok

                  Expect.stringContains
                      (found.Warnings |> List.find (fun warning -> warning.Code = "control-dropped")).Message
                      "determine extra,"
                      "the warning"

                  close
                      1e-7
                      (numbers (
                          fit Method.Fuller { data with Controls = controls |> List.filter (fst >> (<>) "extra") } |> ok
                      ))
                      (numbers found)
          } ]
