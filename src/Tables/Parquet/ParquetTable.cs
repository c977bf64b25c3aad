namespace CausalDantzig.Tables;

/// <summary>An open Parquet file, for one thread.</summary>
internal interface IParquetFile : IDisposable
{
    string[] Names { get; }

    long[] GroupRows { get; }

    double UnpackedBytes { get; }

    IReadOnlyDictionary<string, string> Metadata { get; }

    /// <summary>A column that is wanted only as numbers, and cannot hold any, is not read.</summary>
    TypedColumn Read(int group, int field, bool isLabel, int leastRows);
}

/// <summary>A Parquet file, a row group at a time. Nested columns count as text.</summary>
internal sealed class ParquetTable : ITable
{
    private const string Format = "a Parquet file";

    // Enough for the system to give huge pages, which cost a fraction of small ones.
    private const int CellsPerChunk = 640_000;
    private const int GlimpsedRows = 4096;

    private readonly Func<IParquetFile> open;
    private readonly Reading reading;
    private readonly long[] groupRows;
    private readonly ParquetHints hints;

    private ParquetTable(Bytes bytes, Reading reading, Func<IParquetFile> open)
    {
        (this.open, this.reading, Origin) = (open, reading, bytes.Origin with { LineWord = "row" });
        using var file = open();
        (Header, groupRows, hints) = (
            [.. file.Names.Select(name => Fields.Clean(name))],
            file.GroupRows,
            new ParquetHints(file.Metadata)
        );
        if (Math.Max(file.UnpackedBytes, groupRows.Sum(rows => (double)rows)) > Limits.UnpackedBytes(bytes.Length))
        {
            throw Origin.Fault(Limits.UnpackedRule);
        }

        if (groupRows.Any(rows => rows < 0))
        {
            throw new InvalidDataException("a row group has a negative size");
        }
    }

    public Origin Origin { get; }

    public string[] Header { get; }

    public bool IsParsed => true;

    public static ITable Open(Bytes bytes, Reading reading) => Open(bytes, reading, ArrowParquet.IsAvailable);

    public static ITable Open(Bytes bytes, Reading reading, bool isNative) =>
        bytes.Origin.Decode(
            Format,
            () => new ParquetTable(bytes, reading, () => isNative ? new ArrowParquet(bytes) : new ManagedParquet(bytes))
        );

    public bool IsAnnotation(int field) => hints.Indexes.Contains(Header[field]);

    public bool IsCategorical(int field) => hints.Categorical.Contains(Header[field]);

    public IEnumerable<Func<Chunk>> Chunks(Request request)
    {
        var style = NumberStyle.Given(reading.Options) ?? new('.', IsCertain: false);
        int[] wanted = [.. request.Numbers.Concat(request.Labels).Where(column => column >= 0).Distinct()];
        if (
            groupRows.Any(rows =>
                rows > Array.MaxLength || 16.0 * rows * wanted.Length > GC.GetGCMemoryInfo().TotalAvailableMemoryBytes
            )
        )
        {
            throw Origin.Fault(
                "a row group does not fit in memory; use fewer columns, or write the file with smaller groups"
            );
        }

        int perChunk = Math.Max(1, CellsPerChunk / Math.Max(1, request.Numbers.Length));
        var files = new IParquetFile?[
            Math.Clamp(wanted.Length, 1, Math.Min(reading.Threads, Environment.ProcessorCount))
        ];
        double total = groupRows.Sum();
        long firstRow = 1;
        try
        {
            for (int group = 0; group < groupRows.Length; firstRow += groupRows[group++])
            {
                int rows = checked((int)Math.Min(groupRows[group], request.IsGlimpse ? GlimpsedRows : long.MaxValue));
                var columns = rows > 0 ? ReadGroup(files, group, rows, wanted, request.Labels) : [];
                int unfilled = (rows + perChunk - 1) / perChunk;
                Chunk Fill(long first, int start, int count)
                {
                    var chunk = TypedColumn.Fill(
                        new(Origin, first, count, request, style) { Fraction = (first + start + count - 1) / total },
                        request,
                        columns,
                        start,
                        count
                    );

                    // Fresh memory for every group would cost as much as decoding it.
                    foreach (
                        var column in Interlocked.Decrement(ref unfilled) == 0
                            ? columns.Where(column => column is { IsRented: true })
                            : []
                    )
                    {
                        System.Buffers.ArrayPool<double>.Shared.Return(column!.Numbers!);
                    }

                    return chunk;
                }

                for (int next = 0; next < rows; next += perChunk)
                {
                    var (first, start, count) = (firstRow, next, Math.Min(perChunk, rows - next));
                    yield return () => Origin.Decode(Format, () => Fill(first, start, count));
                }
            }
        }
        finally
        {
            Array.ForEach(files, file => file?.Dispose());
        }
    }

    private TypedColumn?[] ReadGroup(IParquetFile?[] files, int group, int rows, int[] wanted, int[] labels)
    {
        var columns = new TypedColumn?[Header.Length];
        int taken = -1;
        int ReadShare(int share)
        {
            while (Interlocked.Increment(ref taken) is var k && k < wanted.Length)
            {
                reading.Cancellation.ThrowIfCancellationRequested();
                columns[wanted[k]] = (files[share] ??= open()).Read(group, wanted[k], labels.Contains(wanted[k]), rows);
            }

            return share;
        }

        // Every share must have ended before its file is closed.
        Task.WhenAll(
                Enumerable
                    .Range(0, files.Length)
                    .Select(share => Task.Run(() => Origin.Decode(Format, () => ReadShare(share))))
            )
            .GetAwaiter()
            .GetResult();
        return columns;
    }
}
