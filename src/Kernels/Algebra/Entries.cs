using System.Numerics;
using System.Runtime.InteropServices;

namespace CausalDantzig.Kernels;

/// <summary>Sweeps over the stored entries of a large matrix, a vector at a time.</summary>
internal static class Entries
{
    private static int Lanes => Vector<double>.Count;

    public static void Widen(ReadOnlySpan<float> singles, Span<double> doubles)
    {
        var from = MemoryMarshal.Cast<float, Vector<float>>(singles);
        var to = MemoryMarshal.Cast<double, Vector<double>>(doubles);
        for (int k = 0; k < from.Length; k++)
        {
            Vector.Widen(from[k], out to[2 * k], out to[(2 * k) + 1]);
        }

        for (int k = from.Length * Vector<float>.Count; k < singles.Length; k++)
        {
            doubles[k] = singles[k];
        }
    }

    public static void Multiply(Span<double> values, double factor)
    {
        foreach (ref var some in MemoryMarshal.Cast<double, Vector<double>>(values))
        {
            some *= factor;
        }

        foreach (ref double value in values[^(values.Length % Lanes)..])
        {
            value *= factor;
        }
    }

    /// <summary>x − x is zero for a finite x, and otherwise NaN.</summary>
    public static bool AreFinite(ReadOnlySpan<double> values)
    {
        Vector<double> gaps = default;
        foreach (var some in MemoryMarshal.Cast<double, Vector<double>>(values))
        {
            gaps |= some - some;
        }

        bool areFinite = gaps == Vector<double>.Zero;
        foreach (double value in values[^(values.Length % Lanes)..])
        {
            areFinite &= double.IsFinite(value);
        }

        return areFinite;
    }

    /// <summary>Whether each index is larger than the one before it.</summary>
    public static bool Rise(ReadOnlySpan<int> indices)
    {
        var (k, rise) = (1, true);
        for (; rise && k + Vector<int>.Count <= indices.Length; k += Vector<int>.Count)
        {
            rise = Vector.GreaterThanAll(new Vector<int>(indices[k..]), new Vector<int>(indices[(k - 1)..]));
        }

        for (; rise && k < indices.Length; k++)
        {
            rise = indices[k] > indices[k - 1];
        }

        return rise;
    }
}
