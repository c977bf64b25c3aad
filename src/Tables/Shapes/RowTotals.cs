namespace CausalDantzig.Tables;

/// <summary>The totals of a chunk's rows of counts, and whether its values look like logarithms.</summary>
internal sealed record RowTotals(Chunk Chunk, double[] Totals, bool AreSmall, bool AreWhole)
{
    private const double LargestLogarithm = 20;

    public static RowTotals Of(Chunk chunk, Func<int, string> nameOf)
    {
        // A sparse row has no words, so all its entries count.
        int[] numeric = [.. Enumerable.Range(0, chunk.Width).Where(slot => chunk.Words[slot] == 0)];
        var (totals, areSmall, areWhole) = (new double[chunk.Rows], true, true);
        for (int row = 0; row < chunk.Rows; row++)
        {
            var values = chunk.Stored(row);
            foreach (double value in values)
            {
                (areSmall, areWhole) = (
                    areSmall & !(value > LargestLogarithm),
                    areWhole & !(value > Math.Floor(value))
                );
                if (value < 0)
                {
                    throw chunk.Origin.Fault(
                        "the value is negative, and `Normalize` is for counts",
                        chunk.Line(row),
                        nameOf(Array.IndexOf(chunk.Row(row), value))
                    );
                }
            }

            totals[row] = chunk.Sparse is { } sparse
                ? NormalizationModule.totalOf(numeric, values.Length, sparse.EntriesOf(row).First, sparse.Values)
                : NormalizationModule.totalOf(numeric, numeric.Length, row * chunk.Width, chunk.Numbers);
        }

        return new(chunk, totals, areSmall, areWhole);
    }
}
