using static Evidence.Draws;
using static Evidence.MonteCarlo;

namespace Evidence;

/// <summary>How often the set of <c>analyze</c> holds the effect, which is 1, in trials and panels.</summary>
internal static class TrialTables
{
    private const int Runs = 2000;

    private static readonly (string Name, Func<Random, Study> Draw)[] Designs =
    [
        ("an offer, without which nobody is treated", random => Trial(random, [0, 0.6], 400)),
        ("an encouragement", random => Trial(random, [0.1, 0.5], 1500)),
        ("20 judges", random => Trial(random, Fill(20, judge => 0.05 + (0.024 * judge)), 200)),
        ("a dose that is zero without the offer", random => Trial(random, [0, 0.6], 400, hasDose: true)),
        ("150 firms in 6 years", random => Panel(random, 900, row => (row / 6, row % 6, row % 6 / 3))),
        (
            "the same, and 600 firms of one row",
            random => Panel(random, 1500, row => row < 900 ? (row / 6, 0, row % 6 / 3) : (row, 0, 0))
        ),
        (
            "firms of 2 rows in one environment, and of 10 in the other",
            random => Panel(random, 1600, row => row < 800 ? (row / 2, 0, 0) : (400 + (row / 10), 0, 1))
        ),
        (
            "400 firms in 2 years, without `--cluster`",
            random => Panel(random, 800, row => (row / 2, 0, row % 2), isClustered: false)
        ),
        (
            "20 firms in 3 years, without `--cluster`",
            random => Panel(random, 60, row => (row / 3, 0, row % 3), isClustered: false)
        ),
        (
            "firms and years as controls, with a policy that starts in different years",
            random => Panel(random, 1600, row => (row / 8, row % 8, row % 8 > row / 8 % 8 ? 1 : 0), hasYears: true)
        ),
        (
            "firms and years as controls, in a difference in differences",
            random =>
                Panel(
                    random,
                    1200,
                    row => (row / 6, row % 6, (row / 6 % 2) + (row % 6 / 3) + (row / 6 % 2 * (row % 6 / 3))),
                    hasYears: true
                )
        ),
        (
            "firms and years as controls, met at random",
            random =>
                Panel(
                    random,
                    1500,
                    row => (random.Next(row < 700 ? 300 : 60), random.Next(10), row < 700 ? 0 : 1),
                    hasYears: true,
                    isClustered: false
                )
        ),
    ];

    public static void Print()
    {
        Heading("Trials and panels", "Design", "Coverage", "Overruled");
        foreach (var (name, draw) in Designs)
        {
            var fits = Repeat(Runs, seed => draw(From(seed)).Analyze(new() { Threads = 1 }));
            Row(
                name,
                Share(fits.Select(fit => fit["X"].ShownSet!.Any(piece => piece.Contains(1)))).AsShare(),
                Share(fits.Select(fit => fit.IsOverruled())).AsShare()
            );
        }
    }

    /// <summary>Those with a high hidden variable take the treatment. The environments differ in how high it must be.</summary>
    private static Study Trial(Random random, double[] shares, int rows, bool hasDose = false)
    {
        var records = Fill(
            shares.Length * rows,
            row =>
            {
                double hidden = random.Normal(),
                    will = MathNet.Numerics.Distributions.Normal.CDF(0, Math.Sqrt(2), hidden + random.Normal()),
                    x = will > 1 - shares[row / rows] ? 1 + (hasDose ? random.NextDouble() : 0) : 0;
                return (X: x, Y: x + (0.6 * hidden) + random.Normal(), Arm: $"arm{row / rows}");
            }
        );
        return Study.FromRecords(records, ("Y", row => row.Y), row => row.Arm, [("X", row => row.X)]);
    }

    /// <summary>A firm's level and a hidden variable reach X and Y. Later environments move X's mean and spread.</summary>
    private static Study Panel(
        Random random,
        int rows,
        Func<int, (int Firm, int Year, int Environment)> place,
        bool hasYears = false,
        bool isClustered = true
    )
    {
        double[] levels = Fill(rows, _ => random.Normal());
        var records = Fill(
            rows,
            row =>
            {
                var (firm, year, e) = place(row);
                double hidden = 1.5 * random.Normal(),
                    level = levels[firm] + (hasYears ? Math.Sin(year) : 0),
                    x = level + hidden + (0.5 * e) + ((1 + e) * random.Normal());
                return (
                    X: x,
                    Y: x + (2 * level) + hidden + (0.5 * random.Normal()),
                    Firm: $"{firm}",
                    Year: $"{year}",
                    Label: $"e{e}"
                );
            }
        );
        return Study.FromRecords(
            records,
            ("Y", row => row.Y),
            row => row.Label,
            [("X", row => row.X)],
            textControls: hasYears
                ? [("firm", row => row.Firm), ("year", row => row.Year)]
                : [("firm", row => row.Firm)],
            cluster: isClustered ? row => row.Firm : null
        );
    }
}
