using OxyPlot;

namespace CausalDantzig.Reports;

/// <summary>Plots of a screen.</summary>
internal static class ScreenPlots
{
    private const int MostEdges = 25;
    private const int MostPoints = 400;

    public static string ScoreMeaning(CSharp.ScreenOptions options) =>
        options.Bootstrap is not null ? "Share of bootstrap samples"
        : options.Knockouts ? "Score"
        : options.LambdaRatio is not null ? "|Estimate|"
        : "|Estimate| / standard error";

    public static string Title(string ranking) => new RankingScore(ranking, [], 0).Heading;

    public static Plot? Edges(CSharp.Ranking screen)
    {
        var shown = screen.Edges.Take(MostEdges).ToArray();
        var chart = new Chart()
            .Across(ScoreMeaning(screen.Options), least: 0)
            .Rows([
                .. shown.Select(edge =>
                    $"{edge.Cause} → {edge.Effect}"
                    + (
                        edge.Estimate is null ? ""
                        : edge.Estimate < 0 ? " (−)"
                        : " (+)"
                    )
                ),
            ]);
        foreach (var (row, edge) in shown.Index())
        {
            chart.Segment(0, edge.Score, row, edge.Estimate is { } estimate ? Chart.OfSign(estimate) : Chart.Ink, 12);
        }

        return shown.Length == 0
            ? null
            : chart.ToPlot(
                "edges",
                "Best edges",
                "The sign and the colour are those of the estimate."
                    + (
                        shown.Any(edge => edge.Estimate is null)
                            ? " A grey bar has none: the pair was not selected as a direct edge, or its knockout was too weak."
                            : ""
                    )
                    + Page.Share(shown.Length, screen.Edges.Count, "edges")
            );
    }

    public static Plot Validation(CSharp.Validation validation)
    {
        // The start of a ranking is what gets followed up, so a very long tail is left off.
        int length = Math.Min(validation.Curve.Count, Math.Max(200, 2 * validation.TruePairs)),
            step = Math.Max(1, length / MostPoints);
        var points = validation
            .Curve.Take(length)
            .Where(point => (point.Top - 1) % step == 0 || point.Top == length)
            .ToArray();
        IEnumerable<DataPoint> Curve(Func<CSharp.ValidationPoint, double?> hits) =>
            points
                .Where(point => hits(point) is not null)
                .Select(point => new DataPoint(point.Top, hits(point)!.Value))
                .Prepend(new(0, 0));
        var chart = new Chart().Across("Pairs taken, best first", least: 0).Up("True pairs").WithLegend();
        chart.Curve(Curve(point => point.Hits), 0, Title("screen"));
        chart.Curve(Curve(point => point.LassoHits), 1, Title("lasso"));
        foreach (
            var (index, rival) in validation.Scores.Where(score => score.Name is not ("screen" or "lasso")).Index()
        )
        {
            chart.Curve(Curve(point => validation.Hits(rival.Name, point.Top)), index + 2, Title(rival.Name));
        }

        chart.Line(Curve(point => point.Chance), OxyColors.DimGray, 1, "Chance");
        return chart.ToPlot(
            "validation",
            "Validation",
            $"A pair is true if {validation.Rule}. A higher curve is better. Where a rival's is as high, "
                + "the causal method has added nothing."
        );
    }
}
