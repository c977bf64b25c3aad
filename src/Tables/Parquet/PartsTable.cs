namespace CausalDantzig.Tables;

/// <summary>A folder of Parquet parts, or of Spark's, as one table. A folder named key=value gives its parts that column.</summary>
internal sealed class PartsTable(string path, ITable[] parts) : ITable
{
    public Origin Origin { get; } = new(path, "row");

    public string[] Header { get; } =
    [
        .. parts[0].Header,
        .. parts.SelectMany(part => part.Header).Except(parts[0].Header, StringComparer.OrdinalIgnoreCase),
    ];

    public bool IsParsed => parts[0].IsParsed;

    public static ITable Open(string path, Reading reading)
    {
        Lakes.RequireNone(path);
        string real = CSharp.RealPath.Of(path);
        string[] files =
        [
            .. Directory
                .GetFiles(real, "*", SearchOption.AllDirectories)
                .Select(file => System.IO.Path.GetRelativePath(real, file))
                .Where(file =>
                    !Steps(file).Any(step => step is ['.', ..] || (step is ['_', ..] && !step.Contains('=')))
                )
                .Order(StringComparer.Ordinal),
        ];
        if (
            Array.Find(files, file => !IsPart(System.IO.Path.Join(real, file))) is var other
            && (other is not null || files.Length == 0)
        )
        {
            throw CSharp.CausalDantzigException.From(
                FitError.NewInvalidOption(
                    $"'{path}'",
                    $"is a folder, but neither of Parquet parts alone nor of a Cell Ranger matrix. Name its files, as in {System.IO.Path.Combine(path, "*" + (System.IO.Path.GetExtension(other) ?? ".csv"))}"
                )
            );
        }

        Commits.RequireEachOnce(path, files.Select(file => System.IO.Path.Join(path, file)));

        // Spark writes an empty part for a task that had no rows.
        var filled = files
            .Select(file => (File: file, Bytes: Bytes.OfFile(System.IO.Path.Join(path, file), reading)))
            .Where(part =>
                part.Bytes.Length > 0 || files.Length == 1 || part.File.EndsWith(".parquet", StringComparison.Ordinal)
            );
        ITable[] parts =
        [
            .. filled.Select(part =>
                WithPartitions(Formats.Open(part.Bytes, reading), [.. PartitionsAbove(real), .. Steps(part.File)[..^1]])
            ),
        ];
        return parts.Length > 0
            ? new PartsTable(path, parts)
            : throw new Origin(path).Fault("all of its parts are empty");
    }

    /// <summary>One file, which if it is Parquet has the columns of the partitions that it lies in.</summary>
    public static ITable OpenPart(string path, Reading reading) =>
        Formats.Open(Bytes.OfFile(path, reading), reading) is var table && table is ParquetTable
            ? WithPartitions(table, PartitionsAbove(System.IO.Path.GetDirectoryName(CSharp.RealPath.Of(path))!))
            : table;

    public bool IsAnnotation(int field) => Owner(field) is var (part, own) && part.IsAnnotation(own);

    public bool IsCategorical(int field) => Owner(field) is var (part, own) && part.IsCategorical(own);

    public IEnumerable<Func<Chunk>> Chunks(Request request)
    {
        foreach (var (index, part) in parts.Index())
        {
            var locate = Library.Locator(part.Header);
            int Own(int field) =>
                field < 0 ? field
                : locate(Header[field]) is >= 0 and var own ? own
                : throw part.Origin.Fault(
                    $"it lacks this column, which {Owner(field).Part.Origin.Name} has; leave it out with `Exclude`",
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

    private (ITable Part, int Field) Owner(int field) =>
        field < parts[0].Header.Length
            ? (parts[0], field)
            : parts
                .Select(part => (part, Field: Array.IndexOf(part.Header, Header[field])))
                .First(found => found.Field >= 0);

    private static string[] Steps(string path) => path.Split(System.IO.Path.DirectorySeparatorChar);

    private static string[] PartitionsAbove(string folder) =>
        [.. Enumerable.Reverse(Steps(folder)).TakeWhile(step => step.Contains('=')).Reverse()];

    private static bool IsPart(string file)
    {
        using var stream = File.OpenRead(file);
        Span<byte> start = stackalloc byte[4];
        return file.EndsWith(".parquet", StringComparison.OrdinalIgnoreCase)
            || System.IO.Path.GetFileName(file).StartsWith("part-", StringComparison.Ordinal)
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
        var row = new JoinedRow(values, values);
        return pairs.Length == 0
            ? part
            : new JoinedTable(part, keyField: -1, [.. pairs.Select(pair => pair[0])], _ => row, areAnnotations: true);
    }
}
