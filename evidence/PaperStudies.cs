using static Evidence.MonteCarlo;

namespace Evidence;

internal sealed record CoverageResult(
    Mean Coverage,
    Mean Length,
    double MedianLength,
    Mean IcpCoverage,
    Mean IcpRejectsAll
);

internal sealed record SquaredError(Mean Mean, double Median);

internal sealed record ChainResult(double Error, double RefittedError, Mean CauseIsLargest);

/// <summary>The paper's simulations.</summary>
internal static class PaperStudies
{
    /// <summary>The paper's formulas on raw data, which keep a shift in means.</summary>
    public static FitOptions Uncentred { get; } = new() { Centering = Centering.None, Threads = 1 };

    public static FitOptions Iv { get; } = new() { Method = Method.Iv, Threads = 1 };

    /// <summary>95% intervals for X1, whose effect is zero. Each run draws new loadings for the confounders.</summary>
    public static CoverageResult Coverage(Func<int, Sem> model, int totalRows, int runs)
    {
        var found = Repeat(
            runs,
            seed =>
            {
                var study = model(seed).Sample(seed, totalRows / 2, totalRows / 2);
                return (
                    Ours: study.Fit(new() { Threads = 1 })["X1"].Interval(),
                    Icp: study.Icp().Intervals.GetValueOrDefault("X1")
                );
            }
        );
        double[] lengths = [.. found.Select(run => run.Ours.Upper - run.Ours.Lower)];
        return new(
            Share(found.Select(run => run.Ours.Contains(0))),
            Mean(lengths),
            Median(lengths),
            Share(found.Select(run => run.Icp).OfType<Interval>().Select(interval => interval.Contains(0))),
            Share(found.Select(run => run.Icp is null))
        );
    }

    public static SquaredError Error(Sem sem, FitOptions options, int rows, int runs)
    {
        double truth = sem.Coefficients()[0];
        double[] errors = Repeat(
            runs,
            seed => Math.Pow(sem.Sample(seed, rows, rows).Fit(options).Estimates()[0] - truth, 2)
        );
        return new(Mean(errors), Median(errors));
    }

    /// <summary>Median L2 errors of the cross-validated fit, without and with the refit.</summary>
    public static ChainResult Chain(int predictors, int rows, double sigma, int runs)
    {
        var sem = Presets.Chain(predictors, sigma);
        double[] truth = sem.Coefficients();
        double Distance(double[] beta) => Math.Sqrt(beta.Zip(truth, (a, b) => (a - b) * (a - b)).Sum());
        var cv = new FitOptions { Lambda = Lambda.Cv, Threads = 1 };
        var found = Repeat(
            runs,
            seed =>
            {
                var study = sem.Sample(seed, rows, rows);
                var fit = study.Fit(cv);
                return (
                    Plain: fit.Estimates(),
                    Refitted: study.Fit(cv with { Lambda = fit.Lambda!.Value, Refit = true }).Estimates()
                );
            }
        );
        return new(
            Median(found.Select(run => Distance(run.Plain))),
            Median(found.Select(run => Distance(run.Refitted))),
            Share(found.Select(run => run.Plain[1] > 0 && run.Plain[1] == run.Plain.Max(Math.Abs)))
        );
    }
}
