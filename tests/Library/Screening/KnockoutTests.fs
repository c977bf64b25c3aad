module Tests.KnockoutTests

open CausalDantzig
open Expecto

let private sem = Presets.knockout 2 30 24 8.0
let private data = observe 2 (200 :: List.replicate 24 10) sem
let private columns = data.Predictors @ [ data.Target ]
let private truth = [ for effect in sem.Effects -> effect.From, effect.To ]

let private labelled (relabel: int -> string -> string) =
    Study.ofVariables columns (Array.mapi relabel data.Environments) |> ok

let private study = labelled (fun _ label -> label)

let private edgesOf (ranking: Ranking) =
    [ for edge in ranking.Edges -> edge.Cause, edge.Effect, edge.Score, edge.Estimate, edge.StdError, edge.Basis ]

let private scores settings study =
    [ for edge in (Ranking.run settings study |> ok).Edges -> edge.Score ]

let private warns code settings study =
    (Ranking.run settings study |> ok).Warnings |> List.exists (fun warning -> warning.Code = code)

let private pooled = ScreenSettings.ofOptions ScreenOptions.defaults

[<Tests>]
let knockouts =
    testList
        "knockout screen"
        [ test "it lists every pair, and finds the network" {
              let card = Scorecard.againstEdges Execution.defaults truth ScreenSettings.knockouts study |> ok
              Expect.equal card.Ranking.Value.Edges.Length (30 * 29) "the pairs"
              between (0.9, 1.0) "The average precision" card.Scores.Head.AveragePrecision
              Expect.stringStarts card.Verdict "The screen beat chance and its rivals" "the verdict"
          }

          test "the rows within environments count as 400 at most" {
              let many = observe 2 (1000 :: List.replicate 24 10) sem
              let large = Study.ofObservations many |> ok
              let design = ScreenDesign.prepare Execution.defaults ScreenSettings.knockouts large |> ok
              let shifts = KnockoutShifts.create Execution.defaults design design.Prepared.Data |> ok

              let groups =
                  Array.zip many.Environments (snd many.Predictors.Head)
                  |> Array.groupBy fst
                  |> Array.map (snd >> Array.map snd)

              let within =
                  groups
                  |> Array.sumBy (fun own -> own |> Array.sumBy (fun value -> square (value - Array.average own)))

              let gaps =
                  Array.tail groups |> Array.sumBy (fun own -> square (Array.average own - Array.average groups[0]))

              close
                  1e-9
                  [ gaps / (1.0 / 10.0 + 1.0 / 1000.0) + 400.0 * within / (1240.0 - 25.0) ]
                  [ shifts.Diagonal[0] ]
          }

          test "a lone cause's estimate is the ratio of the shifts under its knockout" {
              let edges = (Ranking.run ScreenSettings.knockouts study |> ok).Edges |> List.filter _.Basis.IsSome

              let shift cause name =
                  let mean label =
                      Array.zip data.Environments (snd (List.find (fst >> (=) name) columns))
                      |> Array.filter (fst >> (=) label)
                      |> Array.averageBy snd

                  mean cause - mean "control"

              let lone =
                  edges
                  |> List.groupBy _.Effect
                  |> List.choose (snd >> List.tryExactlyOne)
                  |> List.filter (fun edge -> edge.Basis = Some Basis.Knockout)

              Expect.isNonEmpty lone "the lone causes"

              close
                  1e-10
                  [ for edge in lone -> shift edge.Cause edge.Effect / shift edge.Cause edge.Cause ]
                  [ for edge in lone -> edge.Estimate.Value ]

              Expect.all
                  (edges |> List.filter (fun edge -> int edge.Cause[1..] > 24))
                  (fun edge -> edge.Basis = Some Basis.LeastSquares)
                  "the causes without a knockout"
          }

          test "a gene that two labels hit is scored by both, in either order" {
              let labels = data.Environments |> Array.map (fun label -> if label = "G2" then "G2+G1" else label)

              let inOrder (rows: int[]) =
                  let pick (values: 'T[]) = Array.map (Array.get values) rows

                  Study.ofVariables [ for name, values in columns -> name, pick values ] (pick labels)
                  |> ok
                  |> scores ScreenSettings.knockouts

              let controls, others = [| 0..199 |], [| 200 .. labels.Length - 1 |]
              close 1e-8 (inOrder (Array.append controls others)) (inOrder (Array.append controls (Array.rev others)))
          }

          test "a knockout that did nothing gives no estimate" {
              let failed = Presets.knockout 2 30 30 0.0 |> Sem.sample 1 (400 :: List.replicate 30 10) |> ok
              let selected = (Ranking.run ScreenSettings.knockouts failed |> ok).Edges |> List.filter _.Basis.IsSome
              Expect.isNonEmpty selected "the selected causes"

              Expect.all
                  selected
                  (fun edge -> edge.Estimate.IsNone && edge.Basis = Some Basis.WeakKnockout)
                  "their estimates"
          }

          test
              "knockouts that leave their own transcript alone are warned of, and the combined score finds their effects" {
              let random = System.Random 1
              let labels = Array.init 600 (fun row -> if row < 300 then "control" else $"G{row % 6}")

              let shift gene label =
                  if (label, gene) = ("G0", 3) then 1.5 else 0.0

              let genes =
                  [ for gene in 0..5 ->
                        $"G{gene}", labels |> Array.map (fun label -> random.NextDouble() + shift gene label) ]

              let quiet = Study.ofVariables genes labels |> ok
              let combined = ScreenSettings.knockouts |> ScreenSettings.withScore KnockoutScore.Combined
              let best = (Ranking.run combined quiet |> ok).Edges.Head
              Expect.isTrue (warns "knockouts-quiet" ScreenSettings.knockouts quiet) "the warning"
              Expect.equal (best.Cause, best.Effect) ("G0", "G3") "the best edge"
          }

          test "a ranking that luck would match one time in ten claims no win" {
              let edge = (Ranking.run ScreenSettings.knockouts study |> ok).Edges[86]

              let card =
                  Scorecard.againstEdges Execution.defaults [ edge.Cause, edge.Effect ] ScreenSettings.knockouts study
                  |> ok

              between (card.Chance, 1.0) "The average precision" card.Scores.Head.AveragePrecision
              between (-0.015, 0.015) "The p-value's error" (card.PValue.Value - 87.0 / 870.0)
              Expect.stringStarts card.Verdict "The screen did not beat chance" "the verdict"
          }

          test "chance is that of all the orders of a short list" {
              // Two true pairs among five take ten places, with these average precisions.
              let all =
                  [ for second in 2..5 do
                        for first in 1 .. second - 1 -> (1.0 / float first + 2.0 / float second) / 2.0 ]

              let mean, pValue = Scores.byChance 1 5L 2 5 0.75
              close 1e-12 [ List.average all ] [ mean ]
              between (-0.015, 0.015) "The p-value's error" (pValue - share [| for each in all -> each >= 0.75 |])
          }

          test "units, offsets and the order of rows change no score" {
              let change j (name, values) =
                  name, Array.rev values |> Array.map (fun value -> 1e5 + value * 10.0 ** float (j % 3))

              close
                  1e-6
                  (scores ScreenSettings.knockouts study)
                  (scores
                      ScreenSettings.knockouts
                      (Study.ofVariables (List.mapi change columns) (Array.rev data.Environments) |> ok))
          }

          test "a control that moves every gene is taken out" {
              let depth = Array.init data.Environments.Length (fun i -> sin (float i))

              let withDepth size =
                  let move (name, values) =
                      name, Array.map2 (fun value depth -> value + size * depth) values depth

                  Study.ofObservations
                      { data with
                          Predictors = List.map move data.Predictors
                          Target = move data.Target
                          Controls = [ "depth", ControlValues.Numbers depth ] }
                  |> ok

              for settings in [ ScreenSettings.knockouts; pooled ] do
                  close 1e-7 (scores settings (withDepth 0.0)) (scores settings (withDepth 50.0))
          }

          test "threads, shards and a shorter list change no bit" {
              for settings in
                  [ ScreenSettings.knockouts
                    ScreenSettings.ofOptions { ScreenOptions.defaults with Bootstrap = Some 3 }
                    |> ScreenSettings.withKnockouts true ] do
                  let whole = Ranking.runWith { Execution.defaults with Threads = 1 } settings study |> ok

                  Expect.equal
                      (edgesOf (Ranking.run (ScreenSettings.withTop 7 settings) study |> ok))
                      (List.take 7 (edgesOf whole))
                      "the top"

                  let saved =
                      [ for index in 7..-1..1 ->
                            string index,
                            Shard.ofSettings Execution.defaults index 7 settings study
                            |> ok
                            |> ShardFile.toJson
                            |> ShardFile.ofJson "a shard"
                            |> ok ]

                  Expect.equal (edgesOf (Shard.mergeRanking saved |> ok)) (edgesOf whole) "the shards"
          }

          test "sifting keeps exactly the best of more pairs than it may hold" {
              let score target =
                  Array.init 300 (fun cause -> float ((cause * 31 + target * 17) % 101))

              let isApart = Array.init 300 (fun cause -> cause < 5)

              let found =
                  Pairs.sift Execution.defaults 50 isApart [| 0..299 |] (fun target -> Ok(score target, Map.empty))
                  |> Pairs.rank 50 isApart 300

              let all =
                  [ for target in 0..299 do
                        for cause, merit in Array.indexed (score target) -> -merit, target, cause ]
                  |> List.sort

              let apart, others = all |> List.partition (fun (_, _, cause) -> cause < 5)

              Expect.equal
                  [ for pair in found -> -pair.Score, pair.Effect, pair.Cause ]
                  (List.sort (List.take 50 apart @ List.take 50 others))
                  "the pairs"
          }

          test "one row for each knockout cannot be resampled, and a screen without a fitted target fails" {
              Presets.knockout 1 10 10 8.0
              |> Sem.sample 1 (20 :: List.replicate 10 1)
              |> ok
              |> Ranking.run (
                  ScreenSettings.ofOptions { ScreenOptions.defaults with Bootstrap = Some 2 }
                  |> ScreenSettings.withKnockouts true
              )
              |> refuses [ "one row" ]

              let adding values =
                  Study.ofVariables (("odd", values) :: columns) data.Environments |> ok

              for usesKnockouts in [ true; false ] do
                  let settings =
                      ScreenSettings.ofOptions { ScreenOptions.defaults with Targets = Some [ "odd" ] }
                      |> ScreenSettings.withKnockouts usesKnockouts

                  adding (snd data.Target |> Array.map (fun _ -> 1.0))
                  |> Ranking.run settings
                  |> refuses [ "no target" ]

                  adding (snd data.Target |> Array.map ((*) 1e153))
                  |> Ranking.run settings
                  |> refuses [ "'odd'"; "rescale" ]
          }

          test "average precision counts what is not ranked as a tie for last" {
              let edges = [| for cause in [ "a"; "x"; "b" ] -> RankedEdge(cause, "y", 0.0, None, None, None) |]

              let score =
                  Scores.ofEdges
                      20L
                      (System.Collections.Immutable.ImmutableHashSet.CreateRange [ "a", "y"; "b", "y"; "c", "y" ])
                      ("screen", edges)

              close 1e-15 [ (1.0 + 2.0 / 3.0 + 3.0 / 20.0) / 3.0 ] [ score.AveragePrecision ]
          } ]

[<Tests>]
let labels =
    testList
        "labels"
        [ test "guides, suffixes and several controls read as the plain labels do" {
              for relabel in
                  [ (fun _ gene -> gene + "+ctrl")
                    (fun row gene -> $"{gene}_{row % 2 + 1}")
                    (fun _ gene -> "sg" + gene)
                    (fun row gene -> $"ctrl+sg{gene}-{row % 3}") ] do
                  let written =
                      labelled (fun row label -> if label = "control" then $"NT_{row % 2}" else relabel row label)

                  for settings in [ ScreenSettings.knockouts; pooled ] do
                      close 1e-8 (scores settings study) (scores settings written)

                  Expect.equal (Ranking.run pooled written |> ok).Baseline [ "NT_0"; "NT_1" ] "the baseline"
                  Study.withExactLabels written |> Ranking.run ScreenSettings.knockouts |> refuses [ "no label" ]
          }

          test "exact labels mind their case" {
              let lower = labelled (fun _ label -> label.ToLowerInvariant())
              close 1e-12 (scores ScreenSettings.knockouts study) (scores ScreenSettings.knockouts lower)
              Study.withExactLabels lower |> Ranking.run ScreenSettings.knockouts |> refuses [ "no label" ]
          }

          test "a map says what any label hits" {
              let map = ("mock", "non-targeting") :: [ for gene, _ in columns -> "guide " + gene[1..], gene ]
              let written = labelled (fun _ label -> if label = "control" then "mock" else "guide " + label[1..])

              close
                  1e-12
                  (scores ScreenSettings.knockouts study)
                  (scores ScreenSettings.knockouts (Study.withKnockoutMap map written))
          }

          test "doubles, R's names and numeric ids match, and doses and numbered environments do not" {
              let hits names labels =
                  let study =
                      Study.ofVariables
                          [ for name in names -> name, [| for _ in labels -> 0.0 |] ]
                          (Array.ofList labels)
                      |> ok

                  [ for knockout in KnockoutLabels.resolve study -> List.ofArray knockout.Genes, knockout.HitsOthers ]

              Expect.equal (hits [ "X1"; "X2"; "X3" ] [ "1"; "2"; "3" ] |> List.collect fst) [] "numbered environments"

              Expect.equal
                  (hits [ "A"; "B"; "CTRL" ] [ "A|B"; "A_B"; "A;B"; "A-1|A-2"; "B+ctrl"; "CTRL" ] |> List.map fst)
                  [ [ 0; 1 ]; [ 0; 1 ]; [ 0; 1 ]; [ 0 ]; [ 1 ]; [ 2 ] ]
                  "joined guides"

              Expect.equal
                  (hits [ "A"; "MT.1"; "7157"; "672" ] [ "A+672"; "MT-1"; "7157"; "672.0"; "A+Z" ])
                  [ [ 0; 3 ], false; [ 1 ], false; [ 2 ], false; [ 3 ], false; [ 0 ], true ]
                  "the genes"

              Expect.equal (hits [ "dose"; "Y" ] [ "dose_1"; "dose_2" ]) [ [], false; [], false ] "the doses"
          }

          test "each warning has its cause" {
              let strange = labelled (fun _ label -> if label = "G1" then "drug" else label)
              let wrongBaseline = Study.withBaseline "G2" study |> ok

              Expect.equal
                  [ warns "labels-unmatched" pooled strange
                    warns "knockouts-unused" pooled study
                    warns "target-environment" pooled wrongBaseline ]
                  [ true; true; true ]
                  "the warnings"

              Expect.isEmpty (Ranking.run ScreenSettings.knockouts study |> ok).Warnings "a plain knockout screen"
          } ]
