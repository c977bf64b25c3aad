using System.Runtime.InteropServices;

namespace CausalDantzig.Tables;

/// <summary>
/// Surveyed chunks that were dear to parse and are too many for memory, in a temporary file. A temporary folder that lives
/// in memory, or is full, must not stop a fit that can parse again, so then nothing is kept.
/// </summary>
internal sealed class ChunkSpool
{
    private readonly List<Entry> entries = [];
    private Spool? spool = Spool.IsOnDisk ? new() : null;

    public bool IsWhole => spool is not null;

    public void Add(int table, Chunk chunk)
    {
        try
        {
            entries.Add(
                new(
                    table,
                    chunk.Origin,
                    chunk.FirstLine,
                    chunk.Rows,
                    spool?.Length ?? 0,
                    Array.ConvertAll(chunk.Labels, column => column.Places!.Length)
                )
            );
            spool?.Append(MemoryMarshal.AsBytes(chunk.Numbers.AsSpan(0, chunk.Rows * chunk.Width)));
            spool?.Append(MemoryMarshal.AsBytes(chunk.Offsets.AsSpan(0, chunk.Rows)));
            foreach (var column in chunk.Labels)
            {
                spool?.Append(MemoryMarshal.AsBytes(column.Codes.AsSpan(0, chunk.Rows)));
                spool?.Append(MemoryMarshal.AsBytes(column.Places.AsSpan()));
            }
        }
        catch (IOException)
        {
            spool?.Discard();
            spool = null;
        }
    }

    /// <summary>Jobs that each read a chunk back. Its labels have their places in the survey, but no names.</summary>
    public IEnumerable<Func<T>> Jobs<T>(Request request, Func<int, Chunk, T> use) =>
        entries.Select<Entry, Func<T>>(entry => () => use(entry.Table, Read(entry, request)));

    private Chunk Read(Entry entry, Request request)
    {
        using var stream = spool!.ToBytes(entry.Origin).Open();
        stream.Position = entry.Position;
        var chunk = Chunk.Full(entry.Origin, entry.FirstLine, entry.Rows, request);
        stream.ReadExactly(MemoryMarshal.AsBytes(chunk.Numbers.AsSpan()));
        stream.ReadExactly(MemoryMarshal.AsBytes(chunk.Offsets.AsSpan()));
        foreach (var (column, names) in chunk.Labels.Zip(entry.Names))
        {
            stream.ReadExactly(MemoryMarshal.AsBytes(column.Codes.AsSpan()));
            stream.ReadExactly(MemoryMarshal.AsBytes((column.Places = new int[names]).AsSpan()));
        }

        return chunk;
    }

    private sealed record Entry(int Table, Origin Origin, long FirstLine, int Rows, long Position, int[] Names);
}
