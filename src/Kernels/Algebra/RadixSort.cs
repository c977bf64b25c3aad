using System.Runtime.InteropServices;

namespace CausalDantzig.Kernels;

/// <summary>For millions of p-values, which native code's general sort takes seconds over.</summary>
internal static class RadixSort
{
    // The leading bits choose a bucket, which is then small enough to be sorted in the cache, a digit at a time.
    private const int BucketShift = 44;
    private const int DigitBits = 11;
    private const int LeastForDigits = 500;

    /// <summary>The values of all the parts in order. They go by their bits, and so must be between 0 and 1.</summary>
    public static double[] Ascending(double[][] parts, int threads)
    {
        var ends = new int[BucketOf(1) + 2];
        foreach (double[] part in parts)
        {
            foreach (double value in part)
            {
                ends[BucketOf(value) + 1]++;
            }
        }

        Accumulate(ends);
        double[] sorted = LargeArray.Allocate(ends[^1]);
        foreach (double[] part in parts)
        {
            foreach (double value in part)
            {
                sorted[ends[BucketOf(value)]++] = value;
            }
        }

        int[] bounds = [.. ends.Prepend(0).Distinct()];
        Workers.For(bounds.Length - 1, threads, default, k => SortBucket(sorted.AsSpan(bounds[k]..bounds[k + 1])));
        return sorted;
    }

    private static int BucketOf(double value) => (int)(BitConverter.DoubleToUInt64Bits(value) >> BucketShift);

    private static void Accumulate(Span<int> counts)
    {
        for (int k = 1; k < counts.Length; k++)
        {
            counts[k] += counts[k - 1];
        }
    }

    /// <summary>The digits are an even number, so the values end where they began.</summary>
    private static void SortBucket(Span<double> values)
    {
        var from = MemoryMarshal.Cast<double, ulong>(values);
        if (values.Length < LeastForDigits)
        {
            from.Sort();
            return;
        }

        const int Mask = (1 << DigitBits) - 1;
        var to = MemoryMarshal.Cast<double, ulong>(LargeArray.Allocate(values.Length).AsSpan());
        Span<int> next = stackalloc int[Mask + 2];
        for (int shift = 0; shift < BucketShift; shift += DigitBits)
        {
            next.Clear();
            foreach (ulong bits in from)
            {
                next[(int)((bits >> shift) & Mask) + 1]++;
            }

            Accumulate(next);
            foreach (ulong bits in from)
            {
                to[next[(int)((bits >> shift) & Mask)]++] = bits;
            }

            var sorted = to;
            to = from;
            from = sorted;
        }
    }
}
