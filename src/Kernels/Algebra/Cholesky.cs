namespace CausalDantzig.Kernels;

/// <summary>A small symmetric matrix as L Lᵀ, with L lower triangular.</summary>
internal sealed class Cholesky
{
    // The rows of L without their zeros, each with the reciprocal in the place of its diagonal entry.
    private readonly double[] factor;
    private readonly int size;

    private Cholesky(int size) => (factor, this.size) = (new double[Start(size)], size);

    /// <summary>
    /// Reads the lower triangle. It gives null unless every column keeps more than a share of its diagonal entry once the
    /// earlier ones are taken out. With a share of zero, that is unless the matrix is positive definite.
    /// </summary>
    public static Cholesky? TryFactor(double[] matrix, int size, double leastShare)
    {
        var found = new Cholesky(size);
        for (int i = 0; i < size; i++)
        {
            var row = found.factor.AsSpan(Start(i), i);
            matrix.AsSpan(i * size, i).CopyTo(row);
            found.SolveLower(row);
            double entry = matrix[(i * size) + i],
                pivot = entry - Spans.Dot(row, row);
            if (!(pivot > 0 && pivot > leastShare * entry))
            {
                return null;
            }

            found.factor[Start(i) + i] = 1 / Math.Sqrt(pivot);
        }

        return found;
    }

    /// <summary>L⁻¹</summary>
    public double[] Inverse()
    {
        var rows = new double[size * size];
        for (int i = 0; i < size; i++)
        {
            rows[(i * size) + i] = 1;
        }

        DivideRows(rows, isLowerOnly: true);
        return rows;
    }

    /// <summary>L⁻¹ A L⁻ᵀ for a symmetric A, whose eigenvalues are those of A relative to L Lᵀ.</summary>
    public double[] Whiten(double[] matrix)
    {
        var rows = (double[])matrix.Clone();
        DivideRows(rows, isLowerOnly: false);
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < i; j++)
            {
                (rows[(i * size) + j], rows[(j * size) + i]) = (rows[(j * size) + i], rows[(i * size) + j]);
            }
        }

        DivideRows(rows, isLowerOnly: false);
        return rows;
    }

    /// <summary>The x with L Lᵀ x = b.</summary>
    public double[] Solve(double[] b)
    {
        double[] x = [.. b];
        SolveLower(x);
        for (int i = size - 1; i >= 0; i--)
        {
            x[i] *= factor[Start(i) + i];
            Spans.AddScaled(-x[i], factor.AsSpan(Start(i), i), x);
        }

        return x;
    }

    private static int Start(int row) => row * (row + 1) / 2;

    /// <summary>b ← L⁻¹ b, with as much of L as b is long.</summary>
    private void SolveLower(Span<double> b)
    {
        for (int k = 0; k < b.Length; k++)
        {
            b[k] = (b[k] - Spans.Dot(factor.AsSpan(Start(k), k), b)) * factor[Start(k) + k];
        }
    }

    /// <summary>B ← L⁻¹ B</summary>
    private void DivideRows(double[] rows, bool isLowerOnly)
    {
        for (int i = 0; i < size; i++)
        {
            var row = rows.AsSpan(i * size, size);
            for (int k = 0; k < i; k++)
            {
                Spans.AddScaled(-factor[Start(i) + k], rows.AsSpan(k * size, isLowerOnly ? k + 1 : size), row);
            }

            double reciprocal = factor[Start(i) + i];
            foreach (ref double value in row)
            {
                value *= reciprocal;
            }
        }
    }
}
