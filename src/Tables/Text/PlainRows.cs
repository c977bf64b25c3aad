using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace CausalDantzig.Tables;

/// <summary>Reads a block straight from its bytes, if it is UTF-8, each line is a whole row, and quotes only enclose fields.</summary>
internal sealed class PlainRows
{
    private const int LongestNumber = 256;
    private const byte Quote = (byte)'"';

    // A table with so many odd blocks has more, and each would be read twice.
    private const int MostFailures = 3;

    private readonly byte delimiter;
    private readonly char mark;
    private readonly Request request;

    // Each field's place among the numbers and among the labels, or −1.
    private readonly int[] slots,
        labels;

    // The slots of the fields that are only numbers and do not end the row, and −1 for the others.
    private readonly int[] runSlots;

    // For each thread at work, one for each column of labels.
    private readonly ConcurrentStack<LabelCache[]> caches = [];

    private int failures;

    public PlainRows(Request request, int fields, char delimiter, char mark)
    {
        (this.request, this.delimiter, this.mark) = (request, (byte)delimiter, mark);
        (slots, labels) = (Places(request.Numbers, fields), Places(request.Labels, fields));
        runSlots = [.. slots.Select((slot, field) => labels[field] < 0 && field + 1 < fields ? slot : -1)];
        failures +=
            request.Skips is not null || delimiter is not (',' or ';' or '\t' or '|') || delimiter == mark
                ? MostFailures
                : 0;
    }

    /// <summary>The chunk with the block's rows, or null if they need the general reader.</summary>
    public Chunk? TryRead(ReadOnlySpan<byte> text, bool startsWithHeader, Func<Chunk> start)
    {
        int header = startsWithHeader ? HeaderLength(text) : 0;
        if (failures >= MostFailures || header < 0)
        {
            return null;
        }

        var chunk = start();
        var own = caches.TryPop(out var free)
            ? free
            : Array.ConvertAll(request.Labels, _ => new LabelCache(request.Missing));
        Array.ForEach(own, cache => cache.Begin(chunk.Offsets.Length));
        bool isRead = TryFill(text[header..], startsWithHeader ? 1 : 0, chunk, own);
        for (int label = 0; isRead && label < own.Length; label++)
        {
            isRead = own[label].TryFill(chunk.Labels[label], chunk.Rows, text[header..]);
        }

        caches.Push(own);
        Interlocked.Add(ref failures, isRead ? 0 : 1);
        return isRead ? chunk : null;
    }

    /// <summary>With its line end, or −1 if a name runs on to the next line.</summary>
    private static int HeaderLength(ReadOnlySpan<byte> text) =>
        text.IndexOfAny((byte)'\r', (byte)'\n') is > 0 and var end && text[..end].Count(Quote) % 2 == 0
            ? end + (text[end..].StartsWith("\r\n"u8) ? 2 : 1)
            : -1;

    /// <summary>Whether a line is surely no comment, and not blank.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsRow(ReadOnlySpan<byte> rest)
    {
        if (rest is [(byte)'#' or (byte)' ', ..] or [Quote, (byte)'#', ..])
        {
            return false;
        }

        foreach (byte letter in rest)
        {
            if (char.IsAsciiLetterOrDigit((char)letter) || letter is (byte)'\n' or (byte)'\r')
            {
                return letter > '\r';
            }
        }

        return false;
    }

    /// <summary>Up to the given byte, a quote or a control character.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int FieldLength(ReadOnlySpan<byte> rest, byte end)
    {
        int length = 0;
        for (; length + Vector128<byte>.Count <= rest.Length; length += Vector128<byte>.Count)
        {
            var bytes = Vector128.Create(rest[length..]);
            var stops =
                Vector128.Equals(bytes, Vector128.Create(end))
                | Vector128.Equals(bytes, Vector128.Create(Quote))
                | Vector128.LessThan(bytes, Vector128.Create((byte)' '));
            if (stops.ExtractMostSignificantBits() is not 0 and var places)
            {
                return length + (int)uint.TrailingZeroCount(places);
            }
        }

        while (length < rest.Length && rest[length] != end && rest[length] is >= (byte)' ' and not Quote)
        {
            length++;
        }

        return length;
    }

    private int[] Places(int[] columns, int fields)
    {
        var places = new int[fields];
        Array.Fill(places, -1);
        for (int place = 0; place < columns.Length && failures == 0; place++)
        {
            failures = columns[place] < 0 || places[columns[place]] >= 0 ? MostFailures : 0;
            places[Math.Max(0, columns[place])] = place;
        }

        return places;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryFill(ReadOnlySpan<byte> text, int linesAbove, Chunk chunk, LabelCache[] known)
    {
        int at = 0;
        while (at < text.Length)
        {
            if (!IsRow(text[at..]) || chunk.IsFull)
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

                if ((at = ReadField(text, at, field, known, numbers, chunk)) < 0)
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
    private int ReadField(
        ReadOnlySpan<byte> text,
        int at,
        int field,
        LabelCache[] known,
        Span<double> numbers,
        Chunk chunk
    )
    {
        int quotes = at < text.Length && text[at] == Quote ? 1 : 0,
            start = at + quotes,
            length = FieldLength(text[start..], quotes == 0 ? delimiter : Quote),
            end = start + length + quotes;
        byte next = end < text.Length ? text[end] : (byte)'\n';
        bool isClosed = quotes == 0 || (end <= text.Length && text[end - 1] == Quote);
        if (!isClosed || (field + 1 == slots.Length ? next is not ((byte)'\n' or (byte)'\r') : next != delimiter))
        {
            return -1;
        }

        if (slots[field] is >= 0 and var slot)
        {
            bool isPlain = length > 0 && PlainNumbers.Read(text, start, (byte)mark, out numbers[slot]) == length;
            if (!isPlain && !TryInterpret(text.Slice(start, length), chunk, slot, out numbers[slot]))
            {
                return -1;
            }
        }

        if (labels[field] is >= 0 and var label)
        {
            known[label].Note(chunk.Rows - 1, start, length);
        }

        return end + (next == '\r' && text[end..] is [_, (byte)'\n', ..] ? 2 : 1);
    }

    [SkipLocalsInit]
    private bool TryInterpret(ReadOnlySpan<byte> field, Chunk chunk, int slot, out double value)
    {
        Span<char> letters = stackalloc char[LongestNumber];
        bool isText =
            System.Text.Unicode.Utf8.ToUtf16(field, letters, out _, out int count, replaceInvalidSequences: false)
            == System.Buffers.OperationStatus.Done;
        value = isText ? TextTable.Number(letters[..count], mark, chunk, slot) : double.NaN;
        return isText;
    }
}
