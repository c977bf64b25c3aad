namespace CausalDantzig

open System
open System.Threading

/// The resources of a long call. No result depends on them.
type Execution =
    {
        Threads: int
        Cancellation: CancellationToken
        /// Told the stage and the fraction of it that is done, or NaN, from any thread.
        Progress: string -> float -> unit
        /// Work that would need more memory than this is refused before it starts.
        MemoryBytes: int64
    }

[<RequireQualifiedAccess>]
module Execution =
    /// Every core, no cancellation, no progress and no memory limit.
    let defaults: Execution =
        { Threads = Environment.ProcessorCount
          Cancellation = CancellationToken.None
          Progress = fun _ _ -> ()
          MemoryBytes = Int64.MaxValue }
