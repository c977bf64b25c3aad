using static CausalDantzig.CSharp.Interop;

namespace CausalDantzig.Tables;

/// <summary>From tables to a study: one pass surveys the columns, and keeps the rows if they fit the budget.</summary>
internal sealed class StudyReader
{
    private readonly ITable[] tables;
    private readonly Normalization? normalization;
    private readonly List<(string? Column, Warning Warning)> readerNotes;
    private ColumnPlan plan;

    private StudyReader(TableSource[] sources, TableRoles roles, Reading reading)
    {
        reading = reading with { SampleSheet = reading.Options.Samples?.OpenPlain(reading) };
        tables = Array.ConvertAll(sources, source => source.Open(reading));
        try
        {
            plan = new ColumnPlan(new Schema(tables), roles, MissingCodes.Of(reading.Options));
        }
        catch (CSharp.UnknownNameException unknown)
        {
            Array.ForEach(
                [unknown.Name, roles.Target ?? unknown.Name],
                name => TransposedTable.Recognise(tables[0], name, reading)
            );
            throw;
        }

        plan = ControlForms.Guess(plan, tables[0]);
        readerNotes = reading.Notes;
        if (
            Array.Find(tables, table => table.IsLogged) is { } logged
            && (roles.Normalize || roles.Transform is not null)
        )
        {
            readerNotes.Add(
                (null, ReaderWarnings.AlreadyTransformed(logged.Origin.Name, "its uns has the entry log1p"))
            );
        }

        if (roles.Normalize)
        {
            (tables, normalization) = NormalizedTable.Of(tables, plan, reading);
        }

        void NoteUnused(object? value, string option, string kind) =>
            readerNotes.AddRange(
                value is null || reading.Used.Contains(option)
                    ? []
                    : [(null, ReaderWarnings.OptionIgnored(option, "no table is " + kind))]
            );
        NoteUnused(reading.Options.Sheet, nameof(ReadOptions.Sheet), "a workbook");
        NoteUnused(reading.Options.Layer, nameof(ReadOptions.Layer), "an AnnData file");
        NoteUnused(reading.Options.Delimiter, nameof(ReadOptions.Delimiter), "delimited text");
        NoteUnused(reading.Options.Encoding, nameof(ReadOptions.Encoding), "delimited text");
    }

    public static Study Read(TableSource[] sources, TableRoles roles, Reading reading)
    {
        RequireThreads(reading.Options.Threads);
        RequireDistinct(sources);
        Require(
            roles.Instruments is null or [] || roles is { Environment: null, ExcludeEnvironments: null },
            "instruments",
            "take the place of `Environment`; to allow for groups, give that column among the `Controls`"
        );
        string?[] expected =
        [
            roles.Target,
            roles.Environment,
            roles.FoldColumn,
            roles.Cluster?.Contains(',') == true ? null : roles.Cluster,
            roles.Weights,
            .. roles.Predictors ?? [],
            .. roles.Controls ?? [],
            .. roles.Instruments ?? [],
            .. roles.Exclude ?? [],
            .. roles.Categorical ?? [],
        ];
        reading = reading with { Expected = Array.FindAll(expected, name => name is not null)! };
        string[] labels = LabelsOf(sources);
        if (roles is { Environment: null, ExcludeEnvironments: { } excluded })
        {
            int[] dropped = Library.Find("environment", labels, CSharp.Guard.Items(excluded));
            (sources, labels) = (
                [.. sources.Where((_, e) => !dropped.Contains(e))],
                [.. labels.Where((_, e) => !dropped.Contains(e))]
            );
            Require(sources.Length > 0, "exclude-env", "leaves no file");
        }

        var study = new StudyReader(sources, roles, reading).Read(labels, reading);
        return roles.ExactLabels ? StudyModule.withExactLabels(study) : study;
    }

    public static void RequireDistinct(TableSource[] sources)
    {
        var seen = new HashSet<object>();
        if (sources.Length == 0)
        {
            throw new ArgumentException("There is no table to read.", nameof(sources));
        }

        // One file of a lake is the user's own choice, but a wildcard's catch is not.
        string[] parts =
        [
            .. sources
                .Where(source =>
                    sources.Length > 1 && source.FullPath?.EndsWith(".parquet", StringComparison.Ordinal) == true
                )
                .DistinctBy(source => source.FullPath)
                .Select(source => source.Name),
        ];
        Array.ForEach(parts, Lakes.RequireNone);
        Commits.RequireEachOnce(sources[0].Name, parts);
        if (Array.Find(sources, source => !seen.Add(source.FullPath ?? (object)source)) is { } repeated)
        {
            throw new Origin(repeated.Name).Fault("it is given twice, which would count its rows twice");
        }
    }

    /// <summary>
    /// Each source's name without folder and extension, or its whole name if that would make two alike.
    /// </summary>
    public static string[] LabelsOf(TableSource[] sources)
    {
        string[] stems = Array.ConvertAll(
            sources,
            source =>
                System.IO.Path.GetFileNameWithoutExtension(
                    source.Name.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? source.Name[..^3]
                    : source.Name.EndsWith(".zip", StringComparison.OrdinalIgnoreCase) ? source.Name[..^4]
                    : System.IO.Path.TrimEndingDirectorySeparator(source.Name)
                )
        );
        return new HashSet<string>(stems).Count == stems.Length
            ? stems
            : Array.ConvertAll(sources, source => source.Name);
    }

    private static IEnumerable<Block> Renumber(IEnumerable<Block> blocks, int[] groups) =>
        blocks.Select(block => new Block(groups[block.Group], block.Cells, block.Weights, block.Codes, []));

    private static IEnumerable<Block> Flatten(IEnumerable<Block[]> parts)
    {
        foreach (var part in parts)
        {
            foreach (var block in part)
            {
                yield return block;
            }
        }
    }

    private Study Read(string[] fileLabels, Reading reading)
    {
        var survey = new Survey(plan, tables.Length);
        var spool = Array.TrueForAll(tables, table => table.IsParsed) ? new ChunkSpool() : null;
        var kept = Keep(survey, spool, reading, out long total);
        if (ControlForms.Corrected(plan, survey) is { } corrected)
        {
            (plan, kept) = (corrected, null);
            return Read(fileLabels, reading);
        }

        if (plan is { EnvironmentLabel: { } environment, Excluded: { } filter })
        {
            Library.Find("environment", [.. survey.Levels[environment].Names], filter.Unmet);
        }

        var selection = new Selection(plan, survey);
        var maker = new BlockMaker(selection);

        // Later passes belong to a fit, which has its own progress and cancellation.
        var later = reading with
        {
            Progress = null,
            Cancellation = default,
        };
        var rows = Flatten(
            kept is not null ? [.. reading.InOrder(Drain(kept, maker), aheadPerThread: 6)]
            : spool is { IsWhole: true } ? later.InOrder(spool.Jobs(plan.RequestOf(0), maker.Make), aheadPerThread: 6)
            : later.InOrder(Jobs(maker.Make))
        );

        string[] labels = plan.EnvironmentLabel is { } label ? [.. survey.Levels[label].Names] : fileLabels;
        var gaps = selection.Gaps();
        bool needsPass =
            gaps.Count > 0
            || (plan.Roles.Transform is { } transform && !survey.Suspects.AreInDomain(transform, selection.Variables));
        long[] counts = needsPass ? new long[labels.Length] : survey.Rows[..labels.Length];
        long seen = 0;
        List<int> met = [];
        foreach (var block in needsPass ? rows : [])
        {
            met.AddRange(counts[block.Group] == 0 ? [block.Group] : []);
            counts[block.Group] += block.Cells.Length / selection.Width;
            reading.Report((double)(seen += block.Cells.Length / selection.Width) / total);
        }

        bool isSparse =
            kept is null
            && Array.TrueForAll(tables, table => table.CanBeSparse)
            && selection.Variables.Length == plan.Numbers.Length
            && plan.Controls.Length <= 1
            && (
                plan.Roles.Transform is not { } applied
                || survey.Suspects.AreInDomain(applied, selection.Variables) && applied != CSharp.Transform.Log
            );
        var entries = isSparse
            ? later.InOrder(Jobs(maker.MakeSparse, wantsSparse: true)).SelectMany(blocks => blocks)
            : null;

        // A row of weight zero does not even decide which environment is the first.
        int[] order = [.. (survey.Weights is null ? [] : met).Union(Enumerable.Range(0, labels.Length))];
        return Assemble(selection, (labels, counts, order), total, gaps, rows, entries);
    }

    private Study Assemble(
        Selection selection,
        (string[] Labels, long[] Counts, int[] Order) environments,
        long total,
        List<string> gaps,
        IEnumerable<Block> rows,
        IEnumerable<SparseBlock>? entries
    )
    {
        var (labels, counts, order) = environments;
        var groups = new int[labels.Length];
        List<string> present = [],
            lost = [];
        long dropped = total;
        foreach (int e in order)
        {
            (groups[e], dropped) = (present.Count, dropped - counts[e]);
            (counts[e] > 0 ? present : lost).Add(labels[e]);
        }

        string detail =
            dropped == 0
                ? ""
                : Messages.List(gaps) + (lost.Count > 0 ? $"; none is left of {Messages.List(lost)}" : "");
        if (present.Count < 2 && selection.Survey.MissingEnvironment is { } word)
        {
            throw tables[0]
                .Origin.Fault(
                    $"rows whose label is {Origin.Quote(word)} were dropped as missing, which leaves fewer than two environments; if it is a label, name the real codes for a missing value, as in `Missing = {Messages.AsOption([word == "." ? "NA" : "."])}`",
                    column: plan.LabelName(plan.EnvironmentLabel!.Value)
                );
        }

        if (lost.Count > 0 && (present.Count < 2 || plan.EnvironmentLabel is null) || present.Count == 0)
        {
            var origin = tables[plan.EnvironmentLabel is null ? Array.IndexOf(counts, 0) : 0].Origin;
            throw origin.Fault(
                $"too few rows have a value in every used column (missing are {detail}); "
                    + "leave columns out with `Exclude`"
            );
        }

        string[] names = Array.ConvertAll(selection.Variables, plan.NumberName);
        var notes = selection.Notes();
        detail += selection.Survey.MissingEnvironment is { } code
            ? $"; the label {Origin.Quote(code)} counted as missing, which `Missing` can change"
            : "";
        notes.InsertRange(0, dropped > 0 ? [ColumnStudy.dropped(dropped, detail)] : []);
        Categorical Factor(int label, int slot) =>
            new(plan.LabelName(label), [.. selection.Survey.Levels[label].Names], slot);
        var content = new TableContent(
            variables: names,
            controlColumns: selection.Controls,
            environmentLabels: [.. present],
            environmentColumn: SomeUnlessNull(plan.EnvironmentLabel is { } label ? plan.LabelName(label) : null),
            counts: [.. order.Select(e => counts[e]).Where(count => count > 0)],
            rows: Renumber(rows, groups),
            sparseRows: SomeUnlessNull(entries?.Select(block => SparseBlockModule.regroup(groups, block))),
            applied: SomeUnlessNull(plan.Roles.Transform?.ToCore()),
            foldFactor: SomeUnlessNull(plan.FoldLabel is { } fold ? Factor(fold, Slot.folds) : null),
            clusterFactors: [.. plan.ClusterLabels.Select((label, way) => Factor(label, Slot.clustering(way)))],
            weighting: SomeUnlessNull(
                selection.Survey.Weights is { } weights ? Tuple.Create(weights.Name, weights.AreUnequal) : null
            ),
            unusedColumns:
            [
                .. plan
                    .Schema.Names.Except(names)
                    .Except(
                        plan.Labels.Concat(plan.Numbers[plan.FirstControl..])
                            .Select(column => plan.Schema.Names[column])
                    ),
            ],
            namesTarget: plan.Roles.Target is not null,
            normalized: SomeUnlessNull(normalization),
            dropped: dropped,
            readerNotes:
            [
                .. notes,
                .. readerNotes
                    .Where(note =>
                        note.Column is null
                        || (
                            plan.Roles.Predictors is null
                            && note.Column != plan.Roles.Target
                            && names.Contains(note.Column)
                        )
                    )
                    .Select(note => note.Warning)
                    .Distinct(),
            ],
            instrumentCount: (plan.Roles.Instruments?.Count).ToOption()
        );
        return TableStudy.create(content).OrThrow();
    }

    /// <summary>Surveys every chunk, and gives them all, or null if they are beyond the budget and went to any spool.</summary>
    private Queue<Part>? Keep(Survey survey, ChunkSpool? spool, Reading reading, out long total)
    {
        // Wide rows are worth keeping while they take less room than their moments would.
        long width = plan.Numbers.Length,
            size = 0;
        long budget =
            width < 1000 || !reading.Options.KeepWideRows
                ? reading.Options.MemoryBudget
                : Math.Max(
                    reading.Options.MemoryBudget,
                    Math.Min(8 * width * width, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 4)
                );
        Queue<Part>? kept = new();
        var rows = new long[tables.Length];
        total = 0;

        // A long queue keeps every core busy.
        foreach (
            var part in reading.InOrder(
                Jobs((table, chunk) => new Part(table, chunk, new(chunk)), wantsSparse: true),
                aheadPerThread: 6
            )
        )
        {
            survey.Add(part.Table, part.Chunk, part.Profile);
            reading.Report((part.Table + part.Chunk.Fraction) / tables.Length);
            (size, total) = (size + part.Chunk.Size, total + part.Chunk.Rows);
            rows[part.Table] += part.Chunk.Rows;

            // A table that is sure to outgrow the budget is not kept even for a while.
            double expected =
                (double)part.Chunk.Size / Math.Max(1, part.Chunk.Rows) * rows[part.Table] / part.Chunk.Fraction;
            if (kept is not null && (size > budget || (size > budget / 10 && expected > 2.0 * budget)))
            {
                while (kept.TryDequeue(out var earlier))
                {
                    spool?.Add(earlier.Table, earlier.Chunk);
                }

                // Until it runs, the collector takes the rows for live, and lets as much garbage again pile up beside
                // them.
                kept = null;
                GC.Collect();
            }

            kept?.Enqueue(part);
            if (kept is null)
            {
                spool?.Add(part.Table, part.Chunk);
                part.Chunk.Release();
            }
        }

        survey.EndTable();
        for (int table = 0; table < rows.Length; table++)
        {
            if (rows[table] == 0 && (plan.Excluded is null || plan.EnvironmentLabel is null))
            {
                throw tables[table].Origin.Fault("it has no rows below its header");
            }
        }

        return kept;
    }

    private IEnumerable<Func<T>> Jobs<T>(Func<int, Chunk, T> use, bool wantsSparse = false)
    {
        for (int next = 0; next < tables.Length; next++)
        {
            int table = next;
            foreach (
                var parse in tables[table]
                    .Chunks(plan.RequestOf(table) with { WantsSparse = wantsSparse && tables[table].CanBeSparse })
            )
            {
                yield return () => use(table, parse());
            }
        }
    }

    private static IEnumerable<Func<Block[]>> Drain(Queue<Part> parts, BlockMaker maker)
    {
        while (parts.Count > 0)
        {
            var part = parts.Dequeue();
            yield return () => maker.Make(part.Table, part.Chunk);
        }
    }

    private sealed record Part(int Table, Chunk Chunk, Profile Profile);
}
