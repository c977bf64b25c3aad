using System.Buffers;
using System.Text;

namespace CausalDantzig.Tables;

/// <summary>Whole rows of text, in a pooled array.</summary>
internal sealed record TextBlock(byte[] Buffer, int Length, long FirstLine, int Lines, double Fraction)
{
    public Span<byte> Text => Buffer.AsSpan(0, Length);
}

/// <summary>Cuts text into blocks that can be parsed apart: at line ends that are outside quotes.</summary>
internal sealed class TextBlocks(Bytes bytes, bool isGzipped, Reading reading)
{
    /// <summary>
    /// Stands for a quote that opens no field, as in <c>5" pipe</c>, so that it cannot swallow the rows below.
    /// </summary>
    public const char PlainQuote = '\u0001';

    private const byte DosEndOfFile = 0x1A;
    private const int BlockBytes = 1 << 20;
    private const int LeastFirstLines = 12;
    private const int LikelyLine = 20_000;

    public Origin Origin => bytes.Origin;

    public IEnumerable<TextBlock> Read(long firstLine)
    {
        using var raw = bytes.Open();
        using var stream = Transcode(raw);
        byte[] buffer = ArrayPool<byte>.Shared.Rent(BlockBytes);
        int filled = 0,
            size = BlockBytes;
        long line = firstLine;
        bool hasEnded = false;
        while (!hasEnded)
        {
            filled += stream.ReadAtLeast(buffer.AsSpan(filled..size), size - filled, throwOnEndOfStream: false);
            hasEnded = filled < size;
            var text = buffer.AsSpan(0, filled);
            text = hasEnded ? text.TrimEnd(DosEndOfFile) : text;
            // One look at the text rules out all that would need more.
            bool isSimple = !text.ContainsAny((byte)'"', (byte)'\r', (byte)0);
            int cut = !isSimple ? RowsEnd(text, hasEnded, line, from: text.Length - LikelyLine)
                : hasEnded ? text.Length
                : text[..^1].LastIndexOf((byte)'\n') + 1,
                lines = isSimple ? text[..cut].Count((byte)'\n') : CountLines(text[..cut]);
            if (!isSimple && text.IndexOf((byte)0) is >= 0 and var zero)
            {
                throw Origin.Fault(
                    "it holds a zero byte, so it is not text, nor any other format that can be read; export it as CSV or Parquet",
                    line + CountLines(text[..zero])
                );
            }

            // The header is found in the first block, which therefore needs a few rows however long they are.
            bool isTooShort =
                !hasEnded && (cut == 0 || (line == firstLine && lines < LeastFirstLines && size < Limits.LineBytes));
            if (isTooShort && size >= Limits.LineBytes)
            {
                throw Origin.Fault(
                    $"the line is longer than the limit of {Limits.LineBytes / 1_000_000} MB, "
                        + "or a quote in it is never closed",
                    line
                );
            }

            size = isTooShort
                ? Math.Min(2 * size, Limits.LineBytes)
                : Math.Clamp(2 * (filled - cut), BlockBytes, Limits.LineBytes);
            cut = isTooShort ? 0 : cut;
            byte[] next = hasEnded ? [] : ArrayPool<byte>.Shared.Rent(size);
            text[cut..].CopyTo(next);
            if (cut > 0)
            {
                yield return new TextBlock(buffer, cut, line, lines, (double)raw.Position / bytes.Length);
                line += lines;
            }

            (buffer, filled) = (next, filled - cut);
        }

        ArrayPool<byte>.Shared.Return(buffer);
    }

    /// <summary>The likely cause of a row that falls apart, if the text shows it.</summary>
    public static string EscapeHint(ReadOnlySpan<byte> text) =>
        text.IndexOf("\\\""u8) >= 0 || text.IndexOf([(byte)'\\', (byte)PlainQuote]) >= 0
            ? ". The file has a backslash before a quote, as Spark and MySQL write it, where CSV doubles the quote; export it so, as with Spark's option escape='\"'"
            : "";

    private static int CountLines(ReadOnlySpan<byte> text)
    {
        int returns = text.Count((byte)'\r');
        return text.Count((byte)'\n') + (returns == 0 ? 0 : returns - text.Count("\r\n"u8));
    }

    private static Encoding Named(string name)
    {
        try
        {
            return CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw CSharp.CausalDantzigException.From(
                FitError.NewInvalidOption("encoding", $"'{name}' is unknown; examples are windows-1251 and shift_jis")
            );
        }
    }

    /// <summary>The text without its mark, as UTF-8 or, if nothing says otherwise, as the bytes that it is.</summary>
    private Stream Transcode(Stream raw)
    {
        Stream Unpacked() => isGzipped ? new Gunzip(raw, bytes) : raw;
        var start = new byte[512];
        int count = Unpacked().ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        int evenZeros = 0,
            oddZeros = 0;
        for (int i = 0; i + 1 < count; i += 2)
        {
            (evenZeros, oddZeros) = (evenZeros + (start[i] == 0 ? 1 : 0), oddZeros + (start[i + 1] == 0 ? 1 : 0));
        }

        (Encoding? encoding, int mark) = start switch
        {
            [0xEF, 0xBB, 0xBF, ..] => (null, 3),
            [0xFF, 0xFE, 0, 0, ..] when count >= 4 => (Encoding.UTF32, 4),
            [0xFF, 0xFE, ..] => (Encoding.Unicode, 2),
            [0xFE, 0xFF, ..] => (Encoding.BigEndianUnicode, 2),
            _ when reading.Options.Encoding is { } name => (Named(name), 0),
            _ when oddZeros > count / 4 && evenZeros <= count / 16 => (Encoding.Unicode, 0),
            _ when evenZeros > count / 4 && oddZeros <= count / 16 => (Encoding.BigEndianUnicode, 0),
            _ => (null, 0),
        };
        raw.Position = 0;
        var stream = Unpacked();
        stream.ReadExactly(start, 0, mark);
        return encoding is null ? stream : Encoding.CreateTranscodingStream(stream, encoding, Encoding.UTF8);
    }

    private bool IsBoundary(byte letter) =>
        letter is (byte)',' or (byte)';' or (byte)'\t' or (byte)'|' or (byte)' ' or (byte)'\n' or (byte)'\r'
        || letter == reading.Options.Delimiter;

    /// <summary>Where the last complete row ends. It is first sought near the end. Quotes that open no field are disarmed on the way.</summary>
    private int RowsEnd(Span<byte> text, bool hasEnded, long line, int from)
    {
        // A return at the very end may be half of a line end, and a quote there half of a pair.
        int limit = hasEnded ? text.Length : text.Length - 1,
            cut = 0;
        int at = 0;
        while (at < limit)
        {
            int open = text[at..limit].IndexOf((byte)'"') is >= 0 and var next ? at + next : limit;
            if (open >= from && text[at..open].LastIndexOfAny((byte)'\n', (byte)'\r') is >= 0 and var last)
            {
                cut = at + last + 1;
            }

            if (open == limit)
            {
                break;
            }

            if (open > 0 && !IsBoundary(text[open - 1]))
            {
                (text[open], at) = ((byte)PlainQuote, open + 1);
                continue;
            }

            at = PastClosingQuote(text, open, limit);
            bool runsOn =
                at >= 0
                && at < text.Length
                && !IsBoundary(text[at])
                && text[open..at].ContainsAny((byte)'\n', (byte)'\r');
            if (runsOn || (at < 0 && hasEnded))
            {
                throw Origin.Fault(
                    "a quote opens here and is never closed" + EscapeHint(text),
                    line + CountLines(text[..open])
                );
            }

            at = at < 0 ? limit : at;
        }

        return hasEnded ? text.Length
            : cut == 0 && from > 0 ? RowsEnd(text, hasEnded, line, from: 0)
            : cut > 0 && text[cut - 1] == '\r' && text[cut] == '\n' ? cut + 1
            : cut;
    }

    private static int PastClosingQuote(ReadOnlySpan<byte> text, int open, int limit)
    {
        for (int at = open + 1; at < limit && text[at..limit].IndexOf((byte)'"') is >= 0 and var next; at += next + 2)
        {
            if (at + next + 1 == text.Length || text[at + next + 1] != '"')
            {
                return at + next + 1;
            }
        }

        return -1;
    }
}
