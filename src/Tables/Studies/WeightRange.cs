namespace CausalDantzig.Tables;

/// <summary>Checks a column of weights, and finds their range.</summary>
internal sealed class WeightRange(int slot, string name)
{
    private double least = double.PositiveInfinity;

    public string Name => name;

    public double Largest { get; private set; }

    /// <summary>The rows whose weight is zero or missing.</summary>
    public long Weightless { get; private set; }

    public bool AreUnequal => least < Largest;

    public void Add(Chunk chunk)
    {
        var bad = chunk.BadCells?[slot];
        for (int row = 0; row < chunk.Rows; row++)
        {
            double weight = chunk.At(row, slot);
            if (weight > 0)
            {
                (least, Largest) = (Math.Min(least, weight), Math.Max(Largest, weight));
            }
            else if (weight < 0 && !(bad?.Line < chunk.Line(row)))
            {
                throw chunk.Origin.Fault(DesignModule.weightProblem(weight).Value, chunk.Line(row), name);
            }
            else
            {
                Weightless++;
            }
        }

        if (bad is not null)
        {
            throw bad.Fault(name);
        }

        CSharp.Interop.OrThrow(DesignModule.requireRange(name, least, Largest));
    }
}
