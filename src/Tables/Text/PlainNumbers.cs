using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace CausalDantzig.Tables;

/// <summary>
/// Reads numbers such as −12.345, which are nearly all of a large file, with no branch on their length or sign. That is
/// much faster than a general parser, which takes any other number and any whose rounding is in doubt.
/// </summary>
internal static class PlainNumbers
{
    /// <summary>The bytes that must lie on either side of a number's start, whatever its length.</summary>
    public const int Margin = 40;

    private const int Window = 32;

    private const int MostPlaces = 28;

    // For each number of places, 10 to minus that power: its leading 64 bits, and how far they were shifted beyond 63.
    private static readonly (ulong Bits, int Shift)[] Reciprocals =
    [
        .. Enumerable.Range(0, MostPlaces + 1).Select(Reciprocal),
    ];

    /// <summary>The length of the field that starts at a place, or 32 if it is longer. The next field waits for no more than this.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int FieldLength(ReadOnlySpan<byte> text, int at, byte end) =>
        BitOperations.TrailingZeroCount(
            Vector256
                .Equals(Vector256.Create(text.Slice(at, Window)), Vector256.Create(end))
                .ExtractMostSignificantBits()
        );

    /// <summary>Whether the field of a length is such a number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryRead(ReadOnlySpan<byte> text, int at, int length, byte mark, out double value)
    {
        // One check of the bounds covers all the loads.
        ref byte start = ref Unsafe.Add(ref MemoryMarshal.GetReference(text.Slice(at - Margin, 2 * Margin)), Margin);
        int sign = start == '-' ? 1 : 0;

        // The field is lined up at the right, and the mask has a bit for each byte after the sign that is no digit.
        var right = Digits(ref start, length);
        uint others = Vector256
            .GreaterThan(right & Last(length - sign), Vector256.Create((byte)9))
            .ExtractMostSignificantBits();
        int places = BitOperations.LeadingZeroCount(others) & (Window - 1),
            marks = others == 0 ? 0 : 1,
            count = length - sign - marks;
        value = 0;
        if (
            (others & (others - 1)) != 0
            || count <= places
            || places > MostPlaces
            || length >= Window
            || (marks == 1 && (places == 0 || Unsafe.Add(ref start, length - places - 1) != mark))
        )
        {
            return false;
        }

        // The digits before the mark move into its place.
        var eights = Eights(
            Vector256.ConditionalSelect(Last(places), right, Digits(ref start, length - marks)) & Last(count)
        );
        return TryScale(
                (ulong)((eights[1] * 10_000_000_000_000_000) + (eights[2] * 100_000_000) + eights[3]),
                places,
                sign,
                out value
            )
            && eights[0] == 0
            && eights[1] < 900;
    }

    /// <summary>The window that ends so far after a start.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<byte> Digits(ref byte start, int end) =>
        Vector256.LoadUnsafe(ref Unsafe.Add(ref start, end - Window)) - Vector256.Create((byte)'0');

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<byte> Last(int count) =>
        Vector256.GreaterThan(Vector256<sbyte>.Indices, Vector256.Create((sbyte)(Window - 1 - count))).AsByte();

    /// <summary>The values of four runs of eight digits. Neighbours are joined into pairs, then fours, then eights.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<long> Eights(Vector256<byte> digits)
    {
        if (Avx2.IsSupported)
        {
            var joined = Avx2.MultiplyAddAdjacent(
                Avx2.MultiplyAddAdjacent(digits, Vector256.Create((short)((1 << 8) + 10)).AsSByte()),
                Vector256.Create((1 << 16) + 100).AsInt16()
            );
            return Avx2.Multiply(joined, Vector256.Create(10_000)) + (joined.AsInt64() >>> 32);
        }

        var pairs = ((digits.AsUInt16() * ((10 << 8) + 1)) >>> 8).AsUInt32();
        var fours = (pairs * ((100 << 16) + 1)) >>> 16;
        return (((fours * 10_000).AsInt64() << 32) + fours.AsInt64()) >>> 32;
    }

    /// <summary>
    /// The nearest double, as in Eisel and Lemire's method. The true product lies within 2 above the one that is computed, so
    /// if both ends round alike, that is right.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryScale(ulong digits, int places, int sign, out double nearest)
    {
        var (bits, shift) = Reciprocals[places];
        int zeros = BitOperations.LeadingZeroCount(digits);
        long product = (long)(Math.BigMul(digits << zeros, bits, out _) >> 1);
        nearest = product * BitConverter.Int64BitsToDouble((long)((sign << 11) + 1025 - zeros - shift) << 52);
        return (double)product == product + 2 || digits == 0;
    }

    private static (ulong, int) Reciprocal(int places)
    {
        var power = BigInteger.Pow(10, places);
        int shift = (int)(power - 1).GetBitLength();
        return ((ulong)((BigInteger.One << (63 + shift)) / power), shift);
    }
}
