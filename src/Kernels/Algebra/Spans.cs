using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace CausalDantzig.Kernels;

/// <summary>
/// Level-one operations. Short inputs stay in precompiled scalar code, which spares small fits the JIT.
/// </summary>
internal static class Spans
{
    private const int ShortLength = 12;

    /// <summary>destination += weight · source, over the length of the source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(double weight, ReadOnlySpan<double> source, Span<double> destination)
    {
        destination = destination[..source.Length];
        if (source.Length >= ShortLength)
        {
            AddScaledVectors(weight, source, destination);
            return;
        }

        for (int i = 0; i < source.Length; i++)
        {
            destination[i] += weight * source[i];
        }
    }

    /// <summary>Moves a running mean towards a row, and gives the row's scaled gap from it, whose squares are summed too.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Contrast(
        ReadOnlySpan<double> row,
        double share,
        double scale,
        Span<double> means,
        Span<double> squares,
        Span<double> gaps
    )
    {
        int j = 0;
        for (; j + Vector<double>.Count <= row.Length; j += Vector<double>.Count)
        {
            var mean = new Vector<double>(means[j..]);
            var gap = new Vector<double>(row[j..]) - mean;
            (mean + (share * gap)).CopyTo(means[j..]);
            (gap *= scale).CopyTo(gaps[j..]);
            (new Vector<double>(squares[j..]) + (gap * gap)).CopyTo(squares[j..]);
        }

        for (; j < row.Length; j++)
        {
            double gap = row[j] - means[j];
            (means[j], gaps[j]) = (means[j] + (share * gap), scale * gap);
            squares[j] += gaps[j] * gaps[j];
        }
    }

    /// <summary>Turns two rows in their plane.</summary>
    public static void Rotate(double cosine, double sine, Span<double> first, Span<double> second)
    {
        for (
            int i = first.Length < 4 * ShortLength ? 0 : RotateVectors(cosine, sine, first, second);
            i < first.Length;
            i++
        )
        {
            (first[i], second[i]) = (
                (cosine * first[i]) + (sine * second[i]),
                (cosine * second[i]) - (sine * first[i])
            );
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        right = right[..left.Length];
        if (left.Length >= ShortLength)
        {
            return DotVectors(left, right);
        }

        double sum = 0;
        for (int i = 0; i < left.Length; i++)
        {
            sum += left[i] * right[i];
        }

        return sum;
    }

    /// <summary>values *= weight · factors, entry by entry.</summary>
    public static void Scale(Span<double> values, ReadOnlySpan<double> factors, double weight)
    {
        factors = factors[..values.Length];
        for (int i = values.Length < ShortLength ? 0 : ScaleVectors(values, factors, weight); i < values.Length; i++)
        {
            values[i] *= weight * factors[i];
        }
    }

    public static double SumOfMagnitudes(ReadOnlySpan<double> values)
    {
        double sum = 0;
        for (int i = values.Length < ShortLength ? 0 : SumVectors(values, out sum); i < values.Length; i++)
        {
            sum += Math.Abs(values[i]);
        }

        return sum;
    }

    public static void SquareRoots(ReadOnlySpan<double> values, Span<double> roots)
    {
        int i = 0;
        for (; i + Vector<double>.Count <= values.Length; i += Vector<double>.Count)
        {
            Vector.SquareRoot(new Vector<double>(values[i..])).CopyTo(roots[i..]);
        }

        for (; i < values.Length; i++)
        {
            roots[i] = Math.Sqrt(values[i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int SumVectors(ReadOnlySpan<double> values, out double sum)
    {
        var vectors = MemoryMarshal.Cast<double, Vector<double>>(values);
        Vector<double> sums = default;
        foreach (var vector in vectors)
        {
            sums += Vector.Abs(vector);
        }

        sum = Vector.Sum(sums);
        return vectors.Length * Vector<double>.Count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddScaledVectors(double weight, ReadOnlySpan<double> source, Span<double> destination)
    {
        var from = MemoryMarshal.Cast<double, Vector<double>>(source);
        var to = MemoryMarshal.Cast<double, Vector<double>>(destination)[..from.Length];
        var factor = new Vector<double>(weight);
        for (int i = 0; i < from.Length; i++)
        {
            to[i] = Vector.MultiplyAddEstimate(factor, from[i], to[i]);
        }

        for (int i = from.Length * Vector<double>.Count; i < source.Length; i++)
        {
            destination[i] += weight * source[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int RotateVectors(double cosine, double sine, Span<double> first, Span<double> second)
    {
        var a = MemoryMarshal.Cast<double, Vector<double>>(first);
        var b = MemoryMarshal.Cast<double, Vector<double>>(second)[..a.Length];
        for (int i = 0; i < a.Length; i++)
        {
            (a[i], b[i]) = ((cosine * a[i]) + (sine * b[i]), (cosine * b[i]) - (sine * a[i]));
        }

        return a.Length * Vector<double>.Count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int ScaleVectors(Span<double> values, ReadOnlySpan<double> factors, double weight)
    {
        var from = MemoryMarshal.Cast<double, Vector<double>>(factors);
        var to = MemoryMarshal.Cast<double, Vector<double>>(values)[..from.Length];
        for (int i = 0; i < from.Length; i++)
        {
            to[i] *= from[i] * weight;
        }

        return from.Length * Vector<double>.Count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double DotVectors(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        var a = MemoryMarshal.Cast<double, Vector<double>>(left);
        var b = MemoryMarshal.Cast<double, Vector<double>>(right);
        Vector<double> even = default,
            odd = default;
        int i = 0;
        for (; i + 1 < a.Length; i += 2)
        {
            even = Vector.MultiplyAddEstimate(a[i], b[i], even);
            odd = Vector.MultiplyAddEstimate(a[i + 1], b[i + 1], odd);
        }

        if (i < a.Length)
        {
            even = Vector.MultiplyAddEstimate(a[i], b[i], even);
        }

        double sum = Vector.Sum(even + odd);
        for (int j = a.Length * Vector<double>.Count; j < left.Length; j++)
        {
            sum += left[j] * right[j];
        }

        return sum;
    }
}
