namespace CausalDantzig

open System
open System.Globalization
open System.Threading
open CausalDantzig.Kernels

type internal ResultBuilder() =
    member inline _.Bind(value: Result<'T, FitError>, [<InlineIfLambda>] next: 'T -> Result<'U, FitError>) =
        match value with
        | Ok value -> next value
        | Error error -> Error error

    member inline _.Return(value: 'T) : Result<'T, FitError> = Ok value
    member inline _.ReturnFrom(value: Result<'T, FitError>) = value

[<AutoOpen>]
module internal Prelude =
    let result = ResultBuilder()

    let inline require (condition: bool) ([<InlineIfLambda>] error: unit -> FitError) : Result<unit, FitError> =
        if condition then Ok() else Error(error ())

    let inline requireOption (condition: bool) (option: string) (problem: string) : Result<unit, FitError> =
        if condition then Ok() else Error(FitError.InvalidOption(option, problem))

    let requireLength (what: string) (expected: int) (found: int) : Result<unit, FitError> =
        require (expected = found) (fun () -> FitError.LengthMismatch(what, expected, found))

    /// All the values, or the first error.
    let sequence (results: Result<'T, FitError>[]) : Result<'T[], FitError> =
        match
            results
            |> Array.tryPick (
                Result.map ignore
                >> function
                    | Error error -> Some error
                    | Ok() -> None
            )
        with
        | Some error -> Error error
        | None -> Ok(results |> Array.choose Result.toOption)

    let inline square (value: float) : float = value * value

    /// Computes on the first call and remembers, unless that call is cancelled.
    let once (compute: Execution -> 'T) : Execution -> 'T =
        let cell = ref None

        fun execution ->
            lock cell (fun () ->
                if cell.Value.IsNone then
                    cell.Value <- Some(compute execution)

                cell.Value.Value)

[<RequireQualifiedAccess>]
module internal Jobs =
    /// Independent jobs side by side, with progress. Each job gets one thread and reports nothing itself.
    let run (execution: Execution) (stage: string) (count: int) (job: Execution -> int -> 'T) : 'T[] =
        let results = Array.zeroCreate count
        let finished = ref 0

        let inner = { execution with Threads = (if count = 1 then execution.Threads else 1); Progress = fun _ _ -> () }

        let runOne index =
            results[index] <- job inner index
            execution.Progress stage (float (Interlocked.Increment &finished.contents) / float count)

        execution.Progress stage 0.0
        Workers.For(count, execution.Threads, execution.Cancellation, Action<int> runOne)
        results

/// Formatting without printf, whose start-up cost would double the time of a small fit.
[<RequireQualifiedAccess>]
module internal Text =
    let digits (count: int) (value: float) : string =
        value.ToString("g" + count.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture)

    let number (value: float) : string = digits 6 value

    let integer (value: int64) : string =
        value.ToString(CultureInfo.InvariantCulture)

    let count (value: int) : string = integer (int64 value)

    let pValue (value: float) : string =
        if value < 2e-16 then "p < 2e-16" else "p = " + digits 3 value

    /// The first few names, and how many more there are.
    let names (all: string seq) : string =
        let all = Array.ofSeq all
        let shown = String.Join(", ", Array.truncate 8 all)
        if all.Length > 8 then shown + " and " + count (all.Length - 8) + " more" else shown
