module Tests.FitTests

open System
open CausalDantzig
open Expecto
open FsCheck.FSharp

let private matches tolerance (expected: float list) (errors: float list) options name =
    let fit = sampleStudy name |> Fit.run options |> ok
    close tolerance expected (Fit.estimates fit)
    close tolerance errors (stdErrors fit)
    fit

[<Tests>]
let references =
    testList
        "fits of the samples, against other programs"
        [ test "uncentred, as R's InvariantCausalPrediction 0.7-1" {
              matches
                  1e-9
                  [ -0.0122356243292; 0.906861836495; 0.0455991018493 ]
                  [ 0.0550702444707; 0.0997652574462; 0.0345001023751 ]
                  { defaults with Centering = Centering.None }
                  "example"
              |> ignore
          }

          test "centred, as NumPy, and without a warning" {
              let fit =
                  matches
                      1e-9
                      [ -0.0128327489591; 0.907688447605; 0.0457447063976 ]
                      [ 0.0550976676949; 0.10015457947; 0.034406571446 ]
                      defaults
                      "example"

              let row = Fit.coefficient "X1" fit |> ok
              let interval = (Coefficient.interval 0.9 row |> ok).Value
              Expect.isEmpty fit.Warnings "the warnings"
              // The normal distribution's tables: z = 1.644853627 at 0.9, and p = 0.81583 at z = 0.23291.
              close 1e-9 [ -0.0128327489591 + 1.644853627 * 0.0550976676949 ] [ interval.Upper ]
              close 1e-5 [ 0.81583 ] [ row.PValue.Value ]
          }

          test "centred on a named baseline, as NumPy" {
              let options = { defaults with Centering = Centering.Baseline; Baseline = Some "2" }

              matches
                  1e-9
                  [ -0.0124230317225; 0.908353724973; 0.0450077016709 ]
                  [ 0.055080238184; 0.100509074675; 0.03470840343 ]
                  options
                  "example"
              |> ignore
          }

          test "the minimax of four sites, as SciPy's HiGHS, from every solver" {
              for solver in Solver.Path :: List.map Solver.Backend backends do
                  let fit =
                      matches
                          1e-6
                          [ 1.03101603126; -0.499664152202; -0.059977230496; -0.00746136165517 ]
                          []
                          { defaults with Solver = solver }
                          "four_sites"

                  close 1e-8 [ 0.925669796165 ] [ fit.Discrepancy.Value ]
                  Expect.contains (codes fit) "no-intervals" "the warnings"
          }

          test "a given lambda, as R with lp_solve" {
              let options = { defaults with Centering = Centering.None; Scale = false; Lambda = Some(Lambda.Fixed 3.0) }
              matches 1e-7 [ 0.607912798893; 0.0; 0.0; 0.633835594419 ] [] options "four_sites" |> ignore
          }

          test "hybrid, as NumPy" {
              let fit =
                  matches
                      1e-8
                      [ 1.0311729161; -0.49886970972; -0.0642067959905; -0.0166579611598 ]
                      [ 0.0606262961239; 0.0503926688199; 0.0528573493401; 0.0385738344847 ]
                      hybrid
                      "four_sites"

              close
                  1e-8
                  [ 2.17760267664; 11.0 ]
                  [ fit.InvarianceTest.Value.Statistic; float fit.InvarianceTest.Value.Df ]
          } ]

[<Tests>]
let symmetries =
    let unregularised =
        Gen.elements
            [ defaults
              { defaults with Method = Method.Gmm }
              hybrid
              { defaults with Method = Method.Ols }
              { defaults with Method = Method.Fuller } ]

    let regularised = { defaults with Lambda = Some(Lambda.Fixed 1.0); Standardize = true }

    /// The path at a fixed share of its range, so that lambda is feasible whatever the data.
    let halfway tables =
        let shift = studyOf tables |> GramShift.ofStudy (Problem.shiftOptions regularised) |> ok
        let path = Path.trace shift |> ok
        Path.at ((GramShift.lambdaMax shift + Path.lowestLambda path) / 2.0) path |> ok

    /// `change` maps the data, and `follow` maps the estimates as the mathematics says that they must follow.
    let symmetry name tolerance (change: float[][][] -> float[][][]) (follow: float[] -> float[]) =
        property 40 name (Gen.zip regular unregularised) (fun (shape, options) ->
            let tables = tablesOf shape
            let before, after = Fit.run options (studyOf tables) |> ok, Fit.run options (studyOf (change tables)) |> ok
            close tolerance (follow (Fit.estimates before)) (Fit.estimates after)
            close tolerance (follow (Array.ofList (stdErrors before)) |> Array.map abs) (stdErrors after)
            close tolerance (follow (halfway tables)) (halfway (change tables)))

    let mapRows change = Array.map (Array.map change)
    let unit j = [| 1e-5; -30.0; 1e6 |][j % 3]

    testList
        "symmetries"
        [ symmetry "the order of rows does not matter" 1e-8 (Array.map (Array.randomShuffleWith (Random 1))) id
          symmetry "the order of environments does not matter" 1e-8 Array.rev id
          symmetry
              "coefficients follow their columns"
              1e-8
              (mapRows (fun row -> Array.append (Array.rev row[.. row.Length - 2]) [| Array.last row |]))
              Array.rev
          symmetry
              "a translation changes nothing"
              1e-6
              (mapRows (Array.mapi (fun j value -> value + 1e4 * float (j + 1))))
              id

          symmetry
              "coefficients follow the units"
              1e-8
              (mapRows (fun row ->
                  row |> Array.mapi (fun j value -> value * (if j = row.Length - 1 then 7.0 else unit j))))
              (Array.mapi (fun j value -> value * 7.0 / unit j))

          test "adding 1e8 to a column leaves a centred fit intact" {
              let data = sample "example"

              let moved =
                  { data with
                      Predictors = data.Predictors |> List.map (fun (name, values) -> name, Array.map ((+) 1e8) values) }

              close
                  1e-6
                  (sampleStudy "example" |> estimates defaults)
                  (Study.ofObservations moved |> ok |> estimates defaults)
          } ]

[<Tests>]
let singular =
    testList
        "singular Gram shifts"
        [ test "a duplicate column gives the least-L1 answer and names both" {
              let data = sample "example"
              let doubled = data.Predictors @ [ "twice", Array.map ((*) 2.0) (snd data.Predictors[1]) ]
              let fit = Study.ofObservations { data with Predictors = doubled } |> ok |> Fit.run defaults |> ok
              close 1e-8 [ -0.0128327489591; 0.0; 0.0457447063976; 0.907688447605 / 2.0 ] (Fit.estimates fit)
              Expect.isEmpty (stdErrors fit) "the standard errors"
              Expect.equal (codes fit) [ "not-identified" ] "the warnings"
              Expect.stringContains fit.Warnings.Head.Message "of X2, twice." "the columns"
          }

          property
              150
              "any data gives finite numbers, or an error that its shape explains"
              (Gen.zip awkward (Gen.elements Method.all))
              (fun (shape, method) ->
                  let isAmple =
                      shape.LeastRows > 2 * shape.Predictors + 2 && not shape.Duplicates && not shape.Integers

                  match studyOf (tablesOf shape) |> Fit.run { defaults with Method = method } with
                  | Ok fit ->
                      Expect.all
                          [ yield! Fit.estimates fit
                            yield! stdErrors fit
                            fit.Intercept
                            yield! fit.Coefficients |> List.choose _.PValue ]
                          Double.IsFinite
                          "the numbers"
                  | Error(FitError.InvalidValue(_, "the target is constant")) when shape.Integers -> ()
                  | Error(FitError.NotIdentified _) when method.IsIv && shape.Environments <= shape.Predictors -> ()
                  | Error(FitError.NotIdentified _ | FitError.EnvironmentTooSmall _) when
                      not (isAmple || method.IsDantzig)
                      ->
                      ()
                  | Error(FitError.InvalidValue("this fit", _)) when method.IsDrig -> ()
                  | Error error -> failtest (FitError.message error))

          test "the table of estimators lists every method, in order" {
              Expect.equal
                  (Method.all |> List.map Method.name)
                  [ for case in Reflection.FSharpType.GetUnionCases typeof<Method> -> case.Name.ToLowerInvariant() ]
                  "the names"
          } ]
