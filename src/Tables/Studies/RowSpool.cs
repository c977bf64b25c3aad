using System.Collections;
using System.Runtime.InteropServices;

namespace CausalDantzig.Tables;

/// <summary>Rows that are dear to parse. The first whole pass writes their numbers to a temporary file, which later passes read.</summary>
internal sealed class RowSpool(IEnumerable<Block> parsed) : IEnumerable<Block>
{
    private volatile Spooled? spooled;

    public IEnumerator<Block> GetEnumerator() => spooled is { } done ? Replay(done) : Record();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private static IEnumerator<Block> Replay(Spooled spooled)
    {
        using var stream = spooled.Bytes.Open();
        T[] Read<T>(T[] values)
            where T : struct
        {
            stream.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
            return values;
        }

        foreach (var (environment, cells, folds, clusters) in spooled.Sizes)
        {
            yield return new(
                environment,
                Read(FreshArray.Of(cells)),
                Read(new int[folds]),
                Read(new int[clusters]),
                []
            );
        }
    }

    private IEnumerator<Block> Record()
    {
        // A temporary folder that lives in memory, or is full, must not stop a fit that can parse again.
        Spool? spool = Spool.IsOnDisk ? new() : null;
        List<Size> sizes = [];
        foreach (var rows in parsed)
        {
            try
            {
                spool?.Append(MemoryMarshal.AsBytes(rows.Cells.AsSpan()));
                spool?.Append(MemoryMarshal.AsBytes(rows.Folds.AsSpan()));
                spool?.Append(MemoryMarshal.AsBytes(rows.Clusters.AsSpan()));
                sizes.Add(new(rows.Group, rows.Cells.Length, rows.Folds.Length, rows.Clusters.Length));
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                spool?.Discard();
                spool = null;
            }

            yield return rows;
        }

        spooled = spool is null ? null : new(spool.ToBytes(new("the temporary file")), sizes);
    }

    private sealed record Size(int Environment, int Cells, int Folds, int Clusters);

    private sealed record Spooled(Bytes Bytes, List<Size> Sizes);
}
