using System.Text.Json;
using CausalDantzig.Reports;
using CausalDantzig.Solvers.OrTools;

namespace Tests;

public class RoundTripTests
{
    private static readonly Study Sites = Table.ReadStudy([SamplePath("four_sites")], Roles);

    [Fact]
    public void OptionsComeBackEqual()
    {
        FitOptions[] all =
        [
            new(),
            new()
            {
                Lambda = 0.1,
                Preselect = Preselect.Cv,
                Solver = OrToolsSolver.Glop,
            },
            new()
            {
                Lambda = Lambda.CvOneStdError,
                Preselect = 3,
                Gamma = 2,
                Conditions = Conditions.Means,
            },
        ];
        Assert.Equal(all, Again(all));
        Assert.Contains("\"Lambda\":0.1", JsonSerializer.Serialize(all[1]));
        Assert.Equal(
            [StrongEffect.OutsideRange, StrongEffect.StdErrors(3)],
            Again(new[] { StrongEffect.OutsideRange, StrongEffect.StdErrors(3) })
        );
        Assert.Equivalent(
            new ScreenOptions { Knockouts = true, Targets = ["a"] },
            Again(new ScreenOptions { Knockouts = true, Targets = ["a"] })
        );
        Assert.Equivalent(
            Roles with
            {
                Controls = ["a"],
                Normalize = true,
            },
            Again(Roles with { Controls = ["a"], Normalize = true })
        );
    }

    [Fact]
    public void AFitComesBackWhole() =>
        Assert.All(
            [
                Table.ReadStudy([SamplePath("network")], Roles).Analyze(),
                Presets.Example(1).Sample(1, 50, 50).Analyze(new() { Level = 0.9999 }),
                Sites.Fit(
                    new()
                    {
                        Lambda = Lambda.Cv,
                        Refit = true,
                        Method = Method.Hybrid,
                        Stability = 3,
                    }
                ),
                Table
                    .ReadStudy(
                        [SamplePath("panel")],
                        Roles with
                        {
                            Controls = ["subject"],
                            Transform = Transform.Asinh,
                        }
                    )
                    .Fit(new() { Method = Method.Drig, Gamma = 1 }),
            ],
            fit =>
            {
                var copy = Again(fit);
                Assert.Equal(
                    (fit.ToString(), ResultJson.Of(fit), fit.Model.ToJson()),
                    (copy.ToString(), ResultJson.Of(copy), copy.Model.ToJson())
                );
                Close(fit.Path?.At(fit.Lambda!.Value * 1.3) ?? [], copy.Path?.At(fit.Lambda!.Value * 1.3) ?? [], 1e-12);
            }
        );

    [Fact]
    public void ComparisonsScreensAndValidationsDoToo()
    {
        var genes = Presets.Knockout(1, 12, 12).Sample(1, Enumerable.Repeat(30, 13));
        var validation = genes.ValidateOnEdges([("G1", "G2"), ("G3", "G5")], new() { Knockouts = true });
        Assert.Equal(Sites.Compare().ToString(), Again(Sites.Compare()).ToString());
        Assert.Equal(genes.Screen().ToString(), Again(genes.Screen()).ToString());
        Assert.Equal(
            Report.Html(validation.Ranking!, validation),
            Report.Html(Again(validation).Ranking!, Again(validation))
        );
    }

    [Fact]
    public void RecordsWithMissingValuesGiveWhatATableGives()
    {
        (double? X, double Y, string? Site)[] records =
        [
            (1, 2, "a"),
            (2, 5, "a"),
            (null, 1, "a"),
            (4, 1, "b"),
            (9, 3, "b"),
            (1, double.NaN, "b"),
            (1, 1, null),
        ];
        var (ours, theirs) = (
            Study.FromRecords(records, ("Y", row => row.Y), row => row.Site, [("X", row => row.X)]),
            Read("X,Y,env\n1,2,a\n2,5,a\n,1,a\n4,1,b\n9,3,b\n1,NA,b\n1,1,\n")
        );
        Same(theirs, ours);
        Assert.Equal((3, "rows-dropped"), (ours.Fit().RowsDropped, ours.Fit().Warnings[^1].Code));
    }

    /// <summary>Through the default options, and then through the web's.</summary>
    private static T Again<T>(T value) =>
        JsonSerializer.Deserialize<T>(
            JsonSerializer.Serialize(
                JsonSerializer.Deserialize<T>(JsonSerializer.Serialize(value)),
                JsonSerializerOptions.Web
            ),
            JsonSerializerOptions.Web
        )!;
}
