using System.Text;
using ExcelDataReader;
using ExcelDataReader.Exceptions;

namespace CausalDantzig.Tables;

/// <summary>The sheets of an .xls file. An encrypted .xlsx has the same container.</summary>
internal static class XlsSheets
{
    // Twice what the format allows, since some writers go a little past that.
    private const int MostColumns = 512;
    private const int MostRows = 131_072;

    public static T Use<T>(Bytes bytes, Func<Sheet[], T> use)
    {
        // The library looks up the code pages of old workbooks by this global route.
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        using var stream = new BufferedStream(bytes.Open());
        try
        {
            using var reader = ExcelReaderFactory.CreateReader(stream);
            List<Sheet> sheets = [];
            do
            {
                int index = sheets.Count;
                sheets.Add(
                    new(reader.Name ?? "", reader.VisibleState is "hidden" or "veryhidden", () => Open(reader, index))
                );
            } while (reader.NextResult());

            return use([.. sheets]);
        }
        catch (InvalidPasswordException error)
        {
            throw bytes.Origin.Fault("the workbook is encrypted; save a copy without a password", cause: error);
        }
    }

    private static SheetCells Open(IExcelDataReader reader, int index)
    {
        reader.Reset();
        for (int skipped = 0; skipped < index; skipped++)
        {
            reader.NextResult();
        }

        if (reader.FieldCount > MostColumns || reader.RowCount > MostRows)
        {
            throw new InvalidDataException("a cell lies far beyond the format's last row or column");
        }

        bool[] hidden =
        [
            .. Enumerable.Range(0, reader.FieldCount).Select(column => reader.GetColumnWidth(column) == 0),
        ];
        return new(
            Rows(reader),
            (reader.MergeCells ?? []).Select(range => new MergedRange(range.FromRow, range.ToRow, range.FromColumn)),
            hidden.ElementAtOrDefault
        );
    }

    private static IEnumerable<object?[]> Rows(IExcelDataReader reader)
    {
        while (reader.Read())
        {
            yield return [.. Enumerable.Range(0, reader.FieldCount).Select(reader.GetValue)];
        }
    }
}
