using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Text;

namespace CausalDantzig.Tables;

/// <summary>Reads a block straight from its bytes, if it is ASCII without quotes and each line is a whole row.</summary>
internal sealed class PlainRows
{
    private const int LongestField = 256;

    private readonly byte delimiter;
    private readonly char mark;

    // Each field's place among the numbers and among the labels, or −1.
    private readonly int[] slots,
        labels;

    // The slots of the fields that are only numbers and do not end the row, and −1 for the others.
    private readonly int[] runSlots;

    // A table that has one odd block has more, and each would be read twice. Quotes and accents can be seen beforehand.
    private volatile bool hasFailed,
        looksFirst;

    public PlainRows(Request request, int fields, char delimiter, char mark)
    {
        (this.delimiter, this.mark) = ((byte)delimiter, mark);
        (slots, labels) = (Places(request.Numbers, fields), Places(request.Labels, fields));
        runSlots = [.. slots.Select((slot, field) => labels[field] < 0 && field + 1 < fields ? slot : -1)];
        hasFailed |= request.Skips is not null || delimiter is not (',' or ';' or '\t' or '|') || delimiter == mark;
    }

    /// <summary>The chunk with the block's rows, or null if they need the general reader.</summary>
    public Chunk? TryRead(ReadOnlySpan<byte> text, bool startsWithHeader, Func<Chunk> start)
    {
        if (hasFailed || (looksFirst && !IsPlain(text)))
        {
            return null;
        }

        var chunk = start();
        if (
            startsWithHeader
                ? HeaderLength(text) is > 0 and var length && TryFill(text[length..], 1, chunk)
                : TryFill(text, 0, chunk)
        )
        {
            return chunk;
        }

        (hasFailed, looksFirst) = (hasFailed || IsPlain(text), true);
        return null;
    }

    /// <summary>With its line end, or 0 if a name runs on to the next line.</summary>
    private static int HeaderLength(ReadOnlySpan<byte> text) =>
        text.IndexOfAny((byte)'\r', (byte)'\n') is > 0 and var end && text[..end].Count((byte)'"') % 2 == 0
            ? end + (text[end..].StartsWith("\r\n"u8) ? 2 : 1)
            : 0;

    private static bool IsPlain(ReadOnlySpan<byte> text) => !text.Contains((byte)'"') && Ascii.IsValid(text);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ReadOnlySpan<char> Widen(ReadOnlySpan<byte> field, char[] letters)
    {
        for (int k = 0; k < field.Length; k++)
        {
            letters[k] = (char)field[k];
        }

        return letters.AsSpan(0, field.Length);
    }

    private int[] Places(int[] columns, int fields)
    {
        var places = new int[fields];
        Array.Fill(places, -1);
        for (int place = 0; place < columns.Length && !hasFailed; place++)
        {
            hasFailed = columns[place] < 0 || places[columns[place]] >= 0;
            places[Math.Max(0, columns[place])] = place;
        }

        return places;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryFill(ReadOnlySpan<byte> text, int linesAbove, Chunk chunk)
    {
        var letters = new char[LongestField];
        int at = 0;
        while (at < text.Length)
        {
            // A comment or a blank row starts in one of these ways.
            if (text[at] is (byte)'#' or <= (byte)' ' || text[at] == delimiter || chunk.IsFull)
            {
                return false;
            }

            var numbers = chunk.AddRow(linesAbove + chunk.Rows + 1);
            for (int field = 0; field < slots.Length; field++)
            {
                if (runSlots[field] >= 0)
                {
                    (field, at) = ReadRun(text, at, field, numbers);
                }

                if ((at = ReadField(text, at, field, letters, numbers, chunk)) < 0)
                {
                    return false;
                }
            }
        }

        return true;
    }

    /// <summary>Reads plain numbers for as long as they come, and gives the field that is next and its start.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private (int Field, int At) ReadRun(ReadOnlySpan<byte> text, int at, int field, Span<double> numbers)
    {
        for (; runSlots[field] is >= 0 and var slot; field++)
        {
            int length = PlainNumbers.Read(text, at, (byte)mark, out double value);
            if (length == 0 || text[at + length] != delimiter)
            {
                break;
            }

            (numbers[slot], at) = (value, at + length + 1);
        }

        return (field, at);
    }

    /// <summary>Reads any field, and gives the start of the next, or −1 if the field is not plain or the row not whole.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ReadField(ReadOnlySpan<byte> text, int at, int field, char[] letters, Span<double> numbers, Chunk chunk)
    {
        var rest = text[at..];
        int length = FieldLength(rest);
        byte next = length < rest.Length ? rest[length] : (byte)'\n';
        bool endsRow = field + 1 == slots.Length;
        if ((endsRow ? next is not ((byte)'\n' or (byte)'\r') : next != delimiter) || length > LongestField)
        {
            return -1;
        }

        if (slots[field] is >= 0 and var slot)
        {
            numbers[slot] =
                length > 0 && PlainNumbers.Read(text, at, (byte)mark, out double value) == length
                    ? value
                    : TextTable.Number(Widen(rest[..length], letters), mark, chunk, slot);
        }

        if (labels[field] >= 0)
        {
            chunk.Labels[labels[field]].Set(chunk.Rows - 1, Widen(rest[..length], letters));
        }

        return at + length + (rest[length..] is [(byte)'\r', (byte)'\n', ..] ? 2 : 1);
    }

    /// <summary>Up to a delimiter, a quote, a control character, or a byte beyond ASCII, which has a sign.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int FieldLength(ReadOnlySpan<byte> rest)
    {
        int length = 0;
        for (; length + Vector128<byte>.Count <= rest.Length; length += Vector128<byte>.Count)
        {
            var bytes = Vector128.Create(rest[length..]);
            var stops =
                Vector128.Equals(bytes, Vector128.Create(delimiter))
                | Vector128.Equals(bytes, Vector128.Create((byte)'"'))
                | Vector128.LessThan(bytes.AsSByte(), Vector128.Create((sbyte)' ')).AsByte();
            if (stops.ExtractMostSignificantBits() is not 0 and var places)
            {
                return length + (int)uint.TrailingZeroCount(places);
            }
        }

        while (
            length < rest.Length && rest[length] != delimiter && (sbyte)rest[length] is >= (sbyte)' ' and not (sbyte)'"'
        )
        {
            length++;
        }

        return length;
    }
}
