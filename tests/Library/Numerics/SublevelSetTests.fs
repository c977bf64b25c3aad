module Tests.SublevelSetTests

open CausalDantzig
open Expecto

let private places = [ for k in -200 .. 200 -> float k / 100.0 + 0.003 ]

let private ends (excess: float -> float) =
    [ for piece in SublevelSet.find 40 1e-12 excess 0.0 1.0 3.0 do
          yield! [ piece.Lower; piece.Upper ] ]

[<Tests>]
let sublevelSets =
    testList
        "sublevel sets"
        [ test "a piece far narrower than the scan's steps is found anywhere" {
              for place in places do
                  close 1e-8 [ place - 0.001; place + 0.001 ] (ends (fun x -> abs (x - place) - 0.001))
          }

          test "so is such a gap" {
              for place in places do
                  let found = ends (fun x -> 0.001 - abs (x - place))
                  Expect.equal (found.Head, List.last found) (-infinity, infinity) "the outer ends"
                  close 1e-8 [ place - 0.001; place + 0.001 ] found[1..2]
          } ]
