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

    public static void Effects(Workspace workspace)
    {
        workspace.Python("effects.py", "write genome.h5ad");
        foreach (
            var (options, tests, work, target) in new[]
            {
                ("", "test", "`screen --effects`; sparse `.h5ad` of 100,000 × 20,000, 500 labels", 1),
                (
                    " --normalize --transform log1p --controls batch",
                    "scaled",
                    "the same, normalised, in logarithms and with batches",
                    1.5
                ),
            }
        )
        {
            var costs = Measuring.Race(
                0,
                3,
                () =>
                    workspace.Run(
                        workspace.Tool,
                        $"screen genome.h5ad --env guide --effects{options} --output effects.csv"
                    ),
                () => workspace.Python("effects.py", $"{tests} genome.h5ad")
            );

            // The batches are noise, and the peer leaves them out.
            double[] clearest = [double.Parse(workspace.Rows("effects.csv").First()[2])];
            Measuring.RequireClose("the clearest effect", clearest, workspace.Numbers(), options == "" ? 1e-6 : 1e-3);
            Scoreboard.Race(work, costs[0], "anndata and SciPy's t-tests", costs[1], target);
        }
    }
}
