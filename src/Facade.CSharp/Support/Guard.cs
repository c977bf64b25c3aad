using System.Runtime.CompilerServices;

namespace CausalDantzig.CSharp;

/// <summary>Keeps nulls out of the F# library, which does not expect them.</summary>
internal static class Guard
{
    public static T NotNull<T>(T? value, [CallerArgumentExpression(nameof(value))] string? name = null)
        where T : class => value ?? throw new ArgumentNullException(name);

    public static T[] Items<T>(IEnumerable<T>? items, [CallerArgumentExpression(nameof(items))] string? name = null)
        where T : class
    {
        T[] all = [.. NotNull(items, name)];
        int missing = Array.FindIndex(all, item => item is null);
        return missing < 0 ? all : throw new ArgumentException($"Item {missing + 1} is null.", name);
    }

    public static double[][] Table(double[][]? rows, [CallerArgumentExpression(nameof(rows))] string? name = null) =>
        Items(rows, name);
}
