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

          test "a bootstrap draws whole clusters" {
              // Each cluster is a copy of the same rows, so every draw of clusters is the table itself.
              let rows = data.Environments.Length
              let twice = rowsOf (Array.init (2 * rows) (fun k -> k % rows)) data
              let clustered = Study.ofClustered (Array.init (2 * rows) (fun k -> string (k / rows))) twice |> ok
              let loose = Study.ofObservations twice |> ok

              let shares study =
                  let settings = ScreenSettings.ofOptions { options with Bootstrap = Some 10 }
                  (Ranking.run settings study |> ok).Edges |> List.map _.Score |> List.distinct

              Expect.equal (shares clustered) [ 1.0 ] "with clusters"
              Expect.isGreaterThan (shares loose).Length 1 "without them"
          }

          test "a bootstrap's score is the share of resampled fits in which the cause is significant" {
              let rounds, target = 6, "G9"

              let groups =
                  [| 0 .. data.Environments.Length - 1 |]
                  |> Array.partition (fun i -> data.Environments[i] = "control")

              let selected round =
                  let draw group (rows: int[]) =
                      Resampling.rows options.Seed round group rows.Length |> Array.map (Array.get rows)

                  let rows =
                      Array.append (draw 0 (fst groups)) (draw 1 (snd groups))
                      |> Array.filter (fun i -> data.Environments[i] <> target)

                  let own, others =
                      columns
                      |> List.map (fun (name, values) -> name, Array.map (Array.get values) rows)
                      |> List.partition (fst >> (=) target)

                  let sample =
                      Study.ofColumns others own.Head (Array.map (Array.get data.Environments) rows) |> ok |> Study.pool

                  let fit = sample |> Fit.run { defaults with Preselect = Some(Preselect.Count 4) } |> ok

                  fit.Coefficients
                  |> List.filter (fun row -> row.PValue |> Option.exists (fun p -> p < 0.05))
                  |> List.map _.Name

              let expected = [ 1..rounds ] |> List.collect selected |> List.countBy id |> List.sort
              let screen = Screen.run { options with Bootstrap = Some rounds; Targets = Some [ target ] } study |> ok
              Expect.isNonEmpty expected "the selections"

              Expect.equal
                  (List.sort
                      [ for edge in screen.Edges do
                            if edge.Score > 0.0 then
                                edge.Cause, int (round (edge.Score * float rounds)) ])
                  expected
                  "the counts"
          }

          test "bootstrap samples that cannot be fitted are warned of" {
              let rare = "rare", Array.init data.Environments.Length (fun i -> if i = 0 then 1.0 else 0.0)

              let screen =
                  Study.ofVariables (rare :: columns) data.Environments
                  |> ok
                  |> Screen.run { options with Bootstrap = Some 20; Targets = Some [ "rare" ] }
                  |> ok

              let without =
                  [ 1..20 ]
                  |> List.filter (fun round -> not (Array.contains 0 (Resampling.rows options.Seed round 0 200)))

              Expect.stringStarts
                  (screen.Warnings |> List.find (fun warning -> warning.Code = "samples-failed")).Message
                  $"{without.Length} of 20"
                  "the warning"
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

/// The pairs for which a rule holds between the baseline's values and the knockout's.
let private strongPairs isStrong =
    let within label (values: float[]) =
        [| for i in 0 .. values.Length - 1 do
               if data.Environments[i] = label then
                   values[i] |]

    [ for (cause, _), (effect, values) in List.allPairs (List.take 10 columns) columns do
          if cause <> effect && isStrong (within "control" values) (within cause values) then
              cause, effect ]

let private outsideRange =
    strongPairs (fun baseline knockout ->
        Array.average knockout < Array.min baseline || Array.average knockout > Array.max baseline)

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

          test "the Lasso's hits follow its own ranking" {
              // With one predictor the Lasso keeps the most correlated column, and its coefficient is the lead over the next.
              let best (target, _) =
                  let kept (values: float[]) =
                      [| for i in 0 .. values.Length - 1 do
                             if data.Environments[i] <> target then
                                 values[i] |]

                  let own = kept (snd (List.find (fst >> (=) target) columns))

                  let cause, _ =
                      columns
                      |> List.filter (fst >> (<>) target)
                      |> List.maxBy (fun (_, values) ->
                          abs (MathNet.Numerics.Statistics.Correlation.Pearson(kept values, own)))

                  cause, target

              let found =
                  Validation.againstEdges
                      (List.map best (List.take 9 columns))
                      { options with Mode = ScreenMode.Preselect 1 }
                      study
                  |> ok

              Expect.equal found.Curve[13].LassoHits (Some 9) "the hits among the 14 edges"
          }

          test "a strong effect leaves the baseline's whole range" {
              let found = Validation.holdOut StrongEffect.OutsideRange options study |> ok
              Expect.isNonEmpty outsideRange "the strong effects"
              Expect.equal (found.TruePairs, found.Pairs) (outsideRange.Length, 130L) "the pairs"
          }

          test "a strong effect may instead be some standard errors" {
              let beyond z =
                  strongPairs (fun baseline knockout ->
                      let error =
                          MathNet.Numerics.Statistics.Statistics.StandardDeviation baseline
                          * sqrt (1.0 / 200.0 + 1.0 / 20.0)

                      abs (Array.average knockout - Array.average baseline) > z * error)

              Expect.isGreaterThan (beyond 3.0).Length outsideRange.Length "the strong effects"

              // Many pairs lie near the low bars, so a slip in the standard error moves some across.
              for z in [ 0.5; 1.0; 1.5; 3.0 ] do
                  Expect.equal
                      (Validation.holdOut (StrongEffect.StdErrors z) options study |> ok).TruePairs
                      (beyond z).Length
                      $"the pairs beyond {z}"
          }

          test "the hold-out's hits come from screens that never saw the cause's knockout" {
              let order = RandomStream(options.Seed, [ Purpose.holdOut ]).Permutation 10

              let unseen fold =
                  let held = [ for k in [ fold; fold + 5 ] -> fst columns[order[k]] ]

                  let keep (values: 'T[]) =
                      [| for i in 0 .. values.Length - 1 do
                             if not (List.contains data.Environments[i] held) then
                                 values[i] |]

                  let training =
                      Study.ofVariables [ for name, values in columns -> name, keep values ] (keep data.Environments)
                      |> ok

                  (Screen.run options training |> ok).Edges |> List.filter (fun edge -> List.contains edge.Cause held)

              let expected =
                  List.collect unseen [ 0..4 ]
                  |> List.sortByDescending _.Score
                  |> List.scan
                      (fun hits edge -> if List.contains (edge.Cause, edge.Effect) outsideRange then hits + 1 else hits)
                      0

              Expect.isGreaterThan (List.last expected) 0 "the hits"

              Expect.equal
                  ((Validation.holdOut StrongEffect.OutsideRange options study |> ok).Curve |> List.choose _.Hits)
                  expected.Tail
                  "the curve"
          }

          test "a rule that nothing meets is warned of" {
              let warns z =
                  (Validation.holdOut (StrongEffect.StdErrors z) options study |> ok).Warnings
                  |> List.exists (fun warning -> warning.Code = "no-true-pairs")

              Expect.equal (warns 1e6, warns 3.0) (true, false) "the warning"
          } ]
