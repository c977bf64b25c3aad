using CausalDantzig.Reports;
using static Evidence.MonteCarlo;

namespace Evidence;

/// <summary>Prints the paper's figures beside ours, and writes its plots.</summary>
internal static class PaperTables
{
    private const int Runs = 4000;

    public static void Print(string figures)
    {
        WorkedExample();
        Coverage(
            "(A)",
            Presets.A,
            ["0.93", "0.95", "0.96", "0.96"],
            ["65.79", "4.11", "0.27", "0.18"],
            ["0.92", "0.84", "0.42", "0.30"]
        );
        Coverage(
            "(B)",
            Presets.B,
            ["0.95", "0.95", "0.96", "0.96"],
            ["11354.75", "57.27", "0.69", "0.39"],
            ["–", "–", "–", "–"]
        );
        Consistency();
        Instrument("Strong instrument", Presets.IvStrong, ["0.46", "0.03", "0.01"], ["0.07", "0.02", "0.01"]);
        Instrument("Weak instrument", Presets.IvWeak, ["24.05", "0.03", "0.01"], ["36634.21", "4244.29", "1862.7"]);
        Chains(Directory.CreateDirectory(figures).FullName);
    }

    private static void WorkedExample()
    {
        var raw = new ShiftOptions { Centering = Centering.None, Scale = false };
        var found = Repeat(
            Runs,
            seed =>
            {
                var study = Presets.Example().Sample(seed, 1000, 1000);
                var (shift, fit) = (study.GramShift(raw), study.Fit(PaperStudies.Uncentred));
                var (g, z) = (shift.Matrix(), shift.Vector());

                // The paper prints environment 2 minus environment 1.
                double[] entries = [-g[0][0], -g[0][1], -g[0][2], -g[1][1], -g[1][2], -g[2][2], -z[0], -z[1], -z[2]];
                return entries
                    .Concat(fit.Estimates())
                    .Concat(fit.Coefficients.Select(row => row.StdError!.Value))
                    .ToArray();
            }
        );
        string[] names =
        [
            "G₁₁",
            "G₁₂",
            "G₁₃",
            "G₂₂",
            "G₂₃",
            "G₃₃",
            "Z₁",
            "Z₂",
            "Z₃",
            "β₁",
            "β₂",
            "β₃",
            "SE₁",
            "SE₂",
            "SE₃",
        ];
        double[] printed = [15.9, 6.5, 16.1, 3.2, 6.5, 19.1, 6.4, 3.2, 6.5, -0.042, 0.999, 0.035, 0.059, 0.106, 0.042];
        Heading("Worked example", "", "Paper's one sample", "Our mean", "One sample's standard deviation");
        foreach (var (k, name) in names.Index())
        {
            var mean = Mean(found.Select(run => run[k]));
            Row(name, $"{printed[k]}", $"{mean}", $"{mean.Error * Math.Sqrt(Runs):g2}");
        }
    }

    private static void Coverage(
        string name,
        Func<int, double, Sem> model,
        string[] coverage,
        string[] length,
        string[] icp
    )
    {
        Heading(
            $"Model {name}",
            "σ",
            "n",
            "Coverage: paper",
            "ours",
            "Mean length: paper",
            "ours",
            "our median",
            "ICP's coverage: paper",
            "ours",
            "ICP rejects all"
        );

        // The paper's formula makes 9 a standard deviation, and its text makes it a variance.
        foreach (double sigma in new[] { 9, 3 })
        {
            foreach (var (k, rows) in new[] { 50, 100, 500, 1000 }.Index())
            {
                var ours = PaperStudies.Coverage(seed => model(seed, sigma), rows, Runs);
                Row(
                    $"{sigma}",
                    $"{rows}",
                    coverage[k],
                    $"{ours.Coverage}",
                    length[k],
                    $"{ours.Length}",
                    $"{ours.MedianLength:g3}",
                    icp[k],
                    $"{ours.IcpCoverage}",
                    ours.IcpRejectsAll.AsShare()
                );
            }
        }
    }

    private static void Consistency()
    {
        Heading(
            "Consistency: median absolute error",
            "Shift",
            "Method",
            "Paper: consistent",
            "100 rows",
            "1,000 rows",
            "10,000 rows"
        );
        foreach (var (shift, sem) in new[] { ("mean", Presets.Instrument(2, 0)), ("spread", Presets.Instrument(0, 2)) })
        {
            foreach (
                var (method, options) in new[] { ("IV", PaperStudies.Iv), ("causal Dantzig", PaperStudies.Uncentred) }
            )
            {
                var errors = new[] { 100, 1000, 10_000 }.Select(rows =>
                    $"{Math.Sqrt(PaperStudies.Error(sem, options, rows, 1000).Median):g2}"
                );
                Row([shift, method, (shift, method) == ("spread", "IV") ? "no" : "yes", .. errors]);
            }
        }
    }

    private static void Instrument(string name, Sem sem, string[] dantzig, string[] iv)
    {
        Heading(
            $"{name}: squared error",
            "Rows",
            "Causal Dantzig: paper",
            "our mean",
            "our median",
            "IV: paper",
            "our mean",
            "our median"
        );
        foreach (var (k, rows) in new[] { 20, 50, 100 }.Index())
        {
            var (ours, instrumented) = (
                PaperStudies.Error(sem, PaperStudies.Uncentred, rows, Runs),
                PaperStudies.Error(sem, PaperStudies.Iv, rows, Runs)
            );
            Row(
                $"{rows}",
                dantzig[k],
                $"{ours.Mean}",
                $"{ours.Median:g2}",
                iv[k],
                $"{instrumented.Mean}",
                $"{instrumented.Median:g2}"
            );
        }
    }

    private static void Chains(string folder)
    {
        Heading(
            "The chain",
            "p",
            "Rows",
            "σ",
            "X2 is the largest",
            "Median L2 error",
            "with the refit",
            "First run's path"
        );
        (int, int, double)[] settings =
        [
            (100, 200, 2.5),
            (200, 60, 2.5),
            (20, 30, 2.5),
            (200, 30, 2.5),
            (30, 30, 2.5),
            (30, 30, 3.5),
            (100, 30, 3.5),
            (100, 60, 3.5),
        ];
        foreach (var (predictors, rows, sigma) in settings)
        {
            var fit = Presets.Chain(predictors, sigma).Sample(1, rows, rows).Fit(new() { Lambda = Lambda.Cv });
            string file = $"chain-p{predictors}-n{rows}-sigma{sigma}.svg";
            File.WriteAllText(Path.Combine(folder, file), Report.PathPlot(fit.Path!, fit.Lambda).Svg + "\n");
            var ours = PaperStudies.Chain(predictors, rows, sigma, runs: 200);
            Row(
                $"{predictors}",
                $"{rows}",
                $"{sigma}",
                $"{ours.CauseIsLargest}",
                $"{ours.Error:g2}",
                $"{ours.RefittedError:g2}",
                $"[plot](figures/{file})"
            );
        }
    }
}
