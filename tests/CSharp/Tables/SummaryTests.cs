using System.Data.Common;
using System.Text.Json;

namespace Tests;

/// <summary>CAUSAL_DANTZIG_POSTGRES is the connection string of a server on which the tests may make temporary tables.</summary>
public sealed class SummaryTests : IDisposable
{
    private static readonly string[] Columns = ["X1", "X2", "X\"3; --", "X4", "Y"];

    private readonly Scratch scratch = new();
    private readonly string[][] rows;
    private readonly string table;

    /// <summary>The four sites at an offset of a million, with odd labels, a missing value, a bucket and a subject.</summary>
    public SummaryTests()
    {
        rows =
        [
            .. File.ReadLines(SamplePath("four_sites"))
                .Skip(1)
                .Select(line => line.Split(','))
                .Select(
                    (cells, row) =>
                        (string[])
                            [
                                .. cells[..5]
                                    .Select((cell, j) => row == 7 && j == 1 ? "" : $"{double.Parse(cell) + 1e6}"),
                                cells[5] == "north" ? "=north"
                                : cells[5] == "west" ? "'west"
                                : cells[5],
                                $"b{row * 7 % 40}",
                                $"s{row % 311}",
                            ]
                ),
        ];
        table = Csv("rows.csv", rows);
    }

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("analyze")]
    [InlineData("compare")]
    [InlineData("fit --method gmm --intervals robust --predictors X1")]
    [InlineData("fit --method hybrid --controls X4")]
    [InlineData("fit --method fuller --controls X4,X2 --exclude-env east")]
    [InlineData("fit --pool --center baseline --controls X4")]
    [InlineData("fit --method anchor")]
    [InlineData("fit --method drig --gamma 2")]
    [InlineData("fit --lambda cv --refit --method fuller --stability 5")]
    [InlineData("fit --preselect cv --method ols")]
    [InlineData("fit --search --method fuller --stability 5")]
    public void ASummaryFitsAsItsRowsDoWithTheBucketsAsClusters(string call)
    {
        string[] words = [.. call.Split(' '), "--target", "Y", "--format", "json"];
        string complete = Csv("complete.csv", rows.Where(row => row[1] != ""));
        string[] parts =
        [
            Summarize("1.csv", Csv("first.csv", rows[..700]), "--bucket-column", "bucket"),
            Summarize("2.csv", Csv("second.csv", rows[700..]), "--bucket-column", "bucket"),
        ];
        SameNumbers(
            Tool([.. words, complete, "--env", "env", "--cluster", "bucket"]).Json,
            Tool([.. words, .. parts, "--summary"]).Json
        );
    }

    [Fact]
    public void PartsMergeInAnyOrderAndFaultyOnesAreRefusedByName()
    {
        string one = Summarize("one.csv", Csv("first.csv", rows.Where((_, row) => row % 2 == 0))),
            two = Summarize("two.csv", Csv("second.csv", rows.Where((_, row) => row % 2 == 1)));
        Run Analyze(params string[] parts) =>
            Tool(["analyze", .. parts, "--summary", "--target", "Y", "--format", "json"]);
        string text = File.ReadAllText(two);
        SameNumbers(Analyze(one, two).Json, Analyze(two, one).Json);
        Assert.Equal(1, Analyze(one, two).Json.GetProperty("rowsDropped").GetInt32());
        Analyze(one, two, scratch.Write("copy.csv", text)).Refused(1, "copy.csv", "twice");
        Assert.All(
            [text.Length - 2, text.Length - 30, text.LastIndexOf('\n', text.Length - 2)],
            end => Analyze(one, scratch.Write("cut.csv", text[..end])).Refused(1, "cut.csv", "cut short")
        );
        Analyze(one, scratch.Write("new.csv", text.Replace("\n1,", "\n2,"))).Refused(1, "new.csv", "newer");
        Analyze(one, Summarize("few.csv", table, "--exclude", "X4")).Refused(1, "few.csv", "other columns");
        Analyze(one, Summarize("log.csv", table, "--transform", "log")).Refused(1, "log.csv", "another transform");
        Analyze(table).Refused(1, "not a summary");
    }

    [Fact]
    public void BucketsAreFewerWhereTheyWouldBeSmall()
    {
        var run = Tool(
            "summarize",
            Csv("uneven.csv", rows[..(Array.FindLastIndex(rows, row => row[5] != rows[^1][5]) + 8)]),
            "--env",
            "env"
        );
        int[] sizes = [.. run.Csv.Skip(1).Select(row => int.Parse(row[6]))];
        Assert.Equal([7], sizes.Where(size => size < 20));
        Assert.InRange(sizes.Max(), 20, 45);
        Assert.Contains("(small-buckets): There are fewer than 20 rows in 1 bucket,", run.Error);
        Assert.DoesNotContain(",=north", run.Output);
    }

    [Fact]
    public void AClustersBucketDependsOnItsLabelAlone() =>
        // md5sum gives 0cc175b9… for "a", which is 214005177.
        Assert.Equal(
            "77",
            Tool("summarize", scratch.Write("a.csv", "X,Y,env,id\n1,2,e,a\n"), "--env", "env", "--cluster", "id").Csv[
                1
            ][5]
        );

    [Fact]
    public void AStoredSummaryGivesNumPysFit() =>
        Close(
            [-0.0128327489591, 0.907688447605, 0.0457447063976],
            Table.ReadSummary([Fixture("Stored/summary-v1.csv")]).ToStudy("Y").Fit().Estimates()
        );

    [Fact]
    public void AStudysOwnSummaryKeepsItsMoments() =>
        Same(Presets.Example().Sample(1, 500, 300), Presets.Example().Sample(1, 500, 300).Summarize(10).ToStudy("Y"));

    [Fact]
    public void MutatedSummariesGiveAFitOrAClearError() =>
        FuzzTests.Fuzz(
            _ => File.ReadAllBytes(Fixture("Stored/summary-v1.csv")),
            bytes =>
                Assert.NotNull(
                    Table.ReadSummary([TableSource.FromStream(new MemoryStream(bytes), "s")]).ToStudy("Y").Fit()
                )
        );

    [Fact]
    public void AnEnginesLimitsAreRefused()
    {
        Run Query(IEnumerable<string> columns) =>
            Tool(
                "summarize",
                "--sql",
                "t",
                "--env",
                "e",
                "--dialect",
                "postgres",
                "--columns",
                string.Join(',', columns)
            );
        Query(Enumerable.Range(0, 55).Select(j => $"c{j}")).Refused(2, "1600");
        Query(["a", new('é', 30)]).Refused(2, "63 bytes");
    }

    [Fact]
    public void AQueryDropsTheLabelsThatAFileDrops()
    {
        const string Rows =
            "SELECT ['a', 'b', 'NA', 'NaN', ' '][1 + i % 5] AS env, i % 7 AS X, i % 11 AS Y FROM range(500) AS r(i)";
        string query = Summary.Sql("t", SqlDialect.DuckDb, new() { Environment = "env", Columns = ["X", "Y"] });
        using var connection = new DuckDB.NET.Data.DuckDBConnection("Data Source=:memory:");
        connection.Open();
        using var command = connection.CreateCommand();
        command.CommandText =
            $"CREATE TABLE t AS {Rows}; SELECT STRING_AGG(DISTINCT environment, ' ' ORDER BY environment) FROM ({query})";
        Assert.Equal("a b", command.ExecuteScalar());
    }

    /// <summary>Spark's own logarithm gives null there, which would drop the row unseen.</summary>
    [Fact]
    public void SparksQueryFailsOutsideTheDomainOfALogarithm() =>
        Assert.Matches(
            @"COALESCE\(LN\(v1\), RAISE_ERROR\(",
            Summary.Sql(
                "t",
                SqlDialect.Spark,
                new()
                {
                    Environment = "env",
                    Columns = ["X1", "Y"],
                    Transform = Transform.Log,
                }
            )
        );

    [Theory]
    [InlineData(SqlDialect.DuckDb)]
    [InlineData(SqlDialect.Postgres)]
    public void AQuerysSummaryGivesTheFilesFit(SqlDialect dialect)
    {
        string? server = Environment.GetEnvironmentVariable("CAUSAL_DANTZIG_POSTGRES");
        Assert.SkipWhen(dialect == SqlDialect.Postgres && server is null, "CAUSAL_DANTZIG_POSTGRES is not set.");
        using DbConnection database =
            dialect == SqlDialect.DuckDb ? DuckDb.Open() : new Npgsql.NpgsqlConnection(server);
        if (dialect == SqlDialect.Postgres)
        {
            database.Open();
        }

        static string Literal(string cell) => cell == "" ? "NULL" : $"'{cell.Replace("'", "''")}'";
        database.Execute(
            $"CREATE TEMPORARY TABLE \"my \"\"rows\" ({string.Concat(Columns.Select(name => $"\"{name.Replace("\"", "\"\"")}\" DOUBLE PRECISION, "))}env VARCHAR, bucket VARCHAR, subject VARCHAR)"
        );
        database.Execute(
            $"INSERT INTO \"my \"\"rows\" VALUES {string.Join(',', rows.Select(row => $"({string.Join(',', row.Select(Literal))})"))}"
        );
        Summary Queried(SummaryOptions options)
        {
            using var result = database.Query(Summary.Sql("my \"rows", dialect, options));
            return Table.ReadSummary([TableSource.FromDataReader(result, "the query")]);
        }

        var dealt = new SummaryOptions { Environment = "env", Columns = Columns };
        static JsonElement Json(Fit fit) =>
            JsonDocument.Parse(ResultJson.Of(fit)).RootElement.GetProperty("coefficients");
        foreach (
            var options in new[]
            {
                dealt with
                {
                    BucketColumn = "bucket",
                },
                dealt with
                {
                    Cluster = "subject",
                    Buckets = 40,
                },
                dealt with
                {
                    Cluster = "subject",
                    Transform = Transform.Log1p,
                },
            }
        )
        {
            SameNumbers(
                Json(Table.Summarize([table], options).ToStudy("Y").Analyze()),
                Json(Queried(options).ToStudy("Y").Analyze()),
                options.Transform is null ? 1e-8 : 1e-6
            );
        }

        var (study, own) = (Queried(dealt).ToStudy("Y"), Table.ReadStudy([table], Roles));
        Close(own.Fit().Estimates(), study.Fit().Estimates(), 1e-8);
        Assert.Equal(own.Environments.OrderBy(e => e.Label), study.Environments.OrderBy(e => e.Label));
        Assert.Equal(["rows-dropped"], Queried(dealt).Warnings.Select(warning => warning.Code));
        Assert.Throws<InvalidFileException>(() => Summary.Merge(Queried(dealt), Queried(dealt)));

        // A Boolean that is nearly constant, whose variance in a bucket rounding can make negative.
        database.Execute(
            "CREATE TEMPORARY VIEW flagged AS SELECT env, \"X1\", \"Y\", RANDOM() < 0.99 AS flag FROM \"my \"\"rows\""
        );
        using (
            var flagged = database.Query(Summary.Sql("flagged", dialect, dealt with { Columns = ["X1", "Y", "flag"] }))
        )
        {
            Assert.Equal(3, Table.ReadSummary([TableSource.FromDataReader(flagged, "the query")]).Columns.Count);
        }

        // A view, which for PostgreSQL is as wide as its limit allows.
        string[] names = [.. Enumerable.Range(1, dialect == SqlDialect.Postgres ? 54 : 20).Select(j => $"c{j}")];
        database.Execute(
            $"CREATE TEMPORARY VIEW wide AS SELECT env, {string.Join(',', names.Select(name => $"\"X1\" AS {name}"))} FROM \"my \"\"rows\""
        );
        using var wide = database.Query(Summary.Sql("wide", dialect, dealt with { Columns = names }));
        Assert.Equal(names, Table.ReadSummary([TableSource.FromDataReader(wide, "the query")]).Columns);
    }

    /// <summary>At this offset an intercept multiplies every rounding error by a million, so it is left out.</summary>
    private static void SameNumbers(JsonElement expected, JsonElement actual, double tolerance = 1e-8)
    {
        static IEnumerable<double> Numbers(JsonElement element) =>
            element.ValueKind switch
            {
                JsonValueKind.Number => [element.GetDouble()],
                JsonValueKind.Array => element.EnumerateArray().SelectMany(Numbers),
                JsonValueKind.Object => element
                    .EnumerateObject()
                    .Where(field => field.Name is not ("rowsDropped" or "intercept"))
                    .SelectMany(field => Numbers(field.Value)),
                _ => [],
            };

        Assert.NotEmpty(Numbers(expected));
        Close(Numbers(expected), Numbers(actual), tolerance);
    }

    private string Csv(string name, IEnumerable<string[]> lines) =>
        scratch.Write(
            name,
            "X1,X2,\"X\"\"3; --\",X4,Y,env,bucket,subject\n"
                + string.Concat(lines.Select(line => string.Join(',', line) + "\n"))
        );

    private string Summarize(string name, string input, params string[] options)
    {
        Tool(["summarize", input, "--env", "env", "--output", scratch[name], .. options]).Succeeded();
        return scratch[name];
    }
}
