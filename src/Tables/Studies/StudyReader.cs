using static CausalDantzig.CSharp.Interop;

namespace CausalDantzig.Tables;

/// <summary>The steps from tables to a study: plan the columns, survey the rows, select the variables and count what is left.</summary>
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
        SourceList.RequireDistinct(sources);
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
        string[] labels = SourceList.LabelsOf(sources);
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

    private Study Read(string[] fileLabels, Reading reading)
    {
        var survey = new Survey(plan, tables.Length);
        var store = new ChunkStore(tables, plan, survey, reading);
        if (ControlForms.Corrected(plan, survey) is { } corrected)
        {
            (plan, store) = (corrected, null);
            return Read(fileLabels, reading);
        }

        if (plan is { EnvironmentLabel: { } environment, Excluded: { } filter })
        {
            Library.Find("environment", [.. survey.Levels[environment].Names], filter.Unmet);
        }

        var selection = new Selection(plan, survey);
        var maker = new BlockMaker(selection);
        var rows = store.Blocks(maker);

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
            reading.Report((double)(seen += block.Cells.Length / selection.Width) / store.Rows);
        }

        bool isSparse =
            store.CanBeSparse
            && selection.Variables.Length == plan.Numbers.Length
            && plan.Controls.Length <= 1
            && (
                plan.Roles.Transform is not { } applied
                || survey.Suspects.AreInDomain(applied, selection.Variables) && applied != CSharp.Transform.Log
            );
        var entries = isSparse ? store.SparseBlocks(maker) : null;

        // A row of weight zero does not even decide which environment is the first.
        int[] order = [.. (survey.Weights is null ? [] : met).Union(Enumerable.Range(0, labels.Length))];
        var assembly = new StudyAssembly(tables, selection, normalization, readerNotes);
        return assembly.Assemble((labels, counts, order), store.Rows, gaps, rows, entries);
    }
}
