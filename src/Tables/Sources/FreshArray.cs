using System.Runtime.InteropServices;

namespace CausalDantzig.Tables;

/// <summary>Asking for an array's pages in one call costs far less than faulting on each.</summary>
internal static class FreshArray
{
    private const int PageBytes = 4096;
    private const int PopulateForWriting = 23;

    // From here on an array lies in the large-object heap, which does not move it.
    private const int LeastLength = 20_000;

    /// <summary>An array that is about to be filled, and whose content is undefined.</summary>
    public static double[] Of(int length)
    {
        double[] array = GC.AllocateUninitializedArray<double>(length);
        if (length >= LeastLength && OperatingSystem.IsLinux())
        {
            // It is only advice, so a refusal does no harm.
            _ = Advise(
                Marshal.UnsafeAddrOfPinnedArrayElement(array, 0) & -PageBytes,
                sizeof(double) * (nint)length,
                PopulateForWriting
            );
        }

        return array;
    }

    [DllImport("libc", EntryPoint = "madvise")]
    private static extern int Advise(nint start, nint length, int advice);
}
