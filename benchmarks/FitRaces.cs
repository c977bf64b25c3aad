namespace Benchmarks;

/// <summary>Ordinary fits as whole processes, beside NumPy and R.</summary>
internal static class FitRaces
{
    private const string Roles = "--target Y --env env";

    public static void ManyPredictors(Workspace workspace)
    {
        workspace.Write("square.csv", Growth.Ladder(predictors: 1000, environments: 3), rows: 1200);
        Cost Fit(string tool, string options, string output) =>
            workspace.Run(tool, $"fit square.csv {Roles} {options} --output {output}");
        var costs = Measuring.Race(
            0,
            3,
            () => Fit(workspace.Tool, "--method hybrid", "hybrid.csv"),
            () => Fit(workspace.Tool, "--method fuller", "fuller.csv"),
            () => workspace.Conda("hybrid.py", "square.csv")
        );
        Measuring.RequireClose("hybrid", workspace.Estimates("hybrid.csv"), workspace.Numbers(), 1e-6);

        // The peer is another estimator, so Fuller's answer is held against the truth: an effect of 1 for X2 alone.
        if (
            workspace
                .Rows("fuller.csv")
                .Any(row => Math.Abs(double.Parse(row[1]) - (row[0] == "X2" ? 1 : 0)) > 5 * double.Parse(row[2]))
        )
        {
            throw new InvalidOperationException("Fuller's estimate is more than five standard errors from the truth.");
        }

        Scoreboard.Race("`hybrid`; 3 × 1,200 rows, 1,000 predictors", costs[0], "pandas and NumPy", costs[2], 1 / 1.5);
        Scoreboard.Race("`fuller` on that table", costs[1], "the same", costs[2], 0.25);
    }

    public static void Wide(Workspace workspace)
    {
        workspace.Simulate("wide.csv", "chain --n 100 --p 20000");
        var costs = Measuring.Race(
            0,
            3,
            () => workspace.Run(workspace.Tool, $"analyze wide.csv {Roles} --output found.csv"),
            () => workspace.Run("Rscript", $"\"{Workspace.Peer("cv-glmnet.R")}\" wide.csv")
        );

        // The Lasso estimates something else, so the search is held against the truth: X2 is the only cause.
        var found = workspace
            .Estimates("found.csv")
            .Index()
            .Where(pair => pair.Item != 0)
            .Select(pair => $"X{pair.Index + 1}")
            .ToArray();
        if (found is not ["X2"])
        {
            throw new InvalidOperationException($"The search found [{string.Join(", ", found)}] in place of X2.");
        }

        Scoreboard.Race("`analyze`; 200 rows × 20,000 predictors", costs[0], "`fread` and `cv.glmnet`", costs[1], 4);
        Scoreboard.Race(
            "`fit --lambda cv` on that table",
            workspace.Run(workspace.Tool, $"fit wide.csv {Roles} --lambda cv --output cv.csv"),
            "the same",
            costs[1],
            0.2
        );
    }

    public static void Controls(Workspace workspace)
    {
        foreach (var (rows, levels) in new[] { (40_000, 1000), (400_000, 100_000) })
        {
            workspace.Simulate("plain.csv", $"chain --n {rows / 2} --p 5");
            var random = new Random(1);
            File.WriteAllLines(
                workspace.PathOf("shops.csv"),
                File.ReadLines(workspace.PathOf("plain.csv"))
                    .Select((line, row) => line + (row == 0 ? ",shop" : $",s{random.Next(levels)}"))
            );
            Cost Fit(string options, string output) =>
                workspace.Run(workspace.Tool, $"fit shops.csv {Roles} {options} --output {output}");
            var costs = Measuring.Race(
                1,
                5,
                () => Fit("--controls shop", "with.csv"),
                () => Fit("--exclude shop", "without.csv")
            );

            // The control is noise, so the two fits differ only by sampling error.
            Measuring.RequireClose(
                "the controlled fit",
                workspace.Estimates("with.csv"),
                workspace.Estimates("without.csv"),
                0.02
            );
            Scoreboard.Race(
                $"a text control of {levels:n0} levels, {rows:n0} rows",
                costs[0],
                "the fit without it",
                costs[1],
                1 / 3.0
            );
        }
    }

    public static void ManyEnvironments(Workspace workspace)
    {
        Cost Analyze(int predictors, int environments, int rows)
        {
            workspace.Write("many.csv", Growth.Ladder(predictors, environments), rows);
            return workspace.Run(workspace.Tool, $"fit many.csv {Roles} --method fuller");
        }

        Scoreboard.Growth(
            "`fuller`, whole process; 200 × 60 rows, p = 50",
            Analyze(50, 200, 60),
            "environments",
            Analyze(50, 2000, 60)
        );
        Scoreboard.Growth(
            "`fuller`, whole process; 9,999 × 10 rows, p = 2",
            Analyze(2, 9999, 10),
            "environments",
            Analyze(2, 99_999, 10)
        );
    }
}
