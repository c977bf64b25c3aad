using System.Numerics;
using System.Runtime.CompilerServices;

namespace CausalDantzig.Kernels;

/// <summary>
/// The long scans of the path solvers. Every bound is relaxed by a slack, as in Harris's test, so that among
/// ties the steepest candidate wins and rounding noise never does. Vectors only skip what cannot win.
/// </summary>
internal static unsafe class RatioTests
{
    /// <summary>
    /// The inactive row that becomes tight first as λ falls, where row i is residual[i] − (λ − λ′) slope[i] at λ′
    /// and is bounded by λ′ bound[i]. Only a λ′ above <paramref name="best"/> counts, and replaces it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int FirstTightRow(
        double* residual,
        double* slope,
        double[] bound,
        bool[] skipped,
        double lambda,
        double slack,
        double leastRate,
        ref double best
    )
    {
        int winner = -1,
            lanes = Vector<double>.Count;
        fixed (double* bounds = bound)
        {
            for (int start = 0; start < bound.Length; start += lanes)
            {
                if (start + lanes <= bound.Length)
                {
                    var atBest = Vector.Abs(
                        Vector.Load(residual + start) - (Vector.Load(slope + start) * (lambda - best))
                    );
                    if (
                        Vector.LessThanOrEqualAll(
                            atBest,
                            (Vector.Load(bounds + start) * best) + new Vector<double>(slack)
                        )
                    )
                    {
                        continue;
                    }
                }

                for (int i = start; i < Math.Min(bound.Length, start + lanes); i++)
                {
                    double atZero = residual[i] - (lambda * slope[i]);
                    double rate = bounds[i] - (atZero < 0 ? -slope[i] : slope[i]),
                        excess = Math.Abs(atZero) - slack;
                    if (rate > leastRate && excess > best * rate && !skipped[i])
                    {
                        (winner, best) = (i, excess / rate);
                    }
                }
            }
        }

        return winner;
    }

    /// <summary>
    /// The inactive column whose value[j] + θ slope[j] first reaches ±bound[j] as θ grows.
    /// Only a θ below <paramref name="best"/> counts, and replaces it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int FirstTightColumn(
        double* value,
        double* slope,
        double[] bound,
        bool[] skipped,
        double slack,
        double leastRate,
        ref double best
    )
    {
        int winner = -1,
            lanes = Vector<double>.Count;
        fixed (double* bounds = bound)
        {
            for (int start = 0; start < bound.Length; start += lanes)
            {
                if (start + lanes <= bound.Length)
                {
                    var atBest = Vector.Abs(Vector.Load(value + start) + (Vector.Load(slope + start) * best));
                    if (Vector.LessThanOrEqualAll(atBest, Vector.Load(bounds + start) + new Vector<double>(slack)))
                    {
                        continue;
                    }
                }

                for (int j = start; j < Math.Min(bound.Length, start + lanes); j++)
                {
                    double rate = Math.Abs(slope[j]),
                        room = Math.Max(0, bounds[j] - (slope[j] < 0 ? -value[j] : value[j])) + slack;
                    if (rate > leastRate && room < best * rate && !skipped[j])
                    {
                        (winner, best) = (j, room / rate);
                    }
                }
            }
        }

        return winner;
    }

    /// <summary>The largest of |value[i] + step · slope[i]| − scale · bound[i], or NaN if any is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double WorstExcess(double* value, double* slope, double step, double[] bound, double scale)
    {
        Vector<double> excesses = default;
        int i = 0;
        for (; i <= bound.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            var moved = Vector.Abs(Vector.Load(value + i) + (Vector.Load(slope + i) * step));
            excesses = Vector.Max(excesses, moved - (new Vector<double>(bound, i) * scale));
        }

        double worst = 0;
        for (int lane = 0; lane < Vector<double>.Count; lane++)
        {
            worst = Math.Max(worst, excesses[lane]);
        }

        for (; i < bound.Length; i++)
        {
            worst = Math.Max(worst, Math.Abs(value[i] + (slope[i] * step)) - (bound[i] * scale));
        }

        return worst;
    }
}
