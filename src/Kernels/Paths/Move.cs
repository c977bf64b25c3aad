namespace CausalDantzig.Kernels;

/// <summary>One half of a pivot. The place is a slot for what is active, and an index for what is not.</summary>
internal readonly record struct Move(bool IsRow, int Place, double Sign, double Step)
{
    public static Move None => new(IsRow: false, -1, 0, 0);

    public bool IsNone => Place < 0;
}
