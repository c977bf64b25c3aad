namespace CausalDantzig

open System
open System.Collections.Generic
open System.Runtime.InteropServices
open System.Security.Cryptography
open CausalDantzig.Kernels

/// Complete rows of one environment. Unless they are dealt, each has a key: its cluster or its bucket.
[<NoEquality; NoComparison>]
type internal KeyedRows = { InEnvironment: string; RowValues: float[]; KeyNames: string[]; KeyCodes: int[] }

/// Makes a summary in one pass, in memory that does not grow with the rows.
[<RequireQualifiedAccess>]
module Summarizing =
    let private batchCells = 4_000_000

    /// The first four bytes of the label's MD5, which every database can compute too.
    let private hashed (buckets: int) (label: string) =
        Text.integer (
            int64 (
                Buffers.Binary.BinaryPrimitives.ReadUInt32BigEndian(
                    ReadOnlySpan(MD5.HashData(Text.Encoding.UTF8.GetBytes label))
                )
            )
                %
                int64 buckets
        )

    /// Each bucket's rows among a batch, given how many its environment has had.
    let private assign (bucketing: Bucketing) (seen: int64) (count: int) (rows: KeyedRows) =
        match bucketing with
        | Bucketing.Dealt buckets ->
            Array.init (min buckets count) (fun first ->
                Text.integer ((seen + int64 first) % int64 buckets), [| first..buckets .. count - 1 |])
        | Bucketing.ByCluster(_, buckets) ->
            Rows.positions rows.KeyCodes
            |> Array.map (fun (code, members) -> hashed buckets rows.KeyNames[code], members)
        | Bucketing.ByColumn _ ->
            Rows.positions rows.KeyCodes |> Array.map (fun (code, members) -> rows.KeyNames[code], members)

    /// Each batch with its bucketing. Rows to be dealt wait until their environment can fill its buckets, and one that never
    /// can gets fewer. An empty batch marks an environment's place in the order.
    let private planned (bucketing: Bucketing) (width: int) (batches: KeyedRows seq) =
        match bucketing with
        | Bucketing.Dealt buckets ->
            seq {
                let waiting, full = Dictionary<string, ResizeArray<float>>(), HashSet<string>()

                for rows in batches do
                    if full.Contains rows.InEnvironment then
                        bucketing, rows
                    else
                        waiting.TryAdd(rows.InEnvironment, ResizeArray()) |> ignore
                        let own = waiting[rows.InEnvironment]
                        own.AddRange rows.RowValues

                        if int64 (own.Count / width) >= int64 buckets * Summary.leastRows then
                            full.Add rows.InEnvironment |> ignore
                            waiting.Remove rows.InEnvironment |> ignore
                            bucketing, { rows with RowValues = own.ToArray() }
                        else
                            bucketing, { rows with RowValues = [||] }

                for pair in waiting do
                    Bucketing.Dealt(max 1 (pair.Value.Count / width / int Summary.leastRows)),
                    { InEnvironment = pair.Key; RowValues = pair.Value.ToArray(); KeyNames = [||]; KeyCodes = [||] }
            }
        | Bucketing.ByCluster _
        | Bucketing.ByColumn _ -> batches |> Seq.map (fun rows -> bucketing, rows)

    let private identify (rows: SummaryRow[]) =
        use hash = IncrementalHash.CreateHash HashAlgorithmName.SHA256

        for row in rows do
            hash.AppendData(
                Text.Encoding.UTF8.GetBytes $"{row.OfEnvironment}\n{row.OfBucket}\n{Text.integer row.Totals.Count}\n"
            )

            hash.AppendData(MemoryMarshal.AsBytes(ReadOnlySpan row.Totals.Mean))

        "p" + Convert.ToHexStringLower(hash.GetHashAndReset(), 0, 10)

    let private accumulate (execution: Execution) (bucketing: Bucketing) (width: int) (batches: KeyedRows seq) =
        let totals, pending, seen =
            Dictionary<string * string, Moments>(),
            Dictionary<string * string, ResizeArray<float[]>>(),
            Dictionary<string, int64>()

        let waiting = ref 0

        let flush () =
            for bucket in pending do
                let part = Moments.ofSource execution (RowSource(bucket.Value.ToArray(), width, null))

                totals[bucket.Key] <-
                    if totals.ContainsKey bucket.Key then Moments.join totals[bucket.Key] part else part

            pending.Clear()
            waiting.Value <- 0

        // The check is lazy, so that the pass stops as soon as the buckets outgrow the memory.
        let add (bucketing: Bucketing, rows: KeyedRows) =
            let count, before = rows.RowValues.Length / width, seen.GetValueOrDefault rows.InEnvironment

            for bucket, members in assign bucketing before count rows do
                pending.TryAdd((rows.InEnvironment, bucket), ResizeArray()) |> ignore
                pending[(rows.InEnvironment, bucket)].Add(Rows.pick width members rows.RowValues)

            seen[rows.InEnvironment] <- before + int64 count
            waiting.Value <- waiting.Value + rows.RowValues.Length

            let tooLarge =
                failureOf (
                    Data.requireMemory
                        execution
                        "the buckets"
                        (4.0 * float (totals.Count + pending.Count) * square (float width))
                )

            if waiting.Value > batchCells && tooLarge.IsNone then
                flush ()

            tooLarge

        refuse (Seq.tryPick add (planned bucketing width batches))
        |> Result.map (fun () ->
            flush ()
            let byEnvironment = totals |> Seq.groupBy (fun bucket -> fst bucket.Key) |> readOnlyDict

            [| for environment in seen.Keys do
                   for bucket in byEnvironment.GetValueOrDefault(environment, Seq.empty) ->
                       { OfEnvironment = environment; OfBucket = snd bucket.Key; Totals = bucket.Value } |])

    /// `finish` is asked, once the rows have been read, how many were dropped and what else the reader found.
    let internal ofRows
        (execution: Execution)
        (bucketing: Bucketing)
        (columns: string[], untransformed: string[], transform: Transform option)
        (batches: KeyedRows seq)
        (finish: Func<int64 * Warning[]>)
        : Result<Summary, FitError> =
        result {
            do! Summary.requireBuckets bucketing

            do!
                require (columns.Length <= 900) (fun () ->
                    FitError.TooLarge "a summary takes at most 900 columns; choose some with `Columns`")

            let! found = accumulate execution bucketing columns.Length batches

            do!
                require (found.Length > 0) (fun () ->
                    FitError.InvalidValue(
                        "the table",
                        "no row has a value in every column; choose some with `Columns`"
                    ))

            do!
                require (found |> Array.forall (fun row -> Array.forall Double.IsFinite row.Totals.Cross)) (fun () ->
                    FitError.InvalidValue("the table", "some values are too large to be squared; rescale them"))

            let dropped, notes = finish.Invoke()

            return
                { ColumnNames = columns
                  Untransformed = if transform.IsSome then untransformed else [||]
                  Transformed = transform
                  BucketRule = Summary.ruleOf bucketing
                  Pieces = [| { Identifier = identify found; Source = "a summary"; Lost = dropped; Entries = found } |]
                  ReaderWarnings = List.ofArray notes }
        }

    /// The summary of a study's rows, in so many buckets. Any clusters stay whole.
    let ofStudy (buckets: int) (study: Study) : Result<Summary, FitError> =
        result {
            do! Study.requireRows "a summary" study
            do! Study.requirePlainDesign "a summary" study
            do! if study.Instruments.Length > 0 then Study.requireEnvironments "a summary" study else Ok()
            do! requireOption (study.Controls |> List.forall _.Levels.IsEmpty) "controls" "must be numbers in a summary"
            let controls = [| for control in study.Controls -> control.Name |]
            let clustering = List.tryHead study.Clusterings
            let bucketing = if clustering.IsSome then Bucketing.ByCluster("", buckets) else Bucketing.Dealt buckets

            let batch (block: Block) =
                { InEnvironment = study.Labels[block.Group]
                  RowValues = block.Cells
                  KeyNames = clustering |> Option.map _.LevelNames |> Option.defaultValue [||]
                  KeyCodes = clustering |> Option.map (fun own -> block.Codes[own.Slot]) |> Option.defaultValue [||] }

            let columns = Array.concat [ study.Predictors; [| study.Target |]; controls ]

            return!
                ofRows
                    Execution.defaults
                    bucketing
                    (columns, controls, study.Transform)
                    (Seq.map batch study.Data.Blocks.Value)
                    (Func<_>(fun () -> study.RowsDropped, [||]))
        }
