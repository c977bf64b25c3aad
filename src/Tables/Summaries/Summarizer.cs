using static CausalDantzig.CSharp.Interop;

namespace CausalDantzig.Tables;

/// <summary>Feeds the complete rows of tables to a summary, in one pass. The first rows show which columns are text.</summary>
internal sealed class Summarizer
{
    private readonly ITable[] tables;
    private readonly string[] fileLabels;
    private readonly CSharp.SummaryOptions options;
    private readonly Reading reading;
    private readonly ColumnPlan plan;
    private readonly List<string> skipped = [];
    private readonly Levels environments = new(isExact: false, Limits.Environments);
    private readonly Suspects suspects;
    private readonly int[] slots;
    private readonly string[] coded;
    private readonly Levels clusters = new(isExact: false, Limits.Levels);
    private Warning? bucketsApart;
    private long dropped;

    private Summarizer(TableSource[] sources, CSharp.SummaryOptions options, Reading reading)
    {
        string? key = options.BucketColumn ?? options.Cluster;
        this.reading = reading with
        {
            Expected = [.. new[] { options.Environment, key }.OfType<string>(), .. options.Columns ?? []],
            SampleSheet = reading.Options.Samples?.OpenPlain(reading),
        };
        (this.options, fileLabels, tables) = (
            options,
            SourceList.LabelsOf(sources),
            Array.ConvertAll(sources, source => source.Open(this.reading))
        );
        var schema = new Schema(tables);
        int[] controls = schema.Find(options.Controls ?? []);
        var roles = new TableRoles
        {
            Environment = options.Environment,
            Cluster = key,
            Exclude = options.Exclude,
            Controls = options.Controls,
            Predictors = options.Columns?.Where(name => !controls.Contains(schema.Find([name])[0])).ToArray(),
        };
        suspects = new(
            plan = new(
                schema,
                roles,
                MissingCodes.Of(reading.Options),
                Array.ConvertAll(controls, _ => ControlForm.Number)
            )
        );
        Require(
            plan.ClusterLabels.Length < 2,
            "cluster",
            "takes only one column for a summary, whose buckets hold whole clusters"
        );
        var survey = new Survey(plan, tables.Length);
        var first =
            tables[0].Chunks(plan.RequestOf(0)).Select(read => read()).FirstOrDefault(chunk => chunk.Rows > 0)
            ?? throw tables[0].Origin.Fault("it has no rows below its header");
        survey.Add(0, first, new(first));
        survey.EndTable();

        // A column may be constant in one part, and must still be there to merge with the others.
        bool IsKept(int slot) =>
            slot >= plan.FirstNamed || !(survey.IsText(slot) || schema.IsUnnamed(plan.Numbers[slot]));
        slots = [.. Enumerable.Range(0, plan.Numbers.Length).Where(IsKept)];
        skipped.AddRange(
            Enumerable
                .Range(0, plan.Numbers.Length)
                .Except(slots)
                .Where(slot => !schema.IsUnnamed(plan.Numbers[slot]))
                .Select(slot => $"{plan.NumberName(slot)} (text)")
        );
        schema.RequireEverywhere(Array.ConvertAll(slots, slot => plan.Numbers[slot]));
        coded = [.. slots.Where(slot => schema.IsCategorical(plan.Numbers[slot])).Select(plan.NumberName)];
    }

    public static Summary Run(TableSource[] sources, CSharp.SummaryOptions options, Reading reading)
    {
        SourceList.RequireDistinct(sources);
        var run = new Summarizer(sources, options, reading);
        string[] columns = Array.ConvertAll(run.slots, run.plan.NumberName);
        return columns.Length < 2
            ? throw run.tables[0].Origin.Fault("a summary needs at least two numeric columns")
            : Summarizing
                .ofRows(
                    ToExecution(reading.Options.Threads, null, default),
                    options.ToBucketing(),
                    columns,
                    columns[^run.plan.Controls.Length..],
                    SomeUnlessNull(options.Transform?.ToCore()),
                    run.Batches(),
                    () => Tuple.Create(run.dropped, run.Notes())
                )
                .OrThrow();
    }

    private Warning[] Notes() =>
        [
            .. skipped.Count > 0 ? [ReaderWarnings.TextSkipped(Messages.List(skipped))] : Array.Empty<Warning>(),
            .. environments.Merged.Count > 0
                ? [ReaderWarnings.LabelsTakenAsOne(options.Environment!, environments.Merged)]
                : Array.Empty<Warning>(),
            .. suspects.Notes(slots, []),
            .. bucketsApart is null ? [] : new[] { bucketsApart },
            .. coded.Length == 0 ? [] : new[] { ReaderWarnings.CategoricalInSummary(coded) },
        ];

    /// <summary>A cluster's bucket is a hash of its label as written, and stored summaries rest on that.</summary>
    private void WatchSpelling(string label)
    {
        int place = clusters.Add(label);
        string plain =
            label.Contains('.') && label.TrimEnd('0') is [_, .., '.'] whole && Cells.IsNumber(label) ? whole[..^1]
            : place >= 0 ? clusters.Names[place]
            : label;
        bucketsApart ??=
            plain == label ? null : ReaderWarnings.BucketsApart(plan.LabelName(plan.ClusterLabels[0]), label, plain);
    }

    private IEnumerable<KeyedRows> Batches()
    {
        for (int table = 0; table < tables.Length; table++)
        {
            var jobs = tables[table]
                .Chunks(plan.RequestOf(table))
                .Select<Func<Chunk>, Func<(Chunk, Profile)>>(read =>
                    () => read() is var chunk ? (chunk, new(chunk)) : default
                );
            foreach (var (chunk, profile) in reading.InOrder(jobs))
            {
                reading.Report((table + chunk.Fraction) / tables.Length);
                chunk.RequireValues(plan.LabelName);
                suspects.Add(chunk, profile);
                var keys = plan.ClusterLabels is [var key] ? chunk.Labels[key] : null;
                keys?.Names.ForEach(WatchSpelling);
                foreach (var (label, rows) in CompleteRows(chunk, fileLabels[table]))
                {
                    yield return new(
                        label,
                        Gather(chunk, rows),
                        [.. keys?.Names ?? []],
                        keys is null ? [] : [.. rows.Select(row => keys.Codes[row])]
                    );
                }

                chunk.Release();
            }

            suspects.EndTable();
        }
    }

    private Dictionary<string, List<int>> CompleteRows(Chunk chunk, string fileLabel)
    {
        if (Array.FindIndex(slots, slot => chunk.BadCells?[slot] is not null) is >= 0 and var bad)
        {
            throw chunk.BadCells![slots[bad]]!.Fault(plan.NumberName(slots[bad]));
        }

        var column = plan.EnvironmentLabel is { } label ? chunk.Labels[label] : null;
        string[] names =
            column
                ?.Names.ConvertAll(name =>
                    environments.Add(name) is >= 0 and var place
                        ? environments.Names[place]
                        : throw chunk.Origin.Fault(
                            $"it has more than {Limits.Environments} environments, which is the limit"
                        )
                )
                .ToArray()
            ?? [fileLabel];
        int[] gaps = Array.FindAll(slots, slot => chunk.Missing[slot] > 0);
        Dictionary<string, List<int>> groups = [];
        for (int next = 0; next < chunk.Rows; next++)
        {
            int row = next,
                code = column?.Codes[row] ?? 0;
            if (
                code < 0
                || (plan.ClusterLabels is [var key] && chunk.Labels[key].Codes[row] < 0)
                || (
                    gaps.Length > 0
                    && Array.Exists(gaps, slot => double.IsNaN(chunk.Numbers[(row * chunk.Width) + slot]))
                )
            )
            {
                dropped++;
                continue;
            }

            (groups.GetValueOrDefault(names[code]) ?? (groups[names[code]] = [])).Add(row);
        }

        return groups;
    }

    private double[] Gather(Chunk chunk, List<int> rows)
    {
        var cells = Kernels.LargeArray.Allocate(rows.Count * slots.Length);
        for (int at = 0, k = 0; k < rows.Count; k++)
        {
            var row = chunk.Numbers.AsSpan(rows[k] * chunk.Width, chunk.Width);
            foreach (int slot in slots)
            {
                cells[at++] = row[slot];
            }
        }

        return
            options.Transform is { } transform
            && Library.Transform(transform, slots.Length - plan.Controls.Length, slots.Length, cells)
                is var (cell, problem)
            ? throw chunk.Origin.Fault(
                problem,
                chunk.Line(rows[cell / slots.Length]),
                plan.NumberName(slots[cell % slots.Length])
            )
            : cells;
    }
}
