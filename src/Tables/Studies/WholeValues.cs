using System.Runtime.InteropServices;

namespace CausalDantzig.Tables;

/// <summary>How often each value of a numeric control occurs, as long as all are whole and they are not too many.</summary>
internal sealed class WholeValues(int slot)
{
    private const int MostValues = 100_000;

    // Beyond these rows a sample will do. Its step is a prime, so that it misses no group that recurs in turn.
    private const int RowsInFull = 50_000;
    private const int Step = 101;

    private Dictionary<double, long>? counts = [];
    private long rows;

    /// <summary>The values in rising order, with their counts; none if some are not whole.</summary>
    public KeyValuePair<double, long>[] Counts => counts is null ? [] : [.. counts.OrderBy(pair => pair.Key)];

    public void Add(Chunk chunk)
    {
        int step = rows < RowsInFull ? 1 : Step;
        for (int row = 0; row < chunk.Rows && counts is not null; row += step)
        {
            if (chunk.At(row, slot) is var value && !double.IsNaN(value))
            {
                CollectionsMarshal.GetValueRefOrAddDefault(counts, value, out _) += step;
                counts = double.IsInteger(value) && counts.Count <= MostValues ? counts : null;
            }
        }

        rows += chunk.Rows;
    }
}
