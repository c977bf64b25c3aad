using System.Collections.Concurrent;
using System.Collections.Immutable;
using CausalDantzig.Solvers.OrTools;

namespace Tests;

public class FacadeTests
{
    private static readonly string[][] Lines =
    [
        .. File.ReadLines(SamplePath("example")).Skip(1).Select(line => line.Split(',')),
    ];
    private static readonly double[][] X = [.. Lines.Select(line => line[..3].Select(double.Parse).ToArray())];
    private static readonly double[] Y = [.. Lines.Select(line => double.Parse(line[3]))];
    private static readonly string[] Labels = [.. Lines.Select(line => line[4])];
    private static readonly Study Example = Study.FromRows(X, Y, Labels);

    [Fact]
    public void EveryWayInGivesWhatNumPyGives()
    {
        var matrix = new double[X.Length, 3];
        Buffer.BlockCopy(X.SelectMany(row => row).ToArray(), 0, matrix, 0, 8 * matrix.Length);
        var columns = Enumerable.Range(0, 3).ToDictionary(j => $"X{j + 1}", j => X.Select(row => row[j]).ToArray());
        columns["Y"] = Y;
        Study[] studies =
        [
            Example,
            Study.FromRows(matrix, Y, Labels),
            Study.FromRowMajor([.. X.SelectMany(row => row)], Y, Labels),
            Study.FromColumns(columns, "Y", Labels),
            Study.FromBlocks(X.Select((row, i) => new RowBlock(Labels[i], [.. row, Y[i]])), Example.Predictors),
            Study.FromMoments(
                Example.Moments().Select((part, e) => KeyValuePair.Create($"{e}", part)),
                Example.Predictors
            ),
        ];
        Assert.All(
            studies,
            study => Close([-0.0128327489591, 0.907688447605, 0.0457447063976], study.Fit().Estimates())
        );
    }

    [Fact]
    public void AFitHasTheUsualAccessorsAndTable()
    {
        var fit = Example.Fit();
        var (lower, upper) = fit["x2"].Interval(0.9);
        Close(
            [0.907688447605 - (1.644853627 * 0.10015457947), 0.907688447605 + (1.644853627 * 0.10015457947)],
            [lower, upper]
        );
        Close([0.10015457947 * 0.10015457947], [fit.Covariance!.Entries[1][1]]);
        Assert.Matches(@"X2 +0\.9077 +0\.1002 +0\.7114 +1\.104 +<2e-16 +\*\*\*", fit.ToString());
        Assert.Throws<InvalidOperationException>(() => Example.Fit(new() { Lambda = 1 })["X2"].Interval());
    }

    [Fact]
    public void FailuresAreTypedAndCarryTheirData()
    {
        var sites = Table.ReadStudy([SamplePath("four_sites")], Roles);
        Close(
            [0.925669796165],
            [Assert.Throws<InfeasibleLambdaException>(() => sites.Fit(new() { Lambda = 0.01 })).LeastFeasible]
        );
        Assert.Equal(
            "north",
            Assert.Throws<UnknownNameException>(() => sites.Fit(new() { Baseline = "nort" })).Nearest
        );
        Assert.Equal("lambda", Assert.Throws<InvalidOptionException>(() => sites.Fit(new() { Lambda = -1 })).Option);
        Assert.Equal(
            "east",
            Assert
                .Throws<EnvironmentTooSmallException>(() => sites.Fit(new() { Lambda = Lambda.Cv, Folds = 350 }))
                .Label
        );
        Assert.Throws<NotIdentifiedException>(() => sites.Fit(new() { Method = Method.Iv }));
        Assert.Throws<InvalidInputException>(() => Study.FromRows(X, Y.AsSpan(1), Labels));
        Assert.Throws<ArgumentNullException>(() => Study.FromRows(X, Y, null!));
    }

    [Fact]
    public void LongCallsReportProgressAndStopWhenCancelled()
    {
        var options = new FitOptions { Lambda = Lambda.Cv, Stability = 50 };
        var seen = new ConcurrentBag<ProgressReport>();
        Example.Fit(options, new Watcher(seen.Add));
        Assert.Equal(1, seen.Where(report => report.Stage == "stability").Max(report => report.Fraction));

        using var source = new CancellationTokenSource();
        Assert.ThrowsAny<OperationCanceledException>(() =>
            Example.Fit(options, new Watcher(_ => source.Cancel()), source.Token)
        );
    }

    [Fact]
    public void ProgressNeverRunsBackwards()
    {
        var study = Table.ReadStudy([SamplePath("faulty_site")], new() { Target = "Y", Environment = "site" });
        foreach (var method in Methods.All.Select(method => (Method?)method).Append(null))
        {
            List<ProgressReport> seen = [];
            _ = method is { } named
                ? study.Fit(new() { Method = named }, new Watcher(seen.Add))
                : study.Analyze(null, new Watcher(seen.Add));
            Assert.DoesNotContain(
                seen.Zip(seen.Skip(1)),
                pair => pair.First.Stage == pair.Second.Stage && pair.Second.Fraction < pair.First.Fraction
            );
        }
    }

    [Fact]
    public void AUsersSolverIsUsedAndChecked()
    {
        var options = new FitOptions { Lambda = 5 };
        Close(
            Example.Fit(options).Estimates(),
            Example.Fit(options with { Solver = new Solver(OrToolsSolver.Glop.Solve) }).Estimates(),
            1e-7
        );
        var idle = new Solver(program => new Outcome.Optimal(new double[program.Decisions.Count]));
        Assert.Contains(
            "mine",
            Assert.Throws<SolverException>(() => Example.Fit(options with { Solver = idle })).Message
        );
    }

    [Fact]
    public void DefaultsAndEnumsAreThoseOfTheLibrary()
    {
        static void SameCases<TEnum>(Type union)
            where TEnum : struct, Enum =>
            Assert.Equal(
                Microsoft
                    .FSharp.Reflection.FSharpType.GetUnionCases(union, null)
                    .Where(each => each.GetFields() is [])
                    .Select(each => each.Name),
                Enum.GetNames<TEnum>()
            );

        SameCases<Method>(typeof(CausalDantzig.Method));
        SameCases<Centering>(typeof(CausalDantzig.Centering));
        SameCases<Transform>(typeof(CausalDantzig.Transform));
        SameCases<Intervals>(typeof(CausalDantzig.Intervals));
        SameCases<PreselectOn>(typeof(CausalDantzig.PreselectOn));

        var (ours, theirs) = (new FitOptions(), CausalDantzig.FitOptionsModule.defaults);
        Assert.Equal(
            (
                theirs.Method.Tag,
                theirs.Centering.Tag,
                theirs.Intervals.Tag,
                theirs.Standardize,
                theirs.Pool,
                theirs.Refit
            ),
            ((int)ours.Method, (int)ours.Centering, (int)ours.Intervals, ours.Standardize, ours.Pool, ours.Refit)
        );
    }

    [Fact]
    public void ModelsAndTheoryAreReachable()
    {
        var sem = new Sem
        {
            Variables = [new("X"), new("Idle"), new("Y")],
            Target = "Y",
            Effects = [new("X", "Y", 3)],
            Environments = [new("before"), new("after", [new Shift("X", StdDev: 2)])],
        };
        var shift = sem.Population(100).GramShift(new() { Scale = false });
        Assert.Equal(["X"], shift.SolutionSet().Identified);
        Close([3, 0], shift.Trace().At(0));
        Close([4], [Guarantees.ConeFactor(OrToolsSolver.Highs, double.PositiveInfinity, ["X"], shift).LowerBound]);
        Close([3, 0], sem.Population(100).ClassicalDantzig().Trace().At(0));
        Assert.DoesNotContain("Idle", sem.Sample(1, 500, 500).Icp().Causes);
    }

    [Fact]
    public void ARowOutsideABlockIsRefused() =>
        Assert.Throws<InvalidInputException>(() =>
            Study.FromBlocks([new("a", ImmutableArray.Create(1.0, 2, 3))], ["X"])
        );

    private sealed class Watcher(Action<ProgressReport> see) : IProgress<ProgressReport>
    {
        public void Report(ProgressReport value) => see(value);
    }

    private sealed class Solver(Func<LinearProgram, Outcome> solve) : ILinearSolver
    {
        public string Name => "mine";

        public Outcome Solve(LinearProgram program) => solve(program);
    }
}
