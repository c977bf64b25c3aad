using System.Data;

namespace CausalDantzig.Tables;

/// <summary>
/// Where a table comes from. A path converts to one. The format is told from the content, not from the name.
/// </summary>
public sealed class TableSource
{
    private readonly Func<Reading, ITable> open;

    private TableSource(string name, string? path, Func<Reading, ITable> open) =>
        (Name, FullPath, this.open) = (name, path, reading => open(reading with { Opened = FilesRead }));

    /// <summary>
    /// The name in messages. Without its folder and extension it labels the rows, unless a column does.
    /// </summary>
    public string Name { get; }

    internal string? FullPath { get; }

    /// <summary>The real paths of all that was opened for it, such as a folder's parts or a matrix's barcodes.</summary>
    internal HashSet<string> FilesRead { get; } = [];

    /// <inheritdoc cref="FromFile"/>
    public static implicit operator TableSource(string path) => FromFile(path);

    /// <summary>Delimited text, plain or gzipped, an Excel workbook, a Parquet file or a folder of such parts, a zip file of one table, AnnData, or Cell Ranger's matrix.</summary>
    public static TableSource FromFile(string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        return new(path, CSharp.RealPath.Of(path), reading => Formats.OpenPath(path, reading));
    }

    /// <summary>The same formats from a stream, which is read once to its end and left open.</summary>
    public static TableSource FromStream(Stream stream, string name)
    {
        ArgumentNullException.ThrowIfNull(stream);
        ArgumentNullException.ThrowIfNull(name);
        return new(name, null, reading => Formats.Open(Bytes.OfStream(stream, name, reading), reading));
    }

    /// <summary>The rows of a database query, which are read once. The reader is left open.</summary>
    public static TableSource FromDataReader(IDataReader reader, string name)
    {
        ArgumentNullException.ThrowIfNull(reader);
        ArgumentNullException.ThrowIfNull(name);
        return new(name, null, reading => TypedRows.OfQuery(reader, name, reading));
    }

    /// <summary>The table as it stands, and without the options that are meant for the data.</summary>
    internal ITable OpenPlain(Reading reading) =>
        open(new(new() { Threads = reading.Options.Threads }, null, reading.Cancellation));

    /// <summary>The table, turned and joined as the options say.</summary>
    internal ITable Open(Reading reading)
    {
        var table = reading.Options.Transpose
            ? new TransposedTable(open(reading with { Expected = [], AllowsNumericNames = true }), reading)
            : open(reading);
        return reading.Options.Samples is { } sheet
            ? SampleSheet.Join(table, reading.SampleSheet ?? sheet.OpenPlain(reading), reading)
            : table;
    }
}
