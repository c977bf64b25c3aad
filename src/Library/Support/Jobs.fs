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

    /// Keeps the progress within a stage from running backwards, as it would where the stage makes several passes or its
    /// threads report out of turn.
    let forwards (execution: Execution) : Execution =
        let latest = ref ("", nan)

        let report (stage: string) (share: float) =
            lock latest (fun () ->
                let current, reached = latest.Value
                latest.Value <- stage, (if stage = current then Double.MaxNumber(reached, share) else share)
                execution.Progress stage (snd latest.Value))

        { execution with Progress = report }

    /// Part of a longer stage, within which the work's own progress runs from one share to another.
    let within (stage: string) (first: float, last: float) (execution: Execution) : Execution =
        execution.Progress stage first

        { execution with
            Progress =
                fun _ share ->
                    execution.Progress stage (if Double.IsNaN share then first else first + share * (last - first)) }

    /// Independent jobs side by side, each with one thread. Their own progress adds up to that of the stage.
    let run (execution: Execution) (stage: string) (count: int) (job: Execution -> int -> 'T) : 'T[] =
        let results = Array.zeroCreate count
        let thousandths = ref 0L

        let runOne index =
            let reached = ref 0L

            let report _ (share: float) =
                let gain = (if Double.IsNaN share then 0L else int64 (1000.0 * min 1.0 share)) - reached.Value

                if gain > 0L then
                    reached.Value <- reached.Value + gain

                    execution.Progress
                        stage
                        (float (Interlocked.Add(&thousandths.contents, gain)) / 1000.0 / float count)

            let inner =
                { execution with
                    Threads = (if count = 1 then execution.Threads else 1)
                    Progress = fun stage share -> report stage (0.9 * share) }

            results[index] <- threaded inner (fun () -> job inner index)
            report stage 1.0

        execution.Progress stage 0.0
        Workers.For(count, execution.Threads, execution.Cancellation, Action<int> runOne)
        results

    /// Two such jobs whose results differ in type.
    let both (execution: Execution) (stage: string) (first: Execution -> 'T) (second: Execution -> 'U) : 'T * 'U =
        let results =
            run execution stage 2 (fun inner k -> if k = 0 then Some(first inner), None else None, Some(second inner))

        Option.get (fst results[0]), Option.get (snd results[1])
