namespace CausalDantzig.Tables;

/// <summary>Consecutive cells of a compressed sparse matrix. Entries for one place add up, as in SciPy.</summary>
internal sealed record SparseRows(int FirstCell, long[] Starts, int[] Genes, double[] Values)
{
    /// <summary>Sorts entries by cell. They are enumerated twice.</summary>
    public static SparseRows OfEntries(int cells, int genes, IEnumerable<(long Cell, long Gene, double Value)> entries)
    {
        var starts = new long[cells + 1];
        foreach (var (cell, gene, _) in entries)
        {
            starts[
                (ulong)cell < (ulong)cells && (ulong)gene < (ulong)genes
                    ? cell + 1
                    : throw new InvalidDataException("an entry lies outside the matrix")
            ]++;
        }

        for (int cell = 0; cell < cells; cell++)
        {
            starts[cell + 1] += starts[cell];
        }

        var (rows, next) = (new SparseRows(0, starts, new int[starts[^1]], new double[starts[^1]]), starts[..^1]);
        foreach (var (cell, gene, value) in entries)
        {
            (rows.Genes[next[cell]], rows.Values[next[cell]++]) = ((int)gene, value);
        }

        return rows;
    }

    public void Fill(int cell, int[] slotOfGene, Span<double> row)
    {
        for (
            long k = Starts[cell - FirstCell] - Starts[0], end = Starts[cell - FirstCell + 1] - Starts[0];
            k < end;
            k++
        )
        {
            if (slotOfGene[Genes[k]] is >= 0 and var slot)
            {
                row[slot] += Values[k];
            }
        }
    }
}
