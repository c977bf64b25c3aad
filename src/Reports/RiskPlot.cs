using OxyPlot;

namespace CausalDantzig.Reports;

/// <summary>The errors of anchor regression or DRIG on left-out environments.</summary>
internal static class RiskPlot
{
    public static Plot? Of(CSharp.Fit fit)
    {
        if (fit.LeastSquaresRisk is not { } plain)
        {
            return null;
        }

        var chart = new Chart()
            .AcrossGamma(fit.ShiftRisks[0].Gamma, fit.ShiftRisks[^1].Gamma)
            .Up("Squared error", least: 0)
            .WithLegend();
        (string Name, Func<CSharp.ShiftRisk, double?> Of)[] measures =
        [
            ("Worst", risk => risk.Worst),
            ("Mean", risk => risk.Mean),
        ];
        foreach (var (index, (name, measure)) in measures.Index())
        {
            chart.Curve(
                fit.ShiftRisks.Select(risk => new DataPoint(risk.Gamma, measure(risk) ?? double.NaN)),
                index,
                name,
                hasMarkers: true
            );
            chart.Line(
                fit.ShiftRisks.Select(risk => new DataPoint(risk.Gamma, measure(plain) ?? double.NaN)),
                OxyColors.DimGray,
                1,
                $"{name}, least squares",
                Chart.Dashes(index)
            );
        }

        chart.Rule(fit.Options.Gamma, LineStyle.Dot);
        return chart.ToPlot(
            "shift-risks",
            "Error on a left-out environment",
            "Each environment is predicted by a fit of the others. Where a curve is below its thin line, that γ beats least squares. The dotted line is this fit's γ."
        );
    }
}
