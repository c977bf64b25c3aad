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
    private int turn;

    /// <summary>Starts on the next chunk's column.</summary>
    public void Begin(LabelColumn column)
    {
        if (names.Count > MostLabels)
        {
            (entries, names) = (new Entry[entries.Length], []);
            spellings.Clear();
        }

        (turn, column.Source) = (turn + 1, names);
        column.Ids.Capacity = Math.Min(names.Count, column.Codes.Length);
    }

    /// <summary>Sets a row's label to so many of the first bytes, unless those are not UTF-8.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TrySet(LabelColumn column, int row, ReadOnlySpan<byte> text, int length)
    {
        ulong key =
            length < 8 && text.Length >= 8 ? ShortKey(MemoryMarshal.Read<ulong>(text), length) : Key(text[..length]);
        ref var entry = ref Find(key, text[..length]);
        if (entry.Key == 0)
        {
            return TryAdd(key, text[..length]) && TrySet(column, row, text, length);
        }

        if (entry.Turn != turn)
        {
            entry.Code = entry.IsMissing ? column.AddMissing(names[entry.Id]) : column.AddFromSource(entry.Id);
            entry.Turn = turn;
        }

        column.Codes[row] = entry.Code;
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

    private bool TryAdd(ulong key, ReadOnlySpan<byte> bytes)
    {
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
        Find(key, bytes) = new()
        {
            Key = key,
            Id = names.Count,
            IsMissing = missing.IsLabel(name),
        };
        names.Add(name);
        spellings.Add(bytes.Length < 8 ? [] : bytes.ToArray());
        return true;
    }

    /// <summary>Its code is the label's place in the chunk of that turn.</summary>
    private record struct Entry(ulong Key, int Id, int Turn, int Code, bool IsMissing);
}
