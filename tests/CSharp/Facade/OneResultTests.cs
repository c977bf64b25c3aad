using CausalDantzig.Reports;
using Core = CausalDantzig;

namespace Tests;

/// <summary>Whichever way a result is reached, it holds all that was asked for.</summary>
public sealed class OneResultTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void EveryModelOfNormalisedRowsRepeatsTheNormalisation()
    {
        // Scaled to the median total of 100, Y is 2 X, and the third row has X = 15.
        string path = scratch.Write(
            "t.csv",
            "X,Y,Z,env\n10,20,70,a\n5,10,85,a\n30,60,110,a\n20,40,40,b\n1,2,47,b\n25,50,25,b\n"
        );
        var roles = Roles with { Predictors = ["X"], Normalize = true };
        var options = new FitOptions { Method = Method.Ols };
        var released = Core
            .FitModule.run(Core.FitOptionsModule.defaults, FSharpTable.ReadStudy([path], roles).ResultValue)
            .ResultValue.Model;
        Model[] models =
        [
            Model.FromJson(Core.ModelFile.toJson(released)),
            Table.ReadStudy([path], roles).Compare(options).Fits.Single(each => each.Method == Method.Ols).Fit!.Model,
        ];
        double[] expected = [20, 10, 30, 40, 4, 50];
        Close(expected, FSharpTable.Predict(released, path).ResultValue.Values);
        Assert.All(models, model => Close(expected, Table.Predict(model, path).Values));
    }

    [Theory]
    [InlineData(Transform.Log1p)]
    [InlineData(null)]
    public void TheTransformOfANormalisedModelCanBeGivenToOtherRows(Transform? applied)
    {
        string path = scratch.Write("t.csv", "X,Y,env\n1,3,a\n2,8,a\n4,24,a\n3,15,b\n5,35,b\n19,399,b\n");
        static Core.Fit Fit(Core.Study study) => Core.FitModule.run(Core.FitOptionsModule.defaults, study).ResultValue;
        Core.Study Read(TableRoles roles) => FSharpTable.ReadStudy([path], roles).ResultValue;
        var transform = Fit(Read(Roles with { Normalize = true, Transform = applied })).Model.Transform.Value;

        Assert.Equal(applied, Roles.WithTransform(transform).Transform);
        var model = Fit(Core.StudyModule.transform(transform, Read(Roles)).ResultValue).Model;
        Assert.Equal(applied is null ? null : Core.Transform.Log1p, model.Transform?.Value);

        // 1 + Y = (1 + X)², so the slope in logarithms is 2.
        Assert.Equal(applied is not null, Math.Abs(model.Coefficients.Head.Item2 - 2) < 1e-9);
    }

    [Fact]
    public void AComparisonSaysWhatWasAsked()
    {
        var study = Table.ReadStudy([SamplePath("panel")], Roles with { Cluster = "subject" });
        var comparison = study.Compare(new() { Conditions = Conditions.Spreads, Search = true });
        Assert.All(
            comparison.Fits.Select(each => each.Fit).OfType<Fit>(),
            fit => Assert.Equal((true, 40), (fit.Options.Search, fit.Clusters))
        );
        Assert.Contains("Clusters: 40", comparison.Summary());
        Assert.Matches(@"conditions</td>\s*<td>spreads[\s\S]*search</td>\s*<td>yes", Report.Html(comparison));
        Assert.DoesNotContain("<td>seed", Report.Html(comparison));
    }

    [Theory]
    [InlineData("analyze", "--seed 9", true)]
    [InlineData("analyze", "--stability 5", true)]
    [InlineData("analyze", "--level 0.9", false)]
    [InlineData("compare", "--folds 3", true)]
    [InlineData("compare", "--conditions spreads", false)]
    [InlineData("fit", "--gamma 2", true)]
    [InlineData("fit", "--gamma 2 --method anchor", false)]
    [InlineData("fit", "--lambda cv --folds 3 --seed 2", false)]
    [InlineData("fit", "--seed 2 --lambda cv", false)]
    public void AnOptionWithoutEffectIsNamed(string command, string option, bool isIgnored)
    {
        var run = Json(command, SamplePath("example"), "--target Y --env env " + option).Succeeded();
        Assert.Equal(isIgnored, run.Error.Contains($"{option.Split(' ')[0]} has no effect"));
    }

    [Fact]
    public void AShardIsNotCompleteOnceAControlIsCategorical()
    {
        // From the third row on, the batches come in the order 0, 1, 2, and so equal their places among the levels.
        string[] lines = File.ReadAllLines(Fixture("Stored/release-2/genes.csv"));
        string[] call =
        [
            "screen",
            scratch.Write("t.csv", string.Join('\n', [lines[0], .. lines[3..]])),
            "--env",
            "env",
            "--controls",
            "batch",
            "--shard",
            "1/2",
            "--output",
            scratch["1.json"],
        ];
        Tool(call).Succeeded();
        Assert.Contains("already complete", Tool(call).Error);
        Assert.DoesNotContain("already complete", Tool([.. call, "--categorical", "batch"]).Succeeded().Error);
        Tool([.. call[..^3], "2/2", "--output", scratch["2.json"]]).Succeeded();
        Tool("merge", scratch["1.json"], scratch["2.json"]).Refused(1, "other controls");
    }
}
