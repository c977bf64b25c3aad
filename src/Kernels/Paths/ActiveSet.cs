using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace CausalDantzig.Kernels;

/// <summary>
/// The active rows or columns of a path solver: their indices, their signs and copies of their entries.
/// </summary>
internal sealed unsafe class ActiveSet(int length) : IDisposable
{
    private const int Unroll = 4;

    // The strip of both outputs that stays in the first-level cache while the vectors stream past.
    private const int Strip = 512;

    private readonly List<Member> members = [];
    private readonly List<AlignedBuffer> slabs = [];

    public int Count { get; private set; }

    /// <summary>The length that outputs of <see cref="Combine"/> need.</summary>
    public int PaddedLength { get; } = (length + 7) / 8 * 8;

    public int Index(int slot) => members[slot].Index;

    public double Sign(int slot) => members[slot].Sign;

    public Span<double> Entries(int slot) => new(members[slot].Pointer, length);

    /// <summary>Space for the next member's entries, which join the set on <see cref="Admit"/>.</summary>
    public Span<double> Candidate()
    {
        if (members.Count == Count)
        {
            // Large slabs are reused by the allocator, where many small ones would be fresh pages for every walk.
            int added = Math.Clamp(Count, 8, 64);
            slabs.Add(new AlignedBuffer((long)added * PaddedLength, zeroed: false));
            for (long k = 0; k < added; k++)
            {
                members.Add(new Member(slabs[^1].Pointer + (k * PaddedLength)));
            }
        }

        new Span<double>(members[Count].Pointer + length, PaddedLength - length).Clear();
        return Entries(Count);
    }

    /// <summary>Puts the candidate in a slot; the slot <see cref="Count"/> grows the set.</summary>
    public void Admit(int slot, int index, double sign)
    {
        (members[slot], members[Count]) = (members[Count], members[slot]);
        (members[slot].Index, members[slot].Sign) = (index, sign);
        Count = Math.Max(Count, slot + 1);
    }

    /// <summary>Removes a member; the last one takes its slot.</summary>
    public void Remove(int slot)
    {
        Count--;
        (members[slot], members[Count]) = (members[Count], members[slot]);
    }

    public int[] Indices()
    {
        var indices = new int[Count];
        for (int slot = 0; slot < Count; slot++)
        {
            indices[slot] = members[slot].Index;
        }

        return indices;
    }

    /// <summary>Picks from a full-length vector the entries at the members' indices.</summary>
    public void Gather(ReadOnlySpan<double> source, Span<double> destination)
    {
        for (int slot = 0; slot < Count; slot++)
        {
            destination[slot] = source[members[slot].Index];
        }
    }

    /// <summary>
    /// Two linear combinations of the members in one sweep. The sweep is bound by memory,
    /// so a solver gets freshly computed residuals for the price of its search direction.
    /// </summary>
    public void Combine(double[] firstWeights, double[] secondWeights, double* first, double* second)
    {
        new Span<double>(first, PaddedLength).Clear();
        new Span<double>(second, PaddedLength).Clear();
        switch (Routes.Best)
        {
            case Route.Vector512:
                Combine<Lanes512, Vector512<double>>(firstWeights, secondWeights, first, second);
                break;
            case Route.Vector256:
                Combine<Lanes256, Vector256<double>>(firstWeights, secondWeights, first, second);
                break;
            default:
                Combine<LanePair, LanePair>(firstWeights, secondWeights, first, second);
                break;
        }
    }

    public void Dispose() => slabs.ForEach(slab => slab.Dispose());

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Combine<TLanes, TVector>(double[] a, double[] b, double* first, double* second)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        for (nint start = 0; start < PaddedLength; start += Strip)
        {
            nint end = Math.Min(PaddedLength, start + Strip);
            for (int slot = 0; slot < Count; slot += Unroll)
            {
                double* v0 = Term<TLanes, TVector>(slot, a, b, out TVector a0, out TVector b0);
                double* v1 = Term<TLanes, TVector>(slot + 1, a, b, out TVector a1, out TVector b1);
                double* v2 = Term<TLanes, TVector>(slot + 2, a, b, out TVector a2, out TVector b2);
                double* v3 = Term<TLanes, TVector>(slot + 3, a, b, out TVector a3, out TVector b3);
                for (nint i = start; i < end; i += TLanes.Count)
                {
                    TVector x0 = TLanes.Load(v0 + i),
                        x1 = TLanes.Load(v1 + i),
                        x2 = TLanes.Load(v2 + i),
                        x3 = TLanes.Load(v3 + i);
                    TVector p = TLanes.MultiplyAdd(a1, x1, TLanes.MultiplyAdd(a0, x0, TLanes.Load(first + i)));
                    TVector q = TLanes.MultiplyAdd(b1, x1, TLanes.MultiplyAdd(b0, x0, TLanes.Load(second + i)));
                    TLanes.Store(TLanes.MultiplyAdd(a3, x3, TLanes.MultiplyAdd(a2, x2, p)), first + i);
                    TLanes.Store(TLanes.MultiplyAdd(b3, x3, TLanes.MultiplyAdd(b2, x2, q)), second + i);
                }
            }
        }
    }

    /// <summary>A member's entries and weights. Slots past the end repeat the last member with no weight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double* Term<TLanes, TVector>(int slot, double[] a, double[] b, out TVector first, out TVector second)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        first = TLanes.Broadcast(slot < Count ? a[slot] : 0);
        second = TLanes.Broadcast(slot < Count ? b[slot] : 0);
        return members[Math.Min(slot, Count - 1)].Pointer;
    }

    private sealed class Member(double* pointer)
    {
        public double* Pointer { get; } = pointer;

        public int Index { get; set; }

        public double Sign { get; set; }
    }
}
