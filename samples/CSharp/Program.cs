// A tour of the C# façade. From the repository's root: dotnet run --project samples/CSharp
using CausalDantzig.CSharp;
using CausalDantzig.Reports;
using CausalDantzig.Solvers.OrTools;
using CausalDantzig.Tables;

// From a file
var roles = new TableRoles { Target = "Y", Environment = "env" };
var fit = Table.ReadStudy(["samples/data/example.csv"], roles).Fit();
Console.WriteLine(fit);
var (lower, upper) = fit["X2"].Interval(0.9);
Console.WriteLine($"X2 at 90%: {lower:f2} to {upper:f2}");

// From arrays
double[][] dose =
[
    [1.0],
    [2.1],
    [2.9],
    [4.2],
    [7.1],
    [8.0],
    [9.2],
    [9.9],
];
double[] response = [2.3, 4.0, 6.1, 8.2, 14.5, 15.8, 18.6, 19.7];
string[] site = ["a", "a", "a", "a", "b", "b", "b", "b"];
var trial = Study.FromRows(dose, response, site, predictors: ["dose"]);
Console.WriteLine(trial.Fit(new FitOptions { Centering = Centering.Baseline }));

// Regularised, with progress and cancellation
var chain = Presets.Chain(predictors: 100, sigma: 3.5).Sample(seed: 1, 60, 60);
using var deadline = new CancellationTokenSource(TimeSpan.FromMinutes(5));
var progress = new Progress<ProgressReport>(step => Console.Error.Write($"\r{step.Stage} {step.Fraction:p0}"));
var sparse = chain.Fit(new FitOptions { Lambda = Lambda.Cv, Refit = true }, progress, deadline.Token);
Console.WriteLine(sparse);

// The path, and a general solver
var shift = chain.GramShift();
double[] halfway = shift.Trace().At(shift.LambdaMax / 2);
var byClp = chain.Fit(new FitOptions { Lambda = shift.LambdaMax / 2, Solver = OrToolsSolver.Clp });
Console.WriteLine($"X2 halfway: {halfway[1]:f4} by the path, {byClp["X2"].Estimate:f4} by CLP");

// Failures
try
{
    Table.ReadStudy(["samples/data/four_sites.csv"], roles).Fit(new FitOptions { Lambda = 0.01 });
}
catch (InfeasibleLambdaException error)
{
    Console.WriteLine($"Try {error.LeastFeasible:f3} or more.");
}

// Models and reports
string folder = Directory.CreateTempSubdirectory().FullName;
fit.Model.Save(Path.Combine(folder, "model.json"));
var model = Model.Load(Path.Combine(folder, "model.json"));
var predicted = Table.Predict(model, "samples/data/example.csv", withResiduals: true);
File.WriteAllText(Path.Combine(folder, "report.html"), Report.Html(sparse));
string svg = Report.Plots(sparse).First(plot => plot.Name == "path").Svg;
Console.WriteLine($"{predicted.Values.Count} predictions, and a plot of {svg.Length} characters");
Directory.Delete(folder, recursive: true);

// A screen
var genes = Presets.Knockout(seed: 1, genes: 20, knockouts: 20).Sample(seed: 1, Enumerable.Repeat(50, 21));
Console.WriteLine(genes.Screen(new ScreenOptions { Baseline = "control", Preselect = 4 }).Summary(top: 5));

// Guarantees
var exact = Presets.Chain(5).Population(rows: 1000).GramShift(new ShiftOptions { Scale = false });
var cone = Guarantees.ConeFactor(OrToolsSolver.Clp, double.PositiveInfinity, ["X2"], exact);
double bound = Guarantees.ErrorBound(double.PositiveInfinity, supportSize: 1, lambda: 0.5, cone.LowerBound);
Console.WriteLine($"Identified: {string.Join(", ", exact.SolutionSet().Identified)}; error at most {bound:f2}");

// A back end of one's own
Console.WriteLine(chain.Fit(new FitOptions { Lambda = shift.LambdaMax / 2, Solver = new Fallback() })["X2"]);

internal sealed class Fallback : ILinearSolver
{
    public string Name => "CLP, then HiGHS";

    public Outcome Solve(LinearProgram program) =>
        program.Solve(OrToolsSolver.Clp) is Outcome.Optimal optimal ? optimal : program.Solve(OrToolsSolver.Highs);
}
