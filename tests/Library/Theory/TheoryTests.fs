module Tests.TheoryTests

open CausalDantzig
open Expecto
open FsCheck.FSharp

let private raw = { ShiftOptions.defaults with Centering = Centering.None; Scale = false }
let private shiftOf study = GramShift.ofStudy raw (ok study) |> ok

let private factor q support shift =
    Guarantees.coneFactor backends.Head q support shift |> ok

/// An observational environment, and one for each set of shifted variables.
let private shifting (size: float) (sets: string list list) (sem: Sem) =
    let environment e names : SemEnvironment =
        { Label = $"e{e}"
          Shifts = [ for name in names -> { Variable = name; Mean = size - 2.0; StdDev = size } ]
          Factors = [] }

    { sem with Environments = List.mapi environment ([] :: sets) }

[<Tests>]
let identification =
    let partlyShifted =
        models
        |> Gen.bind (fun sem ->
            Gen.subListOf (Sem.predictors sem)
            |> Gen.two
            |> Gen.map (fun (first, second) -> sem, [ "X1" :: first; second ]))

    testList
        "identification"
        [ property
              80
              "the solution is unique just when every predictor is shifted somewhere"
              partlyShifted
              (fun (sem, sets) ->
                  let shift = shiftOf (Sem.population 1L (shifting 1.5 sets sem))
                  let set, truth = Identification.solutionSet shift |> ok, Sem.coefficients sem

                  Expect.equal
                      set.NullSpace.Length
                      (List.except (List.concat sets) (Sem.predictors sem)).Length
                      "the null space's dimension"

                  for vector in set.NullSpace do
                      between
                          (0.0, 1e-8)
                          "G times a null vector"
                          (largest (GramShift.matrix shift |> Array.map (dot vector)))

                  // The truth is in the set, and a coefficient is identified just when no null vector moves it.
                  let gap = Array.map2 (-) (Array.ofSeq truth) (Array.ofList set.Solution)
                  between (0.0, 1e-7) "G times the gap" (largest (GramShift.matrix shift |> Array.map (dot gap)))

                  for j, name in List.indexed (Sem.predictors sem) do
                      let movement = largest [ for vector in set.NullSpace -> vector[j] ]

                      if List.contains name set.Identified then
                          between (0.0, 1e-4) $"The null space along {name}" movement
                          close 1e-5 [ truth[j] ] [ set.Solution[j] ]
                      else
                          between (1e-7, 1.0 + 1e-12) $"The null space along {name}" movement)

          property
              80
              "any solution's residual keeps its distribution under new shifts of the same variables"
              partlyShifted
              (fun (sem, sets) ->
                  let set = shiftOf (Sem.population 1L (shifting 1.5 sets sem)) |> Identification.solutionSet |> ok
                  let residual = List.map (~-) (List.fold (List.map2 (+)) set.Solution set.NullSpace) @ [ 1.0 ]

                  let described =
                      [ for moments in
                            Sem.population 1L (shifting 7.0 [ List.distinct (List.concat sets) ] sem)
                            |> ok
                            |> Study.moments ->
                            [ dot residual (Moments.mean moments)
                              dot residual (Moments.covariance moments |> Array.map (dot residual)) ] ]

                  close 1e-7 described[0] described[1])

          test "a cause that is shifted is identified although a bystander is not" {
              let sem =
                  { Presets.ivWeak with
                      Variables =
                          { Name = "bystander"; Noise = 1.0; MeasurementError = 0.0 } :: Presets.ivWeak.Variables }

              let set = shiftOf (Sem.population 1L sem) |> Identification.solutionSet |> ok
              Expect.equal set.Identified [ "X1" ] "the identified"
              close 1e-12 [ 0.0; 2.0 ] set.Solution
          } ]

[<Tests>]
let guarantees =
    let sampled = Gen.zip3 seeds (Gen.choose (2, 6)) (Gen.elements [ 2; 3 ])

    let chain predictors environments =
        let sem = Presets.chain predictors 2.5
        if environments = 2 then sem else shifting 2.0 [ Sem.predictors sem; [ "X2" ] ] sem

    let drawn seed (sem: Sem) =
        shiftOf (Sem.sample seed [ for _ in sem.Environments -> 300 ] sem)

    testList
        "guarantees"
        [ test "the cone factor of a diagonal G is its least entry on S" {
              // G = −diag(1, 4, 9). The cone makes some entry on S at least as large as any outside it.
              let names = [ "A"; "B"; "C" ]

              let moments variances =
                  Moments.create
                      9L
                      (Array.zeroCreate 4)
                      (Array.init 4 (fun i -> Array.init 4 (fun j -> if i = j then List.item i variances else 0.0)))
                  |> ok

              let shift =
                  shiftOf (
                      Study.ofMoments
                          names
                          "Y"
                          [ "a", moments [ 1.0; 1.0; 1.0; 1.0 ]; "b", moments [ 2.0; 5.0; 10.0; 1.0 ] ]
                  )

              close 1e-9 [ 1.0; 4.0; 9.0 ] [ for name in names -> (factor infinity [ name ] shift).LowerBound ]
              // u = (1, b, c) needs b + c ≥ 1, and max(4b, 9c) is least at 36/13.
              close 1e-9 [ 36.0 / 13.0 ] [ (factor infinity [ "B"; "C" ] shift).UpperBound ]
              Expect.isTrue (factor infinity [ "A" ] shift).IsExact "q = ∞"
              Expect.isFalse (factor 2.0 [ "A" ] shift).IsExact "q = 2"
          }

          test "too large a set is refused" {
              let sem = Presets.chain 9 2.5

              Guarantees.coneFactor backends.Head infinity (Sem.predictors sem) (shiftOf (Sem.population 1L sem))
              |> refuses [ "at most 8" ]
          }

          property
              30
              "the error bound holds whenever z* ≤ λ"
              (Gen.zip3 sampled (Gen.elements [ 1.0; 2.0; infinity ]) (Gen.elements [ 1.0; 1.5; 4.0 ]))
              (fun ((seed, predictors, environments), q, slack) ->
                  let sem = chain predictors environments
                  let shift = drawn seed sem

                  let lambda, cone =
                      slack * (GramShift.discrepancy (Sem.coefficients sem) shift |> ok), factor q [ "X2" ] shift

                  let error =
                      Path.trace shift |> Result.bind (Path.at lambda) |> ok |> Array.map2 (-) (Sem.coefficients sem)

                  let size =
                      if q = infinity then
                          largest error
                      else
                          (error |> Array.sumBy (fun gap -> abs gap ** q)) ** (1.0 / q)

                  Expect.isLessThanOrEqual cone.LowerBound (cone.UpperBound * (1.0 + 1e-9)) "the factor's bounds"

                  between
                      (0.0, (Guarantees.errorBound q 1 lambda cone.LowerBound |> ok) * (1.0 + 1e-9))
                      "The error"
                      size)

          property
              30
              "the factor moves by at most 2|S| times the largest error in G"
              (Gen.zip sampled (Gen.elements [ [ "X2" ]; [ "X1"; "X2" ] ]))
              (fun ((seed, predictors, environments), support) ->
                  let sem = chain predictors environments
                  let exact, estimated = shiftOf (Sem.population 1L sem), drawn seed sem

                  let error =
                      largest (
                          Array.map2
                              (-)
                              (Array.concat (GramShift.matrix exact))
                              (Array.concat (GramShift.matrix estimated))
                      )

                  between
                      (0.0, 2.0 * float support.Length * error)
                      "The move"
                      (abs (
                          (factor infinity support exact).LowerBound - (factor infinity support estimated).LowerBound
                      )))

          test "the bounds on z* and on G fail no more often than they allow" {
              let sem, t = Presets.chain 4 2.5, 4.0
              let population = Sem.population 1L sem |> ok

              let spreads =
                  [ for moments in Study.moments population ->
                        { Rows = 300L
                          LargestStdDev =
                            sqrt (Moments.covariance moments |> Array.mapi Array.item |> Array.take 4 |> Array.max) } ]

              let exact, shifts =
                  Array.concat (GramShift.matrix (shiftOf (Ok population))), Array.init 200 (fun seed -> drawn seed sem)

              let failures bound size =
                  shifts |> Array.map (fun shift -> size shift > ok bound) |> share

              between
                  (0.0, 4.0 * exp -t)
                  "The failures for z*"
                  (failures (Guarantees.noiseBound t 4 1.0 spreads) (GramShift.discrepancy (Sem.coefficients sem) >> ok))

              between
                  (0.0, 4.0 * exp -t)
                  "The failures for G"
                  (failures
                      (Guarantees.gramBound t 4 spreads)
                      (GramShift.matrix >> Array.concat >> Array.map2 (-) exact >> largest))
          }

          test "the formulas give the values worked by hand" {
              // With p = 1 and t = 1 the rate is 4/n, so 400 rows give √rate + rate = 0.11.
              let spreads = [ { Rows = 400L; LargestStdDev = 2.0 }; { Rows = 400L; LargestStdDev = 3.0 } ]

              close
                  1e-12
                  [ 0.11 * 5.0 * 2.0; 0.11 * 13.0 ]
                  [ Guarantees.noiseBound 1.0 1 2.0 spreads |> ok; Guarantees.gramBound 1.0 1 spreads |> ok ]

              close
                  1e-7
                  [ 2.1459660; 8.5838641; 12.0 ]
                  [ Guarantees.theoreticalLambda 2.0 100 100L |> ok
                    Guarantees.betaMin 2.0 100 100L 0.5 |> ok
                    Guarantees.errorBound 2.0 4 1.5 0.5 |> ok ]
          } ]

[<Tests>]
let icp =
    let run sem seed =
        Sem.sample seed [ 1000; 1000 ] sem |> ok |> Icp.run 0.95 |> ok

    testList
        "invariant causal prediction"
        [ test "without confounding it finds the cause, and seldom anything else" {
              let found = Array.init 100 (run (Presets.chain 3 2.5))

              between
                  (0.9, 1.0)
                  "The share that is exactly right"
                  (found |> Array.map (fun result -> result.Causes = [ "X2" ]) |> share)
          }

          test "with one accepted set its interval is that of least squares, at half the error rate" {
              let data = observe 1 [ 500; 500 ] (Presets.chain 2 2.5)
              let x, y = snd data.Predictors[1], snd data.Target
              let found = Study.ofColumns [ "X2", x ] data.Target data.Environments |> ok |> Icp.run 0.95 |> ok
              let struct (intercept, slope) = MathNet.Numerics.Fit.Line(x, y)
              let error = Seq.map2 (fun x y -> (y - intercept - slope * x) ** 2.0) x y |> Seq.sum
              let mean = Array.average x
              // R's qt(1 - 0.025 / 2, 998).
              let reach = 2.244790 * sqrt (error / 998.0 / (x |> Array.sumBy (fun value -> (value - mean) ** 2.0)))
              let _, interval = List.exactlyOne found.Intervals
              Expect.equal found.AcceptedSets [ [ "X2" ] ] "the sets"
              close 1e-6 [ slope - reach; slope + reach ] [ interval.Lower; interval.Upper ]
          }

          test "a set is accepted just while Welch's test allows it" {
              let few, many =
                  [| 4.1; 5.9; 7.2; 3.3; 6.8 |], [| 1.2; 2.5; 0.3; 3.1; 1.9; 2.2; 0.8; 1.1; 2.9; 1.6; 3.4; 0.1 |]

              let labels = Array.init 17 (fun row -> if row < 5 then "few" else "many")

              let study =
                  Study.ofColumns [ "X", Array.init 17 (float >> sin) ] ("Y", Array.append few many) labels |> ok

              // R's t.test. It is doubled for the test of variances, and held against half of 1 − level.
              let threshold = 4.0 * 0.00520744190302

              for factor, isAccepted in [ 0.9999, true; 1.0001, false ] do
                  let sets = (Icp.run (1.0 - factor * threshold) study |> ok).AcceptedSets
                  Expect.equal (List.contains [] sets) isAccepted $"the empty set at {factor}"
          }

          test "with confounding it rejects every set" {
              Expect.isEmpty (run (Presets.instrument 3.0 3.0) 1).AcceptedSets "the sets"
          }
          test "too many predictors are refused" { sampleStudy "chain" |> Icp.run 0.95 |> refuses [ "at most 14" ] } ]
