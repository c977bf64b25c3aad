namespace CausalDantzig

open System
open System.Runtime.InteropServices
open System.Security.Cryptography

/// One of several parts of a screen, which can run anywhere and be merged exactly.
[<NoEquality; NoComparison>]
type Shard =
    internal
        {
            Index: int
            Count: int
            /// A hash of the names, labels and values.
            Fingerprint: string
            /// With the baseline and the targets spelled as in the data.
            Options: ScreenOptions
            Variables: string[]
            Targets: int[]
            Notes: Warning list
            Outcomes: Result<Causes, string>[]
        }

[<RequireQualifiedAccess>]
module Shard =
    let private fingerprint (study: Study) =
        use hash = IncrementalHash.CreateHash HashAlgorithmName.SHA256
        let words = Array.concat [ ScreenJobs.variables study; study.Labels; Array.map Text.integer study.Data.Counts ]
        hash.AppendData(System.Text.Encoding.UTF8.GetBytes(String.Join("\n", words)))

        for cells in Array.concat (Data.collect study.Data) do
            hash.AppendData(MemoryMarshal.AsBytes(ReadOnlySpan cells))

        Convert.ToHexStringLower(hash.GetHashAndReset())

    /// The jobs of a shard, as the first and one past the last. Consecutive jobs share a round, and so its moments.
    let internal jobs (shard: Shard) : int * int =
        let boundary index =
            int (int64 (Screen.jobCount shard.Options shard.Targets) * int64 index / int64 shard.Count)

        boundary (shard.Index - 1), boundary shard.Index

    let private plan (execution: Execution) (index: int) (count: int) (options: ScreenOptions) (study: Study) =
        result {
            do! requireOption (index >= 1 && index <= count) "shard" "must be I/N, with I from 1 to N"
            let! study, targets = Screen.prepare execution options study
            let names = ScreenJobs.variables study

            let canonical =
                { options with
                    Baseline = Some study.Labels[Study.baselineIndex study]
                    Targets = if targets.Length = names.Length then None else Some [ for j in targets -> names[j] ] }

            return
                study,
                { Index = index
                  Count = count
                  Fingerprint = fingerprint study
                  Options = canonical
                  Variables = names
                  Targets = targets
                  Notes = study.Notes
                  Outcomes = [||] }
        }

    /// Runs shard `index` of `count`, counting from 1.
    let runWith
        (execution: Execution)
        (index: int)
        (count: int)
        (options: ScreenOptions)
        (study: Study)
        : Result<Shard, FitError> =
        plan execution index count options study
        |> Result.map (fun (study, shard) ->
            { shard with
                Outcomes =
                    ScreenJobs.run
                        execution
                        options
                        ScreenEstimator.Dantzig
                        shard.Targets
                        (jobs shard)
                        (ScreenJobs.rows study) })

    /// As `runWith`, on every core.
    let run (index: int) (count: int) (options: ScreenOptions) (study: Study) : Result<Shard, FitError> =
        runWith Execution.defaults index count options study

    /// Which shard this is, counting from 1, and of how many.
    let position (shard: Shard) : int * int = shard.Index, shard.Count

    let private difference (expected: Shard) (shard: Shard) =
        if shard.Fingerprint <> expected.Fingerprint || shard.Variables <> expected.Variables then
            Some "other data"
        elif shard.Options <> expected.Options then
            Some "other options"
        elif shard.Count <> expected.Count then
            Some "another number of shards"
        else
            None

    /// Whether `run` with these arguments would only give this shard again.
    let isResultOf (index: int) (count: int) (options: ScreenOptions) (study: Study) (shard: Shard) : bool =
        plan Execution.defaults index count options study
        |> Result.exists (fun (_, planned) -> shard.Index = index && (difference planned shard).IsNone)

    /// Exactly the unsharded screen. Each shard comes with a name, such as its file's, for messages.
    let merge (shards: (string * Shard) list) : Result<Screen, FitError> =
        let refuse name problem =
            Error(FitError.InvalidFile(name, problem))

        // The odd one out is the one that most others differ from.
        let kinds =
            shards
            |> List.groupBy (fun (_, shard) -> shard.Fingerprint, shard.Variables, shard.Options, shard.Count)
            |> List.map snd

        match kinds |> List.sortByDescending List.length with
        | ((name, usual) :: _) :: ((stranger, shard) :: _) :: _ ->
            refuse stranger $"it comes from {(difference usual shard).Value} than {name}"
        | [ (_, usual) :: _ ] ->
            let byIndex = shards |> List.groupBy (fun (_, shard) -> shard.Index) |> List.sortBy fst
            let total = Text.count usual.Count

            match byIndex |> List.tryFind (fun (_, copies) -> copies.Length > 1) with
            | Some(index, copies) ->
                refuse (fst copies[1]) $"it repeats shard {Text.count index}/{total}, as does {fst copies[0]}"
            | None when byIndex.Length < usual.Count ->
                let missing = Seq.except (List.map fst byIndex) (seq { 1 .. usual.Count }) |> Seq.truncate 100_000

                refuse
                    "these shards"
                    $"""missing are {Text.names (missing |> Seq.map (fun index -> Text.count index + "/" + total))}"""
            | None ->
                let outcomes = Array.concat [ for _, copies in byIndex -> (snd copies.Head).Outcomes ]
                Ok(Screen.rank usual.Options usual.Variables usual.Targets usual.Notes outcomes)
        | _ -> refuse "these shards" "there are none"
