namespace CausalDantzig

open System
open System.Threading
open CausalDantzig.Kernels

[<RequireQualifiedAccess>]
module internal Jobs =
    /// Lets the matrix operators within some work use the execution's threads.
    let threaded (execution: Execution) (work: unit -> 'T) : 'T =
        Workers.Allowing(execution.Threads, Func<'T> work)

    /// One thread if the work is small, since starting the others would take longer.
    let alone (isSmall: bool) (execution: Execution) : Execution =
        if isSmall then { execution with Threads = 1 } else execution

    /// Independent jobs side by side, with progress. Each job gets one thread and reports nothing itself.
    let run (execution: Execution) (stage: string) (count: int) (job: Execution -> int -> 'T) : 'T[] =
        let results = Array.zeroCreate count
        let finished = ref 0

        let inner = { execution with Threads = (if count = 1 then execution.Threads else 1); Progress = fun _ _ -> () }

        let runOne index =
            results[index] <- threaded inner (fun () -> job inner index)
            execution.Progress stage (float (Interlocked.Increment &finished.contents) / float count)

        execution.Progress stage 0.0
        Workers.For(count, execution.Threads, execution.Cancellation, Action<int> runOne)
        results
