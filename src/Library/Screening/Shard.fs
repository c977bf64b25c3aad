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
            /// A hash of what the values alone do not show: which columns are controls, and their levels. It is empty
            /// if there are none, and None in the shards of releases 1 and 2.
            Roles: string option
            /// With the baseline and the targets spelled as in the data.
            Asked: ScreenSettings
            Variables: string[]
            Targets: int[]
            Notes: Warning list
            /// None in the shards of release 1.
            Read: Labelling option
            Outcomes: Result<Pair[], string>[]
        }

[<RequireQualifiedAccess>]
module Shard =
    let private fingerprint (usesKnockouts: bool) (design: ScreenDesign) (study: Study) =
        use hash = IncrementalHash.CreateHash HashAlgorithmName.SHA256

        let words =
            Array.concat [ ScreenDesign.variables study; study.Labels; Array.map Text.integer study.Data.Counts ]

        hash.AppendData(System.Text.Encoding.UTF8.GetBytes(String.Join("\n", words)))

        // Exact matches add nothing, so that the shards of release 1 still merge with today's.
        if
            not (
                design.Labelling.Loose.IsEmpty
                && study.Matching.KnockoutMap.IsEmpty
                && design.Labelling.BaselineLabels.Length = 1
            )
        then
            for hit in design.Hits do
                hash.AppendData(
                    MemoryMarshal.AsBytes(
                        ReadOnlySpan(Array.append hit.Genes [| (if hit.HitsOthers then -2 else -1) |])
                    )
                )

        // The knockout screen never holds the rows, so it takes them as they come.
        for cells in
            (if usesKnockouts then
                 study.Data.Blocks.Value |> Seq.collect (fun block -> [ [| float block.Group |]; block.Cells ])
             else
                 Seq.concat (Data.collect study.Data) |> Seq.map _.Cells) do
            hash.AppendData(MemoryMarshal.AsBytes(ReadOnlySpan cells))

        Convert.ToHexStringLower(hash.GetHashAndReset())

    let private roles (study: Study) =
        if study.Controls.IsEmpty && study.Clusterings.IsEmpty then
            ""
        else
            [ for control in study.Controls -> String.Join("\n", control.Name :: control.Levels) ]
            @ [ for clustering in study.Clusterings ->
                    String.Join("\n", Array.append [| "clusters" |] clustering.LevelNames) ]
            |> String.concat "\u0000"
            |> System.Text.Encoding.UTF8.GetBytes
            |> SHA256.HashData
            |> Convert.ToHexStringLower

    /// The jobs of a shard, as the first and one past the last. Consecutive jobs share a round, and so its moments.
    let internal jobs (shard: Shard) : int * int =
        let boundary index =
            int (int64 (ScreenEngine.jobCount shard.Asked shard.Targets) * int64 index / int64 shard.Count)

        boundary (shard.Index - 1), boundary shard.Index

    let private plan (index: int) (count: int) (settings: ScreenSettings) (study: Study) =
        result {
            do! requireOption (index >= 1 && index <= count) "shard" "must be I/N, with I from 1 to N"
            let! design = ScreenDesign.create settings study
            let names, targets = ScreenDesign.variables study, design.TargetColumns

            let canonical =
                { settings.Options with
                    Baseline = Some design.Labelling.BaselineLabels.Head
                    Targets = if targets.Length = names.Length then None else Some [ for j in targets -> names[j] ] }

            return
                { Index = index
                  Count = count
                  Fingerprint = fingerprint settings.UsesKnockouts design study
                  Roles = Some(roles study)
                  Asked = { settings with Options = canonical }
                  Variables = names
                  Targets = targets
                  Notes = design.Remarks
                  Read = Some design.Labelling
                  Outcomes = [||] }
        }

    /// Runs shard `index` of `count` of a screen in any mode, counting from 1.
    let ofSettings
        (execution: Execution)
        (index: int)
        (count: int)
        (settings: ScreenSettings)
        (study: Study)
        : Result<Shard, FitError> =
        result {
            let! shard = plan index count settings study
            let! design = ScreenDesign.prepare execution settings study

            let isApart = Array.zeroCreate shard.Variables.Length

            let! outcomes, notes =
                ScreenEngine.run execution settings ScreenEstimator.Dantzig isApart (jobs shard) design

            return { shard with Outcomes = outcomes; Notes = notes @ design.Remarks }
        }

    /// Runs shard `index` of `count`, counting from 1.
    let runWith
        (execution: Execution)
        (index: int)
        (count: int)
        (options: ScreenOptions)
        (study: Study)
        : Result<Shard, FitError> =
        ofSettings execution index count (ScreenSettings.ofOptions options) study

    /// As `runWith`, on every core.
    let run (index: int) (count: int) (options: ScreenOptions) (study: Study) : Result<Shard, FitError> =
        runWith Execution.defaults index count options study

    /// Which shard this is, counting from 1, and of how many.
    let position (shard: Shard) : int * int = shard.Index, shard.Count

    let private difference (expected: Shard) (shard: Shard) =
        if shard.Fingerprint <> expected.Fingerprint || shard.Variables <> expected.Variables then
            Some "other data"
        elif shard.Roles.IsSome && expected.Roles.IsSome && shard.Roles <> expected.Roles then
            Some "other controls"
        elif shard.Asked <> expected.Asked then
            Some "other options"
        elif shard.Count <> expected.Count then
            Some "another number of shards"
        else
            None

    /// Whether `ofSettings` with these arguments would only give this shard again.
    let isResultOfSettings (index: int) (count: int) (settings: ScreenSettings) (study: Study) (shard: Shard) : bool =
        plan index count settings study
        |> Result.exists (fun planned ->
            shard.Index = index
            && (difference planned shard).IsNone
            && Some(defaultArg shard.Roles "") = planned.Roles)

    /// Whether `run` with these arguments would only give this shard again.
    let isResultOf (index: int) (count: int) (options: ScreenOptions) (study: Study) (shard: Shard) : bool =
        isResultOfSettings index count (ScreenSettings.ofOptions options) study shard

    /// One shard with the outcomes of them all.
    let private join (shards: (string * Shard) list) =
        let refuse name problem =
            Error(FitError.InvalidFile(name, problem))

        // A shard that does not say its controls is taken to agree.
        let roles (shard: Shard) =
            shard.Roles |> Option.orElse (shards |> List.tryPick (snd >> _.Roles))

        // The odd one out is the one that most others differ from.
        let kinds =
            shards
            |> List.groupBy (fun (_, shard) ->
                shard.Fingerprint, roles shard, shard.Variables, shard.Asked, shard.Count)
            |> List.map (snd >> List.map (fun (name, shard) -> name, { shard with Roles = roles shard }))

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
                let parts = [| for _, copies in byIndex -> snd copies.Head |]

                Ok
                    { parts[0] with
                        Outcomes = Array.collect _.Outcomes parts
                        Read = Array.tryPick _.Read parts
                        Notes = parts |> Array.map _.Notes |> Array.maxBy _.Length }
        | _ -> refuse "these shards" "there are none"

    /// Exactly the unsharded screen, in any mode. Each shard comes with a name, such as its file's, for messages.
    let mergeRanking (shards: (string * Shard) list) : Result<Ranking, FitError> =
        join shards
        |> Result.bind (fun whole ->
            let isApart = Array.zeroCreate whole.Variables.Length

            Ranking.ofOutcomes
                whole.Asked
                isApart
                whole.Variables
                whole.Targets
                (whole.Read, whole.Notes)
                whole.Outcomes)

    /// As `mergeRanking`, for the pooled modes.
    [<ComponentModel.EditorBrowsable(ComponentModel.EditorBrowsableState.Never)>]
    let merge (shards: (string * Shard) list) : Result<Screen, FitError> =
        mergeRanking shards
        |> Result.bind (fun ranking ->
            if ranking.Settings.UsesKnockouts then
                Error(FitError.InvalidFile("these shards", "they are of a knockout screen, which merges to a ranking"))
            else
                Ok(Screen.ofRanking ranking))
