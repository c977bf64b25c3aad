using System.Data;
using System.Globalization;
using System.Text;

namespace CausalDantzig.Tables;

/// <summary>
/// Spools the rows of a query or a sheet as text, a line for each and every number in full.
/// They then meet the same rules as any text table, and can be read again.
/// </summary>
internal sealed class TypedRows(Origin origin, Reading reading)
{
    private readonly Origin origin = origin;
    private readonly Spool spool = new();
    private readonly StringBuilder pending = new();

    public long Size { get; private set; }

    public bool HasValues { get; private set; }

    public static ITable OfQuery(IDataReader reader, string name, Reading reading)
    {
        var rows = new TypedRows(new Origin(name, "row"), reading);
        if (reader.IsClosed)
        {
            throw rows.origin.Fault("the data reader is closed; run the query again");
        }

        string[] names = [.. Enumerable.Range(0, reader.FieldCount).Select(j => Fields.Clean(reader.GetName(j)))];
        rows.Add(names.Length, j => names[j]);
        if (!reader.Read())
        {
            throw rows.origin.Fault(
                "it gives no rows; a data reader can be read only once, so run the query again if this one has been used"
            );
        }

        do
        {
            rows.Add(names.Length, j => reader.IsDBNull(j) ? double.NaN : reader.GetValue(j));
        } while (reader.Read());

        return rows.ToTable(names);
    }

    public static string Text(object? value) =>
        value switch
        {
            null => "",
            bool flag => flag ? "TRUE" : "FALSE",
            DateTime time => time.ToString(
                time.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss.FFFFFFF",
                CultureInfo.InvariantCulture
            ),
            double.NaN or float.NaN => $"{Cells.Typed}",
            double or float or decimal or long or int or short or byte or ulong or uint or ushort or sbyte =>
                Cells.Typed + Convert.ToString(value, CultureInfo.InvariantCulture),
            byte[] bytes => "0x" + Convert.ToHexString(bytes),
            _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
        };

    public void Add(int width, Func<int, object?> cell)
    {
        for (int j = 0; j < width; j++)
        {
            string text = Text(cell(j));
            HasValues |= !string.IsNullOrWhiteSpace(text);
            bool needsQuotes = text.AsSpan().ContainsAny("\"\t\r\n\0");
            pending
                .Append(j > 0 ? "\t" : "")
                .Append(
                    needsQuotes ? $"\"{text.ReplaceLineEndings(" ").Replace('\0', ' ').Replace("\"", "\"\"")}\"" : text
                );
        }

        if (pending.Append('\n').Length > 1 << 16)
        {
            Flush();
        }
    }

    public ITable ToTable(string[]? names = null)
    {
        Flush();
        var plain = reading with { Options = reading.Options with { Encoding = null, Delimiter = null } };
        return new TextTable(
            new TextBlocks(spool.ToBytes(origin), isGzipped: false, plain),
            plain,
            isTyped: true,
            names
        );
    }

    private void Flush()
    {
        reading.Report(double.NaN);
        Size += pending.Length;
        spool.Append(Encoding.UTF8.GetBytes(pending.ToString()));
        pending.Clear();
    }
}
