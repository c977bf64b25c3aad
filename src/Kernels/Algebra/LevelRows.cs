using System.Runtime.CompilerServices;

namespace CausalDantzig.Kernels;

/// <summary>Moves values between rows and a table with a row for each level. Every row has the same number of levels.</summary>
internal static class LevelRows
{
    /// <summary>The codes in some columns, row after row, each counted from its own column's start.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int[] Levels(double[] rows, int width, int[] columns, int[] starts)
    {
        var levels = GC.AllocateUninitializedArray<int>(rows.Length / width * columns.Length);
        for (int k = 0; k < columns.Length; k++)
        {
            for (
                int from = columns[k], to = k, start = starts[k];
                to < levels.Length;
                from += width, to += columns.Length
            )
            {
                levels[to] = start + double.ConvertToIntegerNative<int>(rows[from]);
            }
        }

        return levels;
    }

    /// <summary>Adds each row to the sums of its levels, and its squares to those of the columns.</summary>
    public static void AddToLevels(double[] rows, int width, int[] levels, double[] sums, double[] squares)
    {
        int each = rows.Length == 0 ? 0 : levels.Length / (rows.Length / width);
        for (int start = 0, at = 0; start < rows.Length; start += width, at += each)
        {
            for (int j = 0; j < width; j++)
            {
                double value = rows[start + j];
                squares[j] += value * value;
                for (int k = at; k < at + each; k++)
                {
                    sums[(levels[k] * width) + j] += value;
                }
            }
        }
    }

    /// <summary>Adds to each row the effects of its levels.</summary>
    public static void AddFromLevels(double[] effects, int width, int[] levels, double[] rows)
    {
        int each = rows.Length == 0 ? 0 : levels.Length / (rows.Length / width);
        for (int start = 0, at = 0; start < rows.Length; start += width, at += each)
        {
            for (int k = at; k < at + each; k++)
            {
                for (int j = 0, first = levels[k] * width; j < width; j++)
                {
                    rows[start + j] += effects[first + j];
                }
            }
        }
    }
}
