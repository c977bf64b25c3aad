using static Evidence.MonteCarlo;

namespace Evidence;

/// <summary>Prints how the intervals, the test and the warnings behave.</summary>
internal static class InferenceTables
{
    private const int Runs = 2000;
    private const double Strong = 1,
        Weak = 0.1;

    private static readonly int[] EnvironmentCounts = [2, 4, 20];
    private static readonly string[] Measures =
    [
        "Wald coverage",
        "Robust coverage",
        "Median error",
        "Test's size",
        "Warned",
        "Missed, unwarned",
    ];

    public static void Print()
    {
        Shifts();
        Departures();
        SmallEnvironments();
        WeakShifts();
    }

    private static void Shifts()
    {
        Heading("Shifts", ["Environments", "Shift", .. Measures, "Test's power"]);
        foreach (int count in EnvironmentCounts)
        {
            foreach (var (name, strength) in new[] { ("strong", Strong), ("weak", Weak) })
            {
                foreach (var moves in new[] { Moves.Mean, Moves.Spread, Moves.Both })
                {
                    WithPower(new(count, moves, strength), $"{count}", $"{name}, {moves}".ToLowerInvariant());
                }
            }

            WithPower(new(count, Moves.Both, 0), $"{count}", "absent");
        }
    }

    private static void Departures()
    {
        Heading("Other data and methods", ["Environments", "Change", .. Measures, "Test's power"]);
        foreach (int count in EnvironmentCounts)
        {
            var usual = new Scenario(count, Moves.Both, Strong);
            WithPower(usual with { IsUnequal = true }, $"{count}", "unequal sizes");
            WithPower(usual with { StudentT = 5 }, $"{count}", "t noise, 5 df");
            WithPower(usual with { MeasurementError = 1 }, $"{count}", "measurement error");
            WithPower(usual with { Predictors = 2 }, $"{count}", "two predictors");
            WithPower(usual with { Method = Method.Gmm }, $"{count}", "`gmm`");
        }
    }

    private static void SmallEnvironments()
    {
        Heading("Small environments", ["Environments", "Predictors", "Rows", .. Measures]);
        foreach (
            var (count, predictors, rows) in new[]
            {
                (4, 1, 30),
                (4, 1, 100),
                (20, 1, 30),
                (20, 1, 100),
                (20, 1, 400),
                (4, 4, 100),
                (4, 4, 400),
                (4, 4, 2000),
            }
        )
        {
            var found = new Scenario(count, Moves.Both, Strong) { Predictors = predictors, Rows = rows }.Measure(Runs);
            Row([$"{count}", $"{predictors}", $"{rows}", .. Cells(found)]);
        }
    }

    private static void WeakShifts()
    {
        Heading("The closed form as the shift fades", ["Added standard deviation", .. Measures]);
        foreach (double spread in new[] { 3, 2, 1.5, 1, 0.6, 0.3, 0 })
        {
            Row([
                $"{spread}",
                .. Cells(
                    new Scenario(2, Moves.Spread, spread / 3) { Method = Method.Dantzig, Rows = 200 }.Measure(Runs)
                ),
            ]);
        }

        var quiet = Share(
            Repeat(
                Runs,
                seed => Presets.Example().Sample(seed, 1000, 1000).Fit(new() { Threads = 1 }).Warnings.Count == 0
            )
        );
        Console.WriteLine($"\nShare of samples of the paper's example without any warning: {quiet.AsShare()}.");
    }

    private static void WithPower(Scenario scenario, params string[] labels)
    {
        var violated = (scenario with { Violation = 0.2 }).Measure(Runs / 4, withRobustSets: false);
        Row([.. labels, .. Cells(scenario.Measure(Runs)), violated.Rejections.AsShare()]);
    }

    private static string[] Cells(Performance found) =>
        [
            found.Coverage.AsShare(),
            found.RobustCoverage.AsShare(),
            $"{found.MedianError:g2}",
            found.Rejections.AsShare(),
            found.Warned.AsShare(),
            found.SilentMisses.AsShare(),
        ];
}
