namespace Tests;

/// <summary>One column in two roles.</summary>
public class RoleTests
{
    private const string Sites = "--target Y --env env";

    [Fact]
    public void EnvironmentsAsAControlLeaveTheirSpreads()
    {
        var controlled = Json("analyze", SamplePath("four_sites"), Sites + " --controls env");
        var spreads = Json("fit", SamplePath("four_sites"), Sites + " --method fuller --conditions spreads");
        Assert.Equal("spreads", controlled.Json.GetProperty("conditions").GetString());
        Assert.Equal(4, controlled.Json.GetProperty("controls")[0].GetProperty("levels").GetInt32());
        Close(
            spreads.Rows.Values.Select(row => row.GetProperty("estimate").GetDouble()),
            controlled.Rows.Values.Select(row => row.GetProperty("estimate").GetDouble())
        );
        Tool(
                "fit",
                SamplePath("four_sites"),
                "--target",
                "Y",
                "--env",
                "env",
                "--controls",
                "env",
                "--predictors",
                "X1",
                "--method",
                "iv"
            )
            .Refused(1, "absorb the differences in means");
    }

    [Fact]
    public void EnvironmentsAsClustersServeLeastSquaresAlone()
    {
        Json("fit", SamplePath("small_sites"), Sites + " --cluster env --method ols").Succeeded();
        Tool("analyze", SamplePath("small_sites"), "--target", "Y", "--env", "env", "--cluster", "env")
            .Refused(1, "each environment is one cluster");
    }

    [Fact]
    public void AControlThatIsAlsoTheClustersIsWarnedOfOnce()
    {
        using var scratch = new Scratch();
        string[] units = ["a", "A", "b", "b.", "c", "d", "e"];
        var lines = File.ReadLines(SamplePath("example"))
            .Select((line, row) => $"{line},{(row == 0 ? "unit" : row == 9 ? "" : units[row % 7])}");
        var run = Json(
            "fit",
            scratch.Write("t.csv", string.Join('\n', lines)),
            Sites + " --controls unit --cluster unit"
        );
        Assert.Single(run.Warnings, "labels-merged");
        Assert.Single(run.Warnings, "labels-alike");
        Assert.Contains("(1 in unit)", run.Error);
    }

    [Fact]
    public void AsManyFoldsAsClustersHoldOutOneEach()
    {
        using var scratch = new Scratch();
        string table = scratch.Write(
            "t.csv",
            string.Join(
                '\n',
                File.ReadLines(SamplePath("example")).Select((line, row) => $"{line},{(row == 0 ? "unit" : row % 6)}")
            )
        );
        double[] Losses(string options) =>
            [
                .. Json("fit", table, "--target Y --env env --lambda cv " + options)
                    .Json.GetProperty("crossValidation")
                    .GetProperty("curve")
                    .EnumerateArray()
                    .Select(point => point.GetProperty("loss").GetDouble()),
            ];
        Close(Losses("--fold-column unit --cluster unit"), Losses("--cluster unit --folds 6"));
        Assert.Contains(
            "--seed has no effect",
            Json("fit", table, Sites + " --lambda cv --fold-column unit --seed 2").Error
        );
    }

    [Fact]
    public void ASummaryDropsARowWithoutItsCluster()
    {
        using var scratch = new Scratch();
        string[] lines =
        [
            .. File.ReadLines(SamplePath("example"))
                .Select((line, row) => $"{line},{(row == 0 ? "unit" : row % 10 == 0 ? "NA" : $"u{row % 7}")}"),
        ];
        Study Summarised(IEnumerable<string> rows) =>
            Table
                .Summarize(
                    [scratch.Write("t.csv", string.Join('\n', rows))],
                    new() { Environment = "env", Cluster = "unit" }
                )
                .ToStudy("Y");
        Same(Summarised(lines.Where(line => !line.EndsWith("NA"))), Summarised(lines));
    }

    [Fact]
    public void DealtBucketsOfDifferentEnvironmentsAreDifferentClusters() =>
        Assert.Equal(
            20,
            Table
                .Summarize([SamplePath("example")], new() { Environment = "env", Buckets = 10 })
                .ToStudy("Y")
                .Fit()
                .Clusters
        );
}
