namespace CausalDantzig.Tables;

/// <summary>Table formats whose folders keep deleted and replaced rows, which only their logs tell from the live ones.</summary>
internal static class Lakes
{
    /// <summary>Refuses a path that lies in such a table, and a folder that holds one.</summary>
    public static void RequireNone(string path)
    {
        string real = CSharp.RealPath.Of(path);
        var inside = Directory.Exists(real) ? Directory.GetDirectories(real, "*", SearchOption.AllDirectories) : [];
        if (Around(real).Concat(inside).Select(KindOf).FirstOrDefault(kind => kind is not null) is { } kind)
        {
            throw new Origin(path).Fault(
                $"it belongs to {kind} table, whose files include deleted rows; export the table as plain Parquet with Spark or DuckDB, "
                    + "or summarise it in place with the query from 'summarize --sql TABLE --dialect spark'"
            );
        }
    }

    public static IEnumerable<string> Around(string path)
    {
        for (string? folder = path; folder is not null; folder = System.IO.Path.GetDirectoryName(folder))
        {
            yield return folder;
        }
    }

    private static string? KindOf(string folder) =>
        Directory.Exists(System.IO.Path.Join(folder, "_delta_log")) ? "a Delta Lake"
        : Directory.Exists(System.IO.Path.Join(folder, ".hoodie")) ? "a Hudi"
        : System.IO.Path.Join(folder, "metadata") is var log
        && Directory.Exists(log)
        && Directory.EnumerateFiles(log, "*.metadata.json*", new EnumerationOptions()).Any()
            ? "an Iceberg"
        : null;
}
