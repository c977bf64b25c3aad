module Tests.ScreenTests

open CausalDantzig
open Expecto

let private sem = Presets.knockout 1 14 10 8.0
let private data = observe 1 (200 :: List.replicate 10 20) sem
let private columns = data.Predictors @ [ data.Target ]
let private study = Study.ofVariables columns data.Environments |> ok
let private options = { ScreenOptions.defaults with Baseline = Some "control"; Mode = ScreenMode.Preselect 4 }
let private regularised = { options with Mode = ScreenMode.LambdaRatio 0.4 }

/// One target's own study, without the rows that knock it out.
let private alone target =
    let keep (values: 'T[]) =
        [| for i in 0 .. values.Length - 1 do
               if data.Environments[i] <> target then
                   values[i] |]

    let own, others =
        columns |> List.map (fun (name, values) -> name, keep values) |> List.partition (fst >> (=) target)

    Study.ofColumns others own.Head (keep data.Environments) |> ok |> Study.pool

let private sameAs (fit: Fit) (screen: Screen) =
    let expected = fit.Coefficients |> List.filter (fun row -> row.Estimate <> 0.0) |> List.sortBy _.Name
    let edges = screen.Edges |> List.filter (fun edge -> edge.Effect = fit.Target) |> List.sortBy _.Cause
    Expect.equal (List.map _.Cause edges) (expected |> List.map _.Name) "the causes"
    close 1e-8 (expected |> List.map _.Estimate) (edges |> List.map _.Estimate)
    close 1e-8 (expected |> List.choose _.StdError) (edges |> List.choose _.StdError)

let private shards count options =
    [ for index in 1..count -> $"part{index}", Shard.run index count options study |> ok ]

[<Tests>]
let screens =
    testList
        "screen"
        [ test "each target equals a fit without its own knockout" {
              let preselected, whole = Screen.run options study |> ok, Screen.run regularised study |> ok

              for target, _ in columns do
                  let lambda =
                      0.4 * (GramShift.ofStudy ShiftOptions.defaults (alone target) |> ok |> GramShift.lambdaMax)

                  preselected
                  |> sameAs (alone target |> Fit.run { defaults with Preselect = Some(Preselect.Count 4) } |> ok)

                  whole |> sameAs (alone target |> Fit.run { defaults with Lambda = Some(Lambda.Fixed lambda) } |> ok)
          }

          test "edges come best first, by their z-statistic" {
              let edges = (Screen.run options study |> ok).Edges

              close
                  1e-12
                  (edges |> List.map (fun edge -> abs edge.Estimate / edge.StdError.Value) |> List.sortDescending)
                  (List.map _.Score edges)
          }

          test "a target that fails is reported and stops no other" {
              let screen =
                  Study.ofVariables (("flat", Array.create data.Environments.Length 1.0) :: columns) data.Environments
                  |> ok
                  |> Screen.run options
                  |> ok

              Expect.equal
                  (List.map (fun (failure: TargetFailure) -> failure.Target) screen.Failures, screen.Edges.Length)
                  ([ "flat" ], 14 * 4)
                  "the screen"
          }

          test "threads and shards change no bit, with or without the bootstrap" {
              for options in
                  [ options
                    { options with Bootstrap = Some 5 }
                    { regularised with Bootstrap = Some 3; Targets = Some [ "G2"; "G9" ] } ] do
                  let whole = Screen.runWith { Execution.defaults with Threads = 1 } options study |> ok

                  Expect.equal
                      (Screen.runWith { Execution.defaults with Threads = 3 } options study |> ok)
                      whole
                      "other threads"

                  for count in [ 1; 4; 17 ] do
                      let saved =
                          [ for name, shard in List.rev (shards count options) ->
                                name, ShardFile.ofJson name (ShardFile.toJson shard) |> ok ]

                      Expect.equal (Shard.merge saved |> ok) whole $"{count} shards"
          }

          test "merging names a shard that is missing, repeated or foreign" {
              let parts = shards 3 options
              let otherData = Study.ofVariables columns (Array.updateAt 0 "G1" data.Environments) |> ok
              Shard.merge (List.removeAt 1 parts) |> refuses [ "missing"; "2/3" ]
              Shard.merge (parts @ [ "again", snd parts[0] ]) |> refuses [ "again"; "repeats" ]

              Shard.merge (List.updateAt 0 ("odd", Shard.run 1 3 regularised study |> ok) parts)
              |> refuses [ "Cannot use odd"; "other options" ]

              Shard.merge (List.updateAt 0 ("odd", Shard.run 1 3 options otherData |> ok) parts)
              |> refuses [ "Cannot use odd"; "other data" ]
          }

          test "a truncated or altered shard is refused" {
              let json = ShardFile.toJson (snd (shards 3 options).Head)
              ShardFile.ofJson "part" json[.. json.Length / 2] |> refuses [ "part"; "truncated" ]
              ShardFile.ofJson "part" (json.Replace("\"index\":1", "\"index\":2")) |> refuses [ "checksum" ]
          } ]

[<Tests>]
let validation =
    testList
        "validation"
        [ test "known edges are counted down the ranking, beside chance" {
              let ranked = [ for edge in (Screen.run options study |> ok).Edges -> edge.Cause, edge.Effect ]
              let found = Validation.againstEdges [ ranked[0]; ranked[2] ] options study |> ok
              Expect.equal (found.Curve |> List.take 4 |> List.choose _.Hits) [ 1; 1; 2; 2 ] "the hits"
              close 1e-12 [ 4.0 * 2.0 / (14.0 * 13.0) ] [ found.Curve[3].Chance ]
          }

          test "a strong effect leaves the baseline's whole range" {
              let within label (values: float[]) =
                  [| for i in 0 .. values.Length - 1 do
                         if data.Environments[i] = label then
                             values[i] |]

              let isStrong (cause, _) (effect, values) =
                  let mean, baseline = Array.average (within cause values), within "control" values
                  cause <> effect && (mean < Array.min baseline || mean > Array.max baseline)

              let expected = List.allPairs (List.take 10 columns) columns |> List.filter ((<||) isStrong) |> List.length
              let found = Validation.holdOut StrongEffect.OutsideRange options study |> ok
              Expect.isGreaterThan expected 0 "the strong effects"
              Expect.equal (found.TruePairs, found.Pairs) (expected, 130L) "the pairs"
          } ]
