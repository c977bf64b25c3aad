using System.Text.RegularExpressions;

namespace CausalDantzig.Tables;

/// <summary>Tells amounts that were written for the eye, such as $52,300 or 12.5%, from the names of groups.</summary>
internal static partial class FormattedNumbers
{
    // So few amounts do no harm as groups.
    private const int MostGroups = 12;
    private const int Sampled = 500;

    public static bool AreLikely(List<string> levels) =>
        levels.Count > MostGroups && 5 * levels.Take(Sampled).Count(IsAmount) >= 4 * Math.Min(Sampled, levels.Count);

    private static bool IsAmount(string level) =>
        Amount().Match(level) is { Success: true } match && Cells.IsNumber(match.Groups["number"].Value);

    /// <summary>A sign or a bracket, a currency, the number, and a currency, a percent sign, a multiple or a unit.</summary>
    [GeneratedRegex(
        """
            ^ [-+−(\s]* (?: [A-Z]{0,3}\p{Sc} | (?:USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|Rs\.?|kr\.?) (?=\s) )? [-−(\s]*
            (?<number> [0-9.,] (?: [0-9.,'’\s]* [0-9] )? )
            (?: \s*[\p{Sc}%‰] | [kKM] | \s?(?:kg|mg|km|cm|mm|ml|lbs?|°[CF]?) | \s[\p{L}/²³.]{1,8} )? [)\s]* $
            """,
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Amount();
}
