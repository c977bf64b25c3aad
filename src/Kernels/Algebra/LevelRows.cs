using System.Runtime.CompilerServices;

namespace CausalDantzig.Kernels;

/// <summary>Moves values between rows and a table with a row for each level.</summary>
internal static class LevelRows
{
    /// <summary>One column's values, which are whole, as codes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int[] Codes(double[] rows, int width, int column)
    {
        var codes = GC.AllocateUninitializedArray<int>(rows.Length / width);
        for (int from = column, row = 0; row < codes.Length; from += width, row++)
        {
            codes[row] = double.ConvertToIntegerNative<int>(rows[from]);
        }

        return codes;
    }

    /// <summary>Adds each row to the table's row for its code.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddToLevels(double[] rows, int width, int[] codes, Span<double> table)
    {
        for (int row = 0; row < codes.Length; row++)
        {
            Spans.AddScaled(1, rows.AsSpan(row * width, width), table[(codes[row] * width)..]);
        }
    }

    /// <summary>For each row, adds the value at its level of one factor, times any weight, to the total at its level of another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void AddAcross(
        ReadOnlySpan<double> values,
        ReadOnlySpan<int> from,
        ReadOnlySpan<double> weights,
        ReadOnlySpan<int> to,
        Span<double> totals
    )
    {
        to = to[..from.Length];
        if (weights.IsEmpty)
        {
            // In sorted rows each sum would wait for the one before it, so the two halves take turns.
            int half = from.Length / 2;
            for (int row = 0; row < half; row++)
            {
                totals[to[row]] += values[from[row]];
                totals[to[half + row]] += values[from[half + row]];
            }

            for (int row = 2 * half; row < from.Length; row++)
            {
                totals[to[row]] += values[from[row]];
            }

            return;
        }

        for (int row = 0; row < from.Length; row++)
        {
            totals[to[row]] += weights[row] * values[from[row]];
        }
    }

    /// <summary>Adds to each row a multiple of the table's row for its code.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddFromLevels(double factor, ReadOnlySpan<double> table, int width, int[] codes, double[] rows)
    {
        for (int row = 0; row < codes.Length; row++)
        {
            Spans.AddScaled(factor, table.Slice(codes[row] * width, width), rows.AsSpan(row * width));
        }
    }
}
