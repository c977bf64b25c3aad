using static Evidence.Draws;

namespace Evidence;

/// <summary>
/// Random sparse graphs with two edges a variable, weights of ±0.5 to 1, three dense hidden factors, and up to five
/// effects of the target. What is left null is drawn for each network.
/// </summary>
internal sealed record Network
{
    public int? Causes { get; init; }

    public int? Predictors { get; init; }

    public int? Environments { get; init; }

    public int? Rows { get; init; }

    /// <summary>Whether each environment shifts only 30% to 60% of the predictors directly.</summary>
    public bool IsPartial { get; init; }

    /// <summary>Whether each shifts one predictor, beside a control of ten times the rows.</summary>
    public bool HasKnockouts { get; init; }

    /// <summary>Whether a knockout cuts its predictor from its causes and confounders.</summary>
    public bool AreKnockoutsHard { get; init; }

    /// <summary>Whether each environment's label is the name of the predictor that it hits.</summary>
    public bool AreKnockoutsNamed { get; init; }

    public double SpreadShift { get; init; } = 1;

    public double MeanShift { get; init; }

    /// <summary>Whether an environment's shifts share two factors.</summary>
    public bool AreShiftsCorrelated { get; init; }

    public double Confounding { get; init; } = 0.55;

    /// <summary>What the last environment adds to the target, against the assumption.</summary>
    public (double Mean, double Spread) OnTarget { get; init; }

    /// <summary>How far every environment moves and rescales all the noise, against the assumption.</summary>
    public double Drift { get; init; }

    /// <summary>Scales the noise of the target's effects.</summary>
    public double EffectNoise { get; init; } = 1;

    public double MeasurementError { get; init; }

    public bool HasHeavyTails { get; init; }

    /// <summary>Whether the target feeds back into two of its causes.</summary>
    public bool IsCyclic { get; init; }

    public int ClusterSize { get; init; } = 1;

    /// <summary>A sample in arbitrary units, and the effect of each of its target's causes.</summary>
    public (Study Study, Dictionary<string, double> Effects) Sample(int seed)
    {
        var random = From(seed);
        int size = 1 + (Predictors ?? random.Next(30, 151)),
            target = size / 2,
            rows = Rows ?? random.Next(150, 601);
        var parents = Graph(random, size, target);
        var loadings = Fill(size, _ => Fill(3, _ => Confounding * random.Normal()));
        double share = IsPartial ? random.Between(0.3, 0.6) : 1;
        int environments = Environments ?? random.Next(2, 4);
        List<double[]> table = [];
        List<string> labels = [];
        for (int e = 0; e < environments; e++)
        {
            int knockedOut = e <= target ? e - 1 : e;
            bool IsHit(int j) => e > 0 && j != target && (HasKnockouts ? j == knockedOut : random.NextDouble() < share);
            bool IsCut(int j) => AreKnockoutsHard && j == knockedOut;
            var remaining = Fill(size, j => IsCut(j) ? [] : parents[j]);
            var shifts = Fill(size, j => DrawShift(random, IsHit(j), j == target && e == environments - 1));
            foreach (double[] noise in Noises(random, HasKnockouts && e == 0 ? 10 * rows : rows, (2 * size) + 5))
            {
                double Own(int j) =>
                    (
                        IsCut(j)
                            ? 0.3 * noise[j]
                            : noise[j] + Enumerable.Range(0, 3).Sum(k => loadings[j][k] * noise[(2 * size) + k])
                    )
                    + shifts[j].Mean
                    + (shifts[j].Spread * noise[size + j])
                    + (shifts[j].Shared[0] * noise[^1])
                    + (shifts[j].Shared[1] * noise[^2]);
                double[] own = Fill(
                    size,
                    j =>
                        (Own(j) * shifts[j].Scale * (j > target && parents[j].ContainsKey(target) ? EffectNoise : 1))
                        + shifts[j].Offset
                );
                table.Add([.. Settle(remaining, own).Select(value => value + (MeasurementError * random.Normal()))]);
                labels.Add(
                    !AreKnockoutsNamed ? $"site{e}"
                    : e == 0 ? "control"
                    : $"X{knockedOut}"
                );
            }
        }

        double[] units = Fill(size, _ => Math.Pow(10, random.Between(-2, 2)));
        var columns = Fill(
            size,
            j => KeyValuePair.Create(j == target ? "Y" : $"X{j}", table.Select(row => row[j] * units[j]).ToArray())
        );
        var roles = new ColumnRoles
        {
            Clusters = ClusterSize > 1 ? Fill(table.Count, row => $"{row / ClusterSize}") : null,
        };
        return (
            Study.FromColumns(columns, "Y", labels, roles),
            parents[target]
                .ToDictionary(cause => $"X{cause.Key}", cause => cause.Value * units[target] / units[cause.Key])
        );
    }

    /// <summary>With feedback, sweeps in the variables' order converge on the equilibrium.</summary>
    private double[] Settle(Dictionary<int, double>[] parents, double[] own)
    {
        var values = new double[own.Length];
        for (int sweep = 0; sweep < (IsCyclic ? 40 : 1); sweep++)
        {
            for (int j = 0; j < own.Length; j++)
            {
                values[j] = own[j];
                foreach (var (parent, weight) in parents[j])
                {
                    values[j] += weight * values[parent];
                }
            }
        }

        return values;
    }

    private IEnumerable<double[]> Noises(Random random, int rows, int width)
    {
        double One(int _) =>
            HasHeavyTails
                ? MathNet.Numerics.Distributions.StudentT.Sample(random, 0, Math.Sqrt(0.6), 5)
                : random.Normal();
        double[] shared = [];
        for (int row = 0; row < rows; row++)
        {
            shared = ClusterSize > 1 && row % ClusterSize == 0 ? Fill(width, One) : shared;
            yield return Fill(width, j => ClusterSize > 1 ? (0.6 * One(j)) + (0.8 * shared[j]) : One(j));
        }
    }

    private Shift DrawShift(Random random, bool isHit, bool actsOnTarget) =>
        new(
            actsOnTarget ? OnTarget.Mean * random.Between(1.5, 3)
                : isHit ? MeanShift * random.Signed(0.5, 1.5)
                : 0,
            (
                actsOnTarget ? OnTarget.Spread
                : isHit ? SpreadShift
                : 0
            ) * random.Between(1.5, 3),
            Fill(2, _ => isHit && AreShiftsCorrelated ? random.Normal() : 0),
            1 + (Drift * random.Normal() / 2),
            Drift * random.Normal()
        );

    private Dictionary<int, double>[] Graph(Random random, int size, int target)
    {
        IEnumerable<int> Pick(IEnumerable<int> among, int count) => among.OrderBy(_ => random.Next()).Take(count);
        var parents = Fill(
            size,
            j =>
                Pick(
                        Enumerable.Range(0, j).Where(k => k != target),
                        j == target ? Causes ?? random.Next(7) : random.Next(5)
                    )
                    .ToDictionary(k => k, _ => random.Signed(0.5, 1))
        );
        foreach (int child in Pick(Enumerable.Range(target + 1, size - target - 1), random.Next(6)))
        {
            parents[child][target] = random.Signed(0.5, 1);
        }

        foreach (var (cause, weight) in parents[target].Take(IsCyclic ? 2 : 0))
        {
            parents[cause][target] = -0.25 * Math.Sign(weight);
        }

        return parents;
    }

    private sealed record Shift(double Mean, double Spread, double[] Shared, double Scale, double Offset);
}
