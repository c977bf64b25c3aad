using CausalDantzig.Reports;

namespace Tests;

public sealed class VerdictTests : IDisposable
{
    private const string Roles = "--target sales --env rain";
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void AConditionalVerdictHasItsThreePartsInTheUsersNamesAndItsAdviceWorks()
    {
        string file = Confounded();
        var run = Json("analyze", file, Roles);
        Assert.Matches(
            @"^No effect is established, because the shifts in spreads contradict those in means\. "
                + @"If rain affects sales only through price, one unit more of price changes sales by [01]\.\d\d \(.* to .*\)\. "
                + @"The data cannot confirm that\..* give --conditions means\.$",
            run.Json.GetProperty("verdict").GetProperty("message").GetString()
        );
        Assert.Equal("spreads", run.Json.GetProperty("setAside").GetProperty("conditions").GetString());
        Assert.Equal(
            ["conditional", "effects", "rejected", "rejected"],
            new[] { "", "--conditions means", "--conditions both", "--keep-all" }.Select(option =>
                Json("analyze", file, $"{Roles} {option}").Verdict
            )
        );
    }

    [Fact]
    public void TheLibraryHasTheSameChoicesAndAStoredAnalysisKeepsItsVerdict()
    {
        var study = Table.ReadStudy([Confounded()], new() { Target = "sales", Environment = "rain" });
        var found = study.Analyze();
        Assert.Equal(VerdictCodes.Conditional, found.Verdict.Code);
        Assert.Equal(VerdictCodes.Rejected, study.Analyze(new() { Conditions = Conditions.Both }).Verdict.Code);
        Assert.Equal(found.Estimates(), study.Fit(found.Options).Estimates());
        Assert.Equal(
            found.ToString(),
            System
                .Text.Json.JsonSerializer.Deserialize<Fit>(System.Text.Json.JsonSerializer.Serialize(found))!
                .ToString()
        );
        Assert.Throws<InvalidOptionException>(() => study.Fit(new() { Conditions = Conditions.MeansFirst }));
    }

    [Fact]
    public void TheTextSaysEachThingOnceInShortLines()
    {
        var run = Tool("analyze", SamplePath("faulty_site"), "--target", "Y", "--env", "site").Succeeded();
        string[] lines = (run.Output + run.WrappedError).Split('\n');
        Assert.Single(lines, line => line.Contains("hill") && !line.StartsWith("Environments:"));
        Assert.All(lines, line => Assert.InRange(line.Length, 0, 110));
        Assert.Contains("\n  ", run.WrappedError);
        Assert.DoesNotContain("\n  ", Json("analyze", SamplePath("faulty_site"), "--target Y --env site").WrappedError);
    }

    [Theory]
    [InlineData("text")]
    [InlineData("latex")]
    public void WarningsAreWrappedAsTheyAreSpelled(string format)
    {
        string[] lines = Tool("compare", SamplePath("network"), "--target", "Y", "--env", "env", "--format", format)
            .WrappedError.Split('\n');
        string[] warnings = [.. lines.Where(line => line.StartsWith("Warning") || line.StartsWith("  "))];
        Assert.Contains(warnings, line => line.Contains("the command analyze"));
        Assert.All(warnings, line => Assert.InRange(line.Length, 1, 110));
        Assert.All(warnings, line => Assert.DoesNotMatch("--[a-z-]+$", line));
    }

    [Fact]
    public void NothingIsEstablishedUnderARejection()
    {
        var fit = Table.ReadStudy([SamplePath("network")], Support.Roles).Analyze();
        var stored = System.Text.Json.JsonSerializer.SerializeToNode(fit)!;
        stored["Warnings"]![0]!["Code"] = WarningCodes.InvarianceRejected;
        var rejected = System.Text.Json.JsonSerializer.Deserialize<Fit>(stored)!;
        Assert.Equal(3, fit.Coefficients.Count(row => row.Established == true));
        Assert.Equal(3, rejected.Coefficients.Count(row => row.Established == false));
        Assert.Contains(
            "<div class=\"verdict failed\">\n<p class=\"answer\"><b>Verdict: rejected</b>",
            Report.Html(rejected)
        );
    }

    [Fact]
    public void AReportDrawsOnlyTheChosenPredictors()
    {
        var roles = Support.Roles with { Predictors = [.. Enumerable.Range(15, 11).Select(j => $"X{j}"), "X9"] };
        var fit = Table.ReadStudy([SamplePath("network")], roles).Analyze();
        Assert.Equal(
            ["X20", "X23", "X9"],
            roles.Predictors.Where(name => Report.Plots(fit)[0].Svg.Contains($">{name}<"))
        );
    }

    [Fact]
    public void ATableCallsLeastSquaresAssociations() =>
        Assert.Contains(
            "| Verdict | associations |",
            Tool(["fit", Confounded(), .. $"{Roles} --method ols --format markdown".Split(' ')]).Output
        );

    /// <summary>Rain raises the price, whose effect is 1, and also its confounding.</summary>
    private string Confounded()
    {
        var random = new Random(1);
        var rows = Enumerable
            .Range(0, 6000)
            .Select(row =>
            {
                double hidden = random.Normal(),
                    price = random.Normal() + (row % 2 * (1 + (2 * hidden)));
                return $"{row % 2},{price},{price + hidden + random.Normal()}";
            });
        return scratch.Write("sales.csv", string.Join('\n', rows.Prepend("rain,price,sales")));
    }
}
