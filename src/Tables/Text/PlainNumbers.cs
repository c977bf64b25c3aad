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

    // The powers of ten that a double holds exactly.
    private static ReadOnlySpan<double> Powers =>
        [
            1e0,
            1e1,
            1e2,
            1e3,
            1e4,
            1e5,
            1e6,
            1e7,
            1e8,
            1e9,
            1e10,
            1e11,
            1e12,
            1e13,
            1e14,
            1e15,
            1e16,
            1e17,
            1e18,
            1e19,
            1e20,
            1e21,
            1e22,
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
            || places >= Powers.Length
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
        bool isSure = TryDivide(
            (((eights[1] * 100_000_000) + eights[2]) * 100_000_000) + eights[3],
            Powers[places],
            out double size
        );
        value = size * (1 - (2 * sign));
        return isSure && eights[0] == 0 && eights[1] < 900;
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

    /// <summary>The nearest double to the quotient. Its remainder gives about 100 bits, which settle all but a near tie.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryDivide(long digits, double power, out double nearest)
    {
        double rounded = digits,
            reciprocal = 1 / power,
            quotient = rounded * reciprocal,
            rest =
                (
                    Math.FusedMultiplyAdd(-quotient, power, rounded)
                    + (digits - double.ConvertToIntegerNative<long>(rounded))
                ) * reciprocal,
            doubt = 1e-27 * quotient;
        nearest = quotient + (rest + doubt);
        return nearest == quotient + (rest - doubt);
    }
}
