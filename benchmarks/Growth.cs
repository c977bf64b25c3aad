namespace Benchmarks;

/// <summary>How cost grows with the size of the data.</summary>
internal static class Growth
{
    public static void InMemory()
    {
        var hybrid = new FitOptions { Method = Method.Hybrid };
        var closedForm = FitCost(new(), rows: 100_000, predictors: 20, environments: 2);
        const string ClosedForm = "Closed form with intervals; 2 × 100,000 rows, p = 20";
        Scoreboard.Growth(ClosedForm, closedForm, "rows", FitCost(new(), 1_000_000, 20, 2));
        Scoreboard.Growth(ClosedForm, closedForm, "predictors", FitCost(new(), 100_000, 200, 2));
        Scoreboard.Growth(
            "`hybrid`; 10 × 10,000 rows, p = 20",
            FitCost(hybrid, 10_000, 20, 10),
            "environments",
            FitCost(hybrid, 10_000, 20, 100)
        );

        var cv = new FitOptions { Lambda = Lambda.Cv };
        Scoreboard.Growth(
            "Cross-validated; 2 × 100 rows, p = 100",
            FitCost(cv, 100, 100, 2),
            "predictors",
            FitCost(cv, 100, 1000, 2)
        );
        Scoreboard.Growth(
            "Cross-validated; 4 × 200 rows, p = 50",
            FitCost(cv, 200, 50, 4),
            "environments",
            FitCost(cv, 200, 50, 40)
        );
    }

    /// <summary>The chain, with each environment's shift a little larger.</summary>
    public static Sem Ladder(int predictors, int environments)
    {
        var chain = Presets.Chain(predictors);
        var names = chain.Predictors();
        SemEnvironment Shifted(int e) =>
            new($"{e}", [.. names.Select(name => new Shift(name, StdDev: 2.5 * e / (environments - 1)))]);
        return chain with { Environments = [.. Enumerable.Range(0, environments).Select(Shifted)] };
    }

    /// <summary>A new study has no moments yet.</summary>
    private static Cost FitCost(FitOptions options, int rows, int predictors, int environments)
    {
        var sem = Ladder(predictors, environments);
        var names = sem.Predictors();
        RowBlock[] blocks = [.. sem.Rows(1, Enumerable.Repeat(rows, environments))];
        return Measuring.Race(
            3,
            5,
            () =>
            {
                var study = Study.FromBlocks(blocks, names);
                return Measuring.InProcess(() => study.Fit(options));
            }
        )[0];
    }
}
