namespace CausalDantzig.Tables;

/// <summary>What every reader needs to know during one call.</summary>
internal sealed record Reading(
    ReadOptions Options,
    IProgress<CSharp.ProgressReport>? Progress,
    CancellationToken Cancellation
)
{
    /// <summary>Names that the header should hold, which tell it from a title.</summary>
    public string[] Expected { get; init; } = [];

    public int Threads => Options.Threads ?? Environment.ProcessorCount;

    public void Report(double fraction)
    {
        Cancellation.ThrowIfCancellationRequested();
        Progress?.Report(new("reading", fraction));
    }

    /// <summary>Runs the jobs side by side, a few ahead of the caller, and gives their results in order.</summary>
    public IEnumerable<T> InOrder<T>(IEnumerable<Func<T>> jobs, int aheadPerThread = 1)
    {
        var waiting = new Queue<Task<T>>();
        Func<T>? last = null;
        foreach (var job in jobs)
        {
            Cancellation.ThrowIfCancellationRequested();

            // The last job runs here, so a small file never starts the thread pool.
            if (last is not null && Threads > 1)
            {
                waiting.Enqueue(Task.Run(last));
            }
            else if (last is not null)
            {
                yield return last();
            }

            last = job;
            while (waiting.Count > Math.Min(32, ((long)aheadPerThread * Threads) + 1))
            {
                yield return waiting.Dequeue().GetAwaiter().GetResult();
            }
        }

        while (waiting.Count > 0)
        {
            yield return waiting.Dequeue().GetAwaiter().GetResult();
        }

        if (last is not null)
        {
            yield return last();
        }
    }
}

/// <summary>A table of any format, which can be read any number of times.</summary>
internal interface ITable
{
    Origin Origin { get; }

    /// <summary>The columns' names. One without a name has an empty one.</summary>
    string[] Header { get; }

    long? HeaderLine => null;

    /// <summary>Jobs that each give the next rows, and may run on any thread.</summary>
    IEnumerable<Func<Chunk>> Chunks(Request request);
}

/// <summary>
/// The columns to read as numbers and as labels, by position; −1 stands for one that this table lacks.
/// </summary>
internal sealed record Request(int[] Numbers, int[] Labels, bool KeepsEmptyRows = false)
{
    /// <summary>The values of the last label whose rows are skipped.</summary>
    public LabelFilter? Excluded { get; init; }
}
