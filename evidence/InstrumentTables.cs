using static Evidence.Draws;
using static Evidence.MonteCarlo;

namespace Evidence;

/// <summary>Predictors with an effect of 1, a hidden factor that reaches them all, and normal instruments.</summary>
internal sealed record Instrumented(int Rows, int Instruments, int Predictors = 1)
{
    /// <summary>What the instruments together add to a predictor's mean, as a standard deviation.</summary>
    public double MeanShift { get; init; } = 0.6;

    /// <summary>How much the first instrument changes the logarithm of a predictor's own noise.</summary>
    public double SpreadShift { get; init; } = 0.3;

    /// <summary>Whether the target's noise grows with the first instrument's size.</summary>
    public bool HasUnequalNoise { get; init; }

    /// <summary>A number and a factor of 25 levels reach the instruments and every variable.</summary>
    public bool HasControls { get; init; }

    public int ClusterSize { get; init; } = 1;

    public Study Sample(int seed)
    {
        var random = From(seed);
        double[] Noise()
        {
            double[] shared = Fill(Rows / ClusterSize, _ => random.Normal());
            return Fill(
                Rows,
                row => ClusterSize > 1 ? (shared[row / ClusterSize] + random.Normal()) / Math.Sqrt(2) : shared[row]
            );
        }

        double[] hidden = Noise(),
            control = Noise(),
            own = Noise();
        double Controlled(int row) => HasControls ? (0.5 * control[row]) + Math.Sin(row % 25) : 0;
        var shifters = Fill(Instruments, _ => Noise());
        var columns = shifters
            .Index()
            .ToDictionary(each => $"W{each.Index}", each => Fill(Rows, row => each.Item[row] + Controlled(row)));
        double[] target = Fill(
            Rows,
            row => hidden[row] + Controlled(row) + (own[row] * (HasUnequalNoise ? 0.2 + Math.Abs(shifters[0][row]) : 1))
        );
        for (int j = 0; j < Predictors; j++)
        {
            double[] slopes = Fill(Instruments, _ => MeanShift * random.Signed(0.5, 1.5) / Math.Sqrt(Instruments)),
                noise = Noise();
            double[] x = columns[$"X{j}"] = Fill(
                Rows,
                row =>
                    hidden[row]
                    + Controlled(row)
                    + slopes.Zip(shifters, (slope, w) => slope * w[row]).Sum()
                    + (Math.Exp(SpreadShift * shifters[0][row]) * noise[row])
            );
            target = [.. target.Zip(x, (left, right) => left + right)];
        }

        var roles = new ColumnRoles
        {
            Controls = HasControls ? ["C"] : null,
            TextControls = HasControls
                ? new Dictionary<string, string[]> { ["level"] = Fill(Rows, row => $"{row % 25}") }
                : null,
            Clusters = ClusterSize > 1 ? Fill(Rows, row => $"{row / ClusterSize}") : null,
        };
        return Study.FromInstruments(
            [
                .. columns,
                new("Y", target),
                .. HasControls ? [new("C", control)] : new Dictionary<string, double[]>().ToArray(),
            ],
            "Y",
            Fill(Instruments, k => $"W{k}"),
            roles
        );
    }
}

internal static class InstrumentTables
{
    private const int Runs = 2000;

    private static readonly (string Note, Instrumented Design)[] Designs =
    [
        ("", new(300, 1)),
        ("", new(100, 3)),
        ("", new(500, 3, 2)),
        ("weak", new(300, 2) { MeanShift = 0.1, SpreadShift = 0.03 }),
        ("no shift", new(300, 2) { MeanShift = 0, SpreadShift = 0 }),
        ("many and weak", new(1000, 30) { MeanShift = 0.3, SpreadShift = 0 }),
        ("unequal noise", new(500, 2) { HasUnequalNoise = true }),
        (
            "unequal noise, weak",
            new(500, 5)
            {
                HasUnequalNoise = true,
                MeanShift = 0.15,
                SpreadShift = 0,
            }
        ),
        ("controls", new(600, 2) { HasControls = true }),
        ("100 clusters", new(1000, 2) { ClusterSize = 10 }),
        (
            "100 clusters and controls, weak",
            new(1000, 2)
            {
                ClusterSize = 10,
                HasControls = true,
                MeanShift = 0.15,
                SpreadShift = 0,
            }
        ),
    ];

    public static void Print()
    {
        Heading(
            "Instruments",
            "Rows",
            "Instruments",
            "Predictors",
            "Data",
            "`analyze`'s set",
            "Overruled",
            "`tsls`'s interval"
        );
        foreach (var (note, design) in Designs)
        {
            var fits = Repeat(
                Runs,
                seed =>
                    design.Sample(seed) is var study
                        ? (
                            Ours: study.Analyze(new() { Threads = 1 }),
                            Classic: study.Fit(new() { Method = Method.Tsls, Threads = 1 })
                        )
                        : default
            );
            static bool Covers(Fit fit) => fit["X0"].ShownSet!.Any(piece => piece.Contains(1));
            Row(
                $"{design.Rows}",
                $"{design.Instruments}",
                $"{design.Predictors}",
                note,
                Share(fits.Select(each => Covers(each.Ours))).AsShare(),
                Share(fits.Select(each => each.Ours.IsOverruled())).AsShare(),
                Share(fits.Select(each => Covers(each.Classic))).AsShare()
            );
        }
    }
}
