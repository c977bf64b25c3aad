using ParquetSharp;
using ParquetSharp.IO;

namespace Tests;

/// <summary>The table of <see cref="Trap"/>, in version 2 pages.</summary>
internal static class ParquetTrap
{
    private sealed record Filled(Column Column, Action<ColumnWriter> Write);

    public static byte[] Bytes(string name)
    {
        Filled x = Of("X1", row => row.X),
            y = Of("Y", row => row.Y),
            env = Of("env", row => row.Env);
        return name switch
        {
            "parquet-v2-boolean.parquet" => Write([x, y, Of("env", row => row.Env == "b")]),
            "parquet-v2-decimal.parquet" => WithDecimals("DECIMAL(9, 3)"),
            "parquet-wide-decimal.parquet" => WithDecimals("DECIMAL(38, 30)"),
            "parquet-float16.parquet" => Write([x, Of("half", row => (Half)row.Y), y, env]),
            "parquet-bytes-label.parquet" => Write([
                x,
                y,
                Of("env", row => System.Text.Encoding.UTF8.GetBytes(row.Env)),
            ]),
            "parquet-pandas-index.parquet" => Write(
                [x, y, env, Of("subject", row => (long)row.Number * 17 % 41)],
                new() { ["pandas"] = """{"index_columns": ["subject"]}""" }
            ),
            "parquet-flipped-bit.parquet" => WithFlippedBit(Write([x, y, env])),
            _ => throw new ArgumentOutOfRangeException(nameof(name)),
        };
    }

    private static Filled Of<T>(string name, Func<TrapRow, T> value) =>
        new(
            new Column<T>(name),
            column =>
            {
                using var writer = column.LogicalWriter<T>();
                writer.WriteBatch(Trap.Rows.Select(value).ToArray());
            }
        );

    private static byte[] Write(Filled[] columns, Dictionary<string, string>? metadata = null)
    {
        using var builder = new WriterPropertiesBuilder();
        using var properties = builder
            .DataPageVersion(ParquetDataPageVersion.V2)
            .Compression(Compression.Uncompressed)
            .DisableDictionary()
            .DisableStatistics()
            .EnablePageChecksum()
            .Build();
        var bytes = new MemoryStream();
        using (var output = new ManagedOutputStream(bytes))
        {
            using var file = new ParquetFileWriter(
                output,
                [.. columns.Select(filled => filled.Column)],
                properties,
                metadata
            );
            using (var group = file.AppendRowGroup())
            {
                foreach (var filled in columns)
                {
                    using var column = group.NextColumn();
                    filled.Write(column);
                }
            }

            file.Close();
        }

        return bytes.ToArray();
    }

    // DuckDB packs narrow decimals as deltas, and its wide ones overflow System.Decimal.
    private static byte[] WithDecimals(string type)
    {
        using var scratch = new Scratch();
        using var database = DuckDb.Open();
        string rows = scratch.Write("t.csv", Trap.Csv("X1,Y,env", Trap.Plain));
        database.Execute(
            $"COPY (SELECT X1::DECIMAL(9, 3)::{type} AS X1, Y, env FROM '{rows}') TO '{scratch["t.parquet"]}' (PARQUET_VERSION V2)"
        );
        return File.ReadAllBytes(scratch["t.parquet"]);
    }

    // The bit is in one value's mantissa, so only the checksum can tell.
    private static byte[] WithFlippedBit(byte[] file)
    {
        file[file.AsSpan().IndexOf(BitConverter.GetBytes(Trap.Rows[Trap.Spoilt].X)) + 6] ^= 8;
        return file;
    }
}
