[<AutoOpen>]
module Tests.Support

open System
open CausalDantzig
open CausalDantzig.Solvers.OrTools
open Expecto
open FsCheck.FSharp

let ok result =
    match result with
    | Ok value -> value
    | Error error -> failtest (FitError.message error)

let errorOf result =
    match result with
    | Ok _ -> failtest "This should have failed."
    | Error(error: FitError) -> error

/// The failure's message must hold each of the parts.
let refuses parts result =
    for part in parts do
        Expect.stringContains (FitError.message (errorOf result)) part "the message"

let largest values =
    values |> Seq.fold (fun most (value: float) -> max most (abs value)) 0.0

let dot (left: float seq) (right: float seq) = Seq.map2 (*) left right |> Seq.sum

/// Unlike the plain comparison, it holds for NaN.
let exceeds (bound: float) (value: float) =
    Double.IsNaN(value - bound) || value > bound

let median values =
    (Array.sort values)[Array.length values / 2]

let share values =
    values |> Array.averageBy (fun value -> if value then 1.0 else 0.0)

/// Entries agree to the tolerance, relative to the largest expected one if that is above one.
let close tolerance expected actual =
    Expect.equal (Seq.length actual) (Seq.length expected) "the length"
    let gap = largest (Seq.map2 (-) expected actual)

    if gap |> exceeds (tolerance * max 1.0 (largest expected)) then
        failtest $"Expected %A{List.ofSeq expected}, but got %A{List.ofSeq actual}."

let between (low, high) what (value: float) =
    if not (low <= value && value <= high) then
        failtest $"{what} is {value}, outside {low} to {high}."

/// A generated value that knows simpler ones of its kind.
type IShrinkable =
    abstract Simpler: obj list

/// Simpler cases than one that failed: one part of a tuple at a time, and a model with one effect less.
// It is only as deep as the tuples are nested.
// fsharplint:disable-next-line EnsureTailCallDiagnosticsInRecursiveFunctions
let rec simpler (value: obj) : obj list =
    match value with
    | :? IShrinkable as shrinkable -> shrinkable.Simpler
    | :? Sem as sem -> List.init sem.Effects.Length (fun k -> { sem with Effects = List.removeAt k sem.Effects })
    | :? Runtime.CompilerServices.ITuple ->
        let parts = Reflection.FSharpValue.GetTupleFields value

        [ for k, part in Array.indexed parts do
              for less in simpler part -> Reflection.FSharpValue.MakeTuple(Array.updateAt k less parts, value.GetType()) ]
    | _ -> []

let shrinking (generator: FsCheck.Gen<'T>) =
    Arb.fromGenShrink (generator, box >> simpler >> Seq.cast<'T>)

/// A property that meets the same cases in every run, and shrinks one that fails.
let property cases name generator (check: 'T -> unit) =
    let config = { FsCheckConfig.defaultConfig with maxTest = cases; replay = Some(1UL, 1UL, None) }
    testPropertyWithConfig config name (Prop.forAll (shrinking generator) check)

let seeds = Gen.choose (1, 1_000_000)
let backends = [ OrToolsBackend.Clp; OrToolsBackend.Glop; OrToolsBackend.Highs ]
let defaults = FitOptions.defaults
let hybrid = { defaults with Method = Method.Hybrid }

let estimates options study =
    Fit.run options study |> ok |> Fit.estimates

let stdErrors (fit: Fit) =
    fit.Coefficients |> List.choose _.StdError

let codes (fit: Fit) = fit.Warnings |> List.map _.Code

/// One of the shipped samples, with the folds of its own column if it has one.
let sample (name: string) =
    let lines =
        IO.File.ReadAllLines(IO.Path.Combine(AppContext.BaseDirectory, "data", name + ".csv"))
        |> Array.map _.Split(',')

    let text column =
        Array.tail lines |> Array.map (Array.item (Array.IndexOf(lines[0], column)))

    { Predictors =
        [ for column in lines[0] do
              if column.StartsWith 'X' then
                  column, Array.map float (text column) ]
      Target = "Y", Array.map float (text "Y")
      Environments = text "env"
      Controls = []
      Folds = if Array.contains "fold" lines[0] then Some(Array.map int (text "fold")) else None }

let sampleStudy name =
    sample name |> Study.ofObservations |> ok

/// A seeded sample of a model, as columns that a test can change.
let observe seed sizes (sem: Sem) =
    let width = sem.Variables.Length

    let labels, rows =
        [| for block in Sem.rows seed sizes sem |> ok do
               for row in Seq.chunkBySize width block.Values -> block.Environment, row |]
        |> Array.unzip

    let columns = Array.transpose rows

    { Predictors = Sem.predictors sem |> List.mapi (fun j name -> name, columns[j])
      Target = sem.Target, Array.last columns
      Environments = labels
      Controls = []
      Folds = None }

/// These rows of the data, which may repeat.
let rowsOf (rows: int[]) (data: Observations) =
    let pick (values: 'T[]) = Array.map (Array.get values) rows

    { data with
        Predictors = [ for name, values in data.Predictors -> name, pick values ]
        Target = fst data.Target, pick (snd data.Target)
        Environments = pick data.Environments }
