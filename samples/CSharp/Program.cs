// A tour of the C# façade. From the repository's root: dotnet run --project samples/CSharp
using System.Data;
using System.Text.Json;
using CausalDantzig.CSharp;
using CausalDantzig.Reports;
using CausalDantzig.Solvers.OrTools;
using CausalDantzig.Tables;
using Microsoft.Data.Analysis;
using Constraint = CausalDantzig.CSharp.Constraint;
using Fit = CausalDantzig.CSharp.Fit;

// From a file
var roles = new TableRoles { Target = "Y", Environment = "env" };
var analysis = Table.ReadStudy(["samples/data/network.csv"], roles).Analyze();
Console.WriteLine(analysis);
foreach (var row in analysis.Coefficients)
{
    if (row.Established == true && row.ShownInterval is var (least, most))
    {
        Console.WriteLine($"{row.Name} has an effect of {row.Estimate:f2}, from {least:f2} to {most:f2}");
    }
}

// The paper's estimator
var fit = Table.ReadStudy(["samples/data/example.csv"], roles).Fit(new FitOptions { Level = 0.9 });
Console.WriteLine(fit);
Console.WriteLine($"X2 at 90%: {fit["X2"].ShownInterval?.Lower:f2} to {fit["X2"].ShownInterval?.Upper:f2}");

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

// From records
List<Visit> visits = [.. site.Select((name, row) => new Visit(name, dose[row][0], response[row])), new("b", 5, null)];
var ofRecords = Study.FromRecords(
    visits,
    target: ("response", visit => visit.Response),
    environment: visit => visit.Site,
    predictors: [("dose", visit => visit.Dose)]
);

// From a DataTable
using var table = new DataTable { Columns = { "env", { "dose", typeof(double) }, { "Y", typeof(double) } } };
visits.ForEach(visit => table.Rows.Add(visit.Site, visit.Dose, visit.Response));
var ofTable = Table.ReadStudy([TableSource.FromDataReader(table.CreateDataReader(), "visits")], roles);

// From a data frame
var frame = DataFrame.LoadCsvFromString(
    "env,dose,Y\n"
        + string.Join(
            '\n',
            visits.Select(visit => FormattableString.Invariant($"{visit.Site},{visit.Dose},{visit.Response}"))
        ),
    cultureInfo: System.Globalization.CultureInfo.InvariantCulture
);
var ofFrame = Table.ReadStudy([TableSource.FromDataReader(frame.ToTable().CreateDataReader(), "frame")], roles);

// From records, with an instrument
var instrumented = Study.FromRecords(
    visits,
    target: ("response", visit => visit.Response),
    predictors: [("dose", visit => visit.Dose)],
    new RecordRoles<Visit> { Instruments = [("site b", visit => visit.Site == "b" ? 1 : 0)] }
);
Console.WriteLine(
    $"By the instrument: {instrumented.Fit(new FitOptions { Method = Method.Tsls })["dose"].Estimate:f4}"
);

foreach (var study in new[] { ofRecords, ofTable, ofFrame })
{
    var found = study.Fit(new FitOptions { Method = Method.Iv });
    Console.WriteLine($"Slope {found["dose"].Estimate:f4} without {found.RowsDropped} row");
}

// Predictions for the same records
var line = ofRecords.Fit(new FitOptions { Method = Method.Iv }).Model;
double[] expected = line.PredictRecords(visits, [("dose", visit => visit.Dose)]);
Console.WriteLine($"At a dose of 5: {expected[^1]:f2}");

// JSON
var again = JsonSerializer.Deserialize<Fit>(JsonSerializer.Serialize(analysis))!;
string asTheTool = ResultJson.Of(again);
Console.WriteLine($"The same JSON: {asTheTool == ResultJson.Of(analysis)}");

// A summary
var summary = Table.Summarize(["samples/data/example.csv"], new SummaryOptions { Environment = "env" });
Console.WriteLine(summary.ToStudy("Y").Analyze().Verdict.Message);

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
Console.WriteLine(genes.Rank(new ScreenOptions { Baseline = "control", Knockouts = true }).Summary(top: 5));

// Guarantees
var exact = Presets.Chain(5).Population(rows: 1000).GramShift(new ShiftOptions { Scale = false });
var cone = Guarantees.ConeFactor(OrToolsSolver.Clp, double.PositiveInfinity, ["X2"], exact);
double bound = Guarantees.ErrorBound(double.PositiveInfinity, supportSize: 1, lambda: 0.5, cone.LowerBound);
Console.WriteLine($"Identified: {string.Join(", ", exact.SolutionSet().Identified)}; error at most {bound:f2}");

// A back end of one's own
Console.WriteLine(chain.Fit(new FitOptions { Lambda = shift.LambdaMax / 2, Solver = new Fallback() })["X2"]);

// A linear program of one's own: the least x that is at least 3
Constraint atLeastThree = new([(0, -1)], -3);
Console.WriteLine(
    new LinearProgram([new("x", 0, double.PositiveInfinity)], [atLeastThree], [1]).Solve(OrToolsSolver.Clp)
);

internal sealed record Visit(string Site, double Dose, double? Response);

internal sealed class Fallback : ILinearSolver
{
    public string Name => "CLP, then HiGHS";

    public Outcome Solve(LinearProgram program) =>
        program.Solve(OrToolsSolver.Clp) is Outcome.Optimal optimal ? optimal : program.Solve(OrToolsSolver.Highs);
}
