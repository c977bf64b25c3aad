using KnownLabels = System.Collections.Generic.Dictionary<string, int>;

namespace CausalDantzig.Tables;

/// <summary>A column of text, as each row's place among the distinct values; −1 is a missing one.</summary>
internal sealed class LabelColumn(int capacity, MissingCodes missing)
{
    private readonly KnownLabels.AlternateLookup<ReadOnlySpan<char>> known = new KnownLabels().GetAlternateLookup<
        ReadOnlySpan<char>
    >();
    private string? previous;

    /// <summary>Those of a source are listed only on request, since the collector would walk every chunk's list.</summary>
    public List<string> Names => field ??= Ids.ConvertAll(id => Source![id]);

    public int[] Codes { get; } = new int[capacity];

    /// <summary>Each name's place among those of all chunks, once a survey has found it.</summary>
    public int[]? Places { get; set; }

    /// <summary>All the names that this chunk's reader has met, if it keeps them. The reader only ever adds to them.</summary>
    public List<string>? Source { get; set; }

    /// <summary>Each name's place in the source.</summary>
    public List<int> Ids { get; } = [];

    /// <summary>A word that was taken for a missing value.</summary>
    public string? MissingWord { get; private set; }

    /// <summary>The first row that holds a formula without a value.</summary>
    public int? FormulaRow { get; private set; }

    public string? this[int row] => Codes[row] < 0 ? null : Names[Codes[row]];

    /// <summary>Adds a clean name that is new to this chunk, and gives its code.</summary>
    public int Add(string name)
    {
        Names.Add(name);
        return Names.Count - 1;
    }

    /// <summary>The same for a name in the source.</summary>
    public int AddFromSource(int id)
    {
        Ids.Add(id);
        return Ids.Count - 1;
    }

    public int AddMissing(string word)
    {
        MissingWord ??= word == "" ? null : word;
        return -1;
    }

    public void Set(int row, ReadOnlySpan<char> text)
    {
        if (previous is not null && text.SequenceEqual(previous))
        {
            Codes[row] = Codes[row - 1];
            return;
        }

        if (!known.TryGetValue(text, out previous, out int code))
        {
            string name = Fields.Clean(text);
            code = missing.IsLabel(name) ? AddMissing(name) : Add(name);
            known.Dictionary[previous = text.SequenceEqual(name) ? name : text.ToString()] = code;
            FormulaRow ??= text is [Cells.Formula] ? row : null;
        }

        Codes[row] = code;
    }
}
