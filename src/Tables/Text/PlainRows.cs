using System.Runtime.CompilerServices;
using System.Text;

namespace CausalDantzig.Tables;

/// <summary>Reads a block straight from its bytes, if it is ASCII without quotes and each line is a whole row.</summary>
internal sealed class PlainRows
{
    private const int LongestField = 256;

    private static readonly System.Buffers.SearchValues<byte> Plain = System.Buffers.SearchValues.Create([
        .. Enumerable.Range('\t', '~' - '\t' + 1).Where(letter => letter != '"').Select(letter => (byte)letter),
    ]);

    private readonly byte delimiter;
    private readonly char mark;

    // Each field's place among the numbers and among the labels, or −1.
    private readonly int[] slots,
        labels;

    // A table that has one odd block has more, and each would be read twice.
    private volatile bool hasFailed;

    public PlainRows(Request request, int fields, char delimiter, char mark)
    {
        (this.delimiter, this.mark) = ((byte)delimiter, mark);
        (slots, labels) = (Places(request.Numbers, fields), Places(request.Labels, fields));
        hasFailed |= request.Skips is not null || delimiter is not (',' or ';' or '\t' or '|') || delimiter == mark;
    }

    /// <summary>The chunk with the block's rows, or null if they need the general reader.</summary>
    public Chunk? TryRead(ReadOnlySpan<byte> text, Func<Chunk> start)
    {
        if (hasFailed || text.ContainsAnyExcept(Plain))
        {
            return null;
        }

        var chunk = start();
        hasFailed |= !TryFill(text, chunk);
        return hasFailed ? null : chunk;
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
    private bool TryFill(ReadOnlySpan<byte> text, Chunk chunk)
    {
        var letters = new char[LongestField];
        int[] slots = this.slots,
            labels = this.labels;
        int at = 0;
        while (at < text.Length)
        {
            // A comment or a blank row starts in one of these ways.
            if (text[at] is (byte)'#' or <= (byte)' ' || text[at] == delimiter || chunk.IsFull)
            {
                return false;
            }

            var numbers = chunk.AddRow(chunk.Rows + 1);
            for (int field = 0; field < slots.Length; field++)
            {
                int slot = slots[field];
                if (
                    slot >= 0
                    && labels[field] < 0
                    && at >= PlainNumbers.Margin
                    && at < text.Length - PlainNumbers.Margin
                )
                {
                    int plain = PlainNumbers.FieldLength(text, at, field + 1 < slots.Length ? delimiter : (byte)'\n');
                    if (PlainNumbers.TryRead(text, at, plain, (byte)mark, out numbers[slot]))
                    {
                        at += plain + 1;
                        continue;
                    }
                }

                int length = ReadField(text[at..], field, letters, numbers, chunk);
                if (length < 0)
                {
                    return false;
                }

                at += length + 1;
            }
        }

        return true;
    }

    /// <summary>Reads any field, and gives the place of the last byte that ends it, or −1 if the row is not whole.</summary>
    private int ReadField(ReadOnlySpan<byte> text, int field, char[] letters, Span<double> numbers, Chunk chunk)
    {
        int length = text.IndexOfAny(delimiter, (byte)'\n', (byte)'\r') is >= 0 and var end ? end : text.Length;
        bool endsRow = length == text.Length || text[length] != delimiter;
        if (endsRow != (field + 1 == slots.Length) || length > LongestField)
        {
            return -1;
        }

        Ascii.ToUtf16(text[..length], letters, out _);
        if (slots[field] >= 0)
        {
            numbers[slots[field]] = TextTable.Number(letters.AsSpan(0, length), mark, chunk, slots[field]);
        }

        if (labels[field] >= 0)
        {
            chunk.Labels[labels[field]].Set(chunk.Rows - 1, letters.AsSpan(0, length));
        }

        return text[length..].StartsWith("\r\n"u8) ? length + 1 : length;
    }
}
