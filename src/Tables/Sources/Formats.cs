using System.IO.Compression;

namespace CausalDantzig.Tables;

/// <summary>Tells a table's format from its first bytes.</summary>
internal static class Formats
{
    private const string Export = "export it as CSV or Parquet";

    /// <summary>The empty block with which every bgzip file ends.</summary>
    private static ReadOnlySpan<byte> BgzipEnd =>
        [0x1F, 0x8B, 8, 4, 0, 0, 0, 0, 0, 0xFF, 6, 0, 0x42, 0x43, 2, 0, 0x1B, 0, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0];

    public static ITable Open(Bytes bytes, Reading reading)
    {
        byte[] start = Start(bytes.Open());
        if (Foreign(start) is { } foreign)
        {
            throw bytes.Origin.Fault("it is " + foreign);
        }

        return start switch
        {
            [(byte)'P', (byte)'A', (byte)'R', (byte)'1', 0x15 or 0x19 or 0, ..] => ParquetTable.Open(bytes, reading),
            [(byte)'P', (byte)'K', 3, 4, ..] => OpenZip(bytes, reading),
            [0xD0, 0xCF, 0x11, 0xE0, ..] or [9, 0 or 2 or 4 or 8, _, 0, ..] => Workbook.Open(
                bytes,
                isZipped: false,
                reading
            ),
            [0x89, (byte)'H', (byte)'D', (byte)'F', ..] => Hdf5Table.Open(bytes, reading),
            [0x1F, 0x8B, ..] => OpenGzip(bytes, start, reading),
            _ => new TextTable(new TextBlocks(bytes, isGzipped: false, reading), reading),
        };
    }

    public static ITable OpenPath(string path, Reading reading) =>
        MatrixMarket.TryOpen(path, reading)
        ?? (
            Directory.Exists(CSharp.RealPath.Of(path))
                ? PartsTable.Open(path, reading)
                : PartsTable.OpenPart(path, reading)
        );

    /// <summary>A file's bytes, unpacked if they are gzipped.</summary>
    public static Stream Unpacked(Bytes bytes) =>
        Start(bytes.Open()) is [0x1F, 0x8B, ..] ? new Gunzip(bytes.Open(), bytes) : bytes.Open();

    private static byte[] Start(Stream stream)
    {
        using (stream)
        {
            var start = new byte[40];
            return start[..stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
        }
    }

    /// <summary>What a file is that we do not read, and what to do with it.</summary>
    private static string? Foreign(ReadOnlySpan<byte> start) =>
        start.StartsWith("<stata_dta>"u8) || start is [>= 102 and <= 115, 1 or 2, 1, 0, ..]
            ? $"a Stata file; {Export}, as with Stata's 'export delimited'"
        : start.StartsWith("$FL2"u8) || start.StartsWith("$FL3"u8) ? $"an SPSS file; {Export}"
        : start.IndexOf((ReadOnlySpan<byte>)[0xC2, 0xEA, 0x81, 0x60, 0xB3, 0x14, 0x11, 0xCF]) == 12
        || start.StartsWith("HEADER RECORD*******LIB"u8)
            ? $"a SAS file; {Export}, as with PROC EXPORT"
        : start is [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', 0, ..]
            ? "compressed with xz; unpack it first, or pipe in the output of xzcat"
        : start is [(byte)'B', (byte)'Z', (byte)'h', >= (byte)'1' and <= (byte)'9', 0x31 or 0x17, 0x41 or 0x72, ..]
            ? "compressed with bzip2; unpack it first, or pipe in the output of bzcat"
        : start is [0x28, 0xB5, 0x2F, 0xFD, ..]
            ? "compressed with zstd; unpack it first, or pipe in the output of zstdcat"
        : start is [(byte)'7', (byte)'z', 0xBC, 0xAF, ..] ? "a 7z archive; unpack it first"
        : start.StartsWith("MuData ("u8) ? Hdf5Table.MuData
        : start.StartsWith("ARROW1\0"u8) ? $"an Arrow or Feather file; {Export}"
        : start.StartsWith("SQLite format 3\0"u8) ? $"an SQLite database; {Export}"
        : start.StartsWith("X\n\0\0"u8) || start.StartsWith("RDX2\n"u8) || start.StartsWith("RDX3\n"u8)
            ? $"a file of R's own; {Export}, as with write.csv"
        : start.StartsWith("%%MatrixMarket"u8)
            ? "a Matrix Market file, which holds no names; name the folder that has it beside its features and barcodes"
        : null;

    private static TextTable OpenGzip(Bytes bytes, byte[] start, Reading reading)
    {
        if (start is [_, _, _, 4, _, _, _, _, _, _, _, _, (byte)'B', (byte)'C', ..])
        {
            using var stream = bytes.Open();
            stream.Position = Math.Max(0, bytes.Length - BgzipEnd.Length);
            if (!Start(stream).AsSpan().SequenceEqual(BgzipEnd))
            {
                throw bytes.Origin.Fault("the bgzip data is cut short, since it lacks its closing block");
            }
        }

        byte[] inner = Start(Unpacked(bytes));
        return
            (
                Foreign(inner)
                ?? (
                    inner.AsSpan().StartsWith("PAR1"u8)
                    || inner is [0x89, (byte)'H', ..] or [(byte)'P', (byte)'K', 3, 4, ..]
                        ? "a binary table; unpack it first"
                        : null
                )
            )
                is { } foreign
            ? throw bytes.Origin.Fault("it is gzipped, and " + foreign)
            : new TextTable(new TextBlocks(bytes, isGzipped: true, reading), reading);
    }

    private static ITable OpenZip(Bytes bytes, Reading reading)
    {
        using var archive = bytes.Origin.Decode("a zip file", () => new ZipArchive(bytes.Open()));
        ZipArchiveEntry[] files = bytes.Origin.Decode(
            "a zip file",
            () => archive.Entries.Where(entry => entry.Name is not ("" or ['.', ..])).ToArray()
        );
        bool Has(string name) =>
            Array.Exists(files, entry => entry.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
        string? problem =
            files.Sum(entry => (double)entry.Length) > Limits.UnpackedBytes(bytes.Length) ? Limits.UnpackedRule
            : Has("workbook.bin") ? "it is a binary workbook (xlsb); save it as xlsx or CSV"
            : Has("mimetype") && Has("content.xml") ? "it is an OpenDocument file (ods); save it as xlsx or CSV"
            : Has("[Content_Types].xml") ? null
            : files.Length != 1
                ? $"the zip file holds {files.Length} files ({Messages.List(files.Select(entry => entry.FullName))}), and must hold one table; unpack it first"
            : files[0].IsEncrypted ? "the zip file is encrypted; unpack it first"
            : reading.IsInArchive ? "it is a zip file within a zip file; unpack it first"
            : null;
        if (problem is not null)
        {
            throw bytes.Origin.Fault(problem);
        }

        // The platform's reader compares no checksum, and a flipped bit can leave a valid but different number.
        Array.ForEach(files, entry => bytes.Origin.Decode("a zip file", () => RequireIntact(entry)));
        return Has("[Content_Types].xml")
            ? Workbook.Open(bytes, isZipped: true, reading)
            : Open(Bytes.OfStream(files[0].Open(), bytes.Origin.Name, reading), reading with { IsInArchive = true });
    }

    private static bool RequireIntact(ZipArchiveEntry entry)
    {
        using var content = entry.Open();
        var checksum = new System.IO.Hashing.Crc32();
        checksum.Append(content);
        return checksum.GetCurrentHashAsUInt32() == entry.Crc32
            ? true
            : throw new InvalidDataException($"the checksum of {entry.FullName} is wrong");
    }
}
