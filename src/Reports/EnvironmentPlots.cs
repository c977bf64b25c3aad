namespace CausalDantzig.Reports;

/// <summary>Plots with a row for each environment, in which a broken assumption shows.</summary>
internal static class EnvironmentPlots
{
    private const int MostRows = 60;

    public static Plot Residuals(CSharp.Fit fit)
    {
        var shown = Shown(fit);
        var chart = Start("Mean residual", shown);
        foreach (var (row, environment) in shown.Index())
        {
            if (environment.ResidualMeanInterval is var (lower, upper))
            {
                chart.Segment(lower, upper, row, Chart.Colour(0));
            }
        }

        chart.Dots(shown.Select((environment, row) => (environment.ResidualMean, (double)row)), Chart.Colour(0));
        return chart.ToPlot(
            "residuals",
            "Residuals by environment",
            $"The mean residual of the {Page.Spell(fit.Options.Method)} fit, "
                + "with its 95% interval for independent rows. If the model holds, the intervals share a value; "
                + "one that stands out may act on the target itself."
                + Page.Share(shown.Length, fit.Environments.Count, "environments")
        );
    }

    public static Plot InnerProducts(CSharp.Fit fit)
    {
        var shown = Shown(fit);
        double Spread(int j) =>
            fit.Environments.Max(e => e.InnerProducts[j]) - fit.Environments.Min(e => e.InnerProducts[j]);
        int[] predictors =
        [
            .. Enumerable
                .Range(0, fit.Coefficients.Count)
                .OrderBy(j => fit.Coefficients[j].Estimate == 0)
                .ThenByDescending(j => Math.Round(Spread(j), 9))
                .Take(5)
                .Order(),
        ];
        var chart = Start("Predictor × residual", shown).WithLegend();
        foreach (var (index, j) in predictors.Index())
        {
            chart.Curve(
                shown.Select((environment, row) => new OxyPlot.DataPoint(environment.InnerProducts[j], row)),
                index,
                Chart.Label(fit.Coefficients[j].Name, 20),
                hasMarkers: true,
                thickness: 1
            );
        }

        string caption =
            "If the model holds, each predictor's line is vertical but for noise; it need not be at zero, "
            + "since confounders move it. "
            + (
                fit.Environments.Count == 2
                && fit.Options.Method is CSharp.Method.Dantzig or CSharp.Method.Gmm
                && fit.Covariance?.Predictors.Count == fit.Coefficients.Count
                    ? "With two environments this fit makes the lines vertical, so they test nothing."
                    : "A kink marks an environment that disagrees."
            );
        return chart.ToPlot(
            "inner-products",
            "Inner products by environment",
            caption
                + (
                    predictors.Length < fit.Coefficients.Count
                        ? " Shown are the five that vary most, with any that were selected first."
                        : ""
                )
        );
    }

    private static Chart Start(string title, CSharp.EnvironmentFit[] shown)
    {
        var chart = new Chart()
            .Across(title)
            .Rows([.. shown.Select(environment => environment.Label)], shown.Length > 20 ? 16 : 26);
        chart.Model.Axes[0].MinimumRange = title == "Mean residual" ? 0 : 0.5;
        chart.Rule(0);
        return chart;
    }

    private static CSharp.EnvironmentFit[] Shown(CSharp.Fit fit) =>
        fit.Environments.Count <= MostRows
            ? [.. fit.Environments]
            :
            [
                .. fit
                    .Environments.OrderByDescending(environment =>
                        Math.Abs(environment.ResidualMean) * Math.Sqrt(environment.Rows)
                    )
                    .Take(MostRows),
            ];
}
