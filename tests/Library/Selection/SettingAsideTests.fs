/// The walk that sets things aside, with every trial's score and test given in advance.
module Tests.SettingAsideTests

open System
open CausalDantzig
open Expecto
open MathNet.Numerics.Distributions

/// Seven sites that differ in the mean and the spread of X. The first differs most.
let private candidates =
    let random = Random 1

    let x =
        Array.init 1400 (fun row ->
            Normal.Sample(random, (if row < 200 then 30.0 else float (row / 200)), float (1 + row / 200)))

    let y = x |> Array.map (fun value -> Normal.Sample(random, value, 1.0))
    let study = Study.ofColumns [ "X", x ] ("Y", y) (Array.init 1400 (fun row -> $"s{row / 200}")) |> ok

    let problem =
        Problem.create Execution.defaults FitSettings.defaults (Adjusted.asRead Execution.defaults study)
        |> ok

    Candidates.create 0.0 problem [| 0 |]

let private formsWithout (dropped: int list) =
    SearchForms.create candidates (Array.except dropped [| 0..6 |]) Conditions.Both

/// Each trial is the sites that it drops and its kinds, with its score and whether it fails. Any other is hopeless.
let private walk (trials: ((int list * Conditions) * (float * bool)) list) =
    let footing (forms: SearchForms) =
        List.except forms.Kept [ 0..6 ], forms.Kinds

    let solve (forms: SearchForms) =
        let score, fails = (Map trials).TryFind(footing forms) |> Option.defaultValue (1e6, true)

        { Forms = forms
          Set = 1
          ScoreOf = fun _ -> score
          Misfit = { Penalised = score; ChiSquare = score; Residual = [| -1.0; 1.0 |] }
          Fails = fails }

    let whole = formsWithout []
    footing (SettingAside.run Execution.defaults candidates 1 solve (fun _ -> true) whole (solve whole)).Forms

[<Tests>]
let settingAside =
    let both, spreads = Conditions.Both, Conditions.Spreads

    testList
        "setting aside"
        [ test "an environment costs 6 beyond its conditions, and 20 while the model passes" {
              let conditions = ChiSquared.InvCDF((formsWithout []).Freedom - (formsWithout [ 3 ]).Freedom, 0.999)

              for gain, fails, dropped in [ 5.0, true, []; 7.0, true, [ 3 ]; 19.0, false, []; 21.0, false, [ 3 ] ] do
                  let found = walk [ ([], both), (conditions + gain, fails); ([ 3 ], both), (0.0, false) ]
                  Expect.equal found (dropped, both) $"for a gain of {gain}"
          }

          test "the environment that differs most stays if the model can pass with it" {
              for fails, dropped in [ false, [ 1 ]; true, [ 0 ] ] do
                  let found =
                      walk [ ([], both), (1000.0, true); ([ 0 ], both), (0.0, false); ([ 1 ], both), (100.0, fails) ]

                  Expect.equal found (dropped, both) "the footing"
          }

          test "a kind of condition comes back if it fits on the environments that are left" {
              for fails, kinds in [ false, both; true, spreads ] do
                  let found =
                      walk
                          [ ([], both), (1000.0, true)
                            ([], spreads), (800.0, true)
                            ([ 3 ], spreads), (400.0, true)
                            ([ 3; 4 ], spreads), (0.0, false)
                            ([ 3; 4 ], both), (0.0, fails) ]

                  Expect.equal found ([ 3; 4 ], kinds) "the footing"
          } ]
