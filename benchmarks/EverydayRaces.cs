namespace Benchmarks;

/// <summary>The calls that people make most, as whole processes on files like theirs: shuffled, unbalanced and quoted.</summary>
internal static class EverydayRaces
{
    private const string Sites = "--target Y --env env";

    // Text is cut into blocks by its bytes, so longer labels change the order of the sums.
    private const double Rounding = 1e-12;

    private static string States =>
        $"--target y --predictors x --instruments z1,z2 --controls {Controls(20)},state --cluster state";

    public static void Applied(Workspace workspace)
    {
        AgainstFixest(
            workspace,
            "states",
            States,
            "1,000,000 rows, 2 instruments, 20 numeric controls and 50 states",
            4
        );
        AgainstFixest(
            workspace,
            "firms",
            "--target y --env env --categorical firm,year --cluster firm",
            "1,000,000 rows, 50,000 firms, 20 years and 5 environments",
            2
        );
        workspace.Conda("everyday.py", "parquet");
        Pair(
            workspace,
            "Parquet of 2,000,000 such rows with states",
            $"analyze twice.parquet {States}",
            "the same CSV",
            $"analyze twice.csv {States}",
            1,
            1e-9
        );
    }

    public static void Options(Workspace workspace)
    {
        workspace.Conda("everyday.py", "controls");
        Pair(
            workspace,
            "`ols`; 100,000 rows and 150 numeric controls",
            $"fit controls.csv --method ols --target y --predictors x --controls {Controls(150)}",
            "those as predictors",
            "fit controls.csv --method ols --target y",
            2,
            1e-8
        );
        workspace.Conda("everyday.py", "tall");
        const string Plain = $"plain.csv {Sites} --exclude w",
            Fit = $"fit {Plain} --pool";
        Pair(workspace, "`analyze`; 1,000,000 × 11, with no search", $"analyze {Plain}", "`fit`", Fit, 2.5, 0.1);
        Pair(
            workspace,
            "`fit` with quoted labels",
            Fit.Replace("plain", "quoted"),
            "plain labels",
            Fit,
            1.25,
            Rounding
        );
        Pair(
            workspace,
            "`fit` with accents in its labels",
            Fit.Replace("plain", "accents"),
            "plain labels",
            Fit,
            1.25,
            Rounding
        );
        Pair(workspace, "`fit` with weights", Fit.Replace("--exclude", "--weights"), "none", Fit, 1.2, 0.1);
        Pair(
            workspace,
            "`analyze` with weights",
            $"analyze plain.csv {Sites} --weights w",
            "none",
            $"analyze {Plain}",
            1.2,
            0.02
        );
    }

    public static void Growth(Workspace workspace)
    {
        void Grow(string work, string step, string small, string large)
        {
            var costs = Measuring.Race(
                1,
                3,
                () => workspace.Run(workspace.Tool, small),
                () => workspace.Run(workspace.Tool, large)
            );
            Scoreboard.Growth(work, costs[0], step, costs[1]);
        }

        workspace.Conda("everyday.py", "workbooks");
        const string Ols = "--method ols --target y";
        Grow("A workbook of 300 sheets", "sheets", $"fit sheets-300.xlsx {Ols}", $"fit sheets-3000.xlsx {Ols}");
        workspace.Conda("everyday.py", "spoiled");
        Grow(
            "Setting aside 10 of 100 environments",
            "environments",
            $"analyze spoiled-100.csv {Sites}",
            $"analyze spoiled-1000.csv {Sites} --format json"
        );
        int aside = System
            .Text.Json.JsonElement.Parse(workspace.Output)
            .GetProperty("setAside")
            .GetProperty("environments")
            .GetArrayLength();
        Measuring.RequireClose("the environments set aside", [aside], [100], 0.05);
        workspace.Conda("everyday.py", "growth");
        foreach (
            string call in new[] { $"fit {{0}} {Sites} --pool", $"analyze {{0}} {Sites}", "summarize {0} --env env" }
        )
        {
            Grow(
                $"`{call.Split(' ')[0]}`; CSV of 1,000,000 × 21",
                "rows",
                call.Replace("{0}", "million.csv"),
                call.Replace("{0}", "ten.csv")
            );
        }
    }

    private static string Controls(int count) => string.Join(',', Enumerable.Range(1, count).Select(k => $"c{k}"));

    private static void AgainstFixest(Workspace workspace, string table, string roles, string work, double target)
    {
        workspace.Conda("applied.R", $"write {table} {table}.csv");
        var costs = Measuring.Race(
            1,
            3,
            () => workspace.Run(workspace.Tool, $"analyze {table}.csv {roles} --output found.csv"),
            () => workspace.Run(workspace.OrdinaryTool, $"analyze {table}.csv {roles} --output found.csv"),
            () => workspace.Run(workspace.Tool, $"fit {table}.csv {roles} --method tsls --output tsls.csv"),
            () => workspace.Conda("applied.R", $"fit {table} {table}.csv")
        );
        double[] theirs = workspace.Numbers();
        Measuring.RequireClose("two-stage least squares", workspace.Estimates("tsls.csv"), theirs[..1], 1e-6);
        Measuring.RequireClose("its error", workspace.StdErrors("tsls.csv"), theirs[1..], 1e-3);
        Measuring.RequireClose("the effect", workspace.Estimates("found.csv"), theirs[..1], 0.01);
        Scoreboard.Race($"`analyze`; {work}", costs[0], "`fread` and fixest's IV", costs[3], target);
        Scoreboard.Race("the same, ordinary build", costs[1], "the same", costs[3], 1);
        Scoreboard.Race("`tsls` on that table", costs[2], "the same", costs[3], target);
    }

    /// <summary>Two calls of the tool whose first estimates agree, of which the first may take so many times as long.</summary>
    private static void Pair(
        Workspace workspace,
        string work,
        string call,
        string otherName,
        string other,
        double most,
        double tolerance
    )
    {
        var costs = Measuring.Race(
            1,
            7,
            () => workspace.Run(workspace.Tool, $"{call} --output one.csv"),
            () => workspace.Run(workspace.Tool, $"{other} --output other.csv")
        );
        Measuring.RequireClose(
            work,
            workspace.Estimates("one.csv").Take(1),
            workspace.Estimates("other.csv").Take(1),
            tolerance
        );
        Scoreboard.Race(work, costs[0], otherName, costs[1], 1 / most);
    }
}
