namespace CausalDantzig.Reports;

/// <summary>A picture of one aspect of a result.</summary>
/// <param name="Name">
/// A stable name: estimates, path, cross-validation, stability, shift-risks, residuals, inner-products, edges, validation, graph,
/// volcano or heat-map.
/// </param>
/// <param name="Title">Its heading.</param>
/// <param name="Caption">How to read it.</param>
/// <param name="Svg">The picture, which can be saved as a file or set in a page.</param>
public sealed record Plot(string Name, string Title, string Caption, string Svg)
{
    /// <summary>The same picture, drawn for a phone.</summary>
    internal string NarrowSvg { get; init; } = Svg;
}

/// <summary>
/// Plots and one-file HTML reports of the C# façade's results. A report loads nothing from elsewhere.
/// </summary>
public static class Report
{
    /// <summary>The report of a fit. It ends with the options, and with the command if one is given.</summary>
    /// <example><code>File.WriteAllText("report.html", Report.Html(study.Analyze()));</code></example>
    public static string Html(CSharp.Fit fit, string? command = null) => Pages.Of(CSharp.Guard.NotNull(fit), command);

    /// <summary>The report of a comparison.</summary>
    public static string Html(CSharp.Comparison comparison, string? command = null) =>
        Pages.Of(CSharp.Guard.NotNull(comparison), command);

    /// <summary>The report of a screen, with its validation if there is one.</summary>
    public static string Html(CSharp.Screen screen, CSharp.Validation? validation = null, string? command = null) =>
        Html(CSharp.Guard.NotNull(screen).ToRanking(), validation, command);

    /// <summary>The report of a screen in any mode, with its validation if there is one.</summary>
    public static string Html(CSharp.Ranking ranking, CSharp.Validation? validation = null, string? command = null) =>
        ScreenPage.Of(CSharp.Guard.NotNull(ranking), validation, command);

    /// <summary>The report of total effects.</summary>
    public static string HtmlOfEffects(CSharp.TotalEffects effects, string? command = null) =>
        EffectsPage.Of(CSharp.Guard.NotNull(effects), command);

    /// <summary>A volcano plot of total effects, and a heat map of labels by genes.</summary>
    public static IReadOnlyList<Plot> PlotsOfEffects(CSharp.TotalEffects effects) =>
        EffectsPage.Plots(CSharp.Guard.NotNull(effects));

    /// <summary>The plots that apply to a fit.</summary>
    public static IReadOnlyList<Plot> Plots(CSharp.Fit fit) =>
        [
            EstimatePlots.Estimates([CSharp.Guard.NotNull(fit)]),
            .. Present(
                fit.Path is { } path ? PathPlot(path, fit.Lambda) : null,
                PathPlots.CrossValidation(fit),
                EstimatePlots.Stability(fit),
                RiskPlot.Of(fit)
            ),
            .. EnvironmentPlots.Of(fit),
        ];

    /// <summary>The methods' estimates together, and the residuals of the best-founded one.</summary>
    public static IReadOnlyList<Plot> Plots(CSharp.Comparison comparison)
    {
        CSharp.Fit[] fits =
        [
            .. CSharp.Guard.NotNull(comparison).Fits.Select(result => result.Fit).OfType<CSharp.Fit>(),
        ];
        var leading = Pages.Leading(fits);
        return [EstimatePlots.Estimates(fits), .. EnvironmentPlots.Of(leading)];
    }

    /// <summary>A screen's best edges, and its validation curve if there is one.</summary>
    public static IReadOnlyList<Plot> Plots(CSharp.Screen screen, CSharp.Validation? validation = null) =>
        Plots(CSharp.Guard.NotNull(screen).ToRanking(), validation);

    /// <summary>A ranking's best edges as bars, its validation curve if there is one, and its graph.</summary>
    public static IReadOnlyList<Plot> Plots(CSharp.Ranking ranking, CSharp.Validation? validation = null) =>
        [
            .. Present(
                ScreenPlots.Edges(CSharp.Guard.NotNull(ranking)),
                validation is null ? null : ScreenPlots.Validation(validation),
                GraphPlot.Of(ranking)
            ),
        ];

    /// <summary>The coefficients against λ, with a line at the chosen one.</summary>
    public static Plot PathPlot(CSharp.CoefficientPath path, double? lambda = null) =>
        PathPlots.Path(CSharp.Guard.NotNull(path), lambda);

    private static IEnumerable<Plot> Present(params Plot?[] plots) => plots.OfType<Plot>();
}

/// <summary>The same plots and reports of the F# library's results.</summary>
public static class FSharpReport
{
    /// <inheritdoc cref="Report.Html(CSharp.Fit, string?)"/>
    public static string Html(Fit fit, string? command = null) => Report.Html(new CSharp.Fit(fit), command);

    /// <inheritdoc cref="Report.Html(CSharp.Comparison, string?)"/>
    public static string Html(Comparison comparison, string? command = null) =>
        Report.Html(new CSharp.Comparison(comparison), command);

    /// <inheritdoc cref="Report.Html(CSharp.Screen, CSharp.Validation?, string?)"/>
    public static string Html(Screen screen, Validation? validation = null, string? command = null) =>
        Report.Html(new CSharp.Screen(screen), validation is null ? null : new(validation), command);

    /// <inheritdoc cref="Report.Plots(CSharp.Fit)"/>
    public static IReadOnlyList<Plot> Plots(Fit fit) => Report.Plots(new CSharp.Fit(fit));

    /// <inheritdoc cref="Report.Plots(CSharp.Comparison)"/>
    public static IReadOnlyList<Plot> Plots(Comparison comparison) => Report.Plots(new CSharp.Comparison(comparison));

    /// <inheritdoc cref="Report.Plots(CSharp.Screen, CSharp.Validation?)"/>
    public static IReadOnlyList<Plot> Plots(Screen screen, Validation? validation = null) =>
        Report.Plots(new CSharp.Screen(screen), validation is null ? null : new(validation));

    /// <summary>The report of an analysis, with its steps.</summary>
    public static string HtmlOfAnalysis(Analysis analysis, string? command = null) =>
        Report.Html(new CSharp.Fit(analysis.Result), command);

    /// <summary>The report of a screen in any mode, with its scorecard if there is one.</summary>
    public static string HtmlOfRanking(Ranking ranking, Scorecard? card = null, string? command = null) =>
        Report.Html(new CSharp.Ranking(ranking), card is null ? null : new(card), command);

    /// <summary>The plots of a screen in any mode.</summary>
    public static IReadOnlyList<Plot> PlotsOfRanking(Ranking ranking, Scorecard? card = null) =>
        Report.Plots(new CSharp.Ranking(ranking), card is null ? null : new(card));

    /// <inheritdoc cref="Report.HtmlOfEffects"/>
    public static string HtmlOfEffects(TotalEffects effects, string? command = null) =>
        Report.HtmlOfEffects(new(effects), command);

    /// <inheritdoc cref="Report.PlotsOfEffects"/>
    public static IReadOnlyList<Plot> PlotsOfEffects(TotalEffects effects) => Report.PlotsOfEffects(new(effects));

    /// <summary>The plots of an analysis.</summary>
    public static IReadOnlyList<Plot> PlotsOfAnalysis(Analysis analysis) =>
        Report.Plots(new CSharp.Fit(analysis.Result));

    /// <inheritdoc cref="Report.PathPlot"/>
    public static Plot PathPlot(Path path, double? lambda = null) => Report.PathPlot(new(path), lambda);
}
