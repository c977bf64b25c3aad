namespace CausalDantzig.Reports;

/// <summary>The report of a screen. It leads with whether the ranking can be believed.</summary>
internal static class ScreenPage
{
    private const int MostRows = 50;

    public static string Of(CSharp.Ranking ranking, CSharp.Validation? validation, string? command)
    {
        var options = ranking.Options;
        var page = new Page(
            "Screen for direct effects",
            $"{ranking.Targets} targets, {ranking.Edges.Count} edges. {ranking.LabelSummary()}",
            command
        );
        string first =
            ranking.Edges.Count == 0
                ? "No edge was found."
                : $"Ranked first are {string.Join(", ", ranking.Edges.Take(3).Select(edge => $"{edge.Cause} → {edge.Effect}"))}.";
        string lead =
            validation is { Scores.Count: > 0 } ? validation.Verdict + " "
            : validation is null ? "This ranking has not been validated. "
            : "";
        string doubt = ranking.Inner.IsAllNoise ? " No estimate is even two standard errors from zero." : "";
        page.Add(
            "p",
            $"{lead}{first}{doubt} Scores rank candidates for an experiment; they do not allow for the selection, and are not tests.",
            "answer"
        );
        page.Warnings(ranking.Warnings.Concat(validation?.Warnings ?? []).DistinctBy(warning => warning.Code));
        if (validation is { Scores.Count: > 0 })
        {
            page.Table(
                "Average precision",
                ["Ranking", "Average precision"],
                [
                    .. validation.Scores.Select(score =>
                        new[] { ScreenPlots.Title(score.Name), Page.Number(score.AveragePrecision) }
                    ),
                    ["Chance", Page.Number(validation.Chance)],
                ]
            );
        }

        page.Figures(Report.Plots(ranking, validation).OrderBy(plot => plot.Name != "validation"));
        page.Table(
            "The best edges that have an estimate",
            ["Cause", "Effect", "Rank", "Estimate", "Std. error", "Score", "Basis"],
            ranking
                .Edges.Index()
                .Where(place => place.Item.Estimate is not null)
                .Take(MostRows)
                .Select(place =>
                    place is var (index, edge)
                        ? new[]
                        {
                            edge.Cause,
                            edge.Effect,
                            $"{index + 1}",
                            Page.Number(edge.Estimate),
                            Page.Number(edge.StdError),
                            Page.Number(edge.Score),
                            edge.Basis ?? "",
                        }
                        : []
                )
        );
        if (options.Knockouts)
        {
            page.Add(
                "p",
                "The basis says what an estimate rests on. With \"knockout\" it comes from the cause's own knockout, and allows for "
                    + "hidden confounders. With \"least-squares\" it rests partly on correlation, which they can bias.",
                "note"
            );
        }
        return page.Finish([
            ("baseline", ranking.Labels?.Baseline[0] ?? options.Baseline),
            ("knockouts", options.Knockouts ? true : null),
            ("score", options.Knockouts ? options.Score : null),
            ("preselect", options.Preselect),
            ("lambda-ratio", options.LambdaRatio),
            ("bootstrap", options.Bootstrap),
            ("top", options.Top),
            ("targets", options.Targets is null ? null : string.Join(", ", options.Targets)),
            ("center", options.Knockouts ? null : options.Centering),
            ("scale", options.Knockouts ? null : options.Scale),
            ("standardize", options.Knockouts ? null : options.Standardize),
            ("seed", options.Bootstrap is null && validation is null ? null : options.Seed),
        ]);
    }
}
