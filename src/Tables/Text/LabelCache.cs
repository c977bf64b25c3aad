using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;

namespace CausalDantzig.Tables;

/// <summary>The labels that one thread has met in one column, by their bytes. Each is decoded and cleaned only once.</summary>
internal sealed class LabelCache(MissingCodes missing)
{
    // A column of distinct identifiers would otherwise be held twice.
    private const int MostLabels = 200_000;

    // The bytes of each name, unless its key holds them.
    private readonly List<byte[]> spellings = [];
    private List<string> names = [];
    private Entry[] entries = new Entry[64];

    // Where each row's label stands in the text that is being read.
    private (int Start, int Length)[] fields = [];

    // While a column is renumbered, each name's code there plus one. It is otherwise all zeros.
    private int[] codes = [];

    public void Begin(int rows)
    {
        fields = fields.Length < rows ? new (int, int)[2 * rows] : fields;
        if (names.Count > MostLabels)
        {
            (entries, names) = (new Entry[entries.Length], []);
            spellings.Clear();
        }
    }

    public void Note(int row, int start, int length) => fields[row] = (start, length);

    /// <summary>
    /// Fills a column with the labels that were noted, unless one is not UTF-8. Many labels do not fit in the processor's
    /// cache, and a loop that does nothing else can wait for several of them at once.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryFill(LabelColumn column, int rows, ReadOnlySpan<byte> text)
    {
        for (int row = 0; row < rows; row++)
        {
            var (start, length) = fields[row];
            var bytes = text.Slice(start, length);
            bool isShort = length < 8 && start + 8 <= text.Length;
            ulong key = isShort ? ShortKey(MemoryMarshal.Read<ulong>(text[start..]), length) : Key(bytes);
            var entry = Find(key, bytes);
            if (entry.Key == 0 && !TryAdd(key, bytes, out entry))
            {
                return false;
            }

            column.Codes[row] = entry.IsMissing ? column.AddMissing(names[entry.Id]) : entry.Id;
        }

        Renumber(column, rows);
        return true;
    }

    /// <summary>Up to seven bytes are their own key, with a bit above them that gives their number.</summary>
    private static ulong ShortKey(ulong bytes, int length) =>
        (bytes & ((1UL << (8 * length)) - 1)) | (1UL << (8 * length));

    /// <summary>That of more bytes is a hash, with the highest bit set.</summary>
    private static ulong Key(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length < 8)
        {
            Span<byte> padded = stackalloc byte[8];
            bytes.CopyTo(padded);
            return ShortKey(MemoryMarshal.Read<ulong>(padded), bytes.Length);
        }

        ulong hash = MemoryMarshal.Read<ulong>(bytes[^8..]);
        for (; bytes.Length > 8; bytes = bytes[8..])
        {
            hash = BitOperations.RotateLeft(Mix(hash), 29) + MemoryMarshal.Read<ulong>(bytes);
        }

        return Mix(hash) | (1UL << 63);
    }

    private static ulong Mix(ulong value) => (value ^ (value >> 32)) * 0x9E3779B97F4A7C15;

    /// <summary>The entry with these bytes, or the empty one where they belong.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Entry Find(ulong key, ReadOnlySpan<byte> bytes)
    {
        for (int at = (int)(Mix(key) >> 33); ; at++)
        {
            ref var entry = ref entries[at & (entries.Length - 1)];
            if (entry.Key == 0 || (entry.Key == key && (bytes.Length < 8 || bytes.SequenceEqual(spellings[entry.Id]))))
            {
                return ref entry;
            }
        }
    }

    /// <summary>Turns a column's places in this cache into codes of its own, in the order in which its rows have them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Renumber(LabelColumn column, int rows)
    {
        codes = codes.Length < names.Count ? new int[2 * names.Count] : codes;
        (column.Source, column.Ids.Capacity) = (names, Math.Min(names.Count, rows));
        foreach (ref int place in column.Codes.AsSpan(0, rows))
        {
            if (place >= 0)
            {
                ref int code = ref codes[place];
                code = code == 0 ? column.AddFromSource(place) + 1 : code;
                place = code - 1;
            }
        }

        column.Ids.ForEach(id => codes[id] = 0);
    }

    private bool TryAdd(ulong key, ReadOnlySpan<byte> bytes, out Entry added)
    {
        added = default;
        if (!Utf8.IsValid(bytes))
        {
            return false;
        }

        if (2 * names.Count >= entries.Length)
        {
            var earlier = entries;
            entries = new Entry[2 * earlier.Length];
            foreach (var entry in earlier.Where(entry => entry.Key != 0))
            {
                Find(entry.Key, spellings[entry.Id]) = entry;
            }
        }

        string name = Fields.Clean(Encoding.UTF8.GetString(bytes));
        Find(key, bytes) = added = new(key, names.Count, missing.IsLabel(name));
        names.Add(name);
        spellings.Add(bytes.Length < 8 ? [] : bytes.ToArray());
        return true;
    }

    private record struct Entry(ulong Key, int Id, bool IsMissing);
}
