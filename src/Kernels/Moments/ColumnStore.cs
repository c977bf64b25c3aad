using System.Runtime.CompilerServices;

namespace CausalDantzig.Kernels;

/// <summary>
/// A wide table kept column after column, so that taking a few columns does not miss the cache in every row.
/// </summary>
internal sealed class ColumnStore
{
    private const int RowsPerSweep = 16;

    // Larger arrays go to the large-object heap, where short-lived ones are dear.
    private const int CellsPerBlock = 8000;

    private readonly double[] entries;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ColumnStore(double[] cells, int width)
    {
        Rows = cells.Length / width;
        entries = LargeArray.Allocate(cells.Length);
        for (int start = 0; start < Rows; start += RowsPerSweep)
        {
            for (int column = 0, end = Math.Min(Rows, start + RowsPerSweep); column < width; column++)
            {
                for (int row = start; row < end; row++)
                {
                    entries[(column * Rows) + row] = cells[(row * width) + column];
                }
            }
        }
    }

    public int Rows { get; }

    /// <summary>The given rows and columns, as row-major blocks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[][] Gather(int[] rows, int[] columns)
    {
        int perBlock = Math.Max(1, CellsPerBlock / columns.Length);
        var blocks = new double[(rows.Length + perBlock - 1) / perBlock][];
        for (int b = 0; b < blocks.Length; b++)
        {
            var part = rows.AsSpan(b * perBlock, Math.Min(perBlock, rows.Length - (b * perBlock)));
            double[] block = blocks[b] = GC.AllocateUninitializedArray<double>(part.Length * columns.Length);
            for (int k = 0; k < columns.Length; k++)
            {
                var column = entries.AsSpan(columns[k] * Rows, Rows);
                for (int i = 0; i < part.Length; i++)
                {
                    block[(i * columns.Length) + k] = column[part[i]];
                }
            }
        }

        return blocks;
    }
}
