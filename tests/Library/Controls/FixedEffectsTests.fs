module Tests.FixedEffectsTests

open System
open CausalDantzig
open Expecto

[<Tests>]
let absorbed =
    /// Two text controls and a number, which differ between the environments. Their levels are too few to serve as
    /// clusters, and cost both environments the same.
    let controlled seed =
        let random, data = Random seed, observe seed [ 350; 350 ] (Presets.a seed 4.0)

        let shop, month =
            Array.init 700 (fun i -> random.Next 25 + 4 * (i / 350)), Array.init 700 (fun _ -> random.Next 12)

        let number = Array.init 700 (fun i -> 50.0 + random.NextDouble() + float (i / 350))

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
              property 8 $"{name} equals its fit with dummies, with clusters and without" seeds (fun seed ->
                  let text, dummies = controlled seed

                  for create in
                      [ Study.ofObservations; Study.ofClustered (Array.init 700 (fun i -> string (i % 150))) ] do
                      let fit observations =
                          create observations |> ok |> Fit.run options |> ok |> numbers

                      close 1e-7 (fit dummies) (fit text))

          test "one control's loss of degrees of freedom is that of its dummies" {
              let text, dummies = controlled 2
              let uneven = Array.init 700 (fun i -> if i < 120 then "small" else "large")

              for method in [ Method.Dantzig; Method.Hybrid; Method.Fuller; Method.Drig ] do
                  let fit (count: int) (observations: Observations) =
                      Study.ofObservations
                          { observations with Environments = uneven; Controls = List.take count observations.Controls }
                      |> ok
                      |> Fit.run { defaults with Method = method }
                      |> ok
                      |> numbers

                  close 1e-7 (fit 28 dummies) (fit 1 text)
          }

          test "rows that are too many to keep give the same" {
              let study = Study.ofObservations (fst (controlled 3)) |> ok

              let fit bytes =
                  Fit.runWith { Execution.defaults with MemoryBytes = bytes } hybrid study |> ok |> numbers

              close 1e-12 (fit Int64.MaxValue) (fit 200_000L)
          }

          test "the levels' solver stops at the rounding error of its sums" {
              let random = Random 1

              let levels =
                  [| for _ in 1..3000 do
                         yield! [ random.Next 300; 300 + random.Next 7 ] |]

              let truth, counts, sums =
                  Array.init 307 (fun _ -> random.NextDouble()), Array.zeroCreate 307, Array.zeroCreate 307

              let fitted (effects: float[]) =
                  levels |> Array.chunkBySize 2 |> Array.map (Array.sumBy (Array.get effects))

              for at, value in Array.indexed (Array.collect (Array.create 2) (fitted truth)) do
                  counts[levels[at]] <- counts[levels[at]] + 1.0
                  // As a sum of millions of rows is, that of each year is off in its eleventh digit.
                  sums[levels[at]] <- sums[levels[at]] + value * (1.0 + 1e-11 * float (at % 2))

              let codes =
                  levels
                  |> Array.chunkBySize 2
                  |> Array.map (fun pair -> [| pair[0]; pair[1] - 300 |])
                  |> Array.transpose

              let solver = Kernels.LevelSolver(codes, [||], [| 0; 300; 307 |], counts)
              let solved = solver.Solve(sums, Array.sumBy square (fitted truth))
              close 1e-8 (fitted truth) (fitted solved)
          }

          property 20 "the levels' solver fits any sum of effects, however the factors meet" seeds (fun seed ->
              let random, sizes = Random seed, [| 5; 400; 80; 40 |]
              let workers = Array.init 4000 (fun _ -> random.Next 399)

              // Firms are linked only in a chain, each region holds whole firms, and one worker has no rows.
              let firms = workers |> Array.map (fun worker -> min 79 (worker / 5 + random.Next 2))

              let codes =
                  [| Array.init 4000 (fun _ -> random.Next 5)
                     workers
                     firms
                     firms |> Array.map (fun firm -> firm / 2) |]

              let starts, weights = Array.scan (+) 0 sizes, Array.init 4000 (fun _ -> exp (3.0 * random.NextDouble()))

              let levelsOf row =
                  codes |> Array.mapi (fun k own -> starts[k] + own[row])

              let fitted (effects: float[]) =
                  Array.init 4000 (levelsOf >> Array.sumBy (Array.get effects))

              let values = fitted (Array.init 525 (fun _ -> random.NextDouble()))
              let counts, sums = Array.zeroCreate 525, Array.zeroCreate 525

              for row in 0..3999 do
                  for level in levelsOf row do
                      counts[level] <- counts[level] + weights[row]
                      sums[level] <- sums[level] + weights[row] * values[row]

              let solver = Kernels.LevelSolver(codes, weights, starts, counts)
              close 1e-9 values (fitted (solver.Solve(sums, dot weights (Array.map square values)))))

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
