namespace Tests;

/// <summary>Published data, which is not part of the project. docs/inference.md gives the sources.</summary>
public class RealDataTests
{
    [Fact]
    public void TheRedLampIsFoundByHybridAndMissedWithAWarningByThePapersRecipe()
    {
        var study = Table.ReadStudy(
            [RealData("light_tunnel/uniform_reference.csv"), RealData("light_tunnel/uniform_red_strong.csv")],
            new() { Target = "ir_2", Predictors = ["red"] }
        );
        Expect(study.Fit(), 47.389092328, 45.1274630984, 1e-9); // NumPy
        Assert.Equal(["weak-shift", "mean-shift-unused"], study.Fit().Warnings.Select(warning => warning.Code));
        Expect(study.Fit(new() { Method = Method.Hybrid }), 20.021807222, 0.077719757706, 1e-8); // NumPy
    }

    [Fact]
    public void ControlsGiveTheStandardErrorOfRsIvreg()
    {
        var roles = new TableRoles
        {
            Target = "lwage",
            Environment = "nearc4",
            Predictors = ["educ"],
            Controls = ["exper", "expersq", "black", "smsa", "south"],
        };
        Expect(
            Table.ReadStudy([RealData("schooling/card.csv")], roles).Fit(new() { Method = Method.Iv }),
            0.13228884,
            0.04852134,
            2e-5
        );
    }

    [Fact]
    public void SachsWorkbooksThatSpellTheirColumnsDifferentlyGiveWhatNumPyGives()
    {
        var roles = new TableRoles
        {
            Target = "plcg",
            Predictors = ["PIP2", "PIP3"],
            Transform = Transform.Asinh,
        };
        Expect(
            Table.ReadStudy([RealData("sachs/1. cd3cd28.xls"), RealData("sachs/8. pma.xls")], roles).Fit(),
            -0.0204002269105,
            0.234519869839,
            1e-9
        );
    }

    [Fact]
    public void AnalyzeFindsTheFishMarketsElasticityAsNumPyDoes() =>
        Expect(
            Table
                .ReadStudy(
                    [RealData("fish/fulton.csv")],
                    new()
                    {
                        Target = "q",
                        Environment = "Stormy",
                        Predictors = ["p"],
                    }
                )
                .Analyze(new() { Conditions = Conditions.Both }),
            -1.03006797049,
            0.464030613942,
            1e-9
        );

    [Theory]
    [InlineData("ir_1")]
    [InlineData("ir_2")]
    [InlineData("vis_1")]
    [InlineData("vis_2")]
    public void AnalyzeNamesTheLampsAsASensorsCauses(string sensor)
    {
        var roles = new TableRoles
        {
            Target = sensor,
            Environment = "env",
            ExcludeEnvironments = [$"t_{sensor}_weak", $"t_{sensor}_strong"],
        };
        Assert.Equal(
            ["red", "green", "blue"],
            Table.ReadStudy([RealData("light_tunnel_sensors/runs.csv")], roles).Analyze().Model.Inputs
        );
    }

    [Theory]
    [InlineData("anndataR_example.h5ad", "leiden", null, 4791.2249)]
    [InlineData("anndataR_example.h5ad", "leiden", "dense_X", 9675.0000158)] // h5py
    [InlineData("anndata_v0.7.8.h5ad", "obs_cat", null, 302)]
    [InlineData("10x_v3.h5", "barcode", null, 41549)]
    public void ASingleCellMatrixHasItsKnownSum(string name, string labels, string? layer, double sum)
    {
        var study = Table.ReadStudy(
            [RealData("anndata/" + name)],
            new() { Environment = labels },
            new() { Layer = layer }
        );
        Close([sum], [study.Moments().Sum(part => part.Count * part.Mean().Sum())], 1e-7);
    }

    [Theory]
    [InlineData("net1", "net1", 0.64, 0.38)]
    [InlineData("net2", "net2", 0.52, 0.38)]
    [InlineData("net1-five-rows", "net1", 0.72, 0.45)]
    [InlineData("net2-five-rows", "net2", 0.68, 0.49)]
    public void TheKnockoutScreenBeatsTheMeanDifferenceOnDream4(
        string data,
        string network,
        double least,
        double meanDifference
    )
    {
        var scores = Table
            .ReadStudy([RealData($"dream4/{data}.csv")], new() { Environment = "env" })
            .ValidateOnEdges(Table.ReadEdges(RealData($"dream4/{network}-edges.csv")), new() { Knockouts = true })
            .Scores;
        Assert.InRange(scores[0].AveragePrecision, least, 1);
        Assert.Equal(meanDifference, scores.Single(score => score.Name == "meanDifference").AveragePrecision, 0.005); // NumPy
    }

    private static void Expect(Fit fit, double estimate, double stdError, double tolerance) =>
        Close([estimate, stdError], [fit.Coefficients[0].Estimate, fit.Coefficients[0].StdError!.Value], tolerance);
}
