using OxyPlot;
using OxyPlot.Annotations;

namespace CausalDantzig.Reports;

/// <summary>The report of total effects, and its plots. It leads with the check on the controls.</summary>
internal static class EffectsPage
{
    private const int MostRows = 50;
    private const int MostPoints = 3000;
    private const int MostGenes = 25;
    private const int MostLabels = 12;
    private const int MostNames = 10;
    private const double DarkestZ = 8;

    public static string Of(CSharp.TotalEffects effects, string? command)
    {
        var page = new Page("What each label changed", "Total effects on each gene's mean, by any path.", command);
        page.Add(
            "p",
            $"{ScreenPrinting.calibration(effects.Inner)} {ScreenPrinting.findings(effects.Inner)}",
            "answer"
        );
        page.Warnings(effects.Warnings);
        page.Figures(Plots(effects));
        page.Table(
            "The clearest effects",
            ["Label", "Gene", "Estimate", "Std. error", "p-value", "q-value"],
            effects
                .Effects.Take(MostRows)
                .Select(each =>
                    new[]
                    {
                        each.Label,
                        each.Gene,
                        Page.Number(each.Estimate),
                        Page.Number(each.StdError),
                        Page.Number(each.PValue),
                        Page.Number(each.QValue),
                    }
                )
        );
        return page.Finish([("baseline", effects.Baseline[0]), ("effects", true)]);
    }

    public static IReadOnlyList<Plot> Plots(CSharp.TotalEffects effects) =>
        [
            .. effects.Tests > 0 ? [Volcano(effects)] : Array.Empty<Plot>(),
            .. effects.Effects.Count > 0 ? [HeatMap(effects)] : Array.Empty<Plot>(),
        ];

    private static Plot Volcano(CSharp.TotalEffects effects)
    {
        var shown = effects.Effects.Where(each => each.PValue is not null).Take(MostPoints).ToArray();
        var points = shown.ToLookup(each => each.QValue < 0.1, each => (each.Estimate, Height(each.PValue!.Value)));
        var chart = new Chart().Across("Difference from the baseline").Up("−log₁₀ p", least: 0).WithLegend();
        chart.Rule(0);
        chart.Dots(points[false], Chart.Grey, "q ≥ 0.1", size: 2);
        chart.Dots(
            points[true].Where(point => point.Estimate < 0),
            Chart.OfSign(-1),
            "A fall, q < 0.1",
            size: 2.5,
            shape: 1
        );
        chart.Dots(points[true].Where(point => point.Estimate >= 0), Chart.OfSign(1), "A rise, q < 0.1", size: 2.5);
        var leading =
            from each in shown.Where(each => each.QValue < 0.1).Take(MostNames)
            let name = $"{Chart.Label(each.Label, 14)} → {Chart.Label(each.Gene, 14)}"
            select (new DataPoint(each.Estimate, Height(each.PValue!.Value)), name);
        chart.Model.Annotations.Add(new PointNames([.. leading]));
        return chart.ToPlot(
            "volcano",
            "Sizes and evidence",
            "Each point is one label's effect on one gene. Higher points have stronger evidence, and the highest are named."
                + Page.Share(shown.Length, (int)Math.Min(effects.Tests, int.MaxValue), "pairs")
        );
    }

    private static double Height(double pValue) => -Math.Log10(Math.Max(pValue, 1e-300));

    private static OxyColor Shade(double z) =>
        OxyColor.Interpolate(OxyColors.WhiteSmoke, Chart.OfSign(z), Math.Min(1, Math.Abs(z) / DarkestZ));

    private static Plot HeatMap(CSharp.TotalEffects effects)
    {
        string[] labels = [.. effects.Effects.Select(each => each.Label).Distinct().Take(MostLabels)];
        var ofLabels = effects.Effects.Where(each => labels.Contains(each.Label)).ToArray();
        string[] genes = [.. ofLabels.Select(each => each.Gene).Distinct().Take(MostGenes)];
        var chart = new Chart().Rows(genes, 18).Columns(labels).WithLegend("Standard errors from the baseline");
        foreach (
            var (z, title) in new[]
            {
                (-DarkestZ, "−8 or less"),
                (-4, "−4"),
                (0, "0"),
                (4, "+4"),
                (DarkestZ, "+8 or more"),
            }
        )
        {
            chart.Dots([], Shade(z), title, size: 7, shape: 1);
        }

        foreach (var each in ofLabels.Where(each => genes.Contains(each.Gene)))
        {
            var (column, row) = (Array.IndexOf(labels, each.Label), Array.IndexOf(genes, each.Gene));
            chart.Model.Annotations.Add(
                new RectangleAnnotation
                {
                    MinimumX = column - 0.48,
                    MaximumX = column + 0.48,
                    MinimumY = row - 0.47,
                    MaximumY = row + 0.47,
                    Fill = Shade(each.StdError > 0 ? each.Estimate / each.StdError : 0),
                    Text = each.QValue < 0.1 ? (each.Estimate < 0 ? "−" : "+") : null,
                }
            );
        }

        return chart.ToPlot(
            "heat-map",
            "Labels by genes",
            "The labels (across) and genes (down) with the clearest effects. "
                + "A sign marks q < 0.1. A blank is a label's own gene, or a pair beyond the list."
        );
    }
}
