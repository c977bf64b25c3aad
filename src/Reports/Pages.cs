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
        var page = new Page($"Direct effects on {fit.Target}", $"{fit.Title}. {Setting(fit)}", command);
        page.Add("p", fit.Verdict.Message, "answer");
        page.Warnings(fit.Warnings);
        bool hasWald = fit.Options.Method != CSharp.Method.Fuller;
        var plots = Report.Plots(fit);
        page.Figures(plots.Take(1));
        int[] shown = EstimatePlots.Shown([fit], MostRows);
        page.Table(
            "Coefficients",
            [
                "Predictor",
                "Estimate",
                "Std. error",
                "Lower",
                "Upper",
                $"{Page.Percent(fit.Options.Level)} set",
                "p-value",
                "Stability",
            ],
            shown
                .Select(j => fit.Coefficients[j])
                .Select(row =>
                    new[]
                    {
                        row.Name,
                        Page.Number(row.Estimate),
                        Page.Number(hasWald ? row.StdError : null),
                        Page.Number(hasWald ? row.Lower : null),
                        Page.Number(hasWald ? row.Upper : null),
                        RobustSet(row),
                        row.PValue < 2e-16 ? "< 2e-16" : Page.Number(row.PValue),
                        Page.Number(row.Stability?.Frequency),
                    }
                )
        );
        page.Add(
            "p",
            $"The intercept is {Page.Number(fit.Intercept)}."
                + Page.Share(shown.Length, fit.Coefficients.Count, "predictors")
                + Findings(fit),
            "note"
        );
        page.List("What was done", fit.Steps);
        page.Figures(plots.Skip(1));
        return page.Finish(Options(fit).Prepend(("method", fit.Options.Method)));
    }

    public static string Of(CSharp.Comparison comparison, string? command)
    {
        CSharp.Fit[] fits = [.. comparison.Fits.Select(result => result.Fit).OfType<CSharp.Fit>()];
        var leading = Leading(fits);
        var page = new Page($"Direct effects on {leading.Target}, by method", Setting(leading), command);
        page.Add(
            "p",
            $"By the {Page.Spell(leading.Options.Method)} method: "
                + $"{leading.Verdict.Message} Least squares (ols) ignores confounding, "
                + "so its distance from the others shows how much that matters.",
            "answer"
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
                    fits.Select(fit => fit.Coefficients[j].ToString()).Prepend(leading.Coefficients[j].Name).ToArray()
                )
        );
        page.Figures(plots.Skip(1));
        return page.Finish(Options(leading));
    }

    public static string Of(CSharp.Screen screen, CSharp.Validation? validation, string? command)
    {
        var options = screen.Options;
        var page = new Page(
            "Screen for direct effects",
            $"{screen.Targets} targets, {screen.Edges.Count} edges. Score: "
                + $"{ScreenPlots.ScoreMeaning(options).ToLowerInvariant()}.",
            command
        );
        string best =
            screen.Edges.Count == 0
                ? "No edge was found."
                : "The best-supported edges are "
                    + $"{string.Join(", ", screen.Edges.Take(3).Select(edge => $"{edge.Cause} → {edge.Effect}"))}.";
        string tested = validation
            ?.Curve.Take(50)
            .LastOrDefault(point => point is { Hits: not null, LassoHits: not null })
            is { } point
            ? $" In validation, {point.Hits} of the best {point.Top} pairs were true, "
                + $"against {point.LassoHits} for the Lasso alone and {Messages.Digits(2, point.Chance)} by chance."
            : "";
        page.Add(
            "p",
            $"{best}{tested} Scores rank candidates for an experiment; they do not allow for the selection, "
                + "and are not tests.",
            "answer"
        );
        page.Warnings(screen.Warnings.Concat(validation?.Warnings ?? []).DistinctBy(warning => warning.Code));
        page.Figures(Report.Plots(screen, validation));
        page.Table(
            "Edges",
            ["Cause", "Effect", "Estimate", "Std. error", "Score"],
            screen
                .Edges.Take(MostRows)
                .Select(edge =>
                    new[]
                    {
                        edge.Cause,
                        edge.Effect,
                        Page.Number(edge.Estimate),
                        Page.Number(edge.StdError),
                        Page.Number(edge.Score),
                    }
                )
        );
        return page.Finish([
            ("baseline", options.Baseline),
            ("preselect", options.Preselect),
            ("lambda-ratio", options.LambdaRatio),
            ("bootstrap", options.Bootstrap),
            ("targets", options.Targets is null ? null : string.Join(", ", options.Targets)),
            ("center", options.Centering),
            ("scale", options.Scale),
            ("standardize", options.Standardize),
            ("seed", options.Seed),
        ]);
    }

    private static string Setting(CSharp.Fit fit) =>
        $"{fit.Environments.Sum(environment => environment.Rows)} rows in {fit.Environments.Count} "
        + $"environments, and {fit.Coefficients.Count} predictor(s).";

    private static string RobustSet(CSharp.Coefficient row) =>
        row.ConfidenceSet is { } set
            ? Printing.confidenceSet(
                CSharp.Interop.ToFSharp(set.Select(piece => new Interval(piece.Lower, piece.Upper)))
            )
            : "";

    private static string Findings(CSharp.Fit fit) =>
        (fit.InvarianceTest is { } test ? $" Invariance test: {Messages.Test(test)}." : "")
        + (
            fit.Unmoved.Count > 0
                ? $" No environment moves {Messages.List(fit.Unmoved)}, so those are neither found nor ruled out."
                : ""
        );

    private static IEnumerable<(string, object?)> Options(CSharp.Fit fit)
    {
        var options = fit.Options;
        return
        [
            (
                "environments",
                string.Join(", ", fit.Environments.Select(environment => $"{environment.Label} ({environment.Rows})"))
            ),
            ("baseline", options.Baseline),
            ("pool", options.Pool),
            ("clusters", fit.Clusters > 0 ? fit.Clusters : null),
            ("search", options.Search),
            ("conditions", options.Method == CSharp.Method.Fuller ? options.Conditions : null),
            (
                "controls",
                fit.Model.Controls.Count == 0
                    ? null
                    : string.Join(", ", fit.Model.Controls.Select(control => control.Name))
            ),
            ("transform", fit.Model.Transform),
            ("center", options.Centering),
            ("scale", options.Scale),
            ("standardize", options.Standardize),
            ("lambda", options.Lambda),
            ("folds", fit.CrossValidation is not null || options.Preselect == CSharp.Preselect.Cv ? fit.Folds : null),
            ("solver", options.Solver?.Name),
            ("preselect", options.Preselect),
            ("preselect-on", options.PreselectOn),
            ("refit-threshold", options.Refit ? options.RefitThreshold : null),
            ("stability", options.Stability),
            ("level", options.Level),
            ("intervals", options.Intervals),
            ("seed", options.Seed),
        ];
    }
}
