using System.Xml.Linq;
using CausalDantzig.Reports;

namespace Tests;

public class ReportTests
{
    private static readonly Study Chain = Presets.Chain(10).Sample(1, 200, 200);

    [Fact]
    public void AFitHasThePlotsThatApply()
    {
        static string Names(FitOptions options) =>
            string.Join(' ', Report.Plots(Chain.Fit(options)).Select(plot => plot.Name));
        Assert.Equal("estimates residuals inner-products", Names(new()));
        Assert.Equal(
            "estimates path cross-validation stability residuals inner-products",
            Names(new() { Lambda = Lambda.Cv, Stability = 5 })
        );
        Assert.Equal("estimates path residuals inner-products", Names(new() { Lambda = 1e9 }));
    }

    [Fact]
    public void AReportLeadsWithTheAnswerAndWarningsAndEndsWithTheOptions()
    {
        string html = Report.Html(
            Chain.Fit(
                new()
                {
                    Preselect = 2,
                    Stability = 2,
                    Seed = 77,
                }
            ),
            "the command"
        );
        int[] places =
        [
            .. new[]
            {
                "more of X2 changes",
                "post-selection",
                "<svg",
                "<td>77</td>",
                "CausalDantzig 1.",
                "the command",
            }.Select(part => html.IndexOf(part)),
        ];
        Assert.True(places[0] > 0);
        Assert.Equal(places.Order(), places);
        Assert.DoesNotMatch("(src|href)=|<script|@import", html);
    }

    [Fact]
    public void PlotsAreFilesAndTheSettingsAreTrue()
    {
        using var scratch = new Scratch();
        Tool(
                "fit",
                SamplePath("small_sites"),
                "--target",
                "Y",
                "--env",
                "env",
                "--method",
                "anchor",
                "--plots",
                scratch["new/plots"],
                "--report",
                scratch["r.html"]
            )
            .Succeeded();
        string[] files = [.. Directory.GetFiles(scratch["new/plots"]).Order()];
        Assert.Equal(
            ["estimates.svg", "inner-products.svg", "residuals.svg", "shift-risks.svg"],
            files.Select(Path.GetFileName)
        );
        Assert.All(files, file => Assert.Equal("{http://www.w3.org/2000/svg}svg", XElement.Load(file).Name.ToString()));
        Assert.DoesNotMatch(@"and \d+ more</td>", File.ReadAllText(scratch["r.html"]));
        Assert.Matches(
            @"class=""answer"">At .{1,6} = 5, the worst squared error .* against .* for least squares",
            File.ReadAllText(scratch["r.html"])
        );
        Assert.DoesNotContain("If the model holds", File.ReadAllText(scratch["r.html"]));
        var folded = Table
            .ReadStudy([SamplePath("panel")], Roles with { FoldColumn = "subject" })
            .Fit(new() { Lambda = Lambda.Cv });
        Assert.Contains("<td>folds</td>\n<td>40</td>", Report.Html(folded));
    }

    [Fact]
    public void AScreensReportLeadsWithWhetherItCanBeBelieved()
    {
        var genes = Presets.Knockout(1, 12, 12).Sample(1, Enumerable.Repeat(30, 13));
        var worst = genes.Rank(new() { Knockouts = true }).Edges[^1];
        var validation = genes.ValidateOnEdges([(worst.Cause, worst.Effect)], new() { Knockouts = true });
        Assert.Contains(
            "class=\"answer\">The screen did not beat chance",
            Report.Html(validation.Ranking!, validation)
        );
        Assert.Contains("id=\"graph\"", Report.Html(validation.Ranking!));
    }

    [Fact]
    public void TheEstimatesOfARejectedFitAreDrawnAsUnclaimed()
    {
        var study = Table.ReadStudy([SamplePath("faulty_site")], Roles with { Environment = "site" });
        int Dashes(Fit fit) => Report.Plots(fit)[0].Svg.Split("stroke-dasharray").Length;
        var (rejected, partial) = (study.Analyze(new() { KeepAll = true }), study.Analyze());
        Assert.Equal((VerdictCodes.Rejected, VerdictCodes.Partial), (rejected.Verdict.Code, partial.Verdict.Code));
        Assert.Equal(Dashes(partial) + 3, Dashes(rejected));
    }

    [Fact]
    public void NamesStayText()
    {
        const string Name = "<b>x_{1}</b>&\u0002";
        var study = Read(File.ReadAllText(SamplePath("example")).Replace("X2", Name).Replace(",1\n", ",</svg><i>\n"));
        var (fit, screen) = (study.Fit(new() { Lambda = Lambda.Cv, Stability = 3 }), study.Screen());
        Assert.All(
            [Report.Html(fit), Report.Html(study.Compare()), Report.Html(screen)],
            html => Assert.DoesNotMatch("<b>x|<i>", html)
        );
        Assert.All(
            Report.Plots(fit).Concat(Report.Plots(screen)),
            plot => Assert.Equal("svg", XElement.Parse(plot.Svg).Name.LocalName)
        );
        Assert.Contains("<b>x_{1}</b>&", XElement.Parse(Report.Plots(fit)[0].Svg).Value.Replace("\u200B", ""));
    }
}
