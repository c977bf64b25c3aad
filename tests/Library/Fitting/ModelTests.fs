module Tests.ModelTests

open System
open CausalDantzig
open Expecto
open FsCheck.FSharp

let private model =
    { Method = Method.Hybrid
      Target = "Y"
      Transform = Some Transform.Log
      Intercept = 0.1
      Coefficients = [ "dose", 2.0; "unused", 0.0 ]
      Controls =
        [ { Control = { Name = "age"; Levels = [] }; Effects = [ 0.5 ] }
          { Control = { Name = "batch"; Levels = [ "a"; "b" ] }; Effects = [ 0.0; 10.0 ] } ] }

let private numbers = [ "AGE", [| 2.0; 4.0; 1.0 |]; "Y", [| 1.0; 1.0; 1.0 |]; "dose", [| Math.E; 1.0; nan |] ]

[<Tests>]
let tests =
    testList
        "models"
        [ test "a prediction repeats the transform and the controls, and a missing value gives NaN" {
              let batches = [ "batch", [| "a"; "b"; "a" |] ]
              let predicted = Model.predict numbers batches model |> ok
              close 1e-14 [ 3.1; 12.1 ] predicted[..1]
              Expect.isTrue (Double.IsNaN predicted[2]) "the third row"
              close 1e-14 [ -3.1; -12.1 ] (Model.residuals numbers batches model |> ok |> Array.take 2)
          }

          test "an unseen level and an absent column are named" {
              Model.predict numbers [ "batch", [| "a"; "c"; "a" |] ] model |> refuses [ "row 2"; "'c'" ]
              Model.predict numbers.Tail [ "batch", [| "a"; "a"; "a" |] ] model |> refuses [ "'age'" ]
          }

          test "a fitted model gives back a target that its inputs determine" {
              let data = sample "example"
              let batch = Array.init data.Environments.Length (fun i -> [| "a"; "b"; "c" |][i % 3])
              let y = snd data.Predictors[1] |> Array.mapi (fun i x -> 4.0 - 1.5 * x + [| 0.0; 2.0; -7.0 |][i % 3])

              let fit =
                  Study.ofObservations
                      { data with Target = "Y", y; Controls = [ "batch", ControlValues.Categories batch ] }
                  |> ok
                  |> Fit.run defaults
                  |> ok

              close 1e-9 y (Model.predict data.Predictors [ "batch", batch ] fit.Model |> ok)
          }

          property 30 "equal models behave alike, also of normalised rows" (Gen.choose (1, 1000)) (fun total ->
              let saved = ModelFile.toJsonWith (Some(Normalization(float total, [ "dose"; "Y" ]))) model
              let _, scaled = ModelFile.ofJsonWith "it" saved |> ok
              let copy = { scaled with Coefficients = [ for name, value in scaled.Coefficients -> name, value ] }
              Expect.notEqual scaled model "the model without its normalisation"
              Expect.equal (ModelFile.toJson copy) saved "the file"
              Expect.equal (Model.normalization copy).Value.Total (float total) "the total"

              // The doses are a quarter of their rows' totals.
              let rows = [ "age", [| 0.0 |]; "Y", [| 6.0 |]; "dose", [| 2.0 |] ]
              let normalised = Normalization.apply (Model.normalization copy).Value rows |> ok
              let predicted = Model.predict normalised [ "batch", [| "a" |] ] copy |> ok
              close 1e-13 [ 0.1 + 2.0 * log (float total / 4.0) ] predicted)

          test "JSON keeps every digit" {
              let exact = { model with Intercept = 1.0 / 3.0; Target = "\"Größe\"\n" }
              Expect.equal (ModelFile.ofJson "it" (ModelFile.toJson exact)) (Ok exact) "the model"
          }

          test "every truncation, and a newer version, is a clear error" {
              let json = (ModelFile.toJson model).TrimEnd()

              for length in 0 .. json.Length - 1 do
                  ModelFile.ofJson "saved.json" (json.Substring(0, length)) |> refuses [ "saved.json" ]

              ModelFile.ofJson "saved.json" (json.Replace("\"version\": 1", "\"version\": 3"))
              |> refuses [ "newer" ]
          } ]
