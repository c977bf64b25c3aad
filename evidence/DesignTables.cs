using static Evidence.Draws;
using static Evidence.MonteCarlo;

namespace Evidence;

/// <summary>How often sets hold the effect, which is 1, with weights and with clusters in two ways.</summary>
internal static class DesignTables
{
    private const int Runs = 1000;

    private static readonly (string Name, Layout Layout)[] Designs =
    [
        ("uneven sampling, undone by weights", new() { IsSampled = true }),
        ("the same, with shifts in spreads alone", new() { IsSampled = true, MeanShift = 0 }),
        ("the same, with a numeric control", new() { IsSampled = true, HasControl = true }),
        (
            "the same, with 50 clusters",
            new()
            {
                IsSampled = true,
                OfFirms = 1,
                Ways = 1,
            }
        ),
        ("the same, with instruments", new() { IsSampled = true, HasInstrument = true }),
        ("the same, and a search among 15 predictors", new() { IsSampled = true, Others = 14 }),
        (
            "the same, and a site that acts on the target",
            new()
            {
                IsSampled = true,
                Sites = 8,
                HasBadSite = true,
            }
        ),
        (
            "skewed weights, and 20 sites of 30 rows",
            new()
            {
                Skew = 1,
                Sites = 20,
                Years = 12,
            }
        ),
        (
            "skewed weights, and firms as a control",
            new()
            {
                Skew = 0.7,
                HasFirms = true,
                Firms = 200,
                Years = 8,
            }
        ),
        (
            "two ways, with instruments",
            new()
            {
                OfFirms = 1,
                OfYears = 1,
                Ways = 2,
                HasInstrument = true,
            }
        ),
        (
            "two ways, with environments",
            new()
            {
                OfFirms = 1,
                OfYears = 1,
                Ways = 2,
            }
        ),
        ("the same, without shocks to years", new() { OfFirms = 1, Ways = 2 }),
        (
            "the same, with shifts in spreads alone",
            new()
            {
                OfFirms = 1,
                OfYears = 1,
                Ways = 2,
                MeanShift = 0,
            }
        ),
        (
            "two ways, where each firm is in one environment",
            new()
            {
                OfFirms = 1,
                OfYears = 1,
                Ways = 2,
                Firms = 80,
                Years = 30,
                AreNested = true,
            }
        ),
        (
            "two ways of 15 clusters each",
            new()
            {
                OfFirms = 1,
                OfYears = 1,
                Ways = 2,
                Firms = 15,
                Years = 15,
                Sites = 2,
            }
        ),
        (
            "two ways, skewed weights, and firms as a control",
            new()
            {
                OfFirms = 1,
                OfYears = 1,
                Ways = 2,
                Skew = 0.7,
                HasFirms = true,
            }
        ),
        (
            "two ways, and a search among 15 predictors",
            new()
            {
                OfFirms = 1,
                OfYears = 1,
                Ways = 2,
                Others = 14,
            }
        ),
    ];

    public static void Print()
    {
        Heading(
            "Weights and clusters",
            "Design",
            "`analyze`",
            "Overruled",
            "`tsls`",
            "`dantzig`",
            "`analyze` without them"
        );
        foreach (var (name, layout) in Designs)
        {
            var runs = Repeat(
                Runs,
                seed =>
                {
                    var rows = layout.Draw(From(seed));
                    var study = layout.Study(rows);
                    return (
                        Found: study.Analyze(new() { Threads = 1 }),
                        Tsls: layout is { MeanShift: > 0, Others: 0, HasBadSite: false }
                            ? study.Fit(new() { Method = Method.Tsls, Threads = 1 })
                            : null,
                        Dantzig: layout is { HasInstrument: false, Others: 0, HasBadSite: false }
                            ? study.Fit(
                                new()
                                {
                                    Pool = true,
                                    Baseline = "e0",
                                    Threads = 1,
                                }
                            )
                            : null,
                        Plain: (layout with { IsSampled = false, Skew = 0, Ways = 0 })
                            .Study(rows)
                            .Analyze(new() { Threads = 1 })
                    );
                }
            );
            Row(
                name,
                Coverage(runs.Select(run => run.Found)),
                Share(runs.Select(run => run.Found.IsOverruled())).AsShare(),
                Coverage(runs.Select(run => run.Tsls)),
                Coverage(runs.Select(run => run.Dantzig)),
                Coverage(runs.Select(run => run.Plain))
            );
        }
    }

    private static string Coverage(IEnumerable<Fit?> fits) =>
        Share(fits.OfType<Fit>().Select(fit => fit["X"].ShownSet?.Any(piece => piece.Contains(1)) == true)).AsShare();

    private sealed record Observation(
        int Firm,
        int Year,
        int Site,
        double Z,
        double Control,
        double X,
        double Y,
        double Weight,
        double[] Others
    );

    /// <summary>A row for each firm and year. Each variable's noise may hold a shock to the firm, and one to the year.</summary>
    private sealed record Layout
    {
        public int Firms { get; init; } = 50;

        public int Years { get; init; } = 40;

        public int Sites { get; init; } = 4;

        public double MeanShift { get; init; } = 1;

        public double OfFirms { get; init; }

        public double OfYears { get; init; }

        public int Ways { get; init; }

        public double Skew { get; init; }

        public int Others { get; init; }

        /// <summary>Every other site keeps more rows of a high residual, and the rest more of a low one.</summary>
        public bool IsSampled { get; init; }

        public bool AreNested { get; init; }

        public bool HasControl { get; init; }

        public bool HasFirms { get; init; }

        public bool HasInstrument { get; init; }

        public bool HasBadSite { get; init; }

        public Observation[] Draw(Random random)
        {
            double[] Noise()
            {
                double[] firms = Fill(Firms, _ => OfFirms * random.Normal()),
                    years = Fill(Years, _ => OfYears * random.Normal());
                return Fill(Firms * Years, row => firms[row / Years] + years[row % Years] + random.Normal());
            }

            double[] place = Noise(),
                hidden = Noise(),
                own = Noise(),
                noise = Noise();
            Observation? Next(int row)
            {
                // A row's site follows a variable with the same shocks, so that it is clustered as they are.
                double rank = MathNet.Numerics.Distributions.Normal.CDF(
                    0,
                    Math.Sqrt(1 + (OfFirms * OfFirms) + (OfYears * OfYears)),
                    place[row]
                );
                int site = AreNested ? row / Years % Sites : (int)(rank * Sites);
                double step = site / (Sites - 1.0),
                    control = HasControl ? random.Normal() + step : 0,
                    x =
                        control
                        + hidden[row]
                        + (HasInstrument ? 0.7 * place[row] : 3 * MeanShift * step)
                        + ((HasInstrument ? 1 : 1 + (1.5 * step)) * own[row]),
                    residual = hidden[row] + noise[row],
                    chance = !IsSampled ? 1
                    : (residual > 0) == (site % 2 == 0) ? 0.9
                    : 0.2,
                    y = x + control + residual + (HasBadSite && site == 3 ? 3 : 0);
                double[] others = Fill(
                    Others,
                    j => (j % 2 == 0 ? 0.3 * y : hidden[row]) + ((1 + ((site + j) % Sites)) * random.Normal())
                );
                return random.NextDouble() < chance
                    ? new(
                        row / Years,
                        row % Years,
                        site,
                        place[row],
                        control,
                        x,
                        y,
                        Math.Exp(Skew * random.Normal()) / chance,
                        others
                    )
                    : null;
            }

            return [.. Fill(Firms * Years, Next).OfType<Observation>()];
        }

        public Study Study(Observation[] rows)
        {
            (string, Func<Observation, string?>)[] clusterings =
            [
                ("firm", row => $"{row.Firm}"),
                ("year", row => $"{row.Year}"),
            ];
            return CausalDantzig.CSharp.Study.FromRecords(
                rows,
                ("Y", row => row.Y),
                [
                    ("X", row => row.X),
                    .. Fill<(string, Func<Observation, double?>)>(Others, j => ($"O{j}", row => row.Others[j])),
                ],
                new RecordRoles<Observation>
                {
                    Environment = HasInstrument ? null : row => $"e{row.Site}",
                    Instruments = HasInstrument ? [("Z", row => row.Z)] : [],
                    Controls = HasControl ? [("C", row => row.Control)] : [],
                    TextControls = HasFirms ? clusterings[..1] : [],
                    Clusterings = clusterings[..Ways],
                    Weights = IsSampled || Skew > 0 ? ("W", row => row.Weight) : null,
                }
            );
        }
    }
}
