using System.Runtime.InteropServices;

namespace CausalDantzig.Kernels;

/// <summary>Scratch memory on a cache-line boundary, so that no vector load straddles two lines.</summary>
internal sealed unsafe class AlignedBuffer : IDisposable
{
    private const int CacheLine = 64;

    public AlignedBuffer(long length, bool zeroed = true)
    {
        var bytes = (nuint)((length * sizeof(double)) + CacheLine);
        Pointer = (double*)NativeMemory.AlignedAlloc(bytes, CacheLine);
        NativeMemory.Clear(Pointer, zeroed ? bytes : 0);
    }

    public double* Pointer { get; private set; }

    public void Dispose()
    {
        NativeMemory.AlignedFree(Pointer);
        Pointer = null;
    }
}
