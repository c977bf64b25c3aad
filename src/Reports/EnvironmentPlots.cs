namespace CausalDantzig.Reports;

/// <summary>Plots with a row for each environment, in which a broken assumption shows.</summary>
internal static class EnvironmentPlots
{
    private const int MostRows = 60;

    public static Plot[] Of(CSharp.Fit fit) => fit.Environments.Count > 1 ? [Residuals(fit), InnerProducts(fit)] : [];

    /// <summary>A fit for prediction assumes no invariance, so its plots test none.</summary>
    private static bool Predicts(CSharp.Fit fit) => FitResultModule.estimator(fit.Result).Meaning.IsPredictions;

    private static Plot Residuals(CSharp.Fit fit)
    {
        var shown = Shown(fit);
        var chart = Start("Mean residual", fit, shown);
        foreach (var (row, environment) in shown.Index())
        {
            if (environment.ResidualMeanInterval is var (lower, upper))
            {
                chart.Segment(lower, upper, row, ColourOf(fit, environment));
            }
        }

        var dots = shown
            .Index()
            .ToLookup(place => IsAside(fit, place.Item), place => (place.Item.ResidualMean, (double)place.Index));
        chart.Dots(dots[false], Chart.Ink);
        chart.Dots(dots[true], Chart.Grey);
        return chart.ToPlot(
            "residuals",
            "Residuals by environment",
            $"The mean residual of the {Page.Spell(fit.Options.Method)} fit, "
                + "with its 95% interval for independent rows. "
                + (
                    Predicts(fit)
                        ? "Where it is far from zero, the predictions are too high or too low."
                        : "If the model holds, the intervals share a value; one that stands out may act on the target itself."
                )
                + (
                    fit.SetAside is { Environments.Count: > 0 }
                        ? " Those in grey, with a × before the name, were set aside."
                        : ""
                )
                + Page.Share(shown.Length, fit.Environments.Count, "environments")
        );
    }

    private static Plot InnerProducts(CSharp.Fit fit)
    {
        var shown = Shown(fit);
        double Spread(int j) =>
            fit.Environments.Max(e => e.InnerProducts[j]) - fit.Environments.Min(e => e.InnerProducts[j]);
        int[] predictors =
        [
            .. Enumerable
                .Range(0, fit.Coefficients.Count)
                .Where(j => fit.Coefficients[j].Estimate != 0 || fit.Model.Inputs.Count == 0)
                .OrderByDescending(j => Math.Round(Spread(j), 9))
                .Take(5)
                .Order(),
        ];
        var chart = Start("Predictor × residual", fit, shown).WithLegend();
        foreach (var (index, j) in predictors.Index())
        {
            double offset = 0.7 * (index - ((predictors.Length - 1) / 2.0)) / predictors.Length;
            foreach (var (row, environment) in shown.Index().Where(place => place.Item.InnerProductErrors.Count > 0))
            {
                double half = 1.96 * environment.InnerProductErrors[j];
                chart.Segment(
                    environment.InnerProducts[j] - half,
                    environment.InnerProducts[j] + half,
                    row + offset,
                    ColourOf(fit, environment),
                    1.5
                );
            }

            var dots = shown
                .Index()
                .ToLookup(
                    place => IsAside(fit, place.Item),
                    place => (place.Item.InnerProducts[j], place.Index + offset)
                );
            chart.Dots(dots[false], Chart.Ink, Chart.Label(fit.Coefficients[j].Name, 20), size: 3, shape: index);
            chart.Dots(dots[true], Chart.Grey, size: 3, shape: index);
        }

        string caption = Predicts(fit)
            ? "Each predictor's mean product with the residual, with its 95% interval for independent normal rows."
            : "Bars are 95% intervals for independent normal rows. If the model holds, each predictor's bars share a value, "
                + "which need not be zero, since confounders move it. "
                + (
                    fit.Environments.Count == 2
                    && fit.Options.Method is CSharp.Method.Dantzig or CSharp.Method.Gmm
                    && fit.Covariance?.Predictors.Count == fit.Coefficients.Count
                        ? "With two environments this fit makes them equal, so they test nothing."
                        : "A bar that stands apart marks an environment that disagrees."
                );
        return chart.ToPlot(
            "inner-products",
            "Inner products by environment",
            caption
                + (
                    predictors.Length < fit.Coefficients.Count
                        ? " Shown are up to five of the predictors in the model, those that vary most."
                        : ""
                )
        );
    }

    private static bool IsAside(CSharp.Fit fit, CSharp.EnvironmentFit environment) =>
        fit.SetAside?.Environments.Contains(environment.Label) == true;

    private static OxyPlot.OxyColor ColourOf(CSharp.Fit fit, CSharp.EnvironmentFit environment) =>
        IsAside(fit, environment) ? Chart.Grey : Chart.Ink;

    private static Chart Start(string title, CSharp.Fit fit, CSharp.EnvironmentFit[] shown)
    {
        var chart = new Chart()
            .Across(title)
            .Rows(
                [.. shown.Select(environment => (IsAside(fit, environment) ? "× " : "") + environment.Label)],
                shown.Length > 20 ? 16 : 34
            );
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
                    .Environments.OrderByDescending(environment => IsAside(fit, environment))
                    .ThenByDescending(environment => Math.Abs(environment.ResidualMean) * Math.Sqrt(environment.Rows))
                    .Take(MostRows),
            ];
}
