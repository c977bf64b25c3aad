using KnownLabels = System.Collections.Generic.Dictionary<string, int>;

namespace CausalDantzig.Tables;

/// <summary>A column of text, as each row's place among the distinct values; −1 is a missing one.</summary>
internal sealed class LabelColumn(int capacity, MissingCodes missing)
{
    private readonly KnownLabels.AlternateLookup<ReadOnlySpan<char>> known = new KnownLabels().GetAlternateLookup<
        ReadOnlySpan<char>
    >();
    private string? previous;

    public List<string> Names { get; } = [];

    public int[] Codes { get; } = new int[capacity];

    /// <summary>Each name's place among those of all chunks, once a survey has found it.</summary>
    public int[]? Places { get; set; }

    /// <summary>What gave the names their <see cref="Ids"/>, which mean the same in all the chunks of one source.</summary>
    public object? Source { get; set; }

    public List<int> Ids { get; } = [];

    /// <summary>A word that was taken for a missing value.</summary>
    public string? MissingWord { get; private set; }

    /// <summary>The first row that holds a formula without a value.</summary>
    public int? FormulaRow { get; private set; }

    public string? this[int row] => Codes[row] < 0 ? null : Names[Codes[row]];

    /// <summary>Adds a clean name that is new to this chunk, and gives its code.</summary>
    public int Add(string name, int id)
    {
        Names.Add(name);
        Ids.Add(id);
        return Names.Count - 1;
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
            code = missing.IsLabel(name) ? AddMissing(name) : Add(name, -1);
            known.Dictionary[previous = text.SequenceEqual(name) ? name : text.ToString()] = code;
            FormulaRow ??= text is [Cells.Formula] ? row : null;
        }

        Codes[row] = code;
    }
}
