namespace CausalDantzig.Reports;

/// <summary>Plots with a row for each predictor.</summary>
internal static class EstimatePlots
{
    private const int MostRows = 25;

    /// <summary>All the predictors if they are few, and otherwise the clearest of those that are not zero.</summary>
    public static int[] Shown(IReadOnlyList<CSharp.Fit> fits, int most)
    {
        var all = Enumerable.Range(0, fits[0].Coefficients.Count).ToArray();
        double Clarity(int j) =>
            fits.Max(fit =>
                Math.Abs(fit.Coefficients[j].Estimate) / (fit.Coefficients[j].StdError is > 0 and var error ? error : 1)
            );
        return all.Length <= most ? all : [.. all.Where(j => Clarity(j) > 0).OrderByDescending(Clarity).Take(most)];
    }

    public static Plot Estimates(IReadOnlyList<CSharp.Fit> fits)
    {
        int[] shown = Shown(fits, fits.Count == 1 ? MostRows : MostRows / 2);
        var (least, most) = Range(
            [.. fits.SelectMany(fit => shown.Select(j => fit.Coefficients[j]))],
            clipsWide: fits.Count > 1
        );
        var chart = new Chart()
            .Across(Printing.subject(fits[0].Result), least, most)
            .Rows([.. shown.Select(j => fits[0].Coefficients[j].Name)], 12 + (10 * fits.Count));
        chart.Rule(0);
        bool IsDoubtful(CSharp.Fit fit, int j) => fits.Count == 1 && fit.Coefficients[j].Established == false;
        foreach (var (index, fit) in fits.Index())
        {
            double offset = 0.7 * (index - ((fits.Count - 1) / 2.0)) / fits.Count;
            foreach (var (row, j) in shown.Index())
            {
                foreach (var piece in Pieces(fit.Coefficients[j]))
                {
                    chart.Segment(
                        Math.Clamp(piece.Lower, least, most),
                        Math.Clamp(piece.Upper, least, most),
                        row + offset,
                        IsDoubtful(fit, j) ? Chart.Grey : Chart.Colour(index)
                    );
                }
            }

            var dots = shown
                .Index()
                .ToLookup(
                    place => IsDoubtful(fit, place.Item),
                    place => (fit.Coefficients[place.Item].Estimate, place.Index + offset)
                );
            chart.Dots(dots[false], Chart.Colour(index), Page.Spell(fit.Options.Method), shape: index);
            chart.Dots(dots[true], Chart.Grey, shape: 1);
        }

        string bars = fits.All(fit => fit.Covariance is null)
            ? "This fit has no intervals."
            : $"Lines are {Page.Percent(fits[0].Options.Level)} "
                + $"{(fits.All(fit => fit.HasConfidenceSets) ? "confidence sets" : "intervals or sets")}; "
                + "one that reaches the edge goes on beyond it.";
        return (fits.Count > 1 ? chart.WithLegend() : chart).ToPlot(
            "estimates",
            "Estimates",
            bars
                + (
                    shown.Any(j => IsDoubtful(fits[0], j))
                        ? " Grey marks a predictor that was chosen, but is not established."
                        : ""
                )
                + Page.Share(shown.Length, fits[0].Coefficients.Count, "predictors")
        );
    }

    public static Plot? Stability(CSharp.Fit fit)
    {
        if (fit.Options.Stability is not { } rounds)
        {
            return null;
        }

        var shown = fit
            .Coefficients.Where(row => row.Stability!.Frequency > 0)
            .OrderByDescending(row => row.Stability!.Frequency)
            .Take(MostRows)
            .ToArray();
        var chart = new Chart().Across("Share of bootstrap samples", 0, 1).Rows([.. shown.Select(row => row.Name)]);
        foreach (var (row, coefficient) in shown.Index())
        {
            chart.Segment(0, coefficient.Stability!.Frequency, row, Chart.Colour(0), 12);
        }

        return chart.ToPlot(
            "stability",
            "Selection frequencies",
            $"How often each predictor was selected in {rounds} bootstrap samples."
                + Page.Share(shown.Length, fit.Coefficients.Count, "predictors")
        );
    }

    private static IReadOnlyList<CSharp.Interval> Pieces(CSharp.Coefficient row) =>
        row.ConfidenceSet ?? (row is { Lower: { } lower, Upper: { } upper } ? [new(lower, upper)] : []);

    /// <summary>In a comparison, one method that knows nothing must not squeeze the others into a point.</summary>
    private static (double Least, double Most) Range(CSharp.Coefficient[] rows, bool clipsWide)
    {
        double[] reaches =
        [
            .. rows.Select(row => Math.Abs(row.Estimate) + (row.StdError ?? 0)).Where(reach => reach > 0).Order(),
        ];
        double bound = clipsWide && reaches.Length > 0 ? 10 * reaches[(reaches.Length - 1) * 2 / 3] : double.MaxValue;
        double[] ends =
        [
            0,
            .. rows.SelectMany(row =>
                    Pieces(row).SelectMany(piece => new[] { piece.Lower, piece.Upper }).Append(row.Estimate)
                )
                .Where(end => Math.Abs(end) <= bound),
        ];
        double margin = ends.Max() > ends.Min() ? 0.06 * (ends.Max() - ends.Min()) : 1;
        return (ends.Min() - margin, ends.Max() + margin);
    }
}
