namespace CausalDantzig.Tables;

/// <summary>The distinct labels of one column over all chunks, in the order in which they are first met.</summary>
internal sealed class Levels(bool isExact, int limit)
{
    private readonly Dictionary<string, int> codes = new(
        isExact ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase
    );

    private readonly Dictionary<List<string>, List<int>> placesInSource = [];

    public List<string> Names { get; } = [];

    public bool IsOverLimit => Names.Count > limit;

    /// <summary>The spellings that were merged with another, each with that other.</summary>
    public Dictionary<string, string> Merged { get; } = [];

    public int Add(string name)
    {
        if (codes.TryGetValue(Key(name), out int code))
        {
            _ = Names[code] != name && Merged.TryAdd(name, Names[code]);
            return code;
        }

        if (IsOverLimit)
        {
            return -1;
        }

        Names.Add(name);
        return codes[Key(name)] = Names.Count - 1;
    }

    /// <summary>Adds a chunk's labels, and gives their places. Those that its reader has met before need no search.</summary>
    public int[] AddAll(LabelColumn column)
    {
        if (column.Source is not { } source)
        {
            return [.. column.Names.Select(Add)];
        }

        var known = placesInSource.TryGetValue(source, out var found) ? found : placesInSource[source] = [];
        var places = new int[column.Ids.Count];
        for (int k = 0; k < places.Length; k++)
        {
            int id = column.Ids[k];
            while (known.Count <= id)
            {
                known.Add(-1);
            }

            places[k] = known[id] >= 0 ? known[id] : known[id] = Add(source[id]);
        }

        return places;
    }

    /// <summary>A chunk's labels as places among all of them; −1 for one that was not met before.</summary>
    public int[] Translate(LabelColumn column)
    {
        if (column.Places is { } known)
        {
            return known;
        }

        var places = new int[column.Names.Count];
        for (int k = 0; k < places.Length; k++)
        {
            places[k] = codes.TryGetValue(Key(column.Names[k]), out int code) ? code : -1;
        }

        return places;
    }

    private string Key(string name) => isExact || System.Text.Ascii.IsValid(name) ? name : Library.PlainSpaces(name);
}
