using System.Text.Json;

namespace Tests;

public sealed class ToolTests : IDisposable
{
    private static readonly string[] Example = [SamplePath("example"), "--target", "Y", "--env", "env"];
    private static readonly string[] Sites = [SamplePath("four_sites"), "--target", "Y", "--env", "env"];

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void JsonHasEveryFieldInFull()
    {
        var json = Tool(["fit", .. Example, "--format", "json"]).Json;
        var first = json.GetProperty("coefficients")[0];
        Assert.Equal(
            "method level target transform rowsDropped environments controls verdict coefficients intercept lambda "
                + "discrepancy invarianceTest crossValidation setAside warnings",
            string.Join(' ', json.EnumerateObject().Select(field => field.Name))
        );
        Assert.Equal(
            "name estimate stdError lower upper pValue shownLower shownUpper",
            string.Join(' ', first.EnumerateObject().Select(field => field.Name))
        );
        Close(
            [-0.0128327489591, 0.0550976676949],
            [first.GetProperty("estimate").GetDouble(), first.GetProperty("stdError").GetDouble()],
            1e-12
        );
        Assert.Equal(JsonValueKind.Null, json.GetProperty("lambda").ValueKind);
    }

    [Theory]
    [InlineData("--method gmm", 1.08134250139)]
    [InlineData("--method hybrid --intervals robust", 1.0311729161)]
    [InlineData("--baseline north --pool", 0.993627240641)]
    [InlineData("--solver highs", 1.03101603126)]
    [InlineData("--center none --no-scale --lambda 3 --solver glop", 0.607912798893)]
    public void OptionsGiveWhatOtherProgramsGive(string options, double first) =>
        Close(
            [first],
            [double.Parse(Tool(["fit", .. Sites, .. options.Split(' '), "--format", "csv"]).Csv[1][1])],
            1e-7
        );

    [Theory]
    [InlineData("--target YY --env env", 2, "Did you mean 'Y'")]
    [InlineData("--target Y --env env --predictors X1,Y", 2, "only one role")]
    [InlineData("--target Y --env env --lambda -1", 2, "negative")]
    [InlineData("--target Y --env env --lambda 0,5", 2, "a number, cv or cv-1se")]
    [InlineData("--target Y --env env --method best", 2, "dantzig, gmm, hybrid, iv, ols, fuller, anchor, drig or tsls")]
    [InlineData("--target Y --env env --colour", 2, "no option --colour")]
    [InlineData("--env env", 2, "--target")]
    [InlineData("--target Y --env env --lambda 0.01", 1, "least feasible lambda is 0.92567")]
    [InlineData("--target Y", 1, "only one environment")]
    [InlineData("--target Y --env X1", 1, "other environments")]
    public void AFailureHasItsExitCodeAndCause(string options, int exit, string cause) =>
        Tool(["fit", SamplePath("four_sites"), .. options.Split(' ')]).Refused(exit, cause);

    [Fact]
    public void WarningsStayOutOfTheResult()
    {
        var run = Tool(["fit", .. Sites, "--format", "csv"]);
        Assert.Equal(5, run.Csv.Length);
        Assert.Contains("--method hybrid", run.Error);
    }

    [Fact]
    public void StandardInputMayBeGzipped() =>
        Assert.Equal(
            Tool(["fit", .. Example]),
            ToolReading(Dialect.Gzip(File.ReadAllBytes(Example[0])), ["fit", "-", .. Example[1..]])
        );

    [Fact]
    public void ThreadsAndTheLocaleChangeNothing()
    {
        string[] call =
        [
            "fit",
            .. Example,
            "--lambda",
            "cv",
            "--stability",
            "20",
            "--level",
            "0.9",
            "--format",
            "json",
        ];
        var expected = Tool([.. call, "--threads", "1"]);
        var swedish = (System.Globalization.CultureInfo)System.Globalization.CultureInfo.InvariantCulture.Clone();
        (swedish.NumberFormat.NumberDecimalSeparator, swedish.NumberFormat.NegativeSign) = (",", "\u2212");
        System.Globalization.CultureInfo.CurrentCulture = swedish;
        Assert.Equal(expected, Tool([.. call, "--threads", "3"]));
        Assert.True(expected.Json.GetProperty("coefficients")[1].GetProperty("stability").GetDouble() > 0.5);
    }

    [Fact]
    public void ThreadsChangeNoBitOfTheSearch() =>
        Assert.Equal(
            Json("analyze", SamplePath("network"), "--target Y --env env --threads 1").Succeeded(),
            Json("analyze", SamplePath("network"), "--target Y --env env --threads 3")
        );

    [Fact]
    public void AnUnboundedSetHasNullEnds()
    {
        Tool("simulate", "example", "--n", "200", "--sigma", "1", "--output", scratch["flat.csv"]).Succeeded();
        var json = Tool(
            "fit",
            scratch["flat.csv"],
            "--target",
            "Y",
            "--env",
            "env",
            "--intervals",
            "robust",
            "--level",
            "0.9999",
            "--format",
            "json"
        ).Json;
        Assert.Equal(
            "[[null,null]]",
            JsonSerializer.Serialize(json.GetProperty("coefficients")[0].GetProperty("confidenceSet"))
        );
    }

    [Fact]
    public void CompareListsWhatAppliesAndWhatDoesNot()
    {
        var json = Tool(["compare", .. Sites, "--format", "json"]).Json;
        Assert.Equal(
            ["dantzig", "hybrid", "ols", "fuller"],
            json.GetProperty("fits").EnumerateArray().Select(fit => fit.GetProperty("method").GetString())
        );
        Assert.Equal("iv", json.GetProperty("notApplicable")[0].GetProperty("method").GetString());
        Assert.Contains("iv does not apply", Tool(["compare", .. Sites, "--format", "csv"]).Succeeded().Error);
    }

    [Fact]
    public void OutputNeverReplacesAnInputAndAFailureReplacesNothing()
    {
        string input = scratch.Write("in.csv", File.ReadAllText(Example[0])),
            earlier = scratch.Write("out.txt", "kept");
        Tool(["fit", input, .. Example[1..], "--save", Path.Combine(scratch.Folder, ".", "in.csv")])
            .Refused(2, "would overwrite an input");
        Tool(["fit", .. Sites, "--lambda", "0.01", "--output", earlier]).Refused(1);
        Assert.Equal((File.ReadAllText(Example[0]), "kept"), (File.ReadAllText(input), File.ReadAllText(earlier)));
        Assert.Equal(2, Directory.GetFiles(scratch.Folder).Length);
    }

    [Fact]
    public void ProgressTicksOnATerminalAndIsClearedAfterwards()
    {
        var screen = new MemoryStream();
        var line = new CausalDantzig.Cli.ProgressLine(screen, () => true);
        line.Set(new("reading", 0));
        line.Set(new("reading", 0.25));
        Assert.True(SpinWait.SpinUntil(() => screen.Length > 0, TimeSpan.FromMinutes(1)));
        line.Clear();
        Assert.Matches(
            @"^(\rreading 25% \(\d+ s, about \d+ (s|min) left\) *)+\r +\r$",
            Encoding.UTF8.GetString(screen.ToArray())
        );
    }

    [Fact]
    public void ANameCannotBecomeAFormula()
    {
        string input = scratch.Write("in.csv", File.ReadAllText(Example[0]).Replace("X1,X2,X3", "=1+1,-x,@y"));
        Assert.Equal(
            ["name", "'=1+1", "'-x", "'@y"],
            Tool(["fit", input, .. Example[1..], "--format", "csv"]).Csv.Select(row => row[0])
        );
    }

    [Theory]
    [InlineData("example", "X1,X2,X3,Y,env", 2)]
    [InlineData("a", "X1,X2,Y,env", 2)]
    [InlineData("b", "X1,X2,X3,X4,Y,env", 2)]
    [InlineData("chain --p 2", "X1,X2,Y,env", 2)]
    [InlineData("iv-strong", "X1,Y,env", 2)]
    [InlineData("iv-weak", "X1,Y,env", 2)]
    [InlineData("knockout --p 3", "G1,G2,G3,env", 4)]
    public void SimulateWritesEachModel(string model, string header, int environments)
    {
        var rows = Tool(["simulate", .. model.Split(' '), "--n", "7"]).Csv;
        Assert.Equal((header, 7 * environments), (string.Join(',', rows[0]), rows.Length - 1));
    }

    [Fact]
    public void ShardsMergeToTheWholeAndARerunSkipsThem()
    {
        Tool("simulate", "knockout", "--n", "30", "--p", "12", "--output", scratch["genes.csv"]).Succeeded();
        string[] screen = ["screen", scratch["genes.csv"], "--env", "env", "--baseline", "control", "--bootstrap", "3"];
        Run Shard(int index) =>
            Tool([.. screen, "--shard", $"{index}/3", "--output", scratch[$"{index}.shard"]]).Succeeded();
        Shard(1);
        Shard(3);
        Tool("merge", scratch["*.shard"]).Refused(1, "missing", "2/3");
        scratch.Write("2.shard", File.ReadAllText(scratch["1.shard"])[..100]);
        Tool("merge", scratch["*.shard"]).Refused(1, "2.shard", "truncated");
        Assert.Equal(("", true), (Shard(2).Error, Shard(1).Error.Contains("already complete")));
        Assert.Equal(Tool(screen).Succeeded(), Tool("merge", scratch["*.shard"]));
    }
}
