module Tests.Program

open Expecto

[<EntryPoint>]
let main arguments =
    match arguments with
    | [| "stress" |] -> Stress.run 10_000
    | [| "stress"; count |] -> Stress.run (int count)
    | _ -> runTestsInAssemblyWithCLIArgs [ No_Spinner ] arguments
