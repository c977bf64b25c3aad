namespace Tests;

/// <summary>Stored/release-2 holds what that release's tool wrote for genes.csv, with the results that it gave.</summary>
public sealed class Release2Tests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("pooled", "--preselect 3 --bootstrap 4 --exclude batch")]
    [InlineData("ratio", "--lambda-ratio 0.5 --controls batch")]
    [InlineData("knockouts", "--knockouts --bootstrap 4 --exclude batch")]
    public void ShardsMergeAloneAndWithTodays(string mode, string options)
    {
        string[] screen = ["screen", Stored("genes.csv"), "--env", "env", .. options.Split(' ')];
        Tool([.. screen, "--shard", "2/2", "--output", scratch["2.json"]]).Succeeded();
        SameTable($"{mode}.csv", Tool("merge", Stored($"{mode}-1.json"), Stored($"{mode}-2.json")));
        SameTable($"{mode}.csv", Tool("merge", Stored($"{mode}-1.json"), scratch["2.json"]));
        SameTable($"{mode}.csv", Tool(screen));
    }

    [Fact]
    public void AModelPredictsTheSame() =>
        SameTable("predictions.csv", Tool("predict", Stored("model.json"), Stored("genes.csv")));

    [Fact]
    public void ASummaryGivesTheSameFit() =>
        SameTable(
            "summary-fit.csv",
            Tool("fit", Stored("summary.csv"), "--summary", "--target", "G3", "--method", "ols", "--format", "csv")
        );

    private static string Stored(string name) => Fixture("Stored/release-2/" + name);

    /// <summary>Later releases may add columns at the end.</summary>
    private static void SameTable(string name, Run run)
    {
        string[][] expected = [.. File.ReadLines(Stored(name)).Select(line => line.Split(','))];
        Assert.Equal(
            expected.SelectMany(row => row),
            run.Csv.SelectMany(row => row[..expected[0].Length]),
            (left, right) =>
                left == right
                || (
                    double.TryParse(left, out double old)
                    && double.TryParse(right, out double now)
                    && Math.Abs(old - now) <= 1e-9 * Math.Max(1, Math.Abs(old))
                )
        );
    }
}
