using System.Text.Json;

namespace Tests;

public sealed class ScreenTests : IDisposable
{
    private static readonly string[] Screen = ["screen", SamplePath("cells"), "--env", "guide"];
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("G1,G2\nG2,G3\nG3,G4\n")]
    [InlineData("G1\tG2\tActivation\t1000\nG2\tG3\tRepression\t12;13\nG3\tG4\tUnknown\t7\n")]
    [InlineData("G1 G2 1\nG2 G3 1\nG3 G4 1\nG4 G5 0\n")]
    public void AListOfEdgesNeedsNoHeader(string edges) =>
        Assert.Contains(
            "\"truePairs\": 3",
            Tool([
                    .. Screen,
                    "--knockouts",
                    "--known-edges",
                    scratch.Write("e.txt", edges.Replace(' ', '\t')),
                    "--format",
                    "json",
                ])
                .Succeeded()
                .Output
        );

    [Fact]
    public void AnUnknownHeaderAboveWeightsIsRefused() =>
        Tool([.. Screen, "--known-edges", scratch.Write("e.csv", "a,b,real\nG1,G2,0\n")])
            .Refused(1, "cause and effect");

    [Fact]
    public void AnUnknownBaselineGetsTheLabels() =>
        Tool([.. Screen, "--effects", "--baseline", "G99"]).Refused(2, "NT_1");

    [Fact]
    public void AValidationsCsvHoldsTheCurveOfItsJson()
    {
        string Curve(string name)
        {
            Tool([
                    .. Screen,
                    "--knockouts",
                    "--known-edges",
                    SamplePath("cells_edges"),
                    "--validation-output",
                    scratch[name],
                ])
                .Succeeded();
            return File.ReadAllText(scratch[name]);
        }

        string[][] rows = [.. Curve("curve.csv").TrimEnd().Split('\n').Select(line => line.Split(','))];
        var points = JsonElement.Parse(Curve("curve.json")).GetProperty("curve").EnumerateArray().ToArray();
        Assert.NotEmpty(points);
        Assert.Equal(
            points.SelectMany(point => rows[0].Select(field => point.GetProperty(field).Deserialize<double?>())),
            rows[1..].SelectMany(row => row.Select(cell => cell == "" ? (double?)null : double.Parse(cell)))
        );
    }

    [Fact]
    public void CombinedShardsMergeToTheWholeScreen()
    {
        string[] combined = [.. Screen, "--knockouts", "--score", "combined"];
        Tool([.. combined, "--shard", "2/2", "--output", scratch["2.json"]]).Succeeded();
        Assert.Equal(
            Tool([.. combined, "--format", "csv"]).Succeeded().Output,
            Tool("merge", Fixture("Stored/shard-v3-1of2.json"), scratch["2.json"], "--format", "csv").Succeeded().Output
        );
        Tool([.. Screen, "--knockouts", "--shard", "1/2", "--output", scratch["1.json"]]).Succeeded();
        Tool("merge", scratch["1.json"], scratch["2.json"]).Refused(1, "options");
    }

    [Fact]
    public void EffectsSurviveJsonAndTheirReportHasBothPlots()
    {
        var effects = Table.ReadStudy([SamplePath("cells")], new TableRoles { Environment = "guide" }).TotalEffects();
        string json = JsonSerializer.Serialize(effects);
        Assert.Equal(effects.ToString(), JsonSerializer.Deserialize<TotalEffects>(json)!.ToString());
        Tool([.. Screen, "--effects", "--report", scratch["r.html"]]).Succeeded();
        Assert.Matches("(?s)control labels.*Sizes and evidence.*Labels by genes", File.ReadAllText(scratch["r.html"]));
    }

    [Theory]
    [InlineData("yeast/inductions.csv", "yeast/edges.csv", 0.101, 0.097)]
    [InlineData("knockouts/deletions.csv", "knockouts/deletions-edges.csv", 0.090, 0.086)]
    public void TheCombinedScoreBeatsTheMeanDifferenceOnYeast(string table, string edges, double ours, double rival)
    {
        // The expected precisions are those of a NumPy program.
        var found = Json(
                "screen",
                RealData(table),
                $"--env env --knockouts --score combined --listed-causes --known-edges {RealData(edges)}"
            )
            .Succeeded()
            .Output;
        var precisions = JsonDocument
            .Parse(found)
            .RootElement.GetProperty("validation")
            .GetProperty("averagePrecision");
        Assert.Equal(ours, precisions.GetProperty("screen").GetDouble(), 3);
        Assert.Equal(rival, precisions.GetProperty("meanDifference").GetDouble(), 3);
    }
}
