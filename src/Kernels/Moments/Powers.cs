using System.Numerics;

namespace CausalDantzig.Kernels;

internal static class Powers
{
    /// <summary>Adds the first three powers of a row less an origin to their sums.</summary>
    public static void Add(
        ReadOnlySpan<double> row,
        double[] origin,
        double[] firsts,
        double[] seconds,
        double[] thirds
    )
    {
        int j = 0;
        for (; j <= row.Length - Vector<double>.Count; j += Vector<double>.Count)
        {
            var gap = new Vector<double>(row[j..]) - new Vector<double>(origin, j);
            (new Vector<double>(firsts, j) + gap).CopyTo(firsts, j);
            (new Vector<double>(seconds, j) + (gap * gap)).CopyTo(seconds, j);
            (new Vector<double>(thirds, j) + (gap * gap * gap)).CopyTo(thirds, j);
        }

        for (; j < row.Length; j++)
        {
            double gap = row[j] - origin[j];
            (firsts[j], seconds[j], thirds[j]) = (
                firsts[j] + gap,
                seconds[j] + (gap * gap),
                thirds[j] + (gap * gap * gap)
            );
        }
    }
}
