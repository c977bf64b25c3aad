namespace CausalDantzig.Cli;

/// <summary>The files that a call reads, and how it reads them.</summary>
internal static class Inputs
{
    private const string StandardInput = "-";

    /// <summary>
    /// The operands as existing files. Wildcards are expanded here too, since not every shell does that.
    /// </summary>
    public static string[] Paths(Call call, Parameter parameter)
    {
        List<string> paths = [];
        foreach (string path in call.Tokens(parameter) ?? [])
        {
            paths.AddRange(
                path == StandardInput || (path != "" && Path.Exists(RealPath.Of(path))) ? [path] : Expand(path)
            );
        }

        // A wildcard also catches the markers that Spark and macOS leave beside the data.
        return paths.TrueForAll(IsMarker) ? [.. paths] : [.. paths.Where(path => !IsMarker(path))];
    }

    /// <summary>Whether a file could be one of those that make a folder a table.</summary>
    public static bool MayBePart(string path) =>
        Path.GetFileName(path) is var name
        && (
            name.StartsWith("part-", StringComparison.Ordinal)
            || Path.GetExtension(name) is ".parquet" or ".mtx" or ".tsv" or ".gz"
        );

    /// <summary>Every file that a call on tables reads.</summary>
    public static string[] Of(Call call) =>
        [.. Paths(call, DataFlags.Files), .. Paths(call, DataFlags.Samples), .. Paths(call, DataFlags.KnockoutMap)];

    public static TableSource? Single(Call call, Word option) =>
        Paths(call, option) switch
        {
            [] => null,
            [var path] => Source(call, path),
            _ => throw new UsageException($"{option.Name} takes one file."),
        };

    public static TableSource Source(Call call, string path)
    {
        call.Sources.Add(path == StandardInput ? TableSource.FromStream(call.Terminal.Input, "standard input") : path);
        return call.Sources[^1];
    }

    public static TableSource[] Tables(Call call)
    {
        string[] paths = Paths(call, DataFlags.Files);
        var seen = new HashSet<string>();
        return Array.Find(paths, path => !seen.Add(RealPath.Of(path))) is { } repeated
            ? throw new UsageException($"{repeated} is given twice, which would count its rows twice.")
            : Array.ConvertAll(paths, path => Source(call, path));
    }

    public static Study ReadStudy(Call call, Outputs outputs, bool keepsWideRows = true)
    {
        var map = Single(call, DataFlags.KnockoutMap) is { } source ? Table.ReadKnockoutMap(source) : null;
        var options = DataFlags.ReadOptions(call) with { KeepWideRows = keepsWideRows };

        // A map to Ensembl ids needs the genes to go by those.
        options =
            options.GeneNames is null
            && map?.Any(row => row.Gene is ['E', 'N', 'S', .., >= '0' and <= '9'] && row.Gene.Length > 14) == true
                ? options with
                {
                    GeneNames = "index",
                }
                : options;
        var study = call.Has(DataFlags.Summary)
            ? Table.ReadSummaryStudy(
                Array.ConvertAll(Paths(call, DataFlags.Files), path => Source(call, path)),
                DataFlags.TableRoles(call),
                options
            )
            : Table.ReadStudy(Tables(call), DataFlags.TableRoles(call), options, call.Terminal);
        outputs.CheckFiles();
        RequireBaseline(call, study);
        return map is null ? study : study.WithKnockoutMap(map);
    }

    /// <summary>The library's error has no room for the labels, which are what a user needs to see.</summary>
    private static void RequireBaseline(Call call, Study study)
    {
        try
        {
            _ = DataFlags.Baseline.In(call) is { } label ? study.WithBaseline(label) : null;
        }
        catch (UnknownNameException unknown)
        {
            var largest = study
                .Environments.OrderByDescending(each => each.Rows)
                .Take(20)
                .Select(each => $"'{each.Label}' ({each.Rows} rows)");
            string more = study.Environments.Count > 20 ? $", and {study.Environments.Count - 20} smaller ones" : "";
            throw new UsageException($"{unknown.Message} The labels are {string.Join(", ", largest)}{more}.");
        }
    }

    private static bool IsMarker(string path) =>
        Path.GetFileName(path) is var name
        && (
            name is "_SUCCESS" or "_metadata" or "_common_metadata" or ".DS_Store"
            || name.StartsWith("._", StringComparison.Ordinal)
            || name.EndsWith(".crc", StringComparison.Ordinal)
        );

    private static string[] Expand(string pattern)
    {
        string folder = Path.GetDirectoryName(pattern) ?? "",
            real = RealPath.Of(folder);
        bool hasWildcard = Path.GetFileName(pattern).AsSpan().ContainsAny('*', '?') && Directory.Exists(real);
        string[] found = hasWildcard ? Directory.GetFiles(real, Path.GetFileName(pattern)) : [];
        return found.Length > 0
            ? [.. found.Select(path => Path.Combine(folder, Path.GetFileName(path))).Order(StringComparer.Ordinal)]
            : throw new UsageException($"There is no file '{pattern}'.");
    }
}
