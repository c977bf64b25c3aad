module Tests.InstrumentTests

open System
open CausalDantzig
open Expecto
open MathNet.Numerics.Distributions
open MathNet.Numerics.LinearAlgebra

let private tsls = FitSettings.withMethod Method.Tsls FitSettings.defaults

let private fit settings study =
    study |> ok |> Fit.runWithSettings Execution.defaults settings |> ok

/// X has an effect of 1. Rows of one group share its instruments and a part of its confounder.
let private draw (seed: int) (rows: int) (group: int) (strength: float) =
    let random = Random seed

    let normals count =
        Array.init count (fun _ -> Normal.Sample(random, 0.0, 1.0))

    let shared () =
        normals (rows / group) |> Array.collect (Array.create group)

    let z1, z2, hidden, own = shared (), shared (), Array.map2 (+) (shared ()) (normals rows), normals rows
    let x = Array.init rows (fun row -> strength * (z1[row] - z2[row]) + hidden[row] + own[row])
    let y = Array.map3 (fun x hidden noise -> x + hidden + noise) x hidden (normals rows)

    [ "z1", z1; "z2", z2 ],
    { Predictors = [ "X", x ]; Target = "Y", y; Environments = [||]; Controls = []; Folds = None }

let private withOnes (columns: float[] list) =
    CreateMatrix.DenseOfColumnArrays(Array.create columns.Head.Length 1.0 :: columns)

let private byRow (factors: Vector<float>) (table: Matrix<float>) =
    CreateMatrix.DiagonalOfDiagonalVector factors * table

let private warns code (found: Analysis) = List.contains code (codes found.Fit)

[<Tests>]
let instruments =
    testList
        "instruments"
        [ property 20 "tsls has the textbook's estimate and White's error" seeds (fun seed ->
              let instruments, data = draw seed 60 1 1.0
              let z, x = withOnes (List.map snd instruments), withOnes [ snd data.Predictors.Head ]
              let y, fitted = CreateVector.DenseOfArray(snd data.Target), z * z.Solve x
              let bread = fitted.TransposeThisAndMultiply(x).Inverse()
              let beta = bread * fitted.TransposeThisAndMultiply y
              let scores = byRow (y - x * beta) fitted
              let variance = bread * scores.TransposeThisAndMultiply scores * bread
              let found = Study.ofInstruments data.Predictors data.Target instruments |> fit tsls

              close
                  1e-9
                  [ beta[1]; sqrt variance[1, 1] ]
                  [ yield! Fit.estimates found.Fit; yield! stdErrors found.Fit ])

          test "with environments the first-stage F is the analysis of variance's" {
              let data = observe 4 [ 5; 9 ] Presets.ivStrong
              let x = snd data.Predictors.Head

              let within =
                  [ x[..4]; x[5..] ]
                  |> List.sumBy (fun part -> part |> Array.sumBy (fun value -> square (value - Array.average part)))

              let whole = x |> Array.sumBy (fun value -> square (value - Array.average x))

              close
                  1e-9
                  [ (whole - within) / (within / 12.0) ]
                  [ (Study.ofObservations data |> fit tsls).Result.Strength.Value ]
          }

          test "each control costs that F a degree of freedom" {
              let data = observe 4 [ 5; 9 ] Presets.ivStrong
              let x = CreateVector.DenseOfArray(snd data.Predictors.Head)
              let controls = [ for k in 1..3 -> Array.init 14 (fun row -> sin (float (k * row))) ]

              let squaresLeft columns =
                  let z = withOnes columns
                  (x - z * z.Solve x).L2Norm() ** 2.0

              let least = squaresLeft (Array.init 14 (fun row -> if row < 5 then 0.0 else 1.0) :: controls)
              let named = controls |> List.mapi (fun k values -> $"c{k}", ControlValues.Numbers values)

              close
                  1e-9
                  [ (squaresLeft controls - least) / (least / (14.0 - 5.0)) ]
                  [ (Study.ofObservations { data with Controls = named } |> fit tsls).Result.Strength.Value ]
          }

          property 10 "the strength is the first stage's robust F, and a weak one is warned of" seeds (fun seed ->
              let instruments, data = draw seed 3000 100 0.2
              let z, x = withOnes (List.map snd instruments), CreateVector.DenseOfArray(snd data.Predictors.Head)
              let slopes, bread = z.Solve x, z.TransposeThisAndMultiply(z).Inverse()
              let scores = byRow (x - z * slopes) z

              let sums =
                  CreateMatrix.DenseOfRowVectors
                      [ for g in 0..29 -> scores.SubMatrix(100 * g, 100, 0, 3).ColumnSums() ]

              let variance = (30.0 / 29.0 * bread * sums.TransposeThisAndMultiply sums * bread).SubMatrix(1, 2, 1, 2)
              let strength = slopes.SubVector(1, 2) * variance.Solve(slopes.SubVector(1, 2)) / 2.0
              let groups = Array.init 3000 (fun row -> $"g{row / 100}")
              let design = Design.plain |> Design.withInstruments instruments |> Design.withClusters "g" groups
              let found = Study.ofDesign design data |> fit tsls
              close 1e-6 [ strength ] [ found.Result.Strength.Value ]
              Expect.isTrue (strength >= 10.0 || warns "weak-shift" found) "the warning")

          test "an instrument that the others determine is dropped, and changes nothing" {
              let instruments, data = draw 2 200 1 1.0
              let sum = "sum", Array.map2 (+) (snd instruments[0]) (snd instruments[1])

              for settings in [ tsls; FitSettings.withMethod Method.Fuller tsls ] do
                  let plain = Study.ofInstruments data.Predictors data.Target instruments |> fit settings
                  let more = Study.ofInstruments data.Predictors data.Target (instruments @ [ sum ]) |> fit settings
                  close 1e-10 (stdErrors plain.Fit) (stdErrors more.Fit)
                  Expect.equal (codes more.Fit) (codes plain.Fit @ [ "instrument-dropped" ]) "the warnings"
          }

          test "with two periods the conditions on spreads are void, and count for nothing" {
              let instruments, data = draw 3 400 1 1.0

              let panel =
                  { data with
                      Controls = [ "firm", ControlValues.Categories(Array.init 400 (fun row -> $"f{row / 2}")) ] }

              let on conditions =
                  Study.ofDesign (Design.withInstruments instruments Design.plain) panel
                  |> fit (FitSettings.withMethod Method.Fuller tsls |> FitSettings.withConditions conditions)

              Expect.equal (on Conditions.Both).Fit.InvarianceTest.Value.Df 1 "the degrees of freedom"
              close 1e-9 (Fit.estimates (on Conditions.Means).Fit) (Fit.estimates (on Conditions.Both).Fit)
          }

          test "instruments that move only the means give the spreads no strength, however strong they are" {
              let onSpreads = FitSettings.withMethod Method.Fuller tsls |> FitSettings.withConditions Conditions.Spreads

              let strength seed =
                  let instruments, data = draw seed 400 1 5.0
                  (Study.ofInstruments data.Predictors data.Target instruments |> fit onSpreads).Result.Strength.Value

              // It is then χ²(2) / 2.
              between (0.6, 1.5) "The mean strength" (Array.average (Array.init 60 strength))
          }

          test "too many instruments are refused before any fit, with advice that works" {
              let random = Random 6

              let column _ =
                  Array.init 600 (fun _ -> Normal.Sample(random, 0.0, 1.0))

              let instruments = List.init 160 (fun k -> $"z{k}", column k)
              let predictors = List.init 3 (fun k -> $"x{k}", Array.map2 (+) (snd instruments[k]) (column k))
              let study = Study.ofInstruments predictors ("y", column 0) instruments |> ok
              let fitted = ResizeArray()

              let watched =
                  { Execution.defaults with
                      Progress =
                          fun stage share ->
                              if stage = "fitting" && share > 0.0 then
                                  fitted.Add share }

              Analysis.runWithSettings watched FitSettings.defaults study
              |> refuses [ "160 instruments and 3 predictors"; "Conditions.Means" ]

              Expect.isEmpty fitted "the progress of any fit"
              let onMeans = FitSettings.withConditions Conditions.Means FitSettings.defaults
              Analysis.runWithSettings watched onMeans study |> ok |> ignore
              Expect.isNonEmpty fitted "that of the advised fit"
          }

          test "for normal rows the noise of normal theory is the measured one" {
              let instruments, data = draw 5 100_000 1 1.0
              let study = Study.ofInstruments data.Predictors data.Target instruments |> ok

              let stage =
                  Adjusting.run Execution.defaults Adjustment.OnPooledRows study
                  |> Result.bind (Problem.create Execution.defaults tsls)
                  |> ok
                  |> Instruments.firstStage

              let joint = Ways.combine (snd (Instruments.conditions Execution.defaults stage [| 0; 1 |]))
              let residual = Vector.residual [| 1.0 |]

              // The residual has a variance of 3, and a covariance of 2 with what the instruments leave of X.
              let normal = Instruments.normalNoise stage [| 0; 1 |] 3.0 [| 2.0; 5.0 |]

              let measured =
                  [ for i in 0..3 do
                        for j in 0..3 -> Matrix.quadratic (Matrix.block (2 * i, 2 * j) (2, 2) joint) residual ]

              close 0.05 measured normal.Values
          }

          test "the p-value of an effect of zero is the same when the set is the whole line" {
              let instruments, data = draw 1 200 1 0.15

              let at level =
                  let study = Study.ofInstruments data.Predictors data.Target instruments |> ok
                  (Fit.run { defaults with Method = Method.Fuller; Level = level } study |> ok).Coefficients.Head

              let narrow, whole = at 0.5, at (1.0 - 1e-12)
              Expect.equal whole.ConfidenceSet (Some [ { Lower = -infinity; Upper = infinity } ]) "the wide set"
              Expect.isTrue (Coefficient.isSignificant narrow) "the narrow set leaves out zero"
              close 1e-9 [ narrow.PValue.Value ] [ whole.PValue.Value ]
          }

          test "the sets of analyze cover under weak and strong instruments" {
              for strength in [ 0.05; 1.0 ] do
                  let covers seed =
                      let instruments, data = draw seed 200 1 strength

                      let found =
                          Study.ofInstruments data.Predictors data.Target instruments |> ok |> Analysis.run |> ok

                      found.Fit.Coefficients.Head.ConfidenceSet.Value
                      |> List.exists (fun piece -> piece.Lower <= 1.0 && 1.0 <= piece.Upper)

                  between (0.91, 0.99) $"The coverage at {strength}" (share (Array.init 300 covers))
          } ]
