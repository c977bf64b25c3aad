using System.Globalization;
using System.Text.RegularExpressions;

namespace CausalDantzig.Tables;

/// <summary>Cell Ranger's folder of a matrix, its features and its barcodes. The entries are held in memory.</summary>
internal static partial class MatrixMarket
{
    /// <summary>Given the folder, or the matrix itself where a folder has several. GEO puts words around the files' names.</summary>
    public static ITable? TryOpen(string path, Reading reading)
    {
        string real = CSharp.RealPath.Of(path);
        bool isFolder = Directory.Exists(real);
        if (!isFolder && !IsMatrix(path))
        {
            return null;
        }

        string folder = isFolder ? path : System.IO.Path.GetDirectoryName(path)!;
        string[] files =
        [
            .. Directory
                .GetFiles(CSharp.RealPath.Of(folder))
                .Select(file => System.IO.Path.GetFileName(file))
                .Where(name => name[0] != '.')
                .Order(StringComparer.Ordinal),
        ];
        string[] matrices = isFolder ? Array.FindAll(files, IsMatrix) : [System.IO.Path.GetFileName(path)];
        if (matrices is not [var chosen])
        {
            return matrices.Length == 0
                ? null
                : throw new Origin(path).Fault(
                    $"it holds several matrices ({Messages.List(matrices)}); name one of them in its place"
                );
        }

        Bytes Beside(params string[] words)
        {
            var (kind, sample) = (
                words
                    .Select(word => Array.FindAll(files, file => KindOf(file) == word))
                    .FirstOrDefault(found => found.Length > 0)
                    ?? [],
                SampleOf(chosen)
            );
            string[] own =
                kind.Length == 1 && (files.Count(IsMatrix) == 1 || words.Length > 1)
                    ? kind
                    : Array.FindAll(kind, file => SampleOf(file) == sample);
            return own is [var only]
                ? Bytes.OfFile(System.IO.Path.Join(folder, only), reading)
                : throw new Origin(path).Fault(
                    $"it has a Matrix Market file, but {(own.Length == 0 ? "no" : "more than one")} {words[0]}.tsv beside it"
                );
        }

        var matrix = Bytes.OfFile(System.IO.Path.Join(folder, chosen), reading);
        string[][] features = [.. Lines(Beside("features", "genes")).Select(line => line.Split('\t'))];
        string[] barcodes = [.. Lines(Beside("barcodes")).Select(line => line.Split('\t')[0])];
        var rows = matrix.Origin.Decode(
            "a Matrix Market file",
            () =>
                SparseRows.OfEntries(
                    barcodes.Length,
                    features.Length,
                    Entries(matrix, features.Length, barcodes.Length, reading)
                )
        );
        return CellRanger.Table(
            new Origin(path),
            barcodes,
            [.. features.Select(feature => feature[Math.Min(1, feature.Length - 1)])],
            [.. features.Select(feature => feature.ElementAtOrDefault(2))],
            () => new((_, _) => rows.Fill)
        );
    }

    private static bool IsMatrix(string name) =>
        name.EndsWith(".mtx", StringComparison.OrdinalIgnoreCase)
        || name.EndsWith(".mtx.gz", StringComparison.OrdinalIgnoreCase);

    /// <summary>The last of the words, since a prefix may hold one too, as filtered_feature_bc_matrix does.</summary>
    private static string? KindOf(string name) =>
        IsMatrix(name)
            ? null
            : Kinds()
                .Matches(name)
                .Select(match => match.Value.ToLowerInvariant())
                .LastOrDefault(word => word != "matrix");

    /// <summary>What a name says beyond its kind, its extensions and its separators.</summary>
    private static string SampleOf(string name) => Incidental().Replace(Kinds().Replace(name, ""), "");

    [GeneratedRegex("matrix|features|genes|barcodes", RegexOptions.IgnoreCase)]
    private static partial Regex Kinds();

    [GeneratedRegex(@"\.(mtx|tsv|txt|gz)\b|[-_.]", RegexOptions.IgnoreCase)]
    private static partial Regex Incidental();

    /// <summary>Nothing else shows that the last number is whole. Gzip has its checksum for that.</summary>
    private static bool EndsItsLine(Bytes bytes)
    {
        using var stream = bytes.Open();
        bool isGzipped = stream.ReadByte() == 0x1F;
        stream.Position = bytes.Length - 1;
        return isGzipped || stream.ReadByte() is '\n' or '\r' or ' ';
    }

    private static IEnumerable<string> Lines(Bytes bytes)
    {
        using var reader = new StreamReader(Formats.Unpacked(bytes), bufferSize: 1 << 16);
        while (reader.ReadLine() is { } line)
        {
            if (line.Length > 0)
            {
                yield return line;
            }
        }
    }

    private static IEnumerable<(long Cell, long Gene, double Value)> Entries(
        Bytes bytes,
        int genes,
        int cells,
        Reading reading
    )
    {
        if (
            Lines(bytes).FirstOrDefault()?.ToLowerInvariant().Split(' ', StringSplitOptions.RemoveEmptyEntries)
            is not [
                "%%matrixmarket",
                "matrix",
                "coordinate",
                "integer"
                or "unsigned-integer"
                or "real"
                or "double",
                "general",
            ]
        )
        {
            throw bytes.Origin.Fault("only a general coordinate matrix of integers or real numbers can be read");
        }

        long? left = null;
        foreach (var (gene, cell, value) in Lines(bytes).Where(line => line[0] != '%').Select(Triple))
        {
            if (left is null)
            {
                left =
                    (gene, cell) == (genes, cells)
                        ? (long)value
                        : throw bytes.Origin.Fault(
                            $"it is {gene} by {cell}, but there are {genes} features and {cells} barcodes"
                        );
                continue;
            }

            if (left-- % 100_000 == 0)
            {
                reading.Report(double.NaN);
            }

            yield return (cell - 1, gene - 1, value);
        }

        if (left != 0)
        {
            throw bytes.Origin.Fault("it is cut short, or has more entries than it declares");
        }

        if (!EndsItsLine(bytes))
        {
            throw bytes.Origin.Fault(
                "its last line has no end, so its last number may be cut short; if it is whole, add a line break"
            );
        }
    }

    private static (long, long, double) Triple(string line)
    {
        Span<Range> parts = stackalloc Range[4];
        return line.AsSpan().SplitAny(parts, " \t", StringSplitOptions.RemoveEmptyEntries) == 3
            ? (
                long.Parse(line.AsSpan(parts[0]), CultureInfo.InvariantCulture),
                long.Parse(line.AsSpan(parts[1]), CultureInfo.InvariantCulture),
                double.Parse(line.AsSpan(parts[2]), NumberStyles.Float, CultureInfo.InvariantCulture)
            )
            : throw new InvalidDataException($"{Origin.Quote(line)} is not an entry");
    }
}
