namespace CausalDantzig.Kernels;

/// <summary>Inverts row-major square matrices in place.</summary>
internal static class Elimination
{
    private const int PanelWidth = 48;

    /// <summary>
    /// Gauss–Jordan with partial pivoting. A few columns are eliminated at a time, and one product updates the others.
    /// A singular matrix leaves values that are not finite.
    /// </summary>
    public static void Invert(double[] matrix, int size)
    {
        var pivots = new int[size];
        for (int first = 0; first < size; first += PanelWidth)
        {
            int width = Math.Min(PanelWidth, size - first);
            var panel = new double[size * width];
            for (int i = 0; i < size; i++)
            {
                matrix.AsSpan((i * size) + first, width).CopyTo(panel.AsSpan(i * width));
            }

            for (int k = 0; k < width; k++)
            {
                int row = first + k;
                pivots[row] = LargestFrom(panel, width, row, k);
                SwapRows(panel, width, row, pivots[row]);
                SwapRows(matrix, size, row, pivots[row]);
                Eliminate(panel, width, row, k);
            }

            if (width < size)
            {
                double[] pivotRows = matrix[(first * size)..((first + width) * size)];
                Array.Clear(matrix, first * size, width * size);
                Products.AddInner(Products.Transpose(panel, size, width), size, pivotRows, size, matrix);
            }

            for (int i = 0; i < size; i++)
            {
                panel.AsSpan(i * width, width).CopyTo(matrix.AsSpan((i * size) + first));
            }
        }

        for (int start = 0; start < matrix.Length; start += size)
        {
            for (int k = size - 1; k >= 0; k--)
            {
                (matrix[start + k], matrix[start + pivots[k]]) = (matrix[start + pivots[k]], matrix[start + k]);
            }
        }
    }

    private static int LargestFrom(double[] panel, int width, int row, int column)
    {
        int best = row;
        for (int i = row + 1; i * width < panel.Length; i++)
        {
            best = Math.Abs(panel[(i * width) + column]) > Math.Abs(panel[(best * width) + column]) ? i : best;
        }

        return best;
    }

    private static void SwapRows(double[] values, int width, int one, int other)
    {
        for (int j = 0; one != other && j < width; j++)
        {
            (values[(one * width) + j], values[(other * width) + j]) = (
                values[(other * width) + j],
                values[(one * width) + j]
            );
        }
    }

    private static void Eliminate(double[] panel, int width, int row, int column)
    {
        var pivotRow = panel.AsSpan(row * width, width);
        double reciprocal = 1 / pivotRow[column];
        pivotRow[column] = 1;
        foreach (ref double value in pivotRow)
        {
            value *= reciprocal;
        }

        for (int start = 0; start < panel.Length; start += width)
        {
            if (start != row * width)
            {
                double factor = panel[start + column];
                panel[start + column] = 0;
                Spans.AddScaled(-factor, pivotRow, panel.AsSpan(start, width));
            }
        }
    }
}
