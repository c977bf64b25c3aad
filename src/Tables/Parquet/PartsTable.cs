namespace CausalDantzig.Tables;

/// <summary>A folder of Parquet parts as one table. A folder named key=value gives its parts that column.</summary>
internal sealed class PartsTable(string path, ITable[] parts) : ITable
{
    public Origin Origin { get; } = new(path, "row");

    public string[] Header => parts[0].Header;

    public static ITable Open(string path, Reading reading)
    {
        string[] files =
        [
            .. Directory
                .GetFiles(path, "*", SearchOption.AllDirectories)
                .Where(file => !Steps(path, file).Any(step => step is ['_' or '.', ..] && !step.Contains('=')))
                .Order(StringComparer.Ordinal),
        ];
        if (Array.Find(files, file => !IsParquet(file)) is var other && (other is not null || files.Length == 0))
        {
            throw CSharp.CausalDantzigException.From(
                FitError.NewInvalidOption(
                    $"'{path}'",
                    $"is a folder, but neither of Parquet parts alone nor of a Cell Ranger matrix. Name its files, as in {System.IO.Path.Combine(path, "*" + (System.IO.Path.GetExtension(other) ?? ".csv"))}"
                )
            );
        }

        return new PartsTable(
            path,
            Array.ConvertAll(
                files,
                file => WithPartitions(ParquetTable.Open(Bytes.OfFile(file, reading), reading), Steps(path, file)[..^1])
            )
        );
    }

    public bool IsAnnotation(int field) => parts[0].IsAnnotation(field);

    public IEnumerable<Func<Chunk>> Chunks(Request request)
    {
        foreach (var (index, part) in parts.Index())
        {
            var locate = Library.Locator(part.Header);
            int Own(int field) =>
                field < 0 ? field
                : locate(Header[field]) is >= 0 and var own ? own
                : throw part.Origin.Fault(
                    $"it lacks this column, which {parts[0].Origin.Name} has",
                    column: Header[field]
                );
            foreach (
                var read in part.Chunks(
                    request with
                    {
                        Numbers = Array.ConvertAll(request.Numbers, Own),
                        Labels = Array.ConvertAll(request.Labels, Own),
                    }
                )
            )
            {
                yield return () =>
                {
                    var chunk = read();
                    chunk.Fraction = (index + chunk.Fraction) / parts.Length;
                    return chunk;
                };
            }
        }
    }

    private static string[] Steps(string folder, string file) =>
        System.IO.Path.GetRelativePath(folder, file).Split(System.IO.Path.DirectorySeparatorChar);

    private static bool IsParquet(string file)
    {
        using var stream = File.OpenRead(file);
        Span<byte> start = stackalloc byte[4];
        return file.EndsWith(".parquet", StringComparison.OrdinalIgnoreCase)
            || (stream.Read(start) == 4 && start.SequenceEqual("PAR1"u8));
    }

    private static ITable WithPartitions(ITable part, string[] folders)
    {
        string[][] pairs =
        [
            .. folders
                .Select(folder => Array.ConvertAll(folder.Split('=', 2), Uri.UnescapeDataString))
                .Where(pair => pair.Length == 2 && !part.Header.Contains(pair[0])),
        ];
        string?[] values = [.. pairs.Select(pair => pair[1] == "__HIVE_DEFAULT_PARTITION__" ? null : pair[1])];
        return pairs.Length == 0
            ? part
            : new JoinedTable(
                part,
                keyField: -1,
                [.. pairs.Select(pair => pair[0])],
                _ => values,
                areAnnotations: true
            );
    }
}
