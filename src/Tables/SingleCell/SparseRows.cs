using System.Buffers;

namespace CausalDantzig.Tables;

/// <summary>Consecutive cells of a compressed sparse matrix. Entries for one place add up, as in SciPy.</summary>
internal sealed record SparseRows(int FirstCell, long[] Starts, int[] Genes, double[] Values)
{
    /// <summary>The arrays may be longer.</summary>
    public int Count => (int)(Starts[^1] - Starts[0]);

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

    public (int First, int End) EntriesOf(int row) =>
        ((int)(Starts[row] - Starts[0]), (int)(Starts[row + 1] - Starts[0]));

    /// <summary>Renames the genes to their slots in place, unless a value is not finite or a cell has a gene twice. All have a slot.</summary>
    public SparseRows? TryInSlots(int[] slotOfGene, bool areInOrder)
    {
        var (genes, lastRows) = (Genes, new int[slotOfGene.Length]);
        for (int row = 1; row < Starts.Length; row++)
        {
            var (first, end) = EntriesOf(row - 1);
            var own = genes.AsSpan(first..end);

            // Most files keep a cell's genes in order, which is quicker to check.
            foreach (int gene in Kernels.Entries.Rise(own) ? [] : own)
            {
                if (lastRows[gene] == row)
                {
                    return null;
                }

                lastRows[gene] = row;
            }
        }

        if (!Kernels.Entries.AreFinite(Values.AsSpan(0, Count)))
        {
            return null;
        }

        for (int k = 0; k < Count && !areInOrder; k++)
        {
            genes[k] = slotOfGene[genes[k]];
        }

        return this;
    }

    /// <summary>Gives back arrays that are rented. Nothing may read the rows afterwards.</summary>
    public void Release()
    {
        if (Count > 0)
        {
            ArrayPool<int>.Shared.Return(Genes);
            ArrayPool<double>.Shared.Return(Values);
        }
    }

    public double At(int row, int slot) =>
        EntriesOf(row) is var (first, end) && Array.IndexOf(Genes, slot, first, end - first) is >= 0 and var k
            ? Values[k]
            : 0;

    public double[] Spread(int width, int firstRow = 0, int? rows = null)
    {
        var cells = new double[width * (rows ?? (Starts.Length - 1))];
        for (int row = 0; row * width < cells.Length; row++)
        {
            for (var (k, end) = EntriesOf(firstRow + row); k < end; k++)
            {
                cells[(row * width) + Genes[k]] = Values[k];
            }
        }

        return cells;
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
