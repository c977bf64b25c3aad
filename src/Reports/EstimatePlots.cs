using OxyPlot;

namespace CausalDantzig.Reports;

/// <summary>Plots with a row for each predictor.</summary>
internal static class EstimatePlots
{
    private const int MostRows = 25;

    /// <summary>The predictors that some fit chose, or the clearest of them if they are many.</summary>
    public static int[] Shown(IReadOnlyList<CSharp.Fit> fits, int most)
    {
        int[] chosen =
        [
            .. Enumerable
                .Range(0, fits[0].Coefficients.Count)
                .Where(j => fits.Any(fit => IsChosen(fit.Coefficients[j]))),
        ];
        double Clarity(int j) =>
            fits.Max(fit =>
                Math.Abs(fit.Coefficients[j].Estimate) / (fit.Coefficients[j].StdError is > 0 and var error ? error : 1)
            );
        return chosen.Length <= most ? chosen : [.. chosen.OrderByDescending(Clarity).Take(most)];
    }

    /// <summary>A predictor that was not chosen has no estimate, and its zero must not be shown as one.</summary>
    public static bool IsChosen(CSharp.Coefficient row) => row.Estimate != 0 || row.StdError is not null;

    /// <summary>What a plot or a table of so many predictors leaves out.</summary>
    public static string Unshown(IReadOnlyList<CSharp.Fit> fits, int shown)
    {
        int chosen = Shown(fits, int.MaxValue).Length;
        int others = fits[0].Coefficients.Count - chosen;
        return Page.Share(shown, chosen, "predictors")
            + (others > 0 ? $" {Printing.unshown(fits[0].Result, others)}." : "");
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
        bool IsUnclaimed(CSharp.Fit fit, int j) =>
            fit.Coefficients[j].Established == false || !Judgement.allowsClaims(fit.Verdict.Code);
        foreach (var (index, fit) in fits.Index())
        {
            var colour = fits.Count == 1 ? Chart.Ink : Chart.Colour(index);
            double offset = 0.7 * (index - ((fits.Count - 1) / 2.0)) / fits.Count;
            var places = shown.Index().Where(place => IsChosen(fit.Coefficients[place.Item])).ToArray();
            foreach (var (row, j) in places)
            {
                foreach (var piece in fit.Coefficients[j].ShownSet ?? [])
                {
                    chart.Segment(
                        Math.Clamp(piece.Lower, least, most),
                        Math.Clamp(piece.Upper, least, most),
                        row + offset,
                        colour,
                        style: IsUnclaimed(fit, j) ? LineStyle.Dash : LineStyle.Solid
                    );
                }
            }

            var dots = places.ToLookup(
                place => IsUnclaimed(fit, place.Item),
                place => (fit.Coefficients[place.Item].Estimate, place.Index + offset)
            );
            chart.Dots(dots[false], colour, Page.Spell(fit.Options.Method), shape: index);
            chart.Dots(dots[true], colour, shape: index, isHollow: true);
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
                    fits.Any(fit => shown.Any(j => IsUnclaimed(fit, j)))
                        ? " A hollow mark on a dashed line is an effect that is not established."
                        : ""
                )
                + Unshown(fits, shown.Length)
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
            chart.Segment(0, coefficient.Stability!.Frequency, row, Chart.Ink, 12);
        }

        return chart.ToPlot(
            "stability",
            "Selection frequencies",
            $"How often each predictor was selected in {rounds} bootstrap samples."
                + Page.Share(shown.Length, fit.Coefficients.Count, "predictors")
        );
    }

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
                    (row.ShownSet ?? []).SelectMany(piece => new[] { piece.Lower, piece.Upper }).Append(row.Estimate)
                )
                .Where(end => Math.Abs(end) <= bound),
        ];
        double margin = ends.Max() > ends.Min() ? 0.06 * (ends.Max() - ends.Min()) : 1;
        return (ends.Min() - margin, ends.Max() + margin);
    }
}
