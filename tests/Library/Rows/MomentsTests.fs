module Tests.MomentsTests

open System
open System.Threading
open CausalDantzig
open CausalDantzig.Kernels
open Expecto
open FsCheck.FSharp

[<Tests>]
let batches =
    test "batches of sparse rows hold each kept row once, and free a block only after its batch" {
        let freed = ResizeArray()

        let block (k: int) : SparseBlock =
            { RowGroups = [| k; -1; k |]
              RowLevels = [||]
              Bounds = [| 0; 1; 2; 4_000_000 |]
              EntryColumns = [||]
              EntryValues = [||]
              Release = Action(fun () -> freed.Add k) }

        let seen =
            [ for batch in SparseBlock.batches (Seq.init 5 block) do
                  for own, row in batch do
                      Expect.isFalse (freed.Contains own.RowGroups[row]) "freed too early"
                      yield own.RowGroups[row], row ]

        Expect.equal seen (List.allPairs [ 0..4 ] [ 0; 2 ]) "the rows"
        Expect.isNonEmpty freed "the freed blocks"
    }

let table seed rows width =
    let random = Random seed
    Array.init rows (fun _ -> Array.init width (fun j -> float j + random.NextDouble()))

let private compute route threads (blocks: float[][][]) =
    let width = blocks[0].[0].Length
    let mean, cross = Array.zeroCreate width, Array.create (width * width) nan

    MomentKernel.Compute(
        RowSource(Array.map Array.concat blocks, width, null),
        mean,
        cross,
        route,
        threads,
        CancellationToken.None
    )

    mean, cross

let private agreesWithPlainLoop route blockRows (rows: float[][]) =
    let mean, cross = compute route 2 (Array.chunkBySize blockRows rows)
    close 1e-13 (Definitions.means rows) mean

    close
        1e-12
        (Definitions.secondMoments (Definitions.means rows) rows |> Array.concat)
        (cross |> Array.map (fun sum -> sum / float rows.Length))

let sameMoments expected actual =
    Expect.equal (Moments.count actual) (Moments.count expected) "the count"
    close 1e-12 (Moments.mean expected) (Moments.mean actual)
    close 1e-11 (Array.concat (Moments.covariance expected)) (Array.concat (Moments.covariance actual))

[<Tests>]
let kernel =
    testList
        "moment kernel"
        [ for route in [ Route.Portable; Route.Vector256; Route.Vector512 ] do
              let ragged = Gen.zip seeds (Gen.zip3 (Gen.choose (1, 230)) (Gen.choose (1, 70)) (Gen.choose (1, 120)))

              property
                  40
                  $"route {int route} agrees with a plain loop on ragged sizes"
                  ragged
                  (fun (seed, (rows, width, blockRows)) -> agreesWithPlainLoop route blockRows (table seed rows width))

              test $"route {int route} agrees with it where rows, and where columns, are split among threads" {
                  agreesWithPlainLoop route 1000 (table 1 9001 11)
                  agreesWithPlainLoop route 7 (table 2 19 771)
              }

          test "the number of threads changes no bit" {
              for rows in [ table 3 40_000 5; table 4 500 800 ] do
                  Expect.equal (compute Routes.Best 5 [| rows |]) (compute Routes.Best 1 [| rows |]) "the moments"
          } ]

[<Tests>]
let moments =
    let pairs = Gen.zip seeds (Gen.zip3 (Gen.choose (1, 60)) (Gen.choose (1, 60)) (Gen.choose (1, 20)))

    let parts (seed, (first, second, width)) =
        table seed first width, table (seed + 1) second width |> Array.map (Array.map ((*) 3.0))

    testList
        "moments"
        [ property 50 "merged moments are those of the joined rows" pairs (fun case ->
              let left, right = parts case

              sameMoments
                  (Moments.ofRows (Array.append left right) |> ok)
                  (Moments.merge (Moments.ofRows left |> ok) (Moments.ofRows right |> ok) |> ok))

          property 50 "subtracting a part leaves the moments of the rest" pairs (fun case ->
              let left, right = parts case

              let rest =
                  Moments.subtract (Moments.ofRows (Array.append left right) |> ok) (Moments.ofRows right |> ok) |> ok

              close 1e-12 (Definitions.means left) (Moments.mean rest)

              close
                  1e-9
                  (Array.concat (Definitions.secondMoments (Definitions.means left) left))
                  (Array.concat (Moments.covariance rest)))

          test "an offset of 1e8 leaves the covariance intact" {
              let rows = table 5 5000 6
              let moved = Moments.ofRows (rows |> Array.map (Array.map ((+) 1e8))) |> ok

              close
                  1e-9
                  (Array.concat (Definitions.secondMoments (Definitions.means rows) rows))
                  (Array.concat (Moments.covariance moved))
          }

          test "no array that a caller holds can change them" {
              let mean = [| 1.0 |]
              let moments = Moments.create 5L mean [| [| 2.0 |] |] |> ok
              mean[0] <- 9.0
              (Moments.mean moments)[0] <- 9.0
              Expect.equal (Moments.mean moments) [| 1.0 |] "the mean"
          }

          test "bad tables are refused" {
              Moments.ofRows [| [| 1.0; 2.0 |]; [| 1.0 |] |] |> refuses [ "row 2" ]
              Moments.ofRows [| [| nan |] |] |> refuses [ "not finite" ]
              Moments.create 5L [| 0.0; 0.0 |] [| [| 1.0; 2.0 |]; [| 2.0; 1.0 |] |] |> refuses [ "correlations" ]
          } ]

[<Tests>]
let weightedScores =
    property 12 "the weighted moments of scores are those of plain sums" (Gen.choose (2, 14)) (fun width ->
        let rows, weights = table width 700 width, Array.init 700 (fun row -> 1.0 + float (row % 7))
        let zeros, combination = Array.zeroCreate width, Array.init width (fun j -> cos (float j))
        let map = ScoreMap(zeros, zeros, [| combination |], [| zeros |])
        let blocks = Array.chunkBySize 300 rows |> Array.map Array.concat
        let found = Moments.ofSource Execution.defaults (RowSource(blocks, width, map, Array.chunkBySize 300 weights))

        let scoresOf (row: float[]) =
            Array.append row [| 1.0 |] |> Array.map ((*) (dot row combination))

        let columns = Array.transpose (Array.map scoresOf rows)
        let means = columns |> Array.map (fun column -> dot weights column / Array.sum weights)
        let gaps = Array.map2 (fun mean -> Array.map (fun value -> value - mean)) means columns
        close 1e-10 means found.Mean
        close 1e-9 [ for a, b in Array.allPairs gaps gaps -> dot weights (Array.map2 (*) a b) ] found.Cross)

[<Tests>]
let weightedKernel =
    let ragged = Gen.zip seeds (Gen.zip3 (Gen.choose (1, 900)) (Gen.choose (1, 40)) (Gen.choose (1, 200)))

    let sourceOf blockRows (rows: float[][]) (weights: float[]) =
        let blocks = Array.chunkBySize blockRows rows |> Array.map Array.concat
        RowSource(blocks, rows[0].Length, null, Array.chunkBySize blockRows weights)

    testList
        "weighted moment kernel"
        [ for route in [ Route.Portable; Route.Vector256; Route.Vector512 ] do
              property
                  25
                  $"on route {int route} whole weights are repeated rows"
                  ragged
                  (fun (seed, (count, width, blockRows)) ->
                      let rows, times = table seed count width, Array.init count (fun row -> (row + 1) % 4)
                      let mean, cross = Array.zeroCreate width, Array.create (width * width) nan
                      let source = sourceOf blockRows rows (Array.map float times)
                      MomentKernel.Compute(source, mean, cross, route, 2, CancellationToken.None)

                      let repeated = Array.concat (Array.map2 Array.create times rows)
                      let centre = Definitions.means repeated
                      close 1e-13 centre mean

                      close
                          1e-12
                          (Array.concat (Definitions.secondMoments centre repeated))
                          (Vector.scale (1.0 / source.Weight) cross))

          test "rows without any weight add nothing, in a small table or a large one" {
              for count in [ 10; 20_000 ] do
                  let none =
                      Moments.ofSource Execution.defaults (sourceOf 500 (table 1 count 4) (Array.zeroCreate count))

                  let some = Moments.ofRows (table 2 30 4) |> ok
                  close 1e-12 some.Cross (Moments.total [| none; none; some; none |]).Cross
          }

          property 25 "a row's leverage is its quadratic form" ragged (fun (seed, (count, width, _)) ->
              let rows, factor, mean = table seed count width, table (seed + 1) 3 width, (table (seed + 2) 1 width)[0]

              let form =
                  Array.allPairs (Array.transpose factor) (Array.transpose factor)
                  |> Array.map (fun (a, b) -> dot a b)

              let expected (row: float[]) =
                  let centred = Array.init width (fun j -> if j = width - 1 then 1.0 else row[j] - mean[j])
                  factor |> Array.sumBy (fun along -> dot along centred ** 2.0)

              close 1e-10 (Array.map expected rows) (Leverage.OfRows(Array.concat rows, width, mean, form)))

          test "leverages are the same when threads share the rows, and never negative" {
              let rows, zeros = table 3 500 300, Array.zeroCreate 300
              let identity = (Matrix.identity 300).Values

              let leverages (form: float[]) =
                  Workers.Allowing(3, fun () -> Leverage.OfRows(Array.concat rows, 300, zeros, form))

              close 1e-12 [ for row in rows -> dot row[..298] row[..298] + 1.0 ] (leverages identity)
              Expect.allEqual (leverages (Vector.scale -1e-20 identity)) 0.0 "below zero"
          } ]

[<Tests>]
let pieces =
    let sizes = Gen.zip (Gen.choose (1, 2000)) (Gen.choose (1, 60))

    property 40 "a block's pieces hold all that it knows of its rows" sizes (fun (rows, made) ->
        let most = max 256 (10_000 / made)

        let block: Block =
            { Group = 2
              Cells = Array.concat (table 1 rows 3)
              Weights = Array.concat (table 2 rows 1)
              Codes = [| [||]; [| 1..rows |] |]
              Covariates = Array.concat (table 3 rows 2) }

        let pieces = Array.ofSeq (Rows.inPieces 3 made block)
        Expect.equal (Rows.concat pieces) block "the rows"
        Expect.equal (pieces |> Array.map _.Codes[1]) (Array.chunkBySize most block.Codes[1]) "the cuts")
