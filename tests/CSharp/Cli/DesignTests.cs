namespace Tests;

/// <summary>Weights and clusters in two ways, from tables, columns and records.</summary>
public sealed class DesignTests : IDisposable
{
    private const string Call = "--target y --predictors x --env env --weights w --cluster firm,year";

    private static readonly Visit[] Visits = Draw();

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData(0)]
    [InlineData(200_000_000)]
    public void TablesColumnsAndRecordsAgree(long budget)
    {
        var roles = new TableRoles
        {
            Target = "y",
            Environment = "env",
            Weights = "w",
            Cluster = "firm,year",
        };
        var ofTable = Read(Text(Visits), roles, new() { MemoryBudget = budget }).Analyze();
        var ofColumns = Study.FromColumns(
            [
                new("x", [.. Visits.Select(row => row.X)]),
                new("w", [.. Visits.Select(row => row.W ?? double.NaN)]),
                new("y", [.. Visits.Select(row => row.Y)]),
            ],
            "y",
            Visits.Select(row => row.Env),
            new()
            {
                Weights = "w",
                Clusterings = new Dictionary<string, string[]>
                {
                    ["year"] = [.. Visits.Select(row => row.Year)],
                    ["firm"] = [.. Visits.Select(row => row.Firm)],
                },
            }
        );
        var ofRecords = Study.FromRecords(
            Visits,
            ("y", row => row.Y),
            [("x", row => row.X)],
            new()
            {
                Environment = row => row.Env,
                Weights = ("w", row => row.W),
                Clusterings = [("firm", row => row.Firm), ("year", row => row.Year)],
            }
        );
        Assert.Equal(["b", "c", "a"], ofTable.Environments.Select(each => each.Label));
        Assert.Equal((2, "w"), (ofTable.RowsDropped, ofTable.Weights));
        Assert.All(
            [ofColumns.Analyze(), ofRecords.Analyze()],
            fit => Assert.Equal(ofTable.Summary().Split("\n\n", 2)[1], fit.Summary().Split("\n\n", 2)[1])
        );
    }

    [Fact]
    public void EveryOutputSaysSo()
    {
        string file = scratch.Write("t.csv", Text(Visits));
        var run = Json("analyze", file, $"{Call} --report {scratch["r.html"]}");
        Assert.Equal("w", run.Json.GetProperty("weights").GetString());
        Assert.Equal(31, run.Json.GetProperty("clusters").GetInt32());
        Assert.Equal(
            ["year", "firm"],
            run.Json.GetProperty("clusterings").EnumerateArray().Select(way => way.GetProperty("name").GetString())
        );
        double[] weights = [.. Visits.Where(row => row.Env == "b").Select(row => row.W ?? 0)];
        Close(
            [weights.Sum() * weights.Sum() / weights.Sum(w => w * w)],
            [run.Json.GetProperty("environments")[0].GetProperty("effectiveRows").GetDouble()]
        );
        Assert.All(
            [
                File.ReadAllText(scratch["r.html"]),
                Tool("table", scratch.Write("fit.json", run.Output)).Output,
                Tool(["analyze", file, .. Call.Split(' ')]).Output,
                Tool(["compare", file, .. Call.Split(' ')]).Output,
            ],
            text =>
                Assert.Matches(
                    @"(?i)weights(: | \| |</td>\s*<td>)w\b[\s\S]*(31 \(year\) and 60 \(firm\)|year and firm)",
                    text
                )
        );
    }

    [Theory]
    [InlineData("-2", "negative")]
    [InlineData("Inf", "not a finite number")]
    [InlineData("heavy", "not a number")]
    public void AWrongWeightIsPlaced(string weight, string problem) =>
        Json("fit", scratch.Write("t.csv", Text(Visits) + $"1,2,{weight},a,f1,y1\n"), Call)
            .Refused(1, "line 1202", "'w'", problem);

    [Fact]
    public void AWholeNameWithACommaIsOneColumn()
    {
        string file = scratch.Write("t.csv", Text(Visits).Replace("firm,year", "\"firm,year\",other"));
        Assert.Equal(1, Json("analyze", file, Call).Json.GetProperty("clusterings").GetArrayLength());
        Assert.Equal(
            2,
            Json("analyze", file, Call.Replace("firm,year", "\"firm,year\",other"))
                .Json.GetProperty("clusterings")
                .GetArrayLength()
        );
    }

    [Fact]
    public void ThreeWaysAndASummaryOfTwoAreRefused()
    {
        string file = scratch.Write("t.csv", Text(Visits));
        Json("fit", file, Call + ",env").Refused(2, "two ways");
        Tool("summarize", file, "--env", "env", "--cluster", "firm,year").Refused(2, "only one column");
    }

    private static string Text(IEnumerable<Visit> rows) =>
        "x,y,w,env,firm,year\n"
        + string.Concat(rows.Select(row => $"{row.X},{row.Y},{row.W},{row.Env},{row.Firm},{row.Year}\n"));

    /// <summary>The first row has no weight, and so does not make its environment the first.</summary>
    private static Visit[] Draw()
    {
        var random = new Random(1);
        Visit Next(int row)
        {
            double hidden = random.Normal(),
                x = (row % 3) + hidden + random.Normal();
            double? weight =
                row == 0 ? 0
                : row == 9 ? null
                : Math.Exp(0.5 * random.Normal());
            return new(
                x,
                x + hidden + random.Normal(),
                weight,
                "abc"[row % 3].ToString(),
                $"f{row / 20}",
                $"y{row % 31}"
            );
        }

        return [.. Enumerable.Range(0, 1200).Select(Next)];
    }

    private sealed record Visit(double X, double Y, double? W, string Env, string Firm, string Year);
}
