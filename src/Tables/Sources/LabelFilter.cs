using System.Collections.Concurrent;

namespace CausalDantzig.Tables;

/// <summary>Labels whose rows are to be skipped. It remembers which of them it has met, on any thread.</summary>
internal sealed class LabelFilter(string[] labels, bool isExact)
{
    private readonly ConcurrentDictionary<string, bool> met = new(
        labels
            .Select(label => Fields.Clean(label))
            .Distinct(Comparer(isExact))
            .Select(label => KeyValuePair.Create(label, false)),
        Comparer(isExact)
    );

    public IEnumerable<string> Unmet => labels.Where(label => !met[Fields.Clean(label)]);

    public bool Skips(string text)
    {
        string label = Fields.Clean(text);
        return met.TryGetValue(label, out bool isMet) && (isMet || (met[label] = true));
    }

    private static StringComparer Comparer(bool isExact) =>
        isExact ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase;
}
