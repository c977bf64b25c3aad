// A tour of the F# library. From the repository's root:
//   dotnet build src/Cli -c Release && dotnet fsi samples/tour.fsx
#I "../artifacts/bin/CausalDantzig.Cli/release"
#r "CausalDantzig.dll"
#r "CausalDantzig.CSharp.dll"
#r "CausalDantzig.Tables.dll"
#r "CausalDantzig.Reports.dll"

open CausalDantzig
open CausalDantzig.Reports
open CausalDantzig.Tables

// From a file to an analysis

FSharpTable.ReadStudy([ "samples/data/network.csv" ], TableRoles(Target = "Y", Environment = "env"))
|> Result.bind Analysis.run
|> Printing.outcome
|> printfn "%s"

// Step by step
let orStop (result: Result<'T, FitError>) : 'T =
    result |> Result.defaultWith (FitError.message >> invalidOp)

let roles = TableRoles(Target = "Y", Environment = "env")
let analysis = FSharpTable.ReadStudy([ "samples/data/network.csv" ], roles) |> Result.bind Analysis.run |> orStop

printfn $"{analysis.Verdict.Code}, with {analysis.Warnings.Length} warnings"

for row in analysis.Coefficients do
    match row.ShownInterval with
    | Some range when row.Established -> printfn $"{row.Name} is a cause: %.2f{range.Lower} to %.2f{range.Upper}"
    | _ -> ()

// The paper's estimator
let study = FSharpTable.ReadStudy([ "samples/data/example.csv" ], roles) |> orStop
let fit = study |> Fit.runWithSettings Execution.defaults FitSettings.defaults |> orStop
printfn "%s" (Printing.analysis fit)

// From columns
let dose = [| 1.0; 2.1; 2.9; 4.2; 7.1; 8.0; 9.2; 9.9 |]
let response = [| 2.3; 4.0; 6.1; 8.2; 14.5; 15.8; 18.6; 19.7 |]
let site = [| "a"; "a"; "a"; "a"; "b"; "b"; "b"; "b" |]
let trial = Study.ofColumns [ ("dose", dose) ] ("response", response) site

let settings = FitSettings.defaults |> FitSettings.withMethod Method.Iv

match trial |> Result.bind (Fit.runWithSettings Execution.defaults settings) with
| Ok found -> printfn "%s" (Printing.analysis found)
| Error(FitError.EnvironmentTooSmall(label, _, needed, _)) -> printfn $"{label} needs {needed} rows"
| Error other -> printfn "%s" (FitError.message other)

// With an instrument
let offered = [| 0.0; 1.0; 1.0; 2.0; 3.0; 3.0; 4.0; 5.0 |]
let instrumented = Study.ofInstruments [ ("dose", dose) ] ("response", response) [ ("offered", offered) ]
printfn "%s" (instrumented |> Result.bind Analysis.run |> Printing.outcome)

// The path
let chain = Presets.chain 100 3.5 |> Sem.sample 1 [ 60; 60 ] |> orStop
let path = chain |> GramShift.ofStudy ShiftOptions.defaults |> Result.bind Path.trace |> orStop
let beta = path |> Path.at 0.5 |> orStop
printfn $"{(Path.knots path).Length} knots; X2 at lambda 0.5 is %.2f{beta[1]}"

// A model of one's own
let example = Presets.example 2.0
let blurred = [ for variable in example.Variables -> { variable with MeasurementError = 0.5 } ]
let exact = { example with Variables = blurred } |> Sem.population 1000L |> orStop
printfn $"%.3f{(exact |> Fit.run FitOptions.defaults |> orStop |> Fit.estimates)[1]}"

// Models and plots
let saved = ModelFile.toJson fit.Fit.Model
let model = ModelFile.ofJson "the saved model" saved |> orStop
let predicted = model |> Model.predict [ "X1", [| 0.0 |]; "X2", [| 1.0 |]; "X3", [| 0.0 |] ] [] |> orStop
let html = FSharpReport.HtmlOfAnalysis fit
printfn $"Predicted %.2f{predicted[0]}; the report has {html.Length} characters"
