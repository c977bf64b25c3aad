using Evidence;
using static Evidence.MonteCarlo;

namespace Tests;

[Flags]
internal enum Moves
{
    Mean = 1,
    Spread = 2,
    Both = Mean | Spread,
}

/// <param name="Coverage">Of the Wald interval of the coefficient that fares worst.</param>
/// <param name="RobustCoverage">Of the robust set of the coefficient that fares worst.</param>
/// <param name="MedianError">Of the first coefficient.</param>
/// <param name="Rejections">Of the invariance test at 5%.</param>
/// <param name="Warned">The share of fits with weak-shift or small-environment.</param>
/// <param name="SilentMisses">The share of fits without one whose first interval misses.</param>
internal sealed record LadderOutcome(
    Mean Coverage,
    Mean RobustCoverage,
    double MedianError,
    Mean Rejections,
    Mean Warned,
    Mean SilentMisses
);

/// <summary>
/// X1 causes Y with effect 1, any other predictor is an effect of Y, and a hidden factor reaches them all.
/// </summary>
internal sealed record Ladder(int Environments, Moves Moves, double Strength)
{
    public int Predictors { get; init; } = 1;

    public int Rows { get; init; } = 2000;

    public Method Method { get; init; } = Method.Hybrid;

    /// <summary>Every other environment has a quarter of the rows.</summary>
    public bool IsUnequal { get; init; }

    public double? StudentT { get; init; }

    public double MeasurementError { get; init; }

    /// <summary>What the last environment adds to the target's mean and spread, against the assumption.</summary>
    public double Violation { get; init; }

    public LadderOutcome Measure(int runs, bool withRobustSets = true)
    {
        var sem = Model();
        double[] truth = sem.Coefficients();
        int[] sizes = [.. Enumerable.Range(0, Environments).Select(e => IsUnequal && e % 2 == 1 ? Rows / 4 : Rows)];

        // Projected sets are slow, and cover so amply that fewer runs show it.
        int robustRuns =
            !withRobustSets ? 0
            : Predictors == 1 ? runs
            : runs / 10;
        var fits = Repeat(
            runs,
            seed =>
                sem.Sample(seed, sizes)
                    .Fit(
                        new()
                        {
                            Method = Method,
                            Intervals = seed <= robustRuns ? Intervals.Robust : Intervals.Wald,
                            Threads = 1,
                        }
                    )
        );

        Mean Worst(Fit[] among, Func<Coefficient, IEnumerable<Interval>> set) =>
            truth
                .Select(
                    (effect, j) =>
                        Share(among.Select(fit => set(fit.Coefficients[j]).Any(piece => piece.Contains(effect))))
                )
                .MinBy(share => share.Value)!;
        static bool IsWarned(Fit fit) =>
            fit.Warnings.Any(warning => warning.Code is "weak-shift" or "small-environment");

        return new(
            Worst(fits, row => [row.Interval()]),
            Worst(fits[..robustRuns], row => row.ConfidenceSet!),
            Median(fits.Select(fit => Math.Abs(fit["X1"].Estimate - truth[0]))),
            Share(fits.Select(fit => fit.InvarianceTest).OfType<InvarianceTest>().Select(test => test.PValue < 0.05)),
            Share(fits.Select(IsWarned)),
            Share(fits.Select(fit => !IsWarned(fit) && !fit["X1"].Interval().Contains(truth[0])))
        );
    }

    private Sem Model()
    {
        string[] predictors = [.. Enumerable.Range(1, Predictors).Select(j => $"X{j}")];

        // Each predictor has a pattern of its own over the environments, and the first environment is left alone.
        Shift Of(int e, int j) =>
            new(
                predictors[j],
                Moves.HasFlag(Moves.Mean) ? 2 * Strength * Math.Sin(e * (j + 1)) : 0,
                Moves.HasFlag(Moves.Spread) && e > 0 ? Strength * (3 - ((e - 1) * (j + 1) % 3)) : 0
            );

        return new()
        {
            Variables =
            [
                .. predictors.Append("Y").Select(name => new Variable(name, MeasurementError: MeasurementError)),
            ],
            Target = "Y",
            Effects = [new("X1", "Y", 1), .. predictors.Skip(1).Select(name => new DirectEffect("Y", name, 0.5))],
            Confounders = [new([.. predictors.Append("Y").Select(name => (name, 1.0))])],
            Environments =
            [
                .. Enumerable
                    .Range(0, Environments)
                    .Select(e => new SemEnvironment(
                        $"{e}",
                        [
                            .. predictors.Select((_, j) => Of(e, j)),
                            .. e == Environments - 1 ? [new Shift("Y", Violation, Violation)] : Array.Empty<Shift>(),
                        ]
                    )),
            ],
            StudentT = StudentT,
        };
    }
}
