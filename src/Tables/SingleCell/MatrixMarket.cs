using System.Globalization;

namespace CausalDantzig.Tables;

/// <summary>Cell Ranger's folder of a matrix, its features and its barcodes. The entries are held in memory.</summary>
internal static class MatrixMarket
{
    public static ITable? TryOpen(string folder, Reading reading)
    {
        string[] files = Directory.GetFiles(folder);
        Bytes? Find(string ending) =>
            Array.FindAll(
                files,
                file =>
                    file.EndsWith(ending, StringComparison.Ordinal)
                    || file.EndsWith(ending + ".gz", StringComparison.Ordinal)
            ) switch
            {
                [] => null,
                [var file] => Bytes.OfFile(file, reading),
                var several => throw new Origin(folder).Fault(
                    $"it holds several of {ending} ({Messages.List(several)}); give each matrix a folder of its own"
                ),
            };
        Bytes Require(Bytes? bytes, string name) =>
            bytes ?? throw new Origin(folder).Fault($"it has a matrix, but no {name}");
        if (Find("matrix.mtx") is not { } matrix)
        {
            return null;
        }

        string[][] features =
        [
            .. Lines(Require(Find("features.tsv") ?? Find("genes.tsv"), "features.tsv"))
                .Select(line => line.Split('\t')),
        ];
        string[] barcodes =
        [
            .. Lines(Require(Find("barcodes.tsv"), "barcodes.tsv")).Select(line => line.Split('\t')[0]),
        ];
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
            new Origin(folder),
            barcodes,
            [.. features.Select(feature => feature[Math.Min(1, feature.Length - 1)])],
            [.. features.Select(feature => feature.ElementAtOrDefault(2))],
            () => new((_, _) => rows.Fill)
        );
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
            is not ["%%matrixmarket", "matrix", "coordinate", "integer" or "real", "general"]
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
