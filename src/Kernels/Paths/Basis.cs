using System.Runtime.CompilerServices;

namespace CausalDantzig.Kernels;

/// <summary>
/// The inverse of the square matrix B where the active rows and columns cross, under the four changes that a pivot can
/// make.
/// Each change is a rank-one update. Slots move as they do in <see cref="ActiveSet"/>, which is changed afterwards.
/// </summary>
internal sealed class Basis(ActiveSet rows, ActiveSet columns, int largest)
{
    private const int Refinements = 2;

    private readonly double[] gathered = new double[largest + 1],
        across = new double[largest + 1],
        down = new double[largest + 1];

    // Row q of the inverse belongs to column slot q, and its entry t to row slot t.
    private double[] inverse = new double[16 * 16];
    private int stride = 16;

    public int Size { get; private set; }

    /// <summary>Rank-one updates since the inverse was last computed afresh.</summary>
    public int Updates { get; private set; }

    /// <summary>Whether solutions are iteratively refined, which an ill-conditioned basis needs.</summary>
    public bool Refines { get; set; }

    /// <summary>Solves B x = b.</summary>
    public void Solve(double[] b, double[] x) => Solve(b, x, transposed: false);

    /// <summary>Solves Bᵀ x = b.</summary>
    public void SolveTransposed(double[] b, double[] x) => Solve(b, x, transposed: true);

    /// <summary>The pivot that <see cref="Grow"/> would divide by; zero if the new basis would be singular.</summary>
    public double Complement(ReadOnlySpan<double> row, ReadOnlySpan<double> column, double corner)
    {
        rows.Gather(column, gathered);
        Solve(gathered, down);
        columns.Gather(row, gathered);
        return corner - Spans.Dot(gathered.AsSpan(0, Size), down);
    }

    public void Grow(ReadOnlySpan<double> row, ReadOnlySpan<double> column, double corner)
    {
        double pivot = Complement(row, column, corner);
        SolveTransposed(gathered, across);
        Reserve(Size + 1);
        (across[Size], down[Size]) = (-1, -1);
        Size++;
        Row(Size - 1).Clear();
        for (int q = 0; q < Size; q++)
        {
            Row(q)[Size - 1] = 0;
            Spans.AddScaled(down[q] / pivot, across.AsSpan(0, Size), Row(q));
        }

        Updates++;
    }

    public void ReplaceColumn(int slot, ReadOnlySpan<double> column)
    {
        rows.Gather(column, gathered);
        Solve(gathered, down);
        Eliminate(slot, down);
        Updates++;
    }

    public void ReplaceRow(int slot, ReadOnlySpan<double> row)
    {
        columns.Gather(row, gathered);
        SolveTransposed(gathered, across);
        for (int q = 0; q < Size; q++)
        {
            double factor = Row(q)[slot] / across[slot];
            Spans.AddScaled(-factor, across.AsSpan(0, Size), Row(q));
            Row(q)[slot] = factor;
        }

        Updates++;
    }

    public void Shrink(int rowSlot, int columnSlot)
    {
        for (int q = 0; q < Size; q++)
        {
            down[q] = Row(q)[rowSlot];
        }

        Eliminate(columnSlot, down);
        Row(Size - 1).CopyTo(Row(columnSlot));
        for (int q = 0; q < Size; q++)
        {
            Row(q)[rowSlot] = Row(q)[Size - 1];
        }

        Size--;
        Updates++;
    }

    /// <summary>Inverts B afresh, by Gauss–Jordan elimination with partial pivoting.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Refactor()
    {
        var swaps = new int[Size];
        for (int t = 0; t < Size; t++)
        {
            columns.Gather(rows.Entries(t), Row(t));
        }

        for (int k = 0; k < Size; k++)
        {
            swaps[k] = k;
            for (int i = k + 1; i < Size; i++)
            {
                swaps[k] = Math.Abs(Row(i)[k]) > Math.Abs(Row(swaps[k])[k]) ? i : swaps[k];
            }

            Row(k).CopyTo(across);
            Row(swaps[k]).CopyTo(Row(k));
            across.AsSpan(0, Size).CopyTo(Row(swaps[k]));
            for (int i = 0; i < Size; i++)
            {
                (down[i], Row(i)[k]) = (Row(i)[k], i == k ? 1 : 0);
            }

            Eliminate(k, down);
        }

        for (int i = 0; i < Size; i++)
        {
            var row = Row(i);
            for (int k = Size - 1; k >= 0; k--)
            {
                (row[k], row[swaps[k]]) = (row[swaps[k]], row[k]);
            }
        }

        Updates = 0;
    }

    private Span<double> Row(int q) => inverse.AsSpan(q * stride, Size);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Eliminate(int slot, double[] factors)
    {
        var pivotRow = Row(slot);
        foreach (ref double entry in pivotRow)
        {
            entry /= factors[slot];
        }

        for (int q = 0; q < Size; q++)
        {
            if (q != slot)
            {
                Spans.AddScaled(-factors[q], pivotRow, Row(q));
            }
        }
    }

    private void Solve(double[] b, double[] x, bool transposed)
    {
        x.AsSpan(0, Size).Clear();
        AddInverseTimes(b, x, transposed);
        for (int pass = 0; Refines && pass < Refinements; pass++)
        {
            var (equations, unknowns) = transposed ? (columns, rows) : (rows, columns);
            double[] error = new double[Size],
                equation = new double[Size];
            for (int slot = 0; slot < Size; slot++)
            {
                unknowns.Gather(equations.Entries(slot), equation);
                error[slot] = b[slot] - Spans.Dot(equation, x);
            }

            AddInverseTimes(error, x, transposed);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddInverseTimes(double[] b, double[] x, bool transposed)
    {
        for (int q = 0; q < Size; q++)
        {
            if (!transposed)
            {
                x[q] += Spans.Dot(Row(q), b);
            }
            else if (b[q] != 0)
            {
                Spans.AddScaled(b[q], Row(q), x);
            }
        }
    }

    private void Reserve(int size)
    {
        if (size > stride)
        {
            int wider = (stride * 3 / 2 / 8 * 8) + 8;
            var grown = new double[wider * wider];
            for (int q = 0; q < Size; q++)
            {
                Row(q).CopyTo(grown.AsSpan(q * wider));
            }

            (inverse, stride) = (grown, wider);
        }
    }
}
