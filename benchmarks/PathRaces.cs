using System.Runtime.InteropServices;
using System.Text.Json;
using Google.OrTools.LinearSolver;

namespace Benchmarks;

/// <summary>The path solver beside general solvers, which are timed without building their models.</summary>
internal static class PathRaces
{
    public static void Run(Workspace workspace)
    {
        BesideClp();
        BesideHighs(workspace);
    }

    private static void BesideClp()
    {
        var shift = Presets.Chain(200).Sample(1, 60, 60).GramShift();
        double[] grid = [.. Enumerable.Range(0, 100).Select(k => shift.LambdaMax * Math.Pow(1000, -k / 99.0))];
        double[] ours = new double[grid.Length],
            theirs = new double[grid.Length];

        void Walk()
        {
            var path = shift.Trace(grid[^1]);
            ours = Array.ConvertAll(grid, lambda => path.At(lambda).Sum(Math.Abs));
        }

        var costs = Measuring.Race(
            warmUps: 3,
            rounds: 7,
            () => Measuring.InProcess(Walk),
            () => WarmStartedClp(shift, grid, theirs)
        );
        Measuring.RequireClose("the grid's L1 norms", ours, theirs, 1e-6);
        Scoreboard.Race(
            "Path over the 100-point grid; chain, 60 rows, p = 200",
            costs[0],
            "CLP, warm-started",
            costs[1],
            10
        );
    }

    /// <summary>One ranged row for each of G's, whose bounds move with λ while the basis is kept.</summary>
    private static Cost WarmStartedClp(GramShift shift, double[] grid, double[] norms)
    {
        using var solver = Solver.CreateSolver("CLP");
        double[] z = shift.Vector();
        var parts = solver.MakeNumVarArray(2 * z.Length, 0, double.PositiveInfinity);
        Array.ForEach(parts, part => solver.Objective().SetCoefficient(part, 1));
        var rows = Array.ConvertAll(
            shift.Matrix(),
            entries =>
            {
                var row = solver.MakeConstraint();
                for (int j = 0; j < entries.Length; j++)
                {
                    row.SetCoefficient(parts[j], entries[j]);
                    row.SetCoefficient(parts[entries.Length + j], -entries[j]);
                }

                return row;
            }
        );
        using var warm = new MPSolverParameters();
        warm.SetIntegerParam(
            MPSolverParameters.IntegerParam.PRESOLVE,
            (int)MPSolverParameters.PresolveValues.PRESOLVE_OFF
        );
        warm.SetIntegerParam(
            MPSolverParameters.IntegerParam.LP_ALGORITHM,
            (int)MPSolverParameters.LpAlgorithmValues.DUAL
        );
        solver.Solve(warm);

        return Measuring.InProcess(() =>
        {
            for (int k = 0; k < grid.Length; k++)
            {
                for (int i = 0; i < rows.Length; i++)
                {
                    rows[i].SetBounds(z[i] - grid[k], z[i] + grid[k]);
                }

                norms[k] = solver.Solve(warm) == Solver.ResultStatus.OPTIMAL ? solver.Objective().Value() : double.NaN;
            }
        });
    }

    private static void BesideHighs(Workspace workspace)
    {
        var study = Presets.Chain(1000).Sample(1, 100, 100);
        var shift = study.GramShift();
        double lambda = shift.LambdaMax / 1000,
            ourNorm = 0,
            theirNorm = 0;
        double[] problem = [lambda, .. shift.Vector(), .. shift.Matrix().SelectMany(row => row)];
        File.WriteAllBytes(workspace.PathOf("problem"), MemoryMarshal.AsBytes(problem.AsSpan()));
        workspace.Simulate("chain.csv", "chain --n 100 --p 1000 --seed 1");

        Cost Highs()
        {
            var cost = workspace.Run("/usr/bin/python3", $"\"{Workspace.Peer("highs.py")}\" problem 1000");
            theirNorm = workspace.Numbers()[1];
            return cost with { Seconds = workspace.Numbers()[0] };
        }

        var costs = Measuring.Race(
            warmUps: 1,
            rounds: 5,
            () => Measuring.InProcess(() => ourNorm = shift.Trace(lambda).At(lambda).Sum(Math.Abs)),
            Highs,
            () => workspace.Run(workspace.Tool, "fit chain.csv --target Y --env env --lambda cv --format json")
        );
        Measuring.RequireClose("the last L1 norm", [ourNorm], [theirNorm], 1e-6);
        using var fit = JsonDocument.Parse(workspace.Output);
        double chosen = study.Fit(new FitOptions { Lambda = Lambda.Cv }).Lambda!.Value;
        Measuring.RequireClose(
            "the chosen lambda",
            [fit.RootElement.GetProperty("lambda").GetDouble()],
            [chosen],
            1e-9
        );
        Scoreboard.Race(
            "Whole path to λ_max/1000; chain, 100 rows, p = 1,000",
            costs[0],
            "HiGHS (SciPy), last λ alone",
            costs[1],
            20
        );
        Scoreboard.Race("`fit --lambda cv` on that data, whole process", costs[2], "the same solve", costs[1], 2);
    }
}
