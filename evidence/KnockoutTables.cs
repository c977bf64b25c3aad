using static Evidence.MonteCarlo;

namespace Evidence;

/// <param name="Coverage">Of the intervals of selected true edges whose basis is a knockout.</param>
/// <param name="OtherCoverage">Of those whose basis is least squares.</param>
/// <param name="Withheld">The share of selected true edges without an estimate.</param>
internal sealed record EdgeCoverage(Mean Coverage, Mean OtherCoverage, Mean Withheld);

internal static class KnockoutTables
{
    private const int Genes = 60;

    public static void Print()
    {
        Heading(
            "Intervals of the knockout screen",
            "Knocked out",
            "Rows for each",
            "Depth",
            "`knockout`",
            "`least-squares`",
            "Left empty",
            "`knockout`, under the combined score"
        );
        foreach (
            var (knockouts, rows, depth) in new[]
            {
                (60, 1, 8.0),
                (60, 5, 8),
                (60, 100, 8),
                (60, 100, 1),
                (60, 20, 1),
                (30, 20, 8),
            }
        )
        {
            var found = Measure(knockouts, rows, depth, networks: 200);
            Row(
                $"{knockouts} of {Genes}",
                $"{rows}",
                $"{depth}",
                found.Coverage.AsShare(),
                found.OtherCoverage.AsShare(),
                found.Withheld.AsShare(),
                Measure(knockouts, rows, depth, networks: 200, KnockoutScore.Combined).Coverage.AsShare()
            );
        }
    }

    public static EdgeCoverage Measure(
        int knockouts,
        int rows,
        double depth,
        int networks,
        KnockoutScore score = KnockoutScore.Direct
    )
    {
        var edges = Repeat(
                networks,
                seed =>
                {
                    var sem = Presets.Knockout(seed, Genes, knockouts, depth);
                    var selected = sem.Sample(seed, Enumerable.Repeat(rows, knockouts).Prepend(200))
                        .Rank(
                            new()
                            {
                                Knockouts = true,
                                Score = score,
                                Threads = 1,
                            }
                        )
                        .Edges.Where(edge => edge.Basis is not null);
                    return selected
                        .Join(
                            sem.Effects,
                            edge => (edge.Cause, edge.Effect),
                            effect => (effect.From, effect.To),
                            (edge, effect) =>
                                (
                                    edge.Basis,
                                    Covers: Math.Abs((edge.Estimate ?? 0) - effect.Size) <= 1.96 * edge.StdError
                                )
                        )
                        .ToArray();
                }
            )
            .SelectMany(network => network)
            .ToArray();
        Mean Coverage(string basis) => Share(edges.Where(edge => edge.Basis == basis).Select(edge => edge.Covers));
        return new(
            Coverage("knockout"),
            Coverage("least-squares"),
            Share(edges.Select(edge => edge.Basis == "weak-knockout"))
        );
    }
}
