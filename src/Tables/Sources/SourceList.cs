namespace CausalDantzig.Tables;

/// <summary>Sources that are read together: each may count only once, and needs a label of its own.</summary>
internal static class SourceList
{
    public static void RequireDistinct(TableSource[] sources)
    {
        var seen = new HashSet<object>();
        if (sources.Length == 0)
        {
            throw new ArgumentException("There is no table to read.", nameof(sources));
        }

        // One file of a lake is the user's own choice, but a wildcard's catch is not.
        string[] parts =
        [
            .. sources
                .Where(source =>
                    sources.Length > 1 && source.FullPath?.EndsWith(".parquet", StringComparison.Ordinal) == true
                )
                .DistinctBy(source => source.FullPath)
                .Select(source => source.Name),
        ];
        Array.ForEach(parts, Lakes.RequireNone);
        Commits.RequireEachOnce(sources[0].Name, parts);
        if (Array.Find(sources, source => !seen.Add(source.FullPath ?? (object)source)) is { } repeated)
        {
            throw new Origin(repeated.Name).Fault("it is given twice, which would count its rows twice");
        }
    }

    /// <summary>
    /// Each source's name without folder and extension, or its whole name if that would make two alike.
    /// </summary>
    public static string[] LabelsOf(TableSource[] sources)
    {
        string[] stems = Array.ConvertAll(
            sources,
            source =>
                System.IO.Path.GetFileNameWithoutExtension(
                    source.Name.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? source.Name[..^3]
                    : source.Name.EndsWith(".zip", StringComparison.OrdinalIgnoreCase) ? source.Name[..^4]
                    : System.IO.Path.TrimEndingDirectorySeparator(source.Name)
                )
        );
        return new HashSet<string>(stems).Count == stems.Length
            ? stems
            : Array.ConvertAll(sources, source => source.Name);
    }
}
