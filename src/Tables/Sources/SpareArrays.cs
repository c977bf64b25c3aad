namespace CausalDantzig.Tables;

/// <summary>The latest arrays that have served their turn. Large ones are dear to collect, and to get from the system again.</summary>
internal sealed class SpareArrays
{
    private const int MostCells = 1_000_000;

    // So that the list of small arrays stays short too.
    private const int LeastCharge = 10_000;

    private readonly List<double[]> spares = [];

    /// <summary>An array whose content is undefined.</summary>
    public double[] Take(int length)
    {
        lock (spares)
        {
            if (spares.FindLast(spare => spare.Length == length) is { } found)
            {
                spares.Remove(found);
                return found;
            }
        }

        return Kernels.LargeArray.Paged(length);
    }

    /// <summary>Nothing may read the array afterwards.</summary>
    public void Give(double[] array)
    {
        lock (spares)
        {
            spares.Add(array);
            while (spares.Sum(spare => (long)spare.Length + LeastCharge) > MostCells)
            {
                spares.RemoveAt(0);
            }
        }
    }
}
