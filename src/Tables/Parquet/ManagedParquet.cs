using System.Numerics;
using Parquet;
using Parquet.Schema;

namespace CausalDantzig.Tables;

/// <summary>Parquet.Net, for platforms without Arrow's native code. It checks no checksum, and what it would misread is refused.</summary>
internal sealed class ManagedParquet : IParquetFile
{
    private readonly Stream stream;
    private readonly ParquetReader reader;
    private readonly Origin origin;

    public ManagedParquet(Bytes bytes)
    {
        (origin, stream) = (bytes.Origin, new BufferedStream(bytes.Open()));
        reader = ParquetReader.CreateAsync(stream).GetAwaiter().GetResult();
        GroupRows = [.. reader.Metadata!.RowGroups.Select(group => group.NumRows)];
    }

    public string[] Names => [.. reader.Schema.Fields.Select(column => column.Name)];

    public long[] GroupRows { get; }

    public double UnpackedBytes =>
        reader.Metadata!.RowGroups.Sum(group =>
            group.Columns.Sum(column => (double)(column.MetaData?.TotalUncompressedSize ?? 0))
        );

    public IReadOnlyDictionary<string, string> Metadata => reader.CustomMetadata;

    public TypedColumn Read(int group, int field, bool isLabel, int leastRows)
    {
        if (
            reader.Schema.Fields[field] is not DataField { IsArray: false } data
            || (
                !isLabel
                && data.SchemaElement
                    is { LogicalType.TIME: not null }
                        or {
                            ConvertedType: Parquet.Meta.ConvertedType.TIME_MILLIS
                                or Parquet.Meta.ConvertedType.TIME_MICROS
                        }
            )
        )
        {
            return TypedColumn.Opaque;
        }

        using var part = reader.OpenRowGroupReader(group);
        int rows = (int)GroupRows[group];
        TypedColumn Of<T>(Func<T, double>? number)
            where T : struct
        {
            var values = new T?[rows];
            if (data.IsNullable)
            {
                part.ReadAsync(data, values.AsMemory()).AsTask().GetAwaiter().GetResult();
            }
            else
            {
                var required = new T[rows];
                part.ReadAsync(data, required.AsMemory()).AsTask().GetAwaiter().GetResult();
                values = Array.ConvertAll(required, value => (T?)value);
            }

            return new(
                number is null
                    ? null
                    : Array.ConvertAll(values, value => value is { } some ? number(some) : double.NaN),
                row => TypedRows.Text(values[row])
            );
        }

        TypedColumn Numbers<T>()
            where T : struct, INumber<T> => Of<T>(double.CreateChecked);

        TypedColumn Strings()
        {
            var values = new string?[rows];
            part.ReadAsync(data, values.AsMemory()).AsTask().GetAwaiter().GetResult();
            return TypedColumn.OfText(values);
        }

        return Type.GetTypeCode(data.ClrType) switch
        {
            TypeCode.Double => Numbers<double>(),
            TypeCode.Single => Numbers<float>(),
            TypeCode.Decimal => Numbers<decimal>(),
            TypeCode.Int64 => Numbers<long>(),
            TypeCode.UInt64 => Numbers<ulong>(),
            TypeCode.Int32 => Numbers<int>(),
            TypeCode.UInt32 => Numbers<uint>(),
            TypeCode.Int16 => Numbers<short>(),
            TypeCode.UInt16 => Numbers<ushort>(),
            TypeCode.SByte => Numbers<sbyte>(),
            TypeCode.Byte => Numbers<byte>(),
            TypeCode.Boolean => HasRunLengthValues(part.GetMetadata(data)!.MetaData!)
                ? throw origin.Fault(
                    "this platform's Parquet reader misreads Booleans in version 2 pages; write version 1 pages, or leave the column out",
                    column: data.Name
                )
                : Of<bool>(flag => flag ? 1 : 0),
            _ when data.ClrType == typeof(string) || data.ClrType == typeof(ReadOnlyMemory<char>) => Strings(),
            _ when !isLabel => TypedColumn.Opaque,
            TypeCode.DateTime => Of<DateTime>(null),
            _ when data.ClrType == typeof(DateOnly) => Of<DateOnly>(null),
            _ when data.ClrType == typeof(Guid) => Of<Guid>(null),
            _ => throw origin.Fault(
                "this platform's Parquet reader cannot read labels of this type; store them as strings",
                column: data.Name
            ),
        };
    }

    public void Dispose() => stream.Dispose();

    private static bool HasRunLengthValues(Parquet.Meta.ColumnMetaData column) =>
        !column.Encodings.Contains(Parquet.Meta.Encoding.PLAIN)
        || (column.EncodingStats?.Exists(pages => pages.Encoding == Parquet.Meta.Encoding.RLE) ?? false);
}
