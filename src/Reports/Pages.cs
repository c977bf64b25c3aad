namespace CausalDantzig.Reports;

/// <summary>
/// What each report says, and in which order: the answer, its warnings, the pictures, the figures and the options.
/// </summary>
internal static class Pages
{
    private const int MostRows = 50;

    /// <summary>The fit that a comparison leads with: Fuller's holds most widely.</summary>
    public static CSharp.Fit Leading(CSharp.Fit[] fits) =>
        Array.Find(fits, fit => fit.Options.Method == CSharp.Method.Fuller) ?? fits[0];

    public static string Of(CSharp.Fit fit, string? command)
    {
        var page = new Page(Printing.subject(fit.Result), $"{fit.Title}. {Setting(fit)}", command);
        page.Verdict(VerdictModule.ofResult(fit.Result));
        if (WorstError(fit) is { } risk)
        {
            page.Add("p", risk, "answer");
        }

        page.Warnings(fit.Warnings);
        var plots = Report.Plots(fit).OrderBy(plot => plot.Name != "shift-risks").ToArray();
        page.Figures(plots.Take(1));
        int[] shown = EstimatePlots.Shown([fit], MostRows);
        string[][] cells = Printing.cells(fit.Result, shown);
        page.Table("Coefficients", ["Predictor", .. cells[0][1..]], cells[1..]);
        page.Add(
            "p",
            $"The intercept is {Page.Number(fit.Intercept)}."
                + EstimatePlots.Unshown([fit], shown.Length)
                + Findings(fit),
            "note"
        );
        if (Printing.crossChecks(fit.Result) is [_, ..] checks)
        {
            page.Table("Cross-checks", checks[0], checks[1..]);
            page.Add(
                "p",
                "Least squares ignores confounding. The means assume that no environment acts on the target, and the spreads "
                    + "that the confounding is the same in each. A strength below about 10 is weak.",
                "note"
            );
        }

        page.List("What was done", fit.Steps);
        if (fit.LeastSquaresRisk is { } plain)
        {
            string[] Row(string name, CSharp.ShiftRisk risk) =>
                [name, risk.Mean is null ? "no fit" : Page.Number(risk.Mean), Page.Number(risk.Worst)];
            page.Table(
                "Squared error on a left-out environment",
                ["γ", "Mean", "Worst"],
                [Row("least squares", plain), .. fit.ShiftRisks.Select(risk => Row(Page.Number(risk.Gamma), risk))]
            );
        }
        page.Figures(plots.Skip(1));
        return page.Finish(Options([fit]));
    }

    public static string Of(CSharp.Comparison comparison, string? command)
    {
        CSharp.Fit[] fits = [.. comparison.Fits.Select(result => result.Fit).OfType<CSharp.Fit>()];
        var leading = Leading(fits);
        var page = new Page($"Direct effects on {leading.Target}, by method", Setting(leading), command);
        page.Verdict(VerdictModule.ofResult(leading.Result));
        page.Add(
            "p",
            $"That is by the {Page.Spell(leading.Options.Method)} method. Least squares (ols) ignores confounding, "
                + "so its distance from the others shows how much that matters.",
            "note"
        );
        page.Warnings(comparison.Warnings);
        foreach (var result in comparison.Fits.Where(result => result.Fit is null))
        {
            page.Add("p", $"{Page.Spell(result.Method)} does not apply. {result.Reason}", "note");
        }

        var plots = Report.Plots(comparison);
        page.Figures(plots.Take(1));
        page.Table(
            "Estimates (standard errors)",
            ["Predictor", .. fits.Select(fit => Page.Spell(fit.Options.Method))],
            EstimatePlots
                .Shown(fits, MostRows)
                .Select(j =>
                    fits.Select(fit =>
                            EstimatePlots.IsChosen(fit.Coefficients[j]) ? fit.Coefficients[j].ToString() : ""
                        )
                        .Prepend(leading.Coefficients[j].Name)
                        .ToArray()
                )
        );
        page.Figures(plots.Skip(1));
        return page.Finish(Options(fits));
    }

    private static string? WorstError(CSharp.Fit fit) =>
        fit.LeastSquaresRisk?.Worst is { } plain
        && fit.ShiftRisks.MinBy(risk => Math.Abs(risk.Gamma - fit.Options.Gamma)) is { Worst: { } worst } own
            ? $"At γ = {Page.Number(own.Gamma)}, the worst squared error on a left-out environment is {Page.Number(worst)}, against {Page.Number(plain)} for least squares."
            : null;

    private static string Setting(CSharp.Fit fit) =>
        $"{fit.Environments.Sum(environment => environment.Rows)} rows"
        + (
            fit.Environments.Count > 1 ? $" in {fit.Environments.Count} environments"
            : fit.Instruments.Count > 0 ? ", " + Messages.Counted(fit.Instruments.Count, "instrument")
            : ""
        )
        + $", and {Messages.Counted(fit.Coefficients.Count, "predictor")}.";

    private static string Findings(CSharp.Fit fit) =>
        (fit.InvarianceTest is { } test ? $" Invariance test: {Messages.Test(test)}." : "")
        + (
            fit.Unmoved.Count > 0
                ? $" No environment moves {Messages.List(fit.Unmoved)}, so those are neither found nor ruled out."
                : ""
        );

    /// <summary>What the data were, and the options that had an effect.</summary>
    private static IEnumerable<(string, object?)> Options(CSharp.Fit[] fits)
    {
        var fit = Leading(fits);
        var applied = OptionTable.applied(
            CSharp.Interop.ToFSharp(fits.Select(each => FitResultModule.usage(each.Result)))
        );
        return
        [
            (
                "environments",
                string.Join(", ", fit.Environments.Select(environment => $"{environment.Label} ({environment.Rows})"))
            ),
            ("instruments", fit.Instruments.Count > 0 ? string.Join(", ", fit.Instruments) : null),
            ("weights", fit.Weights),
            ("clusters", fit.Clusters > 0 ? Printing.clusterings(fit.Result.Clusterings) : null),
            (
                "controls",
                fit.Model.Controls.Count == 0
                    ? null
                    : string.Join(", ", fit.Model.Controls.Select(control => control.Name))
            ),
            ("normalize", fit.Model.Normalization is null ? null : true),
            ("transform", fit.Model.Transform),
            .. applied.Select(option => (option.Item1, option.Item1 == "folds" ? fit.Folds : (object?)option.Item2)),
        ];
    }
}
