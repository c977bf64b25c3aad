module Tests.PaperTests

open CausalDantzig
open Expecto
open FsCheck.FSharp

let private unscaled = shiftOptions |> Gen.map (fun options -> { options with Scale = false })

[<Tests>]
let paper =
    testList
        "the fast code against the paper's"
        [ property 40 "the moments are the same" awkward (fun shape ->
              for rows in tablesOf shape do
                  let plain, fast = Paper.moments rows, Moments.ofRows rows |> ok
                  close 1e-11 (Array.append plain.Mean plain.Cross) (Array.append fast.Mean fast.Cross))

          property 60 "so are G, Z and the discrepancy" (Gen.zip awkward unscaled) (fun (shape, options) ->
              let tables = tablesOf shape
              let g, z = Paper.gramShift options.Centering (Array.map Paper.moments tables)
              let shift = studyOf tables |> GramShift.ofStudy options |> ok
              let beta = Array.init shape.Predictors (fun j -> sin (float j))
              close 1e-11 (g.ToRowMajorArray()) (Array.concat (GramShift.matrix shift))
              close 1e-11 (z.ToArray()) (GramShift.vector shift)
              close 1e-11 [ Paper.discrepancy (g, z) beta ] [ GramShift.discrepancy beta shift |> ok ])

          property
              60
              "so is the estimate, however the rows are scaled"
              (Gen.zip regular shiftOptions)
              (fun (shape, options) ->
                  let tables = tablesOf { shape with Environments = 2 }

                  close
                      1e-8
                      (Paper.estimate (Paper.gramShift options.Centering (Array.map Paper.moments tables)))
                      (estimates
                          { defaults with Centering = options.Centering; Scale = options.Scale }
                          (studyOf tables))) ]
