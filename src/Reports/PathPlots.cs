using OxyPlot;

namespace CausalDantzig.Reports;

/// <summary>Plots against λ.</summary>
internal static class PathPlots
{
    private const int Points = 120;
    private const int MostCurves = 100;

    /// <summary>Every pairing of a colour with a pattern of dashes.</summary>
    private const int MostNamed = 49;

    public static Plot Path(CSharp.CoefficientPath path, double? chosen)
    {
        double top = path.Knots[0].Lambda > 0 ? path.Knots[0].Lambda : 1;
        double bottom = Math.Min(
            top,
            Math.Max(path.LowestLambda, chosen > 0 ? Math.Min(chosen.Value, top / 1000) : top / 1000)
        );
        double[] lambdas =
        [
            .. Enumerable
                .Range(0, Points)
                .Select(k => Math.Max(bottom, top * Math.Pow(bottom / top, k / (Points - 1.0)))),
        ];
        double[][] values = [.. lambdas.Select(path.At)];
        double[] atChosen = path.At(Math.Max(bottom, chosen ?? bottom));
        double Peak(int j) => values.Max(beta => Math.Abs(beta[j]));
        int[] moving =
        [
            .. Enumerable
                .Range(0, atChosen.Length)
                .Where(j => Peak(j) > 0)
                .OrderByDescending(j => Math.Abs(atChosen[j]))
                .ThenByDescending(Peak),
        ];
        IEnumerable<DataPoint> Curve(int j) => lambdas.Select((lambda, k) => new DataPoint(lambda, values[k][j]));

        var chart = new Chart().AcrossLambda(bottom, Math.Max(top, chosen ?? 0)).Up("Coefficient").WithLegend();
        int selected = chosen is null ? 0 : atChosen.Count(value => value != 0);
        int named = moving.Length <= Chart.Colours ? moving.Length : Math.Clamp(selected, 5, MostNamed);
        foreach (int j in moving.Skip(named).OrderByDescending(Peak).Take(MostCurves - named))
        {
            chart.Line(Curve(j), Chart.Grey, 1);
        }

        foreach (var (index, j) in moving.Take(named).Index())
        {
            chart.Curve(Curve(j), index, Chart.Label(path.Predictors[j], 20));
        }

        if (chosen > 0)
        {
            chart.Rule(chosen.Value);
        }

        string caption =
            "Each curve is a coefficient as λ falls and the fit follows the data more closely."
            + (chosen > 0 ? $" The dashed line is the chosen λ, {Page.Number(chosen)}." : "")
            + (
                selected > MostNamed ? $" Named are the largest {MostNamed} of the {selected} that are selected."
                : named < moving.Length && chosen is not null ? " Grey curves are zero there."
                : ""
            );
        return chart.ToPlot(
            "path",
            "Coefficient path",
            caption + Page.Share(Math.Min(MostCurves, moving.Length), moving.Length, "curves")
        );
    }

    public static Plot? CrossValidation(CSharp.Fit fit)
    {
        if (fit.CrossValidation is not { Best: > 0 } found)
        {
            return null;
        }

        var chart = new Chart().AcrossLambda(found.Curve[^1].Lambda, found.Curve[0].Lambda).Up("Held-out discrepancy");
        foreach (var (lambda, loss, error) in found.Curve)
        {
            chart.Line([new(lambda, loss - error), new(lambda, loss + error)], Chart.Ink, 1);
        }

        chart.Dots(found.Curve.Select(point => (point.Lambda, point.Loss)), Chart.Ink, size: 2.5);
        chart.Rule(found.Best);
        chart.Rule(found.OneStdError, LineStyle.Dot);
        return chart.ToPlot(
            "cross-validation",
            "Cross-validation",
            "The mean over the folds, with one standard error each way. Dashed: the least loss, "
                + $"at λ = {Page.Number(found.Best)}. Dotted: the largest λ within one standard error of it, "
                + $"{Page.Number(found.OneStdError)}."
        );
    }
}
