module Tests.FixedEffectsTests

open System
open CausalDantzig
open Expecto

[<Tests>]
let absorbed =
    /// Two text controls of many levels, which differ between the environments, and a number.
    let controlled seed =
        let random, data = Random seed, observe seed [ 300; 400 ] (Presets.a seed 4.0)
        let shop, month = Array.init 700 (fun i -> random.Next 30 + i / 100), Array.init 700 (fun _ -> random.Next 12)
        let number = Array.init 700 (fun i -> 50.0 + random.NextDouble() + float (i / 300))

        let moved size =
            Array.mapi (fun i value -> value + size * (sin (float shop[i]) + float month[i] / 4.0 + number[i]))

        let text name (codes: int[]) =
            name, ControlValues.Categories(Array.map string codes)

        let dummies name (codes: int[]) =
            [ for level in Array.tail (Array.distinct codes) ->
                  $"{name}{level}",
                  ControlValues.Numbers(codes |> Array.map (fun code -> if code = level then 1.0 else 0.0)) ]

        let sample =
            { data with
                Predictors = [ for name, values in data.Predictors -> name, moved 1.0 values ]
                Target = "Y", moved -2.0 (snd data.Target) }

        { sample with
            Controls = [ text "shop" shop; "W", ControlValues.Numbers number; text "month" month ] },
        { sample with
            Controls = dummies "shop" shop @ [ "W", ControlValues.Numbers number ] @ dummies "month" month }

    let numbers (fit: Fit) =
        [ yield! Fit.estimates fit
          yield! stdErrors fit
          yield fit.Intercept
          for test in Option.toList fit.InvarianceTest -> test.Statistic
          for effect in fit.Model.Controls do
              yield! (if effect.Control.Levels.IsEmpty then effect.Effects else effect.Effects.Tail) ]

    testList
        "absorbed controls"
        [ for name, options in
              [ "dantzig", defaults
                "dantzig about the baseline", { defaults with Centering = Centering.Baseline }
                "hybrid", hybrid
                "ols", { defaults with Method = Method.Ols }
                "fuller", { defaults with Method = Method.Fuller } ] do
              property 3 $"{name} equals its fit with dummies, with clusters and without" seeds (fun seed ->
                  let text, dummies = controlled seed

                  for create in
                      [ Study.ofObservations; Study.ofClustered (Array.init 700 (fun i -> string (i % 150))) ] do
                      let fit observations =
                          create observations |> ok |> Fit.run options |> ok |> numbers

                      close 1e-7 (fit dummies) (fit text))

          test "the robust sets do too" {
              let text, dummies = controlled 1

              let ends observations =
                  let fit =
                      Study.ofObservations observations
                      |> ok
                      |> Study.select [ "X1" ]
                      |> ok
                      |> Fit.run { defaults with Intervals = Intervals.Robust }
                      |> ok

                  [ for piece in fit.Coefficients.Head.ConfidenceSet.Value do
                        yield! [ piece.Lower; piece.Upper ] ]

              Expect.hasLength (ends text) 2 "the ends"
              close 1e-7 (ends dummies) (ends text)
          } ]
