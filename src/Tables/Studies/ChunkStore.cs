namespace CausalDantzig.Tables;

/// <summary>
/// Reads the tables once for a survey, and serves every later pass: from memory if the rows fit the budget, and otherwise
/// from a spool or the tables again.
/// </summary>
internal sealed class ChunkStore
{
    private readonly ITable[] tables;
    private readonly ColumnPlan plan;
    private readonly Reading reading;
    private readonly ChunkSpool? spool;
    private readonly Queue<Part>? kept;

    public ChunkStore(ITable[] tables, ColumnPlan plan, Survey survey, Reading reading)
    {
        (this.tables, this.plan, this.reading) = (tables, plan, reading);
        spool = Array.TrueForAll(tables, table => table.IsParsed) ? new() : null;
        kept = Keep(survey);
    }

    /// <summary>The rows of all the tables, complete or not.</summary>
    public long Rows { get; private set; }

    public bool CanBeSparse => kept is null && Array.TrueForAll(tables, table => table.CanBeSparse);

    /// <summary>Later passes belong to a fit, which has its own progress and cancellation.</summary>
    private Reading Later => reading with { Progress = null, Cancellation = default };

    /// <summary>Call it once: chunks in memory are let go as they become blocks.</summary>
    public IEnumerable<Block> Blocks(BlockMaker maker) =>
        Flatten(
            kept is not null ? [.. reading.InOrder(Drain(kept, maker), aheadPerThread: 6)]
            : spool is { IsWhole: true } ? Later.InOrder(spool.Jobs(plan.RequestOf(0), maker.Make), aheadPerThread: 6)
            : Later.InOrder(Jobs(maker.Make))
        );

    public IEnumerable<SparseBlock> SparseBlocks(BlockMaker maker) =>
        Later.InOrder(Jobs(maker.MakeSparse, wantsSparse: true)).SelectMany(blocks => blocks);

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

    /// <summary>Surveys every chunk, and gives them all, or null if they are beyond the budget and went to any spool.</summary>
    private Queue<Part>? Keep(Survey survey)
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
        Queue<Part>? parts = new();
        var rows = new long[tables.Length];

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
            (size, Rows) = (size + part.Chunk.Size, Rows + part.Chunk.Rows);
            rows[part.Table] += part.Chunk.Rows;

            // A table that is on course to outgrow the budget is not kept even for a while.
            double expected =
                (double)part.Chunk.Size / Math.Max(1, part.Chunk.Rows) * rows[part.Table] / part.Chunk.Fraction;
            if (parts is not null && (size > budget || (size > budget / 10 && expected > budget)))
            {
                while (parts.TryDequeue(out var earlier))
                {
                    spool?.Add(earlier.Table, earlier.Chunk);
                }

                // Until it runs, the collector takes the rows for live, and lets as much garbage again pile up beside
                // them.
                parts = null;
                GC.Collect();
            }

            parts?.Enqueue(part);
            if (parts is null)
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

        return parts;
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
