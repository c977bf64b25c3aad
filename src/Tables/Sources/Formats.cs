namespace CausalDantzig.Tables;

/// <summary>Tells a table's format from its first bytes.</summary>
internal static class Formats
{
    public static ITable Open(Bytes bytes, Reading reading)
    {
        var start = new byte[8];
        using (var stream = bytes.Open())
        {
            stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        }

        return start switch
        {
            [(byte)'P', (byte)'A', (byte)'R', (byte)'1', 0x15 or 0x19 or 0, ..] => ParquetTable.Open(bytes, reading),
            [(byte)'P', (byte)'K', 3, 4, ..] => Workbook.Open(bytes, isZipped: true, reading),
            [0xD0, 0xCF, 0x11, 0xE0, ..] or [9, 0 or 2 or 4 or 8, _, 0, ..] => Workbook.Open(
                bytes,
                isZipped: false,
                reading
            ),
            [0x1F, 0x8B, ..] => new TextTable(new TextBlocks(bytes, isGzipped: true, reading), reading),
            _ => new TextTable(new TextBlocks(bytes, isGzipped: false, reading), reading),
        };
    }
}
