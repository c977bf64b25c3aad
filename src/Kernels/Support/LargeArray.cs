using System.Runtime.InteropServices;

namespace CausalDantzig.Kernels;

/// <summary>Touching a large array for the first time can cost more than filling it, unless its pages are large too.</summary>
internal static unsafe class LargeArray
{
    private const nint HugePage = 2 << 20;
    private const nint Page = 4096;
    private const int UseHugePages = 14;
    private const int PopulateForWriting = 23;

    /// <summary>An array whose content is undefined.</summary>
    public static double[] Allocate(int length)
    {
        if (length < 256)
        {
            return new double[length];
        }

        double[] array = GC.AllocateUninitializedArray<double>(length);
        if (8L * length >= 2 * HugePage && OperatingSystem.IsLinux())
        {
            fixed (double* first = array)
            {
                // It is only advice, so a refusal does no harm.
                nint start = (nint)first & -HugePage;
                _ = Advise(start, (((nint)(first + length) + HugePage - 1) & -HugePage) - start, UseHugePages);
            }
        }

        return array;
    }

    /// <summary>The same for one that is about to be filled. Asking for its pages at once costs less than faulting on each.</summary>
    public static double[] Paged(int length)
    {
        double[] array = Allocate(length);
        if (8L * length >= 40 * Page && OperatingSystem.IsLinux())
        {
            fixed (double* first = array)
            {
                _ = Advise((nint)first & -Page, 8 * (nint)length, PopulateForWriting);
            }
        }

        return array;
    }

    public static double[] Zeros(int length)
    {
        double[] array = Paged(length);
        Array.Clear(array);
        return array;
    }

    public static double[] Copy(double[] values)
    {
        double[] array = Allocate(values.Length);
        values.CopyTo(array, 0);
        return array;
    }

    public static double[] Concat(double[][] parts)
    {
        double[] all = Allocate(parts.Sum(part => part.Length));
        int at = 0;
        foreach (double[] part in parts)
        {
            part.CopyTo(all, at);
            at += part.Length;
        }

        return all;
    }

    [DllImport("libc", EntryPoint = "madvise")]
    private static extern int Advise(nint start, nint length, int advice);
}
