namespace Benchmarks;

/// <summary>Large files as whole processes, beside the fastest that a user of Python or R has.</summary>
internal static class FileRaces
{
    public static void TallFile(Workspace workspace)
    {
        workspace.Simulate("tall.csv", "chain --n 500000 --p 19");
        workspace.Conda("closed_form.py", "tall.csv mixed.csv tall.parquet");
        foreach (
            var (file, work, target) in new[]
            {
                ("tall.csv", "`fit` with intervals; CSV of 1,000,000 × 21", 3),
                ("mixed.csv", "the same with the environments interleaved", 2.5),
                ("tall.parquet", "the same from Parquet", 2.5),
            }
        )
        {
            var costs = Measuring.Race(
                1,
                7,
                () => workspace.Run(workspace.Tool, $"fit {file} --target Y --env env --output fit.csv"),
                () => workspace.Conda("closed_form.py", file)
            );
            double[] theirs = workspace.Numbers();
            Measuring.RequireClose("the coefficients", workspace.Estimates("fit.csv"), theirs[..19], 1e-8);
            Measuring.RequireClose("their errors", workspace.StdErrors("fit.csv"), theirs[19..], 1e-4);
            Scoreboard.Race(work, costs[0], "Polars and NumPy", costs[1], target);
        }
    }

    public static void Panel(Workspace workspace)
    {
        const string Call = "panel.csv --target y --env env --categorical firm,year --cluster firm";
        workspace.Conda("panel.R", "write panel.csv");
        var costs = Measuring.Race(
            1,
            5,
            () => workspace.Run(workspace.OrdinaryTool, $"analyze {Call} --output found.csv"),
            () => workspace.Run(workspace.Tool, $"analyze {Call} --output found.csv"),
            () => workspace.Run(workspace.Tool, $"fit {Call} --method tsls --output tsls.csv"),
            () => workspace.Conda("panel.R", "fit panel.csv")
        );
        Measuring.RequireClose(
            "two-stage least squares",
            workspace.Estimates("tsls.csv"),
            workspace.Numbers()[..1],
            1e-6
        );
        Measuring.RequireClose("its error", workspace.StdErrors("tsls.csv"), workspace.Numbers()[1..], 1e-3);
        Measuring.RequireClose("the effect", workspace.Estimates("found.csv"), workspace.Numbers()[..1], 0.01);
        Scoreboard.Race(
            "`analyze`, ordinary build; 1,000,000 rows, 50,000 firms and 20 years",
            costs[0],
            "`fread` and fixest",
            costs[3],
            1
        );
        Scoreboard.Race("the same as native code", costs[1], "the same", costs[3], 1);
        Scoreboard.Race("`tsls` on that panel", costs[2], "the same", costs[3], 1.5);
    }

    public static void Effects(Workspace workspace)
    {
        workspace.Python("effects.py", "write genome.h5ad");
        var costs = Measuring.Race(
            0,
            3,
            () => workspace.Run(workspace.Tool, "screen genome.h5ad --env guide --effects --output effects.csv"),
            () => workspace.Python("effects.py", "test genome.h5ad")
        );
        Measuring.RequireClose(
            "the clearest effect",
            [double.Parse(workspace.Rows("effects.csv").First()[2])],
            workspace.Numbers(),
            1e-6
        );
        Scoreboard.Race(
            "`screen --effects`; sparse `.h5ad` of 100,000 × 20,000, 500 labels",
            costs[0],
            "anndata and SciPy's t-tests",
            costs[1],
            1
        );
    }
}
