using System.ComponentModel;
using System.Reflection;
using System.Text.Json;
using CausalDantzig.Reports;

namespace Tests;

/// <summary>What a newcomer reaches for first must be right.</summary>
public sealed class FirstUseTests : IDisposable
{
    private static readonly TableRoles Market = new()
    {
        Target = "quantity",
        Environment = "weather",
        Predictors = ["price"],
        Controls = ["income", "town"],
    };

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void NothingIsSignificantUnderAVerdictThatClaimsNothing()
    {
        var barelyMoved = Table.ReadStudy([SamplePath("network")], Roles).Fit();
        var rejected = Table
            .ReadStudy([SamplePath("faulty_site")], Roles with { Environment = "site" })
            .Analyze(new() { KeepAll = true });
        Assert.Equal(["not-identified", "rejected"], [barelyMoved.Verdict.Code, rejected.Verdict.Code]);
        Assert.Contains(rejected.Coefficients, row => row.ShownInterval?.Contains(0) == false);
        foreach (var fit in new[] { barelyMoved, rejected })
        {
            Assert.DoesNotContain(fit.Coefficients, row => row.IsSignificant);
            Assert.DoesNotContain(Again(fit).Coefficients, row => row.IsSignificant);
            Assert.DoesNotContain(fit.Coefficients, row => Again(row).IsSignificant);
        }

        var found = Table.ReadStudy([SamplePath("network")], Roles).Analyze();
        Assert.Equal((true, true), (Again(found["X9"]).IsSignificant, Again(found["X9"]).Established));
        Assert.Equal(
            (false, null, null),
            (found["X1"].IsSignificant, found["X1"].Established, found["X1"].ShownInterval)
        );
    }

    [Fact]
    public void CompletionOffersOneRange() =>
        Assert.Equal(
            [
                "Established",
                "Estimate",
                "IsSignificant",
                "Name",
                "PValue",
                "ShownInterval",
                "Stability",
                "StdError",
                "ToString",
            ],
            typeof(Coefficient)
                .GetMembers(BindingFlags.Public | BindingFlags.Instance | BindingFlags.DeclaredOnly)
                .Where(member =>
                    member is not MethodInfo { IsSpecialName: true }
                    && !member.IsDefined(typeof(EditorBrowsableAttribute))
                )
                .Select(member => member.Name)
                .Order(StringComparer.Ordinal)
        );

    [Fact]
    public void AModelListsEveryColumnThatItNeeds_AndSuggestsNoStrangerForOne()
    {
        var model = Table.ReadStudy([SamplePath("market")], Market).Analyze().Model;
        Assert.Equal(["price"], model.Inputs);
        Assert.Equal(["price", "income", "town"], model.Columns);

        string? Nearest(string other) =>
            Assert.Throws<UnknownNameException>(() => model.Predict([new("price", [1]), new(other, [1])])).Nearest;
        Assert.Equal((null, "incomes"), (Nearest("wind"), Nearest("incomes")));

        model.Save(scratch["model.json"]);
        scratch.Write("rows.csv", "price,town,wind\n1,t1,2\n");
        var run = Tool("predict", scratch["model.json"], scratch["rows.csv"]);
        run.Refused(1, "income", "The model needs price, income, town");
        Assert.DoesNotContain("wind", run.Error);
        Assert.Null(
            Assert
                .Throws<UnknownNameException>(() =>
                    Table.ReadStudy([SamplePath("market")], Market with { Controls = ["region"] })
                )
                .Nearest
        );
    }

    [Fact]
    public void OneClusteringMayBeQuotedAsTwoMay() =>
        Assert.Equal(
            Table.ReadStudy([SamplePath("market")], Market with { Cluster = "town" }).Analyze().Summary(),
            Table.ReadStudy([SamplePath("market")], Market with { Cluster = "\"town\"" }).Analyze().Summary()
        );

    [Fact]
    public void TheVolcanoNamesItsHighestPoint_AndTheHeatMapHasAKey()
    {
        var effects = Table.ReadStudy([SamplePath("cells")], new() { Environment = "guide" }).TotalEffects();
        var plots = Report.PlotsOfEffects(effects).ToDictionary(plot => plot.Name, plot => plot.Svg);
        Assert.Contains($">{effects.Effects[0].Label} → {effects.Effects[0].Gene}<", plots["volcano"]);
        Assert.All(
            ["Standard errors from the baseline", "−8 or less", "+8 or more"],
            words => Assert.Contains(words, plots["heat-map"])
        );
    }

    private static T Again<T>(T value) => JsonSerializer.Deserialize<T>(JsonSerializer.Serialize(value))!;
}
