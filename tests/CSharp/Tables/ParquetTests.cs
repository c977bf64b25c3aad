namespace Tests;

/// <summary>DuckDB writes the files.</summary>
public sealed class ParquetTests : IDisposable
{
    private static readonly Study Expected = Table.ReadStudy([SamplePath("example")], Roles);

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("V1")]
    [InlineData("V2")]
    public void ColumnsThatAreNoNumbersAreSkipped(string version)
    {
        string others =
            "TIME '10:00' + to_seconds(row_number() OVER ()) AS t, DATE '2020-01-01' + (X1 * 99)::INT AS d, now()::TIMESTAMP_NS AS s, uuid() AS u, [X1] AS l, {'a': X2} AS r, INTERVAL 1 DAY AS i, '\\xFF'::BLOB AS b";
        Same(
            Expected,
            Table.ReadStudy(
                [
                    Write(
                        "t.parquet",
                        $"{others}, X1::DECIMAL(38, 9) AS X1, X2::DECIMAL(18, 7) AS X2, X3, Y, env::UTINYINT AS env",
                        $"PARQUET_VERSION {version}, ROW_GROUP_SIZE 500"
                    ),
                ],
                Roles
            )
        );
    }

    [Theory]
    [InlineData("DATE '2020-01-01' + env::INT", "2020-01-02")]
    [InlineData("TIMESTAMP '1960-01-01 10:00' + to_days(env::INT)", "1960-01-02 10:00:00")]
    [InlineData("9007199254740992 + env", "9007199254740993")]
    [InlineData("env = 1", "TRUE")]
    public void ALabelMayHaveAnyType(string label, string first) =>
        Assert.Equal(
            new(first, 1000),
            Table.ReadStudy([Write("t.parquet", $"X1, Y, {label} AS env", "PARQUET_VERSION V2")], Roles).Environments[0]
        );

    [Theory]
    [InlineData(null, 1998)]
    [InlineData("1", 1498)]
    public void RareGapsAndSkippedRowsLeaveTheOthersInPlace(string? excluded, long rows)
    {
        const string Columns =
            "X1, if(row_number() OVER () = 700, NULL, X2) AS X2, if(row_number() OVER () = 1900, 'NaN'::DOUBLE, X3) AS X3, Y, row_number() OVER () % 4 AS env";
        var roles = Roles with { ExcludeEnvironments = excluded is null ? null : [excluded] };
        var expected = Table.ReadStudy([Write("t.csv", Columns, "HEADER", "csv")], roles);
        Assert.Equal(rows, expected.Environments.Sum(part => part.Rows));
        Same(expected, Table.ReadStudy([Write("t.parquet", Columns, "PARQUET_VERSION V2")], roles));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(200_000_000)]
    public void ARowGroupOfSeveralChunksIsReadWhole(long budget)
    {
        using var database = DuckDb.Open();
        database.Execute(
            $"""
            COPY (SELECT i::DOUBLE AS A, (i % 7)::DOUBLE AS B, (i % 3)::DOUBLE AS C, (i % 5)::DOUBLE AS Y,
                CASE WHEN i = 399999 THEN NULL WHEN i < 210000 THEN 'early' ELSE 'late' END AS env
            FROM range(420000) AS t(i)) TO '{scratch["t.parquet"]}' (FORMAT parquet, ROW_GROUP_SIZE 1000000)
            """
        );
        var study = Table.ReadStudy([scratch["t.parquet"]], Roles, new() { MemoryBudget = budget });
        Assert.Equal([new("early", 210_000), new("late", 209_999)], study.Environments);
        Close([104_999.5, 3, 1, 2], study.Moments()[0].Mean());
        Close([((314_999.5 * 210_000) - 399_999) / 209_999], study.Moments()[1].Mean().Take(1));
    }

    [Fact]
    public void AFolderOfPartsHasItsPartitionColumn()
    {
        string folder = Write("parts", "*", "PARTITION_BY (env)");
        scratch.Write("parts/_SUCCESS", "");
        Same(Expected, Table.ReadStudy([folder], Roles));
        Tool("fit", Path.Combine(Root, "samples", "data"), "--target", "Y").Refused(2, "*.csv");
    }

    [Fact]
    public void TheManagedReaderAgreesOrRefuses()
    {
        static double[] Numbers(string path, bool isNative)
        {
            var reading = new Reading(new(), null, default);
            var table = ParquetTable.Open(Bytes.OfFile(path, reading), reading, isNative);
            return
            [
                .. table
                    .Chunks(new Request([.. Enumerable.Range(0, table.Header.Length)], []))
                    .SelectMany(read => read().Numbers),
            ];
        }

        Assert.Equal(
            Numbers(Fixture("Files/small-duckdb.parquet"), true),
            Numbers(Fixture("Files/small-duckdb.parquet"), false)
        );
        Assert.Contains(
            "Booleans",
            Assert
                .Throws<InvalidFileException>(() => Numbers(Trap.Write(scratch, "parquet-v2-boolean.parquet"), false))
                .Message
        );
    }

    private string Write(string name, string columns, string options, string format = "parquet")
    {
        using var database = DuckDb.Open();
        database.Execute(
            $"COPY (SELECT {columns} FROM '{SamplePath("example")}') TO '{scratch[name]}' (FORMAT {format}, {options})"
        );
        return scratch[name];
    }
}
