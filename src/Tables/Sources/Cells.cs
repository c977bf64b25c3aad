using System.Globalization;

namespace CausalDantzig.Tables;

internal enum CellKind
{
    Number,
    Missing,
    Word,
    Infinite,

    /// <summary>A number only if the other character were the decimal mark.</summary>
    OtherMark,

    /// <summary>A number either way, as 1,234 is, in a table that shows neither mark.</summary>
    Ambiguous,

    /// <summary>A formula that was never calculated.</summary>
    Formula,
}

/// <summary>A table's decimal mark, and whether anything shows it to be right.</summary>
internal sealed record NumberStyle(char Mark, bool IsCertain)
{
    public static NumberStyle? Given(ReadOptions options) =>
        options.Decimal is { } mark ? new(mark == DecimalMark.Comma ? ',' : '.', true) : null;
}

/// <summary>What the text of one cell means.</summary>
internal static class Cells
{
    /// <summary>Precedes a cell that was stored as a number, so that no decimal mark or word can change it. Alone, it is a null.</summary>
    public const char Typed = '\u0002';

    /// <summary>Stands for a formula without a value.</summary>
    public const char Formula = '\u0003';

    private const int LongestNumber = 400;
    private const string Gaps = " '\u2019\u00A0\u202F\u2009";

    public static bool NamesTotal(ReadOnlySpan<char> text) =>
        text.Trim().TrimEnd(':')
            is "Total"
                or "total"
                or "TOTAL"
                or "Totals"
                or "Grand Total"
                or "Grand total"
                or "Subtotal"
                or "Sum"
                or "sum"
                or "SUM"
                or "Summe"
                or "Gesamt";

    public static CellKind Read(ReadOnlySpan<char> text, NumberStyle style, MissingCodes missing, out double value)
    {
        value = double.NaN;
        if (text is [Formula])
        {
            return CellKind.Formula;
        }

        if (
            text is [Typed, .. var stored]
            && (stored.IsEmpty || double.TryParse(stored, NumberStyles.Float, CultureInfo.InvariantCulture, out value))
        )
        {
            return double.IsNaN(value) ? CellKind.Missing
                : double.IsFinite(value) ? CellKind.Number
                : CellKind.Infinite;
        }

        text = text.Trim();
        char other = style.Mark == '.' ? ',' : '.';
        if (TryNumber(text, style.Mark, out value))
        {
            bool isDoubtful = !style.IsCertain && text.Contains(other) && TryNumber(text, other, out _);
            return isDoubtful ? CellKind.Ambiguous
                : double.IsFinite(value) ? CellKind.Number
                : CellKind.Infinite;
        }

        Span<char> upper = stackalloc char[12];
        upper = text.Length <= upper.Length ? upper[..text.ToUpperInvariant(upper)] : "?".ToCharArray();
        value =
            upper is "TRUE" ? 1
            : upper is "FALSE" ? 0
            : double.NaN;
        return !double.IsNaN(value) ? CellKind.Number
            : missing.IsAmongNumbers(text, upper) ? CellKind.Missing
            : upper.TrimStart("+-\u2212") is "INF" or "INFINITY" or "\u221E" ? CellKind.Infinite
            : TryNumber(text, other, out _) ? CellKind.OtherMark
            : CellKind.Word;
    }

    public static bool IsNumber(string text) => TryNumber(text, '.', out _) || TryNumber(text, ',', out _);

    /// <summary>Digits with a sign, groups of thousands, the given mark and an exponent, all optional.</summary>
    public static bool TryNumber(ReadOnlySpan<char> text, char mark, out double value)
    {
        value = double.NaN;
        if (text.IsEmpty || text.Length > LongestNumber || !(char.IsAsciiDigit(text[^1]) || text[^1] == mark))
        {
            return false;
        }

        Span<char> plain = stackalloc char[text.Length];
        int length = 0,
            digits = 0,
            groups = 0;
        bool isWhole = true;
        foreach (char letter in text)
        {
            if (isWhole && (letter == (mark == '.' ? ',' : '.') || Gaps.Contains(letter)))
            {
                // Groups of two before the last are the Indian way.
                if (digits is 0 or > 3 || (groups > 0 ? digits == 1 : plain[length - digits] == '0'))
                {
                    return false;
                }

                (groups, digits) = (groups + 1, 0);
                continue;
            }

            if (letter == (mark == '.' ? ',' : '.'))
            {
                return false;
            }

            digits += isWhole && char.IsAsciiDigit(letter) ? 1 : 0;
            isWhole &= char.IsAsciiDigit(letter) || (length == 0 && letter != mark);
            plain[length++] =
                letter == mark ? '.'
                : letter == '\u2212' ? '-'
                : letter;
        }

        const NumberStyles Plain =
            NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;
        return (groups == 0 || digits == 3)
            && double.TryParse(plain[..length], Plain, CultureInfo.InvariantCulture, out value);
    }

    public static string Problem(CellKind kind, string text) =>
        kind switch
        {
            CellKind.Infinite =>
                $"{Origin.Quote(text)} is not a finite number; correct it, or leave the cell empty to drop the row",
            CellKind.OtherMark =>
                $"{Origin.Quote(text)} does not have the decimal mark of the other numbers; correct it, "
                    + "or set `Decimal = DecimalMark.Point` or `Decimal = DecimalMark.Comma`",
            CellKind.Ambiguous => $"{Origin.Quote(text)} could have a decimal mark or a thousands separator; "
                + "say which mark the file has with `Decimal = DecimalMark.Point` or `Decimal = DecimalMark.Comma`",
            CellKind.Formula =>
                "the formula was never calculated, so the workbook holds no value for it; open the workbook in a spreadsheet program, and save it",
            _ =>
                $"{Origin.Quote(text)} is not a number; correct it, name it in `Missing` if it stands for a missing value, or leave the column out",
        };
}
