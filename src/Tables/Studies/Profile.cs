using System.Numerics;
using System.Runtime.CompilerServices;

namespace CausalDantzig.Tables;

// The library has a Vector too.
using Vector = System.Numerics.Vector;

/// <summary>What one chunk's columns hold, found on the thread that read it.</summary>
internal sealed class Profile
{
    public Profile(Chunk chunk)
    {
        (Least, Most, Sums, Steps) = (
            new double[chunk.Width],
            new double[chunk.Width],
            new double[chunk.Width],
            new double[chunk.Width]
        );
        Array.Fill(Least, double.PositiveInfinity);
        Array.Fill(Most, double.NegativeInfinity);
        if (chunk.Sparse is { } sparse)
        {
            ScanEntries(sparse, chunk.Rows);
        }
        else
        {
            Scan(chunk);
        }
    }

    /// <summary>Of the values that look like no code.</summary>
    public double[] Least { get; }

    public double[] Most { get; }

    public double[] Sums { get; }

    /// <summary>How often a value is one more than the one above it.</summary>
    public double[] Steps { get; }

    /// <summary>The positions of the values that look like a code for a missing one.</summary>
    public List<int> Codes { get; } = [];

    private static bool IsCode(double value) =>
        value is -99 or -99.9 or -99.99
        || Math.Abs(value) is 999 or 9999 or 99999 or 999999 or 9999999 or 999.9 or 999.99 or 9999.9 or 9999.99;

    /// <summary>A gene is no row counter, so steps are not counted.</summary>
    private void ScanEntries(SparseRows sparse, int rows)
    {
        var filled = new int[Sums.Length];
        for (int row = 0; row < rows; row++)
        {
            for (var (k, end) = sparse.EntriesOf(row); k < end; k++)
            {
                Take(row, sparse.Genes[k], sparse.Values[k]);
                filled[sparse.Genes[k]]++;
            }
        }

        for (int slot = 0; slot < filled.Length; slot++)
        {
            if (filled[slot] < rows)
            {
                Take(0, slot, 0);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Take(int row, int slot, double value)
    {
        if (Math.Abs(value) >= 99 && IsCode(value))
        {
            Codes.Add((row * Sums.Length) + slot);
        }
        else if (!double.IsNaN(value))
        {
            (Least[slot], Most[slot]) = (double.MinNative(value, Least[slot]), double.MaxNative(value, Most[slot]));
        }

        Sums[slot] += double.IsNaN(value) ? 0 : value;
    }

    private void Scan(Chunk chunk)
    {
        int width = chunk.Width;
        for (int row = 0; row < chunk.Rows; row++)
        {
            ReadOnlySpan<double> values = chunk.Numbers.AsSpan(row * width, width),
                above = chunk.Numbers.AsSpan(Math.Max(0, row - 1) * width, width);
            int slot = chunk.Rows * width > 50_000 ? ScanOrdinary(values, above) : 0;
            for (; slot < width; slot++)
            {
                Take(row, slot, values[slot]);
                Steps[slot] += values[slot] - above[slot] == 1 ? 1 : 0;
            }
        }
    }

    /// <summary>The same, a vector at a time, up to the first value that is missing or large enough to be a code.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ScanOrdinary(ReadOnlySpan<double> values, ReadOnlySpan<double> above)
    {
        int slot = 0;
        for (; slot + Vector<double>.Count <= values.Length; slot += Vector<double>.Count)
        {
            var (value, one) = (new Vector<double>(values[slot..]), Vector<double>.One);
            if (!Vector.LessThanAll(Vector.Abs(value), 99 * one))
            {
                break;
            }

            Vector.MinNative(value, new(Least, slot)).CopyTo(Least, slot);
            Vector.MaxNative(value, new(Most, slot)).CopyTo(Most, slot);
            (value + new Vector<double>(Sums, slot)).CopyTo(Sums, slot);
            (
                Vector.ConditionalSelect(Vector.Equals(value - new Vector<double>(above[slot..]), one), one, default)
                + new Vector<double>(Steps, slot)
            ).CopyTo(Steps, slot);
        }

        return slot;
    }
}
