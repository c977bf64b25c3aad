using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace CausalDantzig.Tables;

/// <summary>
/// Reads numbers such as −12.345, which are nearly all of a large file, with no branch on their length or sign. That is
/// much faster than a general parser, which takes any other number.
/// </summary>
internal static class PlainNumbers
{
    /// <summary>The bytes that must lie on either side of a number's start, whatever its length.</summary>
    public const int Margin = 40;

    private const int Window = 32;

    // Then the power of ten, and all but the last eight digits, are exact as doubles.
    private const int MostDigits = 23;

    private const double TwoToThe52 = 1L << 52;

    // csharpier-ignore
    private static ReadOnlySpan<double> PowersOfTen =>
    [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
        1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
    ];

    private static ReadOnlySpan<long> ZerosThenOnes => [0, 0, 0, 0, -1, -1, -1, -1];

    /// <summary>Reads the number that starts at a place, and gives its length, or 0 if no such number starts there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Read(ReadOnlySpan<byte> text, int at, byte mark, out double value)
    {
        value = 0;

        // This covers all the loads.
        if (at < Margin || at > text.Length - Margin)
        {
            return 0;
        }

        // Each mask has a bit for each byte, and the number ends at the first that is no digit, mark or sign.
        ref byte start = ref Unsafe.Add(ref MemoryMarshal.GetReference(text), (uint)at);
        var ahead = Vector256.LoadUnsafe(ref start);
        uint sign = start == '-' ? 1u : 0u,
            marks = Vector256.Equals(ahead, Vector256.Create(mark)).ExtractMostSignificantBits(),
            ends =
                Vector256.GreaterThan(Digits(ref start, Window), Vector256.Create((byte)9)).ExtractMostSignificantBits()
                ^ (marks | sign),
            inside = (ends - 1) & ~ends;
        marks &= inside;
        uint length = uint.TrailingZeroCount(ends),
            markCount = uint.PopCount(marks),
            count = length - sign - markCount,
            places = uint.PopCount(inside & (0 - marks)) - markCount;
        if (markCount > 1 || places < markCount || count <= places || count > MostDigits)
        {
            return 0;
        }

        // The digits are lined up at the right, and those before the mark move into its place.
        var eights = Eights(
            Vector256.ConditionalSelect(Last(places), Digits(ref start, length), Digits(ref start, length - markCount))
                & Last(count)
        );
        value = Nearest(
            Math.FusedMultiplyAdd(eights[1], 1e8, eights[2]),
            eights[3],
            BitConverter.Int64BitsToDouble(
                BitConverter.DoubleToInt64Bits(PowersOfTen[(int)places]) | ((long)sign << 63)
            )
        );
        return (int)length;
    }

    /// <summary>The window that ends so far after a start.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<byte> Digits(ref byte start, uint end) =>
        Vector256.LoadUnsafe(ref Unsafe.Add(ref start, (nint)end - Window)) - Vector256.Create((byte)'0');

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<byte> Last(uint count) =>
        Vector256.LoadUnsafe(ref Unsafe.As<long, byte>(ref MemoryMarshal.GetReference(ZerosThenOnes)), count);

    /// <summary>The values of four runs of eight digits. Neighbours are joined into pairs, then fours, then eights.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Eights(Vector256<byte> digits)
    {
        Vector256<long> eights;
        if (Avx2.IsSupported)
        {
            var fours = Avx2.MultiplyAddAdjacent(
                Avx2.MultiplyAddAdjacent(digits, Vector256.Create((short)((1 << 8) + 10)).AsSByte()),
                Vector256.Create((1 << 16) + 100).AsInt16()
            );
            eights = Avx2.Multiply(fours, Vector256.Create(10_000)) + (fours.AsInt64() >>> 32);
        }
        else
        {
            var pairs = ((digits.AsUInt16() * ((10 << 8) + 1)) >>> 8).AsUInt32();
            var fours = (pairs * ((100 << 16) + 1)) >>> 16;
            eights = (((fours * 10_000).AsInt64() << 32) + fours.AsInt64()) >>> 32;
        }

        // The last bits of 2⁵² count units.
        return (eights.AsDouble() | Vector256.Create(TwoToThe52)) - Vector256.Create(TwoToThe52);
    }

    /// <summary>
    /// The double nearest to (10⁸ high + low) / power. The remainder of the first quotient is exact, so only the correction
    /// is rounded, by under 2⁻⁵¹·⁴ of half a last place. A decimal that is no tie is at least 5⁻²² = 2⁻⁵¹·¹ of that from one.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Nearest(double high, double low, double power)
    {
        double whole = Math.FusedMultiplyAdd(high, 1e8, low),
            lost = Math.FusedMultiplyAdd(high, 1e8, -whole) + low,
            quotient = whole / power;
        return quotient + ((Math.FusedMultiplyAdd(-quotient, power, whole) + lost) / power);
    }
}
