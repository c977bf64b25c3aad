using System.Numerics;
using System.Runtime.CompilerServices;

namespace CausalDantzig.Kernels;

/// <summary>
/// The values offset + Ga and the slopes Gb of one side of the simplex, for a <see cref="WideGram"/>. They start out
/// approximate, and are made exact wherever they could reach their bounds. So no pivot rests on an approximation, and
/// every other entry is proved to be within its bound.
/// </summary>
internal sealed unsafe class WideSweep(WideGram gram, double[]? offset, double[] bound, double* value, double* slope)
{
    private readonly double[] first = new double[gram.Depth],
        second = new double[gram.Depth];
    private readonly bool[] isExact = new bool[gram.Columns];

    /// <summary>Fills in where a new member of one set crosses the other set, which is all that a basis reads.</summary>
    public static void Cross(WideGram gram, int index, ActiveSet own, ActiveSet others, int otherCandidate = -1)
    {
        var weighted = new double[gram.Depth];
        gram.AddColumn(index, 1, weighted);
        gram.Weigh(weighted);
        var entries = own.Candidate();
        for (int slot = 0; slot < others.Count; slot++)
        {
            others.Entries(slot)[index] = entries[others.Index(slot)] = gram.Exact(others.Index(slot), weighted);
        }

        if (otherCandidate >= 0)
        {
            others.Candidate()[index] = entries[otherCandidate] = gram.Exact(otherCandidate, weighted);
        }
    }

    /// <summary>Combines a set's members, with any new row in the slopes. The entries of the tight set are exact.</summary>
    public void Start(ActiveSet set, double[] a, double[] b, Move newRow, ActiveSet tight)
    {
        Array.Clear(first);
        Array.Clear(second);
        Array.Clear(isExact);
        for (int slot = 0; slot < set.Count; slot++)
        {
            gram.AddColumn(set.Index(slot), a[slot], first);
            gram.AddColumn(set.Index(slot), b[slot], second);
        }

        if (newRow.IsRow)
        {
            gram.AddColumn(newRow.Place, newRow.Sign, second);
        }

        gram.Weigh(first);
        gram.Weigh(second);
        gram.Approximate(first, second, value, slope);
        Spans.AddScaled(1, offset, new Span<double>(value, gram.Columns));
        for (int slot = 0; slot < tight.Count; slot++)
        {
            MakeExact(tight.Index(slot));
        }
    }

    /// <summary>Makes exact each entry whose value + step · slope may reach scale · bound. False if all those were.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Sharpen(double step, double scale)
    {
        double error = gram.Error(first) + (Math.Abs(step) * gram.Error(second));
        double[] units = gram.Units;
        bool hasChanged = false;
        for (int start = 0, lanes = Vector<double>.Count; start < bound.Length; start += lanes)
        {
            if (
                start + lanes <= bound.Length
                && Vector.LessThanAll(
                    Vector.Abs(Vector.Load(value + start) + (Vector.Load(slope + start) * step))
                        + (new Vector<double>(units, start) * error),
                    new Vector<double>(bound, start) * scale
                )
            )
            {
                continue;
            }

            for (int i = start; i < Math.Min(bound.Length, start + lanes); i++)
            {
                if (!isExact[i] && !(Math.Abs(value[i] + (slope[i] * step)) + (units[i] * error) < bound[i] * scale))
                {
                    MakeExact(i);
                    hasChanged = true;
                }
            }
        }

        return hasChanged;
    }

    private void MakeExact(int i) =>
        (value[i], slope[i], isExact[i]) = ((offset?[i] ?? 0) + gram.Exact(i, first), gram.Exact(i, second), true);
}
