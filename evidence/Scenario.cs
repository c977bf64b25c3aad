using static Evidence.Draws;
using static Evidence.MonteCarlo;

namespace Evidence;

/// <param name="Coverage">Of the set, or else the interval, of the coefficient that fares worst.</param>
/// <param name="Rejections">Of the invariance test at 5%.</param>
/// <param name="MedianError">Of the first coefficient.</param>
internal sealed record Performance(Mean Coverage, Mean Rejections, double MedianError);

/// <summary>
/// Half of the predictors cause Y and the rest are its effects. A hidden factor reaches every variable. Each run draws
/// its own loadings and shifts.
/// </summary>
internal sealed record Scenario(int Environments, int Rows, int Predictors)
{
    /// <summary>Each environment but the first moves each predictor's mean by up to this.</summary>
    public double MeanShift { get; init; } = 2;

    /// <summary>And adds noise with up to this standard deviation.</summary>
    public double SpreadShift { get; init; } = 3;

    public bool IsLogNormal { get; init; }

    /// <summary>The standard deviation of the first effect between rows.</summary>
    public double EffectSpread { get; init; }

    /// <summary>Whether that variation passes on to the effects of Y, whose covariance with the residual then changes with the environment.</summary>
    public bool SpreadPassesOn { get; init; }

    /// <summary>The rows of a cluster share half of the variance of the hidden factor and of all noise.</summary>
    public int ClusterSize { get; init; } = 1;

    public bool ClustersSpan { get; init; }

    /// <summary>A number whose mean differs between the environments, and a batch of five levels, reach every variable.</summary>
    public bool HasControls { get; init; }

    /// <summary>What the last environment adds to the target's mean, against the assumption.</summary>
    public double Violation { get; init; }

    private int Causes => (Predictors + 1) / 2;

    public Performance Measure(Method method, int runs)
    {
        var fits = Repeat(runs, seed => Attempt(Sample(seed), method)).OfType<Fit>().ToArray();
        var coverage = Fill(
            Predictors,
            j =>
                Share(
                    fits.Select(fit =>
                        (fit.Coefficients[j].ConfidenceSet ?? [fit.Coefficients[j].Interval()]).Any(piece =>
                            piece.Contains(j < Causes ? 1 : 0)
                        )
                    )
                )
        );
        return new(
            coverage.MinBy(share => share.Value)!,
            Share(fits.Select(fit => fit.InvarianceTest).OfType<InvarianceTest>().Select(test => test.PValue < 0.05)),
            fits.Length == 0 ? double.NaN : Median(fits.Select(fit => Math.Abs(fit["X1"].Estimate - 1)))
        );
    }

    private static Fit? Attempt(Study study, Method method)
    {
        try
        {
            return study.Fit(new() { Method = method, Threads = 1 });
        }
        catch (CausalDantzigException) when (method != Method.Fuller)
        {
            return null;
        }
    }

    private Study Sample(int seed)
    {
        var random = From(seed);
        double Noise() =>
            IsLogNormal
                ? (Math.Exp(random.Normal()) - Math.Exp(0.5)) / Math.Sqrt(Math.E * (Math.E - 1))
                : random.Normal();
        int total = Environments * Rows,
            width = Predictors + 1;
        int ClusterOf(int row) => (ClustersSpan ? row % Rows : row) / ClusterSize;
        double[] loadings = Fill(width, _ => random.Between(0.5, 1.5)),
            batches = Fill(5, _ => random.Normal()),
            centres = Fill(Environments, _ => random.Normal());
        var means = Fill(Environments, e => Fill(Predictors, _ => e == 0 ? 0 : random.Between(-MeanShift, MeanShift)));
        var spreads = Fill(Environments, e => Fill(Predictors, _ => e == 0 ? 0 : random.Between(0, SpreadShift)));
        var shared = Fill(ClusterSize > 1 ? total / ClusterSize : 0, _ => Fill(width + 1, _ => Noise()));
        var columns = Fill(width + 1, _ => new double[total]);
        for (int row = 0; row < total; row++)
        {
            int e = row / Rows;
            double[] noise = Fill(
                width + 1,
                j => ClusterSize > 1 ? (Noise() + shared[ClusterOf(row)][j]) / Math.Sqrt(2) : Noise()
            );
            double control = columns[width][row] = centres[e] + random.Normal();
            double Own(int j) =>
                noise[j]
                + (loadings[j] * noise[width])
                + (HasControls ? control + batches[row % 5] : 0)
                + (j < Predictors ? means[e][j] + (spreads[e][j] * Noise()) : 0);
            double y = Own(Predictors) + (e == Environments - 1 ? Violation : 0);
            double own = 0;
            for (int j = 0; j < Predictors; j++)
            {
                columns[j][row] = Own(j) + (j < Causes ? 0 : 0.5 * (y + (SpreadPassesOn ? own : 0)));
                y += j < Causes ? columns[j][row] : 0;
                own += j == 0 ? EffectSpread * random.Normal() * columns[j][row] : 0;
            }

            columns[Predictors][row] = y + own;
        }

        return Study.FromColumns(
            Fill(
                HasControls ? width + 1 : width,
                j =>
                    KeyValuePair.Create(
                        j < Predictors ? $"X{j + 1}"
                            : j == Predictors ? "Y"
                            : "W",
                        columns[j]
                    )
            ),
            "Y",
            Fill(total, row => $"{row / Rows}"),
            new()
            {
                Controls = HasControls ? ["W"] : null,
                TextControls = HasControls
                    ? new Dictionary<string, string[]> { ["batch"] = Fill(total, row => $"b{row % 5}") }
                    : null,
                Clusters = ClusterSize > 1 ? Fill(total, row => $"{ClusterOf(row)}") : null,
            }
        );
    }
}
