namespace CausalDantzig.Tables;

/// <summary>Tells a column of codes for groups, such as sites, from one of whole amounts, such as ages.</summary>
internal static class GroupCodes
{
    private static readonly string[] GroupWords = (
        "id code group type category kind class cluster block stratum strata site centre center clinic hospital ward school "
        + "village city town district county region province state country fips zip firm company agency industry sector "
        + "occupation store judge examiner subject patient donor household race ethnicity religion batch lane plate well "
        + "run wave cohort month quarter season weekday"
    ).Split(' ');

    // A word may go on, as in agesq and children.
    private static readonly string[] AmountStems = (
        "age exper educ tenure year yrs months week days hour time trend period income wage price size count num kid child "
        + "sibs dose score weight height"
    ).Split(' ');

    /// <summary>The name decides if it is a telling one, and otherwise how often the values occur.</summary>
    public static bool AreLikely(string name, KeyValuePair<double, long>[] counts)
    {
        string[] words = [.. Words(name)];
        bool repeats = counts.Sum(pair => pair.Value) >= (counts.Length > 12 ? 5 : 2) * counts.Length;
        return counts.Length > 2
            && repeats
            && (
                IsGroupWord(words.LastOrDefault(""))
                || (
                    !words.Any(word => AmountStems.Any(stem => word.StartsWith(stem, StringComparison.Ordinal)))
                    && (words.Any(IsGroupWord) || AreNumberedInTurn(counts))
                )
            );
    }

    private static bool IsGroupWord(string word) =>
        GroupWords.Any(group =>
            word == group || word == group + "id" || word == group + "code" || word == group + "no"
        );

    /// <summary>The runs of letters in lower case, of which a capital after a small letter starts a new one.</summary>
    private static IEnumerable<string> Words(string name) =>
        string.Concat(
                name.Select(
                    (letter, at) =>
                        !char.IsLetter(letter) ? " "
                        : at > 0 && char.IsUpper(letter) && char.IsLower(name[at - 1]) ? $" {letter}"
                        : $"{letter}"
                )
            )
            .ToLowerInvariant()
            .Split(' ', StringSplitOptions.RemoveEmptyEntries);

    /// <summary>
    /// Codes run on from 0 or 1, and neighbours are no more alike in size than any two groups. An amount's counts rise and
    /// fall smoothly, which makes their steps small beside their spread (von Neumann's ratio).
    /// </summary>
    private static bool AreNumberedInTurn(KeyValuePair<double, long>[] counts)
    {
        double[] sizes = [.. counts.Select(pair => (double)pair.Value)];
        double mean = sizes.Average();
        double spread = sizes.Sum(size => (size - mean) * (size - mean));
        double steps = sizes.Zip(sizes.Skip(1), (size, next) => (next - size) * (next - size)).Sum();
        bool runsOn = counts[0].Key is 0 or 1 && counts[^1].Key <= 1.25 * counts.Length;
        return runsOn && (sizes.Max() <= 1.5 * sizes.Min() || (sizes.Length >= 8 && steps > 1.3 * spread));
    }
}
