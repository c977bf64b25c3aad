using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace CausalDantzig.Kernels;

/// <summary>Adds weighted rows to a vector four at a time, which reads and writes the vector a quarter as often.</summary>
internal ref struct RowAdder(Span<double> destination)
{
    private const int ShortLength = 64;

    private readonly Span<double> destination = destination;
    private ReadOnlySpan<double> first,
        second,
        third;
    private double firstWeight,
        secondWeight,
        thirdWeight;
    private int waiting;

    public void Add(double weight, ReadOnlySpan<double> row)
    {
        if (row.Length < ShortLength)
        {
            Spans.AddScaled(weight, row, destination);
        }
        else if (++waiting == 4)
        {
            AddWaitingAnd(weight, row);
        }
        else
        {
            third = second;
            second = first;
            first = row;
            (thirdWeight, secondWeight, firstWeight) = (secondWeight, firstWeight, weight);
        }
    }

    /// <summary>Adds the rows that still wait. The first of them stands in, with no weight, for those that lack.</summary>
    public void Finish()
    {
        while (waiting > 0)
        {
            Add(0, first);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddWaitingAnd(double weight, ReadOnlySpan<double> row)
    {
        var sums = MemoryMarshal.Cast<double, Vector<double>>(destination);
        var a = MemoryMarshal.Cast<double, Vector<double>>(first)[..sums.Length];
        var b = MemoryMarshal.Cast<double, Vector<double>>(second)[..sums.Length];
        var c = MemoryMarshal.Cast<double, Vector<double>>(third)[..sums.Length];
        var d = MemoryMarshal.Cast<double, Vector<double>>(row)[..sums.Length];
        Vector<double> wa = new(firstWeight),
            wb = new(secondWeight),
            wc = new(thirdWeight),
            wd = new(weight);
        for (int i = 0; i < sums.Length; i++)
        {
            sums[i] += (wa * a[i]) + (wb * b[i]) + ((wc * c[i]) + (wd * d[i]));
        }

        for (int i = sums.Length * Vector<double>.Count; i < destination.Length; i++)
        {
            destination[i] +=
                (firstWeight * first[i]) + (secondWeight * second[i]) + ((thirdWeight * third[i]) + (weight * row[i]));
        }

        waiting = 0;
    }
}
