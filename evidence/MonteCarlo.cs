namespace Evidence;

/// <summary>A mean over runs, with its Monte Carlo error.</summary>
internal sealed record Mean(double Value, double Error)
{
    public override string ToString() => double.IsNaN(Value) ? "–" : $"{Rounded(Value, 3)} ± {Rounded(Error, 1)}";

    public string AsShare() => double.IsNaN(Value) ? "–" : $"{Value:f3}";

    private static string Rounded(double value, int digits) => $"{double.Parse(value.ToString($"g{digits}")):0.######}";
}

internal static class MonteCarlo
{
    /// <summary>Run k gets seed k, so a shorter study is the start of a longer one.</summary>
    public static T[] Repeat<T>(int runs, Func<int, T> run) =>
        [.. Enumerable.Range(1, runs).AsParallel().AsOrdered().Select(run)];

    public static Mean Mean(IEnumerable<double> values)
    {
        double[] all = [.. values];
        double mean = all.Sum() / all.Length;
        return new(
            mean,
            Math.Sqrt(all.Sum(value => (value - mean) * (value - mean)) / (all.Length - 1.0) / all.Length)
        );
    }

    public static Mean Share(IEnumerable<bool> events) => Mean(events.Select(happened => happened ? 1.0 : 0.0));

    /// <summary>Whether a test made the analysis reject the model, or set something aside.</summary>
    public static bool IsOverruled(this Fit fit) =>
        fit.SetAside is not null || fit.Verdict.Code == VerdictCodes.Rejected;

    public static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
    }

    public static void Heading(string title, params string[] columns)
    {
        Console.WriteLine($"\n### {title}\n");
        Row(columns);
        Row([.. columns.Select(_ => "---")]);
    }

    public static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");
}
