namespace Tests;

/// <summary>Tables for a paper.</summary>
public sealed class TableTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void RowsThatWereSetAsideAreNotCounted()
    {
        string sites = Sites("X");
        var found = Json("analyze", sites, "--target Y --env site");
        Assert.Equal("partial", found.Verdict);
        Assert.Contains("| Rows | 1800 |", Tool("table", scratch.Write("fit.json", found.Output)).Output);

        var kept = Json("analyze", sites, "--target Y --env site --keep-all");
        Assert.Equal("rejected", kept.Verdict);
        Assert.Contains("| Rows | 2100 |", Tool("table", scratch.Write("all.json", kept.Output)).Output);
    }

    [Fact]
    public void ABarInANameOpensNoCell() =>
        Assert.Contains(
            @"| a\|b | ",
            Tool("fit", Sites("a|b"), "--target", "Y", "--env", "site", "--format", "markdown").Succeeded().Output
        );

    [Theory]
    [InlineData("--transform log", "| Target | log(Y) |", "| log(X) | ")]
    [InlineData("--method anchor --gamma 30", "| γ | 30 |", "| (1) anchor |")]
    [InlineData("--pool --lambda 0.5", "| λ | 0.5 |", "| Pooled | yes |")]
    [InlineData(
        "--pool --lambda 0.5 --refit --center none",
        "| Predictors chosen by | λ, then refitted |",
        "| Centring | none |"
    )]
    [InlineData(
        "--method fuller --conditions spreads --controls site",
        "| Shifts used | spreads |",
        "| Fixed effect\\: site | yes |"
    )]
    public void WhatChangesANumbersMeaningShows(string options, string one, string other)
    {
        var saved = Json("fit", Sites("X"), "--target Y --env site " + options).Succeeded();
        string table = Tool("table", scratch.Write("fit.json", saved.Output)).Succeeded().Output;
        Assert.All([one, other], line => Assert.Contains(line, table));
    }

    [Fact]
    public void ALayoutSetsStarsDigitsAndLabels()
    {
        var study = Table.ReadStudy([Sites("X")], new() { Target = "Y", Environment = "site" });
        Fit found = study.Analyze(),
            rejected = study.Analyze(new() { KeepAll = true });
        var layout = new TableLayout
        {
            Stars = true,
            Digits = 2,
            Labels = new Dictionary<string, string> { ["x"] = "Dose" },
            ColumnLabels = ["Six", "All"],
        };
        string table = ResultTable.Create(TableFormat.Markdown, layout, found, rejected).Text.Replace("\\", "");
        Assert.StartsWith("|  | Six | All |", table);
        Assert.Contains(
            $"| Dose | {found["X"].Estimate:f2}*** | {rejected["X"].Estimate:f2} |\n|  | ({found["X"].StdError:f2}) |",
            table
        );
        Assert.Contains("| Set aside | s3 |  |", table);
        Assert.EndsWith("\n* p < 0.1, ** p < 0.05, *** p < 0.01\n", table);

        string saved = scratch.Write("fit.json", ResultJson.Of(found));
        Assert.Equal(
            ResultTable.Create(TableFormat.Markdown, layout with { ColumnLabels = ["Six"] }, found).Text,
            Tool("table", saved, "--stars", "--digits", "2", "--labels", "x=Dose", "--column-labels", "Six").Output
        );
        Tool("table", saved, "--labels", "Z=Dose").Refused(2, "no variable 'Z'");
        Tool("table", saved, "--column-labels", "a,b").Refused(2, "--column-labels", "has 1");
        Json("fit", Sites("X"), "--target Y --env site --stars").Refused(2, "--format latex");
    }

    [Fact]
    public void ACharacterThatLatexLacksIsWarnedOfAndTheAdviceWorks()
    {
        string[] call = ["fit", Sites("温度"), "--target", "Y", "--env", "site", "--format", "latex"];
        Assert.Matches("latex-characters.*温度.*--labels", Tool(call).Succeeded().Error);
        var labelled = Tool([.. call, "--labels", "温度=Σ CO₂ ≥ −1"]).Succeeded();
        Assert.DoesNotContain("latex-characters", labelled.Error);
        Assert.True(Ascii.IsValid(labelled.Output));
    }

    /// <summary>Seven sites of 300 rows, of which one acts on the target.</summary>
    private string Sites(string predictor)
    {
        var (random, text) = (new Random(2), new StringBuilder($"site,{predictor},Y\n"));
        for (int row = 0; row < 2100; row++)
        {
            var (site, hidden) = (row % 7, random.Normal());
            double x = 10 + site + hidden + random.Normal();
            text.Append($"s{site},{x},{x + hidden + random.Normal() + (site == 3 ? 3 : 0)}\n");
        }

        return scratch.Write("sites.csv", text.ToString());
    }
}
