using System.Globalization;

namespace CausalDantzig.Tables;

/// <summary>A sheet, which gives the cells of each row from the first on.</summary>
internal sealed record Sheet(string Name, bool IsHidden, Func<SheetCells> Open);

/// <summary>Cells that are shown as one, counting from 0.</summary>
internal sealed record MergedRange(int Top, int Bottom, int Left);

internal sealed record SheetCells(
    IEnumerable<object?[]> Rows,
    IEnumerable<MergedRange> Merged,
    Func<int, bool> IsHidden
);

/// <summary>One sheet of an .xlsx or .xls file.</summary>
internal static class Workbook
{
    public static ITable Open(Bytes bytes, bool isZipped, Reading reading)
    {
        reading.Used.Add(nameof(ReadOptions.Sheet));
        (TypedRows, Func<int, bool>) Choose(Sheet[] sheets) => ChooseSheet(sheets, bytes, reading);
        var (rows, isHidden) = bytes.Origin.Decode(
            "an Excel workbook",
            () => isZipped ? XlsxSheets.Use(bytes, Choose) : XlsSheets.Use(bytes, Choose)
        );
        var table = rows.ToTable();
        reading.Notes.AddRange(
            table
                .Header.Where((_, column) => isHidden(column))
                .Select(name => ((string?)name, ReaderWarnings.HiddenColumn(name)))
        );
        return table;
    }

    private static (TypedRows, Func<int, bool>) ChooseSheet(Sheet[] sheets, Bytes bytes, Reading reading)
    {
        int? wanted = reading.Options.Sheet is { } name ? Find(name, [.. sheets.Select(sheet => sheet.Name)]) : null;
        List<(string Name, TypedRows Rows, SheetCells Cells)> filled = [];
        foreach (var sheet in sheets.Where((sheet, index) => wanted is null ? !sheet.IsHidden : index == wanted))
        {
            var cells = sheet.Open();
            var rows = ReadSheet(sheet.Name, cells, bytes, reading, toFirstValue: filled.Count > 0);
            filled.AddRange(rows.HasValues ? [(sheet.Name, rows, cells)] : []);
        }

        return filled.Count == 1
            ? (filled[0].Rows, filled[0].Cells.IsHidden)
            : throw bytes.Origin.Fault(
                filled.Count > 0
                    ? $"several sheets hold data ({Messages.List(filled.Select(sheet => sheet.Name))}); choose one with `Sheet`"
                : wanted is null ? "every sheet is empty"
                : "that sheet is empty"
            );
    }

    private static int Find(string name, string[] names) =>
        Library.Locator(names)(name) < 0
        && int.TryParse(name, CultureInfo.InvariantCulture, out int number)
        && number >= 1
        && number <= names.Length
            ? number - 1
            : Library.Find("sheet", names, [name])[0];

    /// <summary>A value that is merged down a column belongs to each of its rows.</summary>
    private static TypedRows ReadSheet(string name, SheetCells cells, Bytes bytes, Reading reading, bool toFirstValue)
    {
        var rows = new TypedRows(bytes.Origin with { LineWord = "row", Sheet = name }, reading);
        var starting = cells.Merged.Where(range => range.Bottom > range.Top).ToLookup(range => range.Top);
        List<(MergedRange Range, object? Value)> open = [];
        foreach (var (index, row) in cells.Rows.TakeWhile(_ => !(toFirstValue && rows.HasValues)).Index())
        {
            open.RemoveAll(merged => merged.Range.Bottom < index);
            open.AddRange(
                starting[index].Where(range => range.Left < row.Length).Select(range => (range, row[range.Left]))
            );
            open.ForEach(merged => row[merged.Range.Left] = merged.Value);
            rows.Add(row.Length, j => row[j]);
            if (rows.Size > Limits.UnpackedBytes(bytes.Length))
            {
                throw bytes.Origin.Fault(Limits.UnpackedRule);
            }
        }

        return rows;
    }
}
