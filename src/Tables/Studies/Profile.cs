using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace CausalDantzig.Tables;

// The library has a Vector too.
using Vector = System.Numerics.Vector;

/// <summary>What one chunk's columns hold, found on the thread that read it.</summary>
internal sealed class Profile
{
    private const double LeastCode = 99;

    // A small table is not worth compiling the vector code for.
    private const int LeastForVectors = 20_000;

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

    // csharpier-ignore
    private static ReadOnlySpan<double> NegativeCodes => [-99, -99.9, -99.99];

    // csharpier-ignore
    private static ReadOnlySpan<double> CodesOfEitherSign => [999, 9999, 99999, 999999, 9999999, 999.9, 999.99, 9999.9, 9999.99];

    private static bool IsCode(double value) =>
        NegativeCodes.Contains(value) || CodesOfEitherSign.Contains(Math.Abs(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> AreCodes(Vector<double> values)
    {
        Vector<double> found = default;
        foreach (double code in NegativeCodes)
        {
            found |= Vector.Equals<double>(values, new(code));
        }

        foreach (double code in CodesOfEitherSign)
        {
            found |= Vector.Equals<double>(Vector.Abs(values), new(code));
        }

        return found;
    }

    /// <summary>A gene is no row counter, so steps are not counted.</summary>
    private void ScanEntries(SparseRows sparse, int rows)
    {
        var (genes, values, tallies) = (sparse.Genes, sparse.Values, ArrayPool<Tally>.Shared.Rent(Sums.Length));
        Array.Fill(tallies, new(), 0, Sums.Length);
        for (int row = 0; row < rows; row++)
        {
            for (var (k, end) = sparse.EntriesOf(row); k < end; k++)
            {
                Take(ref tallies[genes[k]], row, genes[k], values[k]);
            }
        }

        for (int slot = 0; slot < Sums.Length; slot++)
        {
            if (tallies[slot].Count < rows)
            {
                Take(ref tallies[slot], 0, slot, 0);
            }

            Keep(tallies[slot], slot);
        }

        ArrayPool<Tally>.Shared.Return(tallies);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Take(ref Tally tally, int row, int slot, double value)
    {
        if (Math.Abs(value) >= LeastCode && IsCode(value))
        {
            Codes.Add((row * Sums.Length) + slot);
        }
        else if (!double.IsNaN(value))
        {
            (tally.Least, tally.Most) = (double.MinNative(value, tally.Least), double.MaxNative(value, tally.Most));
        }

        tally.Sum += double.IsNaN(value) ? 0 : value;
        tally.Count++;
    }

    private void Keep(Tally tally, int slot) =>
        (Least[slot], Most[slot], Sums[slot]) = (tally.Least, tally.Most, tally.Sum);

    private void Scan(Chunk chunk)
    {
        int width = chunk.Width,
            lanes = Vector<double>.Count;
        ReadOnlySpan<double> numbers = chunk.Numbers.AsSpan(0, chunk.Rows * width);
        int whole = numbers.Length > LeastForVectors && width >= lanes ? width : 0;

        // The last vector overlaps the one before it, and finds the same for the columns that they share.
        for (int first = 0; first < whole; first += lanes)
        {
            ScanColumns(numbers, Math.Min(first, width - lanes), first);
        }

        for (int slot = whole; slot < width; slot++)
        {
            ScanColumn(numbers, slot);
        }
    }

    private void ScanColumn(ReadOnlySpan<double> numbers, int slot)
    {
        var (above, tally) = (double.NaN, new Tally());
        for (int row = 0, at = slot; at < numbers.Length; row++, at += Sums.Length)
        {
            Take(ref tally, row, slot, numbers[at]);
            (Steps[slot], above) = (Steps[slot] + (numbers[at] - above == 1 ? 1 : 0), numbers[at]);
        }

        Keep(tally, slot);
    }

    /// <summary>The same for a vector's width of columns, of which those before a slot have had their codes noted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ScanColumns(ReadOnlySpan<double> numbers, int first, int firstNew)
    {
        Vector<double> least = new(Least, first),
            most = new(Most, first),
            above = new(double.NaN),
            one = Vector<double>.One,
            sums = default,
            steps = default;
        for (int at = first, width = Sums.Length; at < numbers.Length; at += width)
        {
            var value = new Vector<double>(numbers[at..]);
            (steps, above) = (steps + (Vector.Equals<double>(value - above, one) & one), value);

            // Small values are neither missing nor codes.
            if (Vector.LessThanAll(Vector.Abs(value), new(LeastCode)))
            {
                (least, most, sums) = (Vector.MinNative(value, least), Vector.MaxNative(value, most), sums + value);
                continue;
            }

            var (isPresent, areCodes) = (Vector.Equals<double>(value, value), AreCodes(value));
            if (Vector.AsVectorInt64(areCodes) != default)
            {
                NoteCodes(numbers, at + firstNew - first, at + Vector<double>.Count);
            }

            var isOrdinary = Vector.AndNot(isPresent, areCodes);
            least = Vector.MinNative(Vector.ConditionalSelect(isOrdinary, value, least), least);
            most = Vector.MaxNative(Vector.ConditionalSelect(isOrdinary, value, most), most);
            sums += value & isPresent;
        }

        least.CopyTo(Least, first);
        most.CopyTo(Most, first);
        sums.CopyTo(Sums, first);
        steps.CopyTo(Steps, first);
    }

    private void NoteCodes(ReadOnlySpan<double> numbers, int from, int to)
    {
        for (int at = from; at < to; at++)
        {
            if (IsCode(numbers[at]))
            {
                Codes.Add(at);
            }
        }
    }

    /// <summary>One column's figures stand together, so that a scattered entry touches one line of the cache.</summary>
    private struct Tally()
    {
        public double Least = double.PositiveInfinity;
        public double Most = double.NegativeInfinity;
        public double Sum;
        public int Count;
    }
}
