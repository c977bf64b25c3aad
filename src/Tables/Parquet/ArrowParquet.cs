using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text.Unicode;
using ParquetSharp;
using ParquetSharp.IO;

namespace CausalDantzig.Tables;

/// <summary>Arrow's own reader, which checks the pages' checksums. It has native code for six platforms.</summary>
internal sealed class ArrowParquet : IParquetFile
{
    private const int JulianEpoch = 2_440_588;

    private readonly Stream stream;
    private readonly ManagedRandomAccessFile input;
    private readonly ParquetFileReader reader;

    // Each field's column, or −1 if it is nested.
    private readonly int[] leaves;

    public ArrowParquet(Bytes bytes)
    {
        using var properties = ReaderProperties.GetDefaultReaderProperties();
        properties.EnablePageChecksumVerification();
        input = new(stream = bytes.Open());
        reader = new(input, properties);
        var schema = reader.FileMetaData.Schema;
        var fields = schema.GroupNode.Fields;
        Names = Array.ConvertAll(fields, field => field.Name);
        leaves = Array.ConvertAll(
            fields,
            field =>
                field is ParquetSharp.Schema.PrimitiveNode && field.Repetition != Repetition.Repeated
                    ? schema.ColumnIndex(field)
                    : -1
        );
        GroupRows = new long[reader.FileMetaData.NumRowGroups];
        for (int group = 0; group < GroupRows.Length; group++)
        {
            using var part = reader.RowGroup(group);
            (GroupRows[group], UnpackedBytes) = (part.MetaData.NumRows, UnpackedBytes + part.MetaData.TotalByteSize);
        }
    }

    public static bool IsAvailable { get; } = Loads();

    public string[] Names { get; }

    public long[] GroupRows { get; }

    public double UnpackedBytes { get; }

    public IReadOnlyDictionary<string, string> Metadata => reader.FileMetaData.KeyValueMetadata;

    public TypedColumn Read(int group, int field, bool isLabel, int leastRows)
    {
        if (leaves[field] < 0)
        {
            return TypedColumn.Opaque;
        }

        var descriptor = reader.FileMetaData.Schema.Column(leaves[field]);
        using var type = descriptor.LogicalType;
        if (
            !isLabel
            && (
                type.Type
                    is LogicalTypeEnum.Date
                        or LogicalTypeEnum.Time
                        or LogicalTypeEnum.Timestamp
                        or LogicalTypeEnum.Uuid
                        or LogicalTypeEnum.Interval
                || descriptor.PhysicalType == PhysicalType.Int96
            )
        )
        {
            return TypedColumn.Opaque;
        }

        using var part = reader.RowGroup(group);
        using var column = part.Column(leaves[field]);
        var pages = new Pages(column, leastRows, descriptor.MaxDefinitionLevel);
        bool isUnsigned = type is IntLogicalType { IsSigned: false };
        int length = descriptor.TypeLength;
        return descriptor.PhysicalType switch
        {
            PhysicalType.Double => new(pages.Doubles()) { IsRented = true },
            PhysicalType.Float => OfFloats(pages.Read((float value) => (double)value, double.NaN)),
            PhysicalType.Boolean => OfFlags(pages.Read((bool value) => value ? 1 : 0, double.NaN)),
            PhysicalType.Int32 => OfIntegers<int>(
                pages,
                type,
                isLabel,
                value => isUnsigned ? (uint)value : (long)value
            ),
            PhysicalType.Int64 => OfIntegers<long>(
                pages,
                type,
                isLabel,
                value => isUnsigned ? (ulong)value : (Int128)value
            ),
            PhysicalType.Int96 => pages.Text(
                (Int96 value) =>
                    Moment(
                        DateTime.UnixEpoch.Ticks
                            + ((Int128)(value.C - JulianEpoch) * TimeSpan.TicksPerDay)
                            + ((((long)value.B << 32) | (uint)value.A) / 100)
                    )
            ),
            PhysicalType.ByteArray when type.Type == LogicalTypeEnum.String => OfStrings(pages),
            PhysicalType.ByteArray => OfBytes<ByteArray>(
                pages,
                type,
                isLabel,
                value => Copy(value.Pointer, value.Length)
            ),
            _ => OfBytes<FixedLenByteArray>(pages, type, isLabel, value => Copy(value.Pointer, length)),
        };
    }

    public void Dispose()
    {
        reader.Dispose();
        input.Dispose();
        stream.Dispose();
    }

    private static bool Loads()
    {
        try
        {
            // Musl's loader would take the library that is meant for glibc.
            using var properties = RuntimeInformation.RuntimeIdentifier.Contains("musl")
                ? null
                : ReaderProperties.GetDefaultReaderProperties();
            return properties is not null;
        }
        catch (Exception error)
            when (error is DllNotFoundException or BadImageFormatException or TypeInitializationException)
        {
            return false;
        }
    }

    private static byte[] Copy(nint pointer, int length)
    {
        var bytes = new byte[length];
        if (length > 0)
        {
            Marshal.Copy(pointer, bytes, 0, length);
        }

        return bytes;
    }

    /// <summary>Labels repeat, and the values of a dictionary's page then point to the same bytes.</summary>
    private static unsafe TypedColumn OfStrings(Pages pages)
    {
        var recent = new (byte[]? Bytes, int Place)[61];
        List<string?> texts = [null];
        int[] places = pages.Read(
            (ByteArray value) =>
            {
                ref var known = ref recent[(ulong)value.Pointer % 61];
                var bytes = new ReadOnlySpan<byte>((void*)value.Pointer, value.Length);
                if (known.Bytes is null || !bytes.SequenceEqual(known.Bytes))
                {
                    known = (bytes.ToArray(), texts.Count);
                    texts.Add(AsText(known.Bytes));
                }

                return known.Place;
            },
            absent: 0
        );
        return new(null, row => texts[places[row]]);
    }

    private static string AsText(byte[] bytes) =>
        Utf8.IsValid(bytes) ? System.Text.Encoding.UTF8.GetString(bytes) : TypedRows.Text(bytes);

    private static TypedColumn OfFloats(double[] values) => new(values, row => TypedRows.Text((float)values[row]));

    private static TypedColumn OfFlags(double[] values) =>
        new(values, row => double.IsNaN(values[row]) ? null : TypedRows.Text(values[row] == 1));

    private static string Moment(Int128 ticks) =>
        ticks >= 0 && ticks <= DateTime.MaxValue.Ticks ? TypedRows.Text(new DateTime((long)ticks)) : $"tick {ticks}";

    private static Int128 Ticks(Int128 count, TimeUnit unit) =>
        unit == TimeUnit.Millis ? count * 10_000
        : unit == TimeUnit.Micros ? count * 10
        : count / 100;

    /// <summary>A label keeps every digit. A number is parsed from them, and so is the one that they give in text.</summary>
    private static TypedColumn OfDecimals<T>(Pages pages, int scale, bool isLabel, Func<T, BigInteger> widen)
        where T : unmanaged
    {
        string Digits(T value)
        {
            var whole = widen(value);
            string digits = BigInteger.Abs(whole).ToString(CultureInfo.InvariantCulture).PadLeft(scale + 1, '0');
            return (whole.Sign < 0 ? "-" : "") + $"{digits[..^scale]}.{digits[^scale..]}".TrimEnd('0').TrimEnd('.');
        }

        return isLabel
            ? pages.Text((T value) => Cells.Typed + Digits(value))
            : new(pages.Read((T value) => double.Parse(Digits(value), CultureInfo.InvariantCulture), double.NaN));
    }

    private static TypedColumn OfIntegers<T>(Pages pages, LogicalType type, bool isLabel, Func<T, Int128> widen)
        where T : unmanaged =>
        type switch
        {
            DecimalLogicalType { Scale: var scale } => OfDecimals(pages, scale, isLabel, (T value) => widen(value)),
            DateLogicalType => pages.Text(
                (T value) => Moment(DateTime.UnixEpoch.Ticks + (widen(value) * TimeSpan.TicksPerDay))
            ),
            TimestampLogicalType { TimeUnit: var unit } => pages.Text(
                (T value) => Moment(DateTime.UnixEpoch.Ticks + Ticks(widen(value), unit))
            ),
            TimeLogicalType { TimeUnit: var unit } => pages.Text(
                (T value) => TypedRows.Text(new TimeSpan((long)Ticks(widen(value), unit)))
            ),
            // An identifier can have more digits than a double holds.
            _ when isLabel => pages.Text(
                (T value) => Cells.Typed + widen(value).ToString(null, CultureInfo.InvariantCulture)
            ),
            _ => new(pages.Read((T value) => (double)widen(value), double.NaN)),
        };

    private static TypedColumn OfBytes<T>(Pages pages, LogicalType type, bool isLabel, Func<T, byte[]> copy)
        where T : unmanaged =>
        type switch
        {
            DecimalLogicalType { Scale: var scale } => OfDecimals(
                pages,
                scale,
                isLabel,
                (T value) => new BigInteger(copy(value), isBigEndian: true)
            ),
            { Type: LogicalTypeEnum.Float16 } => new(
                pages.Read((T value) => (double)BitConverter.ToHalf(copy(value)), double.NaN)
            ),
            { Type: LogicalTypeEnum.Uuid } => pages.Text(
                (T value) => new Guid(copy(value), bigEndian: true).ToString()
            ),
            _ => pages.Text((T value) => AsText(copy(value))),
        };

    private sealed class Pages(ColumnReader column, int rows, short present)
    {
        private const int Batch = 4096;

        public TypedColumn Text<T>(Func<T, string> convert)
            where T : unmanaged => TypedColumn.OfText(Read<T, string?>(convert, null));

        /// <summary>Read in place. The values of a batch come packed, and are spread from the end if it has nulls.</summary>
        public double[] Doubles()
        {
            var (results, levels) = (System.Buffers.ArrayPool<double>.Shared.Rent(rows), new short[Batch]);
            for (int row = 0, count; row < rows; row += count)
            {
                count = (int)
                    ((ColumnReader<double>)column).ReadBatch(
                        Math.Min(Batch, rows - row),
                        levels,
                        null,
                        results.AsSpan(row),
                        out long filled
                    );
                for (
                    int k = count > 0 ? count - 1 : throw new InvalidDataException("a column has too few values");
                    k >= filled;
                    k--
                )
                {
                    results[row + k] = levels[k] == present ? results[row + --filled] : double.NaN;
                }
            }

            return results;
        }

        /// <summary>Each batch is converted at once, since bytes point into a page that the next batch frees.</summary>
        public TResult[] Read<T, TResult>(Func<T, TResult> convert, TResult absent)
            where T : unmanaged
        {
            var (results, values, levels) = (new TResult[rows], new T[Batch], new short[Batch]);
            for (int row = 0; row < rows; )
            {
                long count = ((ColumnReader<T>)column).ReadBatch(
                    Math.Min(Batch, rows - row),
                    levels,
                    null,
                    values,
                    out _
                );
                for (
                    int k = 0, next = count > 0 ? 0 : throw new InvalidDataException("a column has too few values");
                    k < count;
                    k++
                )
                {
                    results[row++] = levels[k] == present ? convert(values[next++]) : absent;
                }
            }

            return results;
        }
    }
}
