using Evidence;

namespace Tests;

/// <summary>
/// The first runs of the studies in evidence/. Each range is its nominal value give or take three Monte Carlo errors.
/// </summary>
public class SimulationTests
{
    private const int Runs = 400;

    [Theory]
    [InlineData("A")]
    [InlineData("B")]
    public void IntervalsCoverInThePapersModels(string model)
    {
        var found = PaperStudies.Coverage(
            seed => model == "A" ? Presets.A(seed) : Presets.B(seed),
            totalRows: 500,
            runs: 1500
        );
        Assert.InRange(found.Coverage.Value, 0.93, 0.97);
    }

    [Fact]
    public void OnlyTheCausalDantzigIsConsistentUnderAShiftInSpread()
    {
        static double Gain(Sem sem, FitOptions options) =>
            PaperStudies.Error(sem, options, 100, 100).Median / PaperStudies.Error(sem, options, 10_000, 100).Median;

        // A hundred times the rows divides a consistent estimator's squared error by about a hundred.
        Assert.InRange(Gain(Presets.Instrument(2, 0), PaperStudies.Iv), 30, 300);
        Assert.InRange(Gain(Presets.Instrument(2, 0), PaperStudies.Uncentred), 30, 300);
        Assert.InRange(Gain(Presets.Instrument(0, 2), PaperStudies.Uncentred), 30, 300);
        Assert.InRange(Gain(Presets.Instrument(0, 2), PaperStudies.Iv), 0.3, 3);
    }

    [Fact]
    public void TheChainsCauseStandsOut() =>
        Assert.True(PaperStudies.Chain(50, 200, 2.5, runs: 20).CauseIsLargest.Value >= 0.9);

    [Theory]
    [InlineData(2, "plain")]
    [InlineData(4, "unequal")]
    [InlineData(4, "heavy tails")]
    [InlineData(4, "measurement error")]
    [InlineData(20, "plain")]
    public void StrongShiftsGiveHonestIntervalsAndAnHonestTest(int environments, string data)
    {
        var scenario = new Ladder(environments, Moves.Both, 1)
        {
            IsUnequal = data == "unequal",
            StudentT = data == "heavy tails" ? 5 : null,
            MeasurementError = data == "measurement error" ? 1 : 0,
        };
        var found = scenario.Measure(Runs, withRobustSets: false);
        Assert.InRange(found.Coverage.Value, 0.917, 0.983);
        Assert.InRange(found.Rejections.Value, 0.017, 0.083);
        Assert.True((scenario with { Violation = 1 }).Measure(20, withRobustSets: false).Rejections.Value >= 0.9);
    }

    /// <summary>Its 6,000 fits would be a fifth of all the tests' time, so .ci/run asks for it apart.</summary>
    [Theory(Explicit = true)]
    [InlineData("small")]
    [InlineData("weak")]
    [InlineData("controls and clusters")]
    public void FullersSetsCoverWhereHybridsIntervalsDoNot(string data)
    {
        Scenario scenario = data switch
        {
            "small" => new(20, 30, 4),
            "weak" => new(20, 200, 1) { MeanShift = 0, SpreadShift = 0.3 },
            _ => new(4, 300, 2)
            {
                HasControls = true,
                ClusterSize = 10,
                ClustersSpan = true,
            },
        };
        var found = scenario.Measure(Method.Fuller, 2000);
        Assert.InRange(found.Coverage.Value, 0.93, 0.995);
        Assert.InRange(found.Rejections.Value, 0, 0.10);
        Assert.InRange(scenario.Measure(Method.Hybrid, Runs).Coverage.Value, 0, 0.9);
    }

    [Fact]
    public void TheKnockoutScreensIntervalsCoverUnderConfounding() =>
        Assert.InRange(KnockoutTables.Measure(60, 5, 8, networks: 20).Coverage.Value, 0.93, 1);

    [Fact]
    public void AWeakKnockoutsEstimateIsWithheld() =>
        Assert.InRange(KnockoutTables.Measure(60, 20, 1, networks: 20).Withheld.Value, 0.7, 0.95);

    /// <summary>The design in NumPy finds ten causes in 0.88 of such networks, and hardly ever claims a false one.</summary>
    [Fact]
    public void TheSearchFindsManyCauses()
    {
        static (bool IsExact, bool IsFalse) Search(int seed)
        {
            var (study, causes) = new Network { Causes = 10, Predictors = 40 }.Sample(seed);
            var fit = study.Analyze(new() { Threads = 1 });
            return (
                causes.Keys.ToHashSet().SetEquals(fit.Model.Inputs),
                fit.Coefficients.Any(row => row.Established == true && !causes.ContainsKey(row.Name))
            );
        }

        var found = ParallelEnumerable.Range(1, 50).Select(Search).ToArray();
        Assert.InRange(found.Count(each => each.IsExact), 37, 50);
        Assert.InRange(found.Count(each => each.IsFalse), 0, 4);
    }

    [Fact]
    public void ManyWeakShiftsThatBiasTheIntervalsAreWarnedOf()
    {
        var found = new Ladder(20, Moves.Mean, 0.1).Measure(60, withRobustSets: false);
        Assert.True(found.Coverage.Value < 0.9);
        Assert.True(found.SilentMisses.Value <= 0.05);
    }

    [Fact]
    public void WithoutAShiftRobustSetsStillCoverAndTheUserIsWarned()
    {
        var found = new Ladder(2, Moves.Spread, 0) { Method = Method.Dantzig, Rows = 200 }.Measure(Runs);
        Assert.InRange(found.RobustCoverage.Value, 0.917, 0.983);
        Assert.True(found.Warned.Value > 0.99);
    }
}
