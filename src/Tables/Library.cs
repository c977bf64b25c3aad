using static CausalDantzig.CSharp.Interop;

namespace CausalDantzig.Tables;

/// <summary>The F# library's rules for names and transforms, in a form that C# reads well.</summary>
internal static class Library
{
    /// <summary>Transforms the first columns of each row in place, and gives the first cell outside the domain.</summary>
    public static (int Cell, string Problem)? Transform(
        CSharp.Transform transform,
        int columns,
        int width,
        double[] cells,
        int? length = null
    ) =>
        TransformModule
            .applyToRows(transform.ToCore(), columns, width, length ?? cells.Length, cells)
            ?.Value.ToValueTuple();

    /// <summary>A name's position, whatever its case and padding if that is unambiguous; −1 if it has none.</summary>
    public static Func<string, int> Locator(string[] names) => Names.index(names).Invoke;

    public static Func<string, int> LevelLocator(string[] levels) => Names.levelIndex(levels).Invoke;

    public static string PlainSpaces(string name) => Names.plainSpaces(name);

    public static int[] Find(string kind, string[] names, IEnumerable<string> wanted) =>
        Names.findAll(kind, names, wanted).OrThrow();

    public static string? SlipFor(string[] names, string name) => Names.slipFor(names, name)?.Value;

    public static string? SlipFor(string[] names, string name, CSharp.Model model) =>
        ModelModule.slipFor(name, names, model.Inner)?.Value;
}
