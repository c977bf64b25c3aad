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

    /// <summary>The options that some table has had a use for.</summary>
    public HashSet<string> Used { get; } = [];

    /// <summary>The real path of each file that the current source has opened.</summary>
    public HashSet<string> Opened { get; init; } = [];

    /// <summary>What the readers have to say. A note that names a column counts only if that column is used.</summary>
    public List<(string? Column, Warning Warning)> Notes { get; } = [];

    /// <summary>Whether a first row of numbers is the header, as where genes go by their ids.</summary>
    public bool AllowsNumericNames { get; init; }

    public bool IsInArchive { get; init; }

    /// <summary>Opened once for several tables, since it may be a stream.</summary>
    public ITable? SampleSheet { get; init; }

    public int Threads => Options.Threads ?? Environment.ProcessorCount;

    public static Reading Quiet(ReadOptions? options) => new(options ?? new(), null, default);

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
        TaskFactory? workers = null;
        foreach (var job in jobs)
        {
            Cancellation.ThrowIfCancellationRequested();

            // The last job runs here, so a small file never starts the thread pool.
            if (last is not null && Threads > 1)
            {
                workers ??= new(
                    new ConcurrentExclusiveSchedulerPair(TaskScheduler.Default, Threads).ConcurrentScheduler
                );
                waiting.Enqueue(workers.StartNew(last));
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

    /// <summary>Whether a field only describes the rows, and so is no predictor unless the user names it.</summary>
    bool IsAnnotation(int field) => false;

    /// <summary>Whether the file says that a field's values are levels, even if they look like numbers.</summary>
    bool IsCategorical(int field) => false;

    /// <summary>Whether the file says that it holds logarithms.</summary>
    bool IsLogged => false;

    /// <summary>Whether a field may count towards a row's total.</summary>
    bool IsMeasured(int field) => !IsAnnotation(field);

    /// <summary>Whether reading it again costs more than reading its numbers from a temporary file.</summary>
    bool IsParsed => false;

    /// <summary>Whether it may give its rows without their zeros.</summary>
    bool CanBeSparse => false;

    /// <summary>Jobs that each give the next rows, and may run on any thread.</summary>
    IEnumerable<Func<Chunk>> Chunks(Request request);
}

/// <summary>
/// The columns to read as numbers and as labels, by position; −1 stands for one that this table lacks.
/// </summary>
internal sealed record Request(int[] Numbers, int[] Labels, bool KeepsEmptyRows = false)
{
    /// <summary>Whether a row is skipped, given its last label.</summary>
    public Func<string, bool>? Skips { get; init; }

    public MissingCodes Missing { get; init; } = MissingCodes.Usual;

    public bool KeepsText { get; init; }

    /// <summary>Whether only the first chunk will be read, which may then be a short one.</summary>
    public bool IsGlimpse { get; init; }

    public SpareArrays Spares { get; init; } = new();

    /// <summary>Whether the caller can use a chunk's sparse rows, and will not change its numbers.</summary>
    public bool WantsSparse { get; init; }
}
