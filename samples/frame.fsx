// A study from a Deedle frame. From the repository's root:
//   dotnet build src/Cli -c Release && dotnet fsi samples/frame.fsx
#r "nuget: Deedle, 8.1.0"
#I "../artifacts/bin/CausalDantzig.Cli/release"
#r "CausalDantzig.dll"

open CausalDantzig
open Deedle

let frame = Frame.ReadCsv "samples/data/four_sites.csv"

let column (name: string) =
    name, frame[name] |> Series.valuesAll |> Seq.map (Option.defaultValue nan) |> Array.ofSeq

{ Predictors = List.map column [ "X1"; "X2"; "X3"; "X4" ]
  Target = column "Y"
  Environments = frame.GetColumn<string> "env" |> Series.valuesAll |> Seq.map (Option.defaultValue "") |> Array.ofSeq
  Controls = []
  Folds = None }
|> Study.ofDesign Design.plain
|> Result.bind Analysis.run
|> Printing.outcome
|> printfn "%s"
