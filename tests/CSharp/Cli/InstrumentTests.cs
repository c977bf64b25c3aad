namespace Tests;

public sealed class InstrumentTests : IDisposable
{
    private const string Demand = "--target quantity --predictors price --controls income --instruments wind,fuel";

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    /// <summary>From tests/reference/sandwich.R.</summary>
    [Theory]
    [InlineData("market", Demand, -0.9358265650747, 0.1427500185699)]
    [InlineData("market", Demand + " --cluster town", -0.9358265650747, 0.1064086545877)]
    [InlineData("market", Demand + " --controls town --cluster town", -0.8232691449222, 0.08168086786092)]
    [InlineData(
        "four_sites",
        "--target Y --env env --predictors X1,X2 --controls X4",
        0.9477303503345,
        0.05851955028709
    )]
    [InlineData(
        "panel",
        "--target Y --env env --predictors X1 --controls subject --cluster subject",
        1.019363701144,
        0.0327258853089
    )]
    [InlineData("small_sites", "--target Y --env env --predictors X1 --cluster env", 0.9016429113232, 0.09370452709169)]
    public void TwoStageLeastSquaresIsRs(string sample, string options, double estimate, double stdError)
    {
        var row = Json("fit", SamplePath(sample), options + " --method tsls").Rows.First().Value;
        Close([estimate, stdError], [row.GetProperty("estimate").GetDouble(), row.GetProperty("stdError").GetDouble()]);
    }

    [Fact]
    public void AnAnchorFitWithInstrumentsPrintsItsGamma() =>
        Assert.Contains(
            "\nGamma: 30\n",
            Tool(["fit", SamplePath("market"), .. $"{Demand} --method anchor --gamma 30".Split(' ')]).Succeeded().Output
        );

    [Fact]
    public void TheFirstStagesStrengthIsTheAnalysisOfVariancesF()
    {
        // The sums of squares are 2.5 between the groups, on 1 degree of freedom, and 20 within them, on 8.
        double[][] x = [.. Enumerable.Range(0, 10).Select(row => new double[] { (row % 5) + (row / 5) })];
        var study = Study.FromRows(
            x,
            [1, 3, 2, 5, 4, 4, 2, 6, 5, 9],
            Enumerable.Range(0, 10).Select(row => $"{row / 5}")
        );
        Assert.Contains(
            study.Fit(new() { Method = Method.Tsls }).Warnings,
            warning => warning.Message.Contains("strength 1;")
        );
    }

    [Fact]
    public void OneInstrumentIdentifiesTwoEffectsThroughSpreads()
    {
        var random = new Random(1);
        double[] w = [.. Enumerable.Range(0, 20_000).Select(_ => random.NextDouble())],
            hidden = [.. w.Select(_ => random.Normal())];
        double[] Predictor(double slope) =>
            [.. w.Select((own, row) => hidden[row] + (Math.Exp(slope * own) * random.Normal()))];
        double[] first = Predictor(1.5),
            second = Predictor(-2);
        Dictionary<string, double[]> columns = new()
        {
            ["A"] = first,
            ["B"] = second,
            ["w"] = w,
            ["Y"] = [.. hidden.Select((own, row) => first[row] - (2 * second[row]) + own + random.Normal())],
        };
        var study = Study.FromInstruments(columns, "Y", ["w"]);
        var fit = study.Analyze(new() { Level = 0.999 });
        Assert.True(
            fit["A"].ShownInterval!.Contains(1)
                && fit["B"].ShownInterval is { Lower: > -2.5 and < -2, Upper: > -2 and < -1.5 },
            fit.ToString()
        );
        string[] groups = [.. w.Select((_, row) => $"g{row / 100}")];
        Assert.Equal(200, Study.FromInstruments(columns, "Y", ["w"], new() { Clusters = groups }).Analyze().Clusters);
        Assert.Equal(["ols", "spreads"], fit.CrossChecks.Select(check => check.Name));
        Assert.Throws<NotIdentifiedException>(() => study.Fit(new() { Method = Method.Tsls }));
        Assert.All(
            new Action[] { () => study.Rank(), () => study.Summarize(), () => study.Icp(), () => study.GramShift() },
            call => Assert.Contains("`Instruments` cannot be used", Assert.Throws<InvalidOptionException>(call).Message)
        );
    }

    [Fact]
    public void ADoseThatIsZeroWithoutTheOfferGivesOnlyItsMean()
    {
        var random = new Random(2);
        string table = scratch.Write(
            "t.csv",
            "x,y,offer\n"
                + string.Concat(
                    Enumerable
                        .Range(0, 400)
                        .Select(row => $"{row % 2 * random.NextDouble()},{random.Normal()},{row % 2}\n")
                )
        );
        Assert.Equal(
            "means",
            Json("analyze", table, "--target y --instruments offer").Json.GetProperty("conditions").GetString()
        );
    }

    [Fact]
    public void RowsThatAreReadForEachPassGiveTheSame()
    {
        var roles = new TableRoles
        {
            Target = "quantity",
            Predictors = ["price"],
            Instruments = ["wind", "fuel"],
            Controls = ["town"],
        };
        Assert.Equal(
            Table.ReadStudy([SamplePath("market")], roles).Analyze().ToString(),
            Table.ReadStudy([SamplePath("market")], roles, new() { MemoryBudget = 1 }).Analyze().ToString()
        );
    }

    [Fact]
    public void WhatCannotServeIsRefusedOrWarnedOf()
    {
        const string Price = "--target quantity --predictors price ";
        Json("analyze", SamplePath("market"), Price + "--instruments weather").Refused(1, "must be a number");
        Json("analyze", SamplePath("market"), Price + "--instruments wind --env weather").Refused(2, "--env");
        Json("analyze", SamplePath("market"), Price + "--env wind").Refused(1, "--instruments");
        Json("analyze", SamplePath("network"), "--target Y --exclude env --instruments X1,X2,X3")
            .Refused(1, "at most 2500");
        Assert.Contains(
            "numeric-environment",
            Json("fit", SamplePath("market"), Price + "--env wind --method anchor").Warnings
        );
        Assert.Equal(["price"], Json("fit", SamplePath("market"), Price + "--method ols").Chosen);
    }

    [Fact]
    public void SavedResultsGiveTheTableOfTheirFits()
    {
        string[] call = ["compare", SamplePath("market"), .. Demand.Split(' '), "--cluster", "town"];
        Tool([.. call, "--output", scratch["saved.json"]]).Succeeded();
        string table = Tool([.. call, "--format", "markdown"]).Succeeded().Output;
        Assert.Equal(table, Tool("table", scratch["saved.json"]).Output);
        Assert.Contains("| Clusters | 40 | 40 | 40 |", table);
        Assert.Equal(
            Tool([.. call, "--format", "latex"]).Output,
            Tool("table", scratch["saved.json"], "--format", "latex").Output
        );
        Assert.Contains("--format latex", Tool([.. call, "--output", scratch["plain.tex"]]).Error);
        Tool("table", Fixture("Stored/model-v1.json")).Refused(1, "not a saved result");
    }

    [Fact]
    public void TheCsvHasTheSetThatTheTextShows()
    {
        string[] call = ["analyze", SamplePath("market"), .. Demand.Split(' ')];
        string[][] csv = Tool([.. call, "--format", "csv"]).Csv;
        Assert.Equal(["shownLower", "shownUpper"], csv[0][^2..]);
        Assert.Contains($"[{double.Parse(csv[1][^2]):g4}, {double.Parse(csv[1][^1]):g4}]", Tool(call).Output);
    }

    [Theory]
    [InlineData("--target nothing --env town", "unknown-name")]
    [InlineData("--target quantity --bogus", "invalid-option")]
    public void AnErrorIsJsonToo(string options, string code) =>
        Assert.Equal(
            code,
            System
                .Text.Json.JsonElement.Parse(Json("analyze", SamplePath("market"), options).Output)
                .GetProperty("error")
                .GetProperty("code")
                .GetString()
        );
}
