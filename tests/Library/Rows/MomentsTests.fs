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
        let found = Moments.ofWeighted Execution.defaults map width blocks (Array.chunkBySize 300 weights)

        let scoresOf (row: float[]) =
            Array.append row [| 1.0 |] |> Array.map ((*) (dot row combination))

        let columns = Array.transpose (Array.map scoresOf rows)
        let means = columns |> Array.map (fun column -> dot weights column / Array.sum weights)
        let gaps = Array.map2 (fun mean -> Array.map (fun value -> value - mean)) means columns
        close 1e-10 means found.Mean
        close 1e-9 [ for a, b in Array.allPairs gaps gaps -> dot weights (Array.map2 (*) a b) ] found.Cross)
