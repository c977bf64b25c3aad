using System.Collections.Concurrent;

namespace CausalDantzig.Tables;

/// <summary>Labels whose rows are to be skipped. It remembers which of them it has met, on any thread.</summary>
internal sealed class LabelFilter(string[] labels, bool isExact)
{
    private readonly ConcurrentDictionary<string, bool> met = new(
        labels
            .Select(label => Key(label, isExact))
            .Distinct(Comparer(isExact))
            .Select(label => KeyValuePair.Create(label, false)),
        Comparer(isExact)
    );

    public IEnumerable<string> Unmet => labels.Where(label => !met[Key(label, isExact)]);

    public bool Skips(string text)
    {
        string label = Key(text, isExact);
        return met.TryGetValue(label, out bool isMet) && (isMet || (met[label] = true));
    }

    private static string Key(string text, bool isExact) =>
        isExact ? Fields.Clean(text) : Library.PlainSpaces(Fields.Clean(text));

    private static StringComparer Comparer(bool isExact) =>
        isExact ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase;
}
