using static Evidence.Draws;

namespace Evidence;

/// <summary>
/// Random sparse graphs with two edges a variable, weights of ±0.5 to 1 and three dense hidden factors. There are 30 to
/// 150 predictors in arbitrary units, and two or three environments of 150 to 600 rows.
/// </summary>
internal sealed record Network
{
    public int LeastCauses { get; init; }

    public int MostCauses { get; init; } = 6;

    /// <summary>Whether each environment shifts only 30% to 60% of the predictors directly.</summary>
    public bool IsPartial { get; init; }

    /// <summary>Whether the last environment also shifts the target.</summary>
    public bool ActsOnTarget { get; init; }

    /// <summary>A sample, and the effects on its target in its units.</summary>
    public (Study Study, double[] Effects) Sample(int seed)
    {
        var random = From(seed);
        int count = random.Next(30, 151),
            environments = random.Next(2, 4),
            rows = random.Next(150, 601);
        int target = random.Next(count / 3, 2 * count / 3);
        var parents = Graph(random, count + 1, target);
        var loadings = Fill(count + 1, _ => Fill(3, _ => 0.5 * random.Normal()));
        double share = IsPartial ? random.Between(0.3, 0.6) : 1;
        double[] units = Fill(count + 1, _ => Math.Pow(10, random.Between(-2, 2)));
        var spreads = Fill(
            environments,
            e =>
                Fill(
                    count + 1,
                    j =>
                        (j == target ? ActsOnTarget && e == environments - 1 : e > 0 && random.NextDouble() < share)
                            ? random.Between(1.5, 3)
                            : 0
                )
        );
        var columns = Fill(count + 1, _ => new double[environments * rows]);
        for (int row = 0; row < environments * rows; row++)
        {
            double[] hidden = Fill(3, _ => random.Normal());
            for (int j = 0; j <= count; j++)
            {
                columns[j][row] =
                    (random.Normal() * double.Hypot(1, spreads[row / rows][j]))
                    + (hidden[0] * loadings[j][0])
                    + (hidden[1] * loadings[j][1])
                    + (hidden[2] * loadings[j][2]);
                foreach (var (parent, weight) in parents[j])
                {
                    columns[j][row] += weight * columns[parent][row];
                }
            }
        }

        int[] predictors = [.. Enumerable.Range(0, count + 1).Where(j => j != target)];
        var named = Fill(
            count + 1,
            j =>
                KeyValuePair.Create(
                    j == target ? "Y" : $"X{j}",
                    Array.ConvertAll(columns[j], value => value * units[j])
                )
        );
        return (
            Study.FromColumns(named, "Y", Fill(environments * rows, row => $"{row / rows}")),
            [.. predictors.Select(j => parents[target].GetValueOrDefault(j) * units[target] / units[j])]
        );
    }

    private Dictionary<int, double>[] Graph(Random random, int size, int target)
    {
        IEnumerable<int> Pick(IEnumerable<int> among, int count) => among.OrderBy(_ => random.Next()).Take(count);
        var parents = Fill(
            size,
            j =>
                Pick(
                        Enumerable.Range(0, j).Where(k => k != target),
                        j == target ? random.Next(LeastCauses, MostCauses + 1) : random.Next(5)
                    )
                    .ToDictionary(k => k, _ => random.Signed(0.5, 1))
        );
        foreach (int child in Pick(Enumerable.Range(target + 1, size - target - 1), random.Next(6)))
        {
            parents[child][target] = random.Signed(0.5, 1);
        }

        return parents;
    }
}
