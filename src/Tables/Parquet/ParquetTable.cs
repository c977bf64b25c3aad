using System.Numerics;
using Parquet;
using Parquet.Schema;

namespace CausalDantzig.Tables;

/// <summary>A Parquet file, a row group at a time. Nested columns count as text.</summary>
internal sealed class ParquetTable : ITable
{
    private const string Format = "a Parquet file";
    private const int CellsPerChunk = 100_000;

    private readonly Bytes bytes;
    private readonly Reading reading;
    private readonly long[] groupRows;

    private ParquetTable(Bytes bytes, Reading reading)
    {
        (this.bytes, this.reading, Origin) = (bytes, reading, bytes.Origin with { LineWord = "row" });
        using var stream = bytes.Open();
        var reader = ParquetReader.CreateAsync(stream).GetAwaiter().GetResult();
        var groups = reader.Metadata!.RowGroups;
        Header = [.. reader.Schema.Fields.Select(column => Fields.Clean(column.Name))];
        groupRows = [.. groups.Select(group => group.NumRows)];
        if (
            groups.Sum(group =>
                Math.Max(
                    group.NumRows,
                    group.Columns.Sum(column => (double)(column.MetaData?.TotalUncompressedSize ?? 0))
                )
            ) > Limits.UnpackedBytes(bytes.Length)
        )
        {
            throw Origin.Fault(Limits.UnpackedRule);
        }

        if (
            groupRows.Any(rows =>
                rows < 0 || 16.0 * rows * Header.Length > GC.GetGCMemoryInfo().TotalAvailableMemoryBytes
            )
        )
        {
            throw Origin.Fault("a row group does not fit in memory; write the file with smaller ones");
        }
    }

    public Origin Origin { get; }

    public string[] Header { get; }

    public static ITable Open(Bytes bytes, Reading reading) =>
        bytes.Origin.Decode(Format, () => new ParquetTable(bytes, reading));

    public IEnumerable<Func<Chunk>> Chunks(Request request)
    {
        var style = NumberStyle.Given(reading.Options) ?? new('.', IsCertain: false);
        int[] wanted = [.. request.Numbers.Concat(request.Labels).Where(column => column >= 0).Distinct()];
        int perChunk = Math.Max(1, CellsPerChunk / Math.Max(1, request.Numbers.Length));
        double total = groupRows.Sum();
        long firstRow = 1;
        using var readers = new Readers(bytes, Math.Clamp(wanted.Length, 1, reading.Threads));
        var columns = new Column?[Header.Length];
        for (int group = 0; group < groupRows.Length; firstRow += groupRows[group++])
        {
            int rows = checked((int)groupRows[group]);
            if (rows > 0)
            {
                ReadGroup(readers, group, rows, wanted, columns);
            }

            // The next group reuses these columns' arrays, so the rows are copied out here and not in the jobs.
            for (int start = 0; start < rows; start += perChunk)
            {
                int count = Math.Min(perChunk, rows - start);
                var chunk = new Chunk(Origin, firstRow, count, request, style)
                {
                    Fraction = (firstRow + start + count - 1) / total,
                };
                Fill(chunk, request, columns, start, count);
                yield return () => chunk;
            }
        }
    }

    private static void Fill(Chunk chunk, Request request, Column?[] columns, int start, int count)
    {
        Column?[] numeric = Array.ConvertAll(request.Numbers, j => j < 0 ? null : columns[j]);
        for (int row = start; row < start + count; row++)
        {
            if (request.Excluded?.Skips(columns[request.Labels[^1]]!.Text(row)) == true)
            {
                continue;
            }

            var numbers = chunk.AddRow(row);
            for (int slot = 0; slot < numeric.Length; slot++)
            {
                double value = numeric[slot]?.Number(row) ?? double.NaN;
                numbers[slot] = double.IsFinite(value) ? value : chunk.Interpret(slot, numeric[slot]?.Text(row));
            }

            for (int k = 0; k < request.Labels.Length; k++)
            {
                chunk
                    .Labels[k]
                    .Set(chunk.Rows - 1, request.Labels[k] < 0 ? null : columns[request.Labels[k]]!.Text(row));
            }
        }
    }

    private static Column Create(Field field) =>
        field is not DataField { IsArray: false } data
            ? new Opaque()
            : Type.GetTypeCode(data.ClrType) switch
            {
                TypeCode.Double => new Numbers<double>(),
                TypeCode.Single => new Numbers<float>(),
                TypeCode.Decimal => new Numbers<decimal>(),
                TypeCode.Int64 => new Numbers<long>(),
                TypeCode.UInt64 => new Numbers<ulong>(),
                TypeCode.Int32 => new Numbers<int>(),
                TypeCode.UInt32 => new Numbers<uint>(),
                TypeCode.Int16 => new Numbers<short>(),
                TypeCode.UInt16 => new Numbers<ushort>(),
                TypeCode.SByte => new Numbers<sbyte>(),
                TypeCode.Byte => new Numbers<byte>(),
                TypeCode.Boolean => new Values<bool>(),
                TypeCode.DateTime => new Values<DateTime>(),
                _ when data.ClrType == typeof(DateOnly) => new Values<DateOnly>(),
                _ when data.ClrType == typeof(Guid) => new Values<Guid>(),
                _ when data.ClrType == typeof(string) || data.ClrType == typeof(ReadOnlyMemory<char>) => new Strings(),
                _ => new Opaque(),
            };

    private void ReadGroup(Readers readers, int group, int rows, int[] wanted, Column?[] columns)
    {
        Func<int> Share(int index) =>
            () =>
                Origin.Decode(
                    Format,
                    () =>
                    {
                        var reader = readers.Open(index);
                        using var part = reader.OpenRowGroupReader(group);
                        for (int k = index; k < wanted.Length; k += readers.Count)
                        {
                            reading.Cancellation.ThrowIfCancellationRequested();
                            var field = reader.Schema.Fields[wanted[k]];
                            (columns[wanted[k]] ??= Create(field)).Read(part, field, rows).GetAwaiter().GetResult();
                        }

                        return index;
                    }
                );

        var others = Enumerable.Range(1, readers.Count - 1).Select(index => Task.Run(Share(index))).ToArray();
        Share(0)();
        Task.WhenAll(others).GetAwaiter().GetResult();
    }

    /// <summary>A reader for each thread, since one cannot be shared.</summary>
    private sealed class Readers(Bytes bytes, int count) : IDisposable
    {
        private readonly Stream?[] streams = new Stream?[count];
        private readonly ParquetReader?[] readers = new ParquetReader?[count];

        public int Count => count;

        public ParquetReader Open(int index) =>
            readers[index] ??= ParquetReader
                .CreateAsync(streams[index] = new BufferedStream(bytes.Open()))
                .GetAwaiter()
                .GetResult();

        public void Dispose() => Array.ForEach(streams, stream => stream?.Dispose());
    }

    private abstract class Column
    {
        public abstract Task Read(ParquetRowGroupReader group, Field field, int rows);

        public abstract string? Text(int row);

        public virtual double Number(int row) => double.NaN;
    }

    private class Values<T> : Column
        where T : struct
    {
        private T[] values = [];
        private bool[] isNull = [];

        public override async Task Read(ParquetRowGroupReader group, Field field, int rows)
        {
            if (values.Length < rows)
            {
                (values, isNull) = (new T[rows], new bool[rows]);
            }

            if (field is DataField { IsNullable: false } required)
            {
                await group.ReadAsync(required, values.AsMemory(0, rows)).ConfigureAwait(false);
                return;
            }

            var optional = System.Buffers.ArrayPool<T?>.Shared.Rent(rows);
            await group.ReadAsync((DataField)field, optional.AsMemory(0, rows)).ConfigureAwait(false);
            for (int row = 0; row < rows; row++)
            {
                (values[row], isNull[row]) = (optional[row].GetValueOrDefault(), optional[row] is null);
            }

            System.Buffers.ArrayPool<T?>.Shared.Return(optional);
        }

        public override string? Text(int row) => TypedRows.Text(this[row]);

        protected T? this[int row] => isNull[row] ? null : values[row];
    }

    private sealed class Numbers<T> : Values<T>
        where T : struct, INumber<T>
    {
        public override double Number(int row) => this[row] is { } value ? double.CreateChecked(value) : double.NaN;
    }

    private sealed class Strings : Column
    {
        private string?[] values = [];

        public override async Task Read(ParquetRowGroupReader group, Field field, int rows) =>
            await group.ReadAsync((DataField)field, (values = new string?[rows]).AsMemory()).ConfigureAwait(false);

        public override string? Text(int row) => values[row];
    }

    private sealed class Opaque : Column
    {
        public override Task Read(ParquetRowGroupReader group, Field field, int rows) => Task.CompletedTask;

        public override string Text(int row) => "(a nested or binary value)";
    }
}
