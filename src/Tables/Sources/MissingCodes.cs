namespace CausalDantzig.Tables;

/// <summary>What stands for a missing value: the usual words, or the user's own. An empty cell always does.</summary>
internal sealed class MissingCodes(string[]? given)
{
    private const int LongestUsual = 4;

    public static MissingCodes Usual { get; } = new(null);

    /// <summary>The codes that are numbers, and so match however those are written.</summary>
    public double[] Numbers { get; } = given is null ? [] : NumbersAmong(given);

    public static MissingCodes Of(ReadOptions options) =>
        options.Missing is { } codes ? new(Array.ConvertAll(CSharp.Guard.Items(codes), code => code.Trim())) : Usual;

    public static bool IsUsual(ReadOnlySpan<char> text)
    {
        foreach (string word in text.Length <= LongestUsual ? Text.missingWords : [])
        {
            if (text.SequenceEqual(word))
            {
                return true;
            }
        }

        return false;
    }

    public bool IsLabel(string name) =>
        given is null
            ? IsUsual(name)
            : name == ""
                || given.Contains(name)
                || (Numbers.Length > 0 && Cells.TryNumber(name, '.', out double value) && Numbers.Contains(value));

    public bool IsAmongNumbers(ReadOnlySpan<char> text, ReadOnlySpan<char> upper) =>
        given is null
            ? IsUsual(upper) || upper is "NAN" or "-NAN"
            : text.IsEmpty || given.Contains(text.ToString(), StringComparer.OrdinalIgnoreCase);

    private static double[] NumbersAmong(string[] codes) =>
        [
            .. codes
                .Select(code =>
                    Cells.TryNumber(code, '.', out double value) || Cells.TryNumber(code, ',', out value)
                        ? value
                        : double.NaN
                )
                .Where(double.IsFinite)
                .SelectMany(code => IsAccidental((float)code) ? [code, (float)code] : new[] { code })
                .Distinct(),
        ];

    /// <summary>A column of float32 holds −99.9 as −99.90000152587891, which no real value equals by chance.</summary>
    private static bool IsAccidental(double rounded) =>
        double.IsFinite(rounded) && TypedRows.Text(rounded).Trim('0').Length > 12;
}
