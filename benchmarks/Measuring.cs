using System.Diagnostics;

namespace Benchmarks;

/// <summary>A wall time, and the most memory that the process held meanwhile.</summary>
internal sealed record Cost(double Seconds, double Megabytes)
{
    public override string ToString() =>
        $"{(Seconds < 1 ? $"{1000 * Seconds:g3} ms" : Seconds < 100 ? $"{Seconds:g3} s" : $"{Seconds:n0} s")}, {Megabytes:n0} MB";
}

internal static class Measuring
{
    public static Cost InProcess(Action work)
    {
        // Idle threads of the other contestant spin for a while, and must be asleep first.
        GC.Collect();
        Thread.Sleep(150);

        // Writing 5 resets the peak.
        File.WriteAllText("/proc/self/clear_refs", "5");
        long start = Stopwatch.GetTimestamp();
        work();
        double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
        string peak = File.ReadLines("/proc/self/status").First(line => line.StartsWith("VmHWM:"));
        return new(seconds, double.Parse(peak[6..^2]) * 1024 / 1e6);
    }

    /// <summary>
    /// The contestants take turns, after rounds that do not count. Gives median times and largest peaks.
    /// </summary>
    public static Cost[] Race(int warmUps, int rounds, params Func<Cost>[] contestants)
    {
        var runs = Enumerable
            .Range(0, warmUps + rounds)
            .Select(_ => Array.ConvertAll(contestants, run => run()))
            .ToArray()[warmUps..];
        return
        [
            .. contestants.Select(
                (_, k) =>
                    new Cost(
                        runs.Select(run => run[k].Seconds).Order().ElementAt(rounds / 2),
                        runs.Max(run => run[k].Megabytes)
                    )
            ),
        ];
    }

    public static void RequireClose(string what, IEnumerable<double> ours, IEnumerable<double> theirs, double tolerance)
    {
        double[] left = [.. ours],
            right = [.. theirs];
        double gap = left.Zip(right, (a, b) => Math.Abs(a - b)).Max() / right.Max(Math.Abs);
        if (left.Length != right.Length || !(gap <= tolerance))
        {
            throw new InvalidOperationException($"The answers to '{what}' differ by {gap:g2} of their size.");
        }
    }
}
