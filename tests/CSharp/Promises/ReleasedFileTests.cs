using System.Text.Json;

namespace Tests;

/// <summary>Stored/release-N holds what that release wrote, with the results that it gave.</summary>
public sealed class ReleasedFileTests : IDisposable
{
    private static readonly string Genes = Stored(2, "genes.csv");
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData(2, "pooled", "--preselect 3 --bootstrap 4 --exclude batch")]
    [InlineData(2, "ratio", "--lambda-ratio 0.5 --controls batch")]
    [InlineData(2, "knockouts", "--knockouts --bootstrap 4 --exclude batch")]
    [InlineData(3, "pooled", "--preselect 3 --bootstrap 4 --exclude batch")]
    [InlineData(3, "ratio", "--lambda-ratio 0.5 --controls batch")]
    [InlineData(3, "knockouts", "--knockouts --bootstrap 4 --exclude batch")]
    [InlineData(3, "combined", "--knockouts --score combined --bootstrap 4 --exclude batch")]
    public void ShardsMergeAloneAndWithTodays(int release, string mode, string options)
    {
        string[] screen = ["screen", Genes, "--env", "env", .. options.Split(' ')];
        string edges = Stored(release, $"{mode}.csv");
        string first = Stored(release, $"{mode}-1.json");
        Tool([.. screen, "--shard", "2/2", "--output", scratch["2.json"]]).Succeeded();
        SameTable(edges, Tool("merge", first, Stored(release, $"{mode}-2.json")));
        SameTable(edges, Tool("merge", first, scratch["2.json"]));
        SameTable(edges, Tool(screen));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void AModelPredictsTheSame(int release) =>
        SameTable(Stored(release, "predictions.csv"), Tool("predict", Stored(release, "model.json"), Genes));

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void ASummaryGivesTheSameFit(int release) =>
        SameTable(
            Stored(release, "summary-fit.csv"),
            Tool([
                "fit",
                Stored(release, "summary.csv"),
                .. "--summary --target G3 --method ols --format csv".Split(' '),
            ])
        );

    [Fact]
    public void SavedResultsGiveATableWithEveryFigureOfTheOld()
    {
        string[] results = ["analysis.json", "search.json", "tsls.json", "comparison.json"];
        string table = Tool(["table", .. results.Select(name => Stored(3, name)), "--format", "markdown"])
            .Succeeded()
            .Output;
        var withFigures = File.ReadLines(Stored(3, "table.md")).Where(line => line.Any(char.IsDigit)).ToList();
        Assert.True(withFigures.Count > 20);
        Assert.All(withFigures, line => Assert.Contains(line, table));
    }

    [Fact]
    public void AFitThatJsonSerializerWroteComesBack()
    {
        var stored = JsonElement.Parse(File.ReadAllText(Stored(3, "serialized-fit.json")));
        var fit = stored.Deserialize<Fit>()!;
        Assert.Equal(
            stored.GetProperty("Coefficients").EnumerateArray().Select(row => row.GetProperty("Estimate").GetDouble()),
            fit.Estimates()
        );
        Assert.Equal(VerdictCodes.Partial, fit.Verdict.Code);
        Assert.Equal(
            stored.GetProperty("SetAside").GetProperty("Environments")[0].GetString(),
            fit.SetAside!.Environments[0]
        );
    }

    private static string Stored(int release, string name) => Fixture($"Stored/release-{release}/{name}");

    /// <summary>Later releases may add columns at the end.</summary>
    private static void SameTable(string name, Run run)
    {
        string[][] expected = [.. File.ReadLines(name).Select(line => line.Split(','))];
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
