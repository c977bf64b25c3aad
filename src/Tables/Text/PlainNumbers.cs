using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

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

    /// <summary>The length of the number that starts at a place, or zero if it is not read here.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Read(ReadOnlySpan<byte> text, int at, byte mark, out double value)
    {
        int sign = text[at] == '-' ? 1 : 0;
        ulong stops =
            (
                Vector256.GreaterThan(Load(text, at), Vector256.Create((byte)9)).ExtractMostSignificantBits()
                | (3UL << Window)
            ) >> sign;
        int whole = BitOperations.TrailingZeroCount(stops),
            marks = text[at + sign + whole] == mark ? 1 : 0,
            places = marks * BitOperations.TrailingZeroCount(stops >> (whole + 1)),
            length = sign + whole + marks + places;
        value = 0;
        if (whole == 0 || places < marks || places >= Powers.Length || length >= Window)
        {
            return 0;
        }

        // The digits are lined up at the right, with those before the mark moved into its place.
        var joined = Vector256.ConditionalSelect(
            Last(places),
            Load(text, at + length - Window),
            Load(text, at + length - marks - Window)
        );
        var eights = Eights(joined & Last(whole + places));
        if (
            eights[0] > 0
            || eights[1] >= 900
            || !TryDivide(
                (((eights[1] * 100_000_000) + eights[2]) * 100_000_000) + eights[3],
                Powers[places],
                out double size
            )
        )
        {
            return 0;
        }

        value = size * (1 - (2 * sign));
        return length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<byte> Load(ReadOnlySpan<byte> text, int at) =>
        Vector256.Create(text.Slice(at, Window)) - Vector256.Create((byte)'0');

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<byte> Last(int count) =>
        Vector256.GreaterThan(Vector256<sbyte>.Indices, Vector256.Create((sbyte)(Window - 1 - count))).AsByte();

    /// <summary>The values of four runs of eight digits. Neighbours are joined into pairs, then fours, then eights.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<long> Eights(Vector256<byte> digits)
    {
        var pairs = ((digits.AsUInt16() * ((10 << 8) + 1)) >>> 8).AsUInt32();
        var fours = (pairs * ((100 << 16) + 1)) >>> 16;
        return (((fours * 10_000).AsInt64() << 32) + fours.AsInt64()) >>> 32;
    }

    /// <summary>The nearest double to the quotient. Its remainder gives about 100 bits, which settle all but a near tie.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryDivide(long digits, double power, out double nearest)
    {
        double rounded = digits,
            quotient = rounded / power,
            rest =
                (
                    Math.FusedMultiplyAdd(-quotient, power, rounded)
                    + (digits - double.ConvertToIntegerNative<long>(rounded))
                ) / power,
            doubt = 1e-27 * quotient;
        nearest = quotient + (rest + doubt);
        return nearest == quotient + (rest - doubt);
    }
}
