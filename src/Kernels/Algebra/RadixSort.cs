using System.Runtime.InteropServices;

namespace CausalDantzig.Kernels;

/// <summary>For millions of p-values, which native code's general sort takes seconds over.</summary>
internal static class RadixSort
{
    /// <summary>Sorts in place, by the bits, which order numbers that are not negative.</summary>
    public static double[] Ascending(double[] values)
    {
        Span<ulong> from = MemoryMarshal.Cast<double, ulong>(values.AsSpan()),
            to = MemoryMarshal.Cast<double, ulong>(LargeArray.Allocate(values.Length).AsSpan());
        for (int shift = 0; shift < 64; shift += 16)
        {
            var next = new int[(1 << 16) + 1];
            foreach (ulong bits in from)
            {
                next[(ushort)(bits >> shift) + 1]++;
            }

            for (int digit = 1; digit < next.Length; digit++)
            {
                next[digit] += next[digit - 1];
            }

            foreach (ulong bits in from)
            {
                to[next[(ushort)(bits >> shift)]++] = bits;
            }

            var sorted = to;
            to = from;
            from = sorted;
        }

        return values;
    }
}
