using static Evidence.MonteCarlo;

namespace Evidence;

internal static class InferenceTables
{
    private const int Runs = 4000;

    private static readonly (string Note, Scenario Scenario)[] Scenarios =
    [
        ("", new(2, 200, 1)),
        ("no shift", new(2, 200, 1) { MeanShift = 0, SpreadShift = 0 }),
        ("a weak shift", new(20, 500, 1) { MeanShift = 0, SpreadShift = 0.3 }),
        ("", new(20, 30, 1)),
        ("", new(4, 100, 4)),
        ("", new(20, 30, 4)),
        ("", new(50, 10, 3)),
        ("", new(4, 100, 10)),
        ("log-normal noise", new(4, 300, 3) { IsLogNormal = true }),
        ("an effect that varies between rows", new(4, 300, 3) { EffectSpread = 0.5 }),
        ("the same, passed on to Y's effects", new(4, 300, 3) { EffectSpread = 0.5, SpreadPassesOn = true }),
        ("50 clusters in each", new(2, 1000, 1) { ClusterSize = 20 }),
        ("the same 30 clusters in each", new(4, 300, 2) { ClusterSize = 10, ClustersSpan = true }),
        ("controls", new(2, 200, 1) { HasControls = true }),
        ("controls", new(4, 100, 4) { HasControls = true }),
        ("controls", new(20, 30, 4) { HasControls = true }),
        (
            "controls, and the same 30 clusters",
            new(4, 300, 2)
            {
                HasControls = true,
                ClusterSize = 10,
                ClustersSpan = true,
            }
        ),
    ];

    public static void Print()
    {
        Heading(
            "Coverage and tests",
            "Environments × rows",
            "Predictors",
            "Data",
            "`fuller`'s set",
            "Its test's size",
            "Its power",
            "`hybrid`'s interval",
            "Its test's size"
        );
        foreach (var (note, scenario) in Scenarios)
        {
            var (fuller, hybrid) = (scenario.Measure(Method.Fuller, Runs), scenario.Measure(Method.Hybrid, Runs / 4));
            var power = (scenario with { Violation = 1 }).Measure(Method.Fuller, Runs / 8).Rejections;
            Row(
                $"{scenario.Environments} × {scenario.Rows}",
                $"{scenario.Predictors}",
                note,
                fuller.Coverage.AsShare(),
                fuller.Rejections.AsShare(),
                power.AsShare(),
                hybrid.Coverage.AsShare(),
                hybrid.Rejections.AsShare()
            );
        }
    }
}
