using System.Text;
using System.Text.Unicode;
using nietras.SeparatedValues;

namespace CausalDantzig.Tables;

/// <summary>Splits a block of text into rows of fields.</summary>
internal static class Fields
{
    /// <summary>The delimiter that stands for any run of spaces and tabs.</summary>
    public const char Spaces = ' ';

    private const int WesternCodePage = 1252;

    public static SepReader Open(TextBlock block, char delimiter)
    {
        var text = Utf8.IsValid(block.Text)
            ? new ArraySegment<byte>(block.Buffer, 0, block.Length)
            : WesternToUtf8(block.Text);
        var bytes = delimiter == Spaces ? SpacesToTabs(text) : new MemoryStream(text.Array!, 0, text.Count);
        bool hasQuotes = block.Text.Contains((byte)'"');
        var options = new SepReaderOptions(new Sep(delimiter == Spaces ? '\t' : delimiter))
        {
            HasHeader = false,
            DisableColCountCheck = true,
            Unescape = hasQuotes,
            Trim = hasQuotes ? SepTrim.Outer : SepTrim.None,
        };
        return options.From(
            new StreamReader(bytes, Encoding.UTF8, detectEncodingFromByteOrderMarks: false, bufferSize: 1 << 14)
        );
    }

    /// <summary>
    /// A row's line within its block. Without a header, Sep counts the first row as starting where it ends.
    /// </summary>
    public static int Line(SepReader.Row row) => Math.Min(row.LineNumberFrom, row.LineNumberToExcl - 1);

    /// <summary>A name or label without its padding, and with its accents composed.</summary>
    public static string Clean(ReadOnlySpan<char> field) =>
        Accents.compose(field.Trim().Trim("\uFEFF\u200B\u0002").Trim().ToString().Replace(TextBlocks.PlainQuote, '"'));

    /// <summary>Field by field, since one stray byte must not turn the UTF-8 around it into other labels.</summary>
    private static byte[] WesternToUtf8(ReadOnlySpan<byte> text)
    {
        var western = CodePagesEncodingProvider.Instance.GetEncoding(WesternCodePage)!;
        var converted = new MemoryStream();
        while (!text.IsEmpty)
        {
            var field = text.IndexOfAny(",;|\t\r\n"u8) is >= 0 and var end ? text[..(end + 1)] : text;
            converted.Write(Utf8.IsValid(field) ? field : Encoding.UTF8.GetBytes(western.GetString(field)));
            text = text[field.Length..];
        }

        return converted.ToArray();
    }

    private static MemoryStream SpacesToTabs(ReadOnlySpan<byte> text)
    {
        var tabbed = new byte[text.Length];
        int length = 0;
        bool isQuoted = false,
            hasGap = false;
        foreach (byte letter in text)
        {
            if (!isQuoted && letter is (byte)' ' or (byte)'\t')
            {
                hasGap = length > 0 && tabbed[length - 1] is not ((byte)'\n' or (byte)'\r');
                continue;
            }

            if (hasGap && letter is not ((byte)'\n' or (byte)'\r'))
            {
                tabbed[length++] = (byte)'\t';
            }

            (tabbed[length++], hasGap) = (letter, false);
            isQuoted ^= letter == '"';
        }

        return new MemoryStream(tabbed, 0, length);
    }
}
