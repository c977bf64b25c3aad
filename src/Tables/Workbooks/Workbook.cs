using System.Globalization;
using System.IO.Compression;
using System.Text;
using ExcelDataReader;
using ExcelDataReader.Exceptions;

namespace CausalDantzig.Tables;

/// <summary>One sheet of an .xlsx or .xls file.</summary>
internal static class Workbook
{
    private sealed record Sheet(string Name, bool IsHidden);

    public static ITable Open(Bytes bytes, bool isZipped, Reading reading)
    {
        // The library looks up the code pages of old workbooks by this global route.
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        return bytes
            .Origin.Decode(
                "an Excel workbook",
                () =>
                {
                    if (isZipped)
                    {
                        RequireModestSize(bytes);
                    }

                    using var reader = CreateReader(bytes);
                    return ChooseSheet(reader, bytes, reading);
                }
            )
            .ToTable();
    }

    private static void RequireModestSize(Bytes bytes)
    {
        using var archive = new ZipArchive(bytes.Open());
        if (archive.Entries.Sum(entry => (double)entry.Length) > Limits.UnpackedBytes(bytes.Length))
        {
            throw bytes.Origin.Fault(Limits.UnpackedRule);
        }
    }

    private static IExcelDataReader CreateReader(Bytes bytes)
    {
        var stream = new BufferedStream(bytes.Open());
        try
        {
            return ExcelReaderFactory.CreateReader(stream);
        }
        catch (Exception error)
        {
            stream.Dispose();
            if (error is InvalidPasswordException)
            {
                throw bytes.Origin.Fault("the workbook is encrypted; save a copy without a password", cause: error);
            }

            throw;
        }
    }

    private static TypedRows ChooseSheet(IExcelDataReader reader, Bytes bytes, Reading reading)
    {
        List<Sheet> sheets = [];
        do
        {
            sheets.Add(new(reader.Name ?? "", reader.VisibleState is "hidden" or "veryhidden"));
        } while (reader.NextResult());

        int? wanted = reading.Options.Sheet is { } name ? Find(name, [.. sheets.Select(sheet => sheet.Name)]) : null;
        List<(string Name, TypedRows Rows)> filled = [];
        reader.Reset();
        for (int index = 0; index < sheets.Count; index++, reader.NextResult())
        {
            if (wanted is null ? !sheets[index].IsHidden : index == wanted)
            {
                var rows = ReadSheet(reader, bytes, reading, toFirstValue: filled.Count > 0);
                filled.AddRange(rows.HasValues ? [(sheets[index].Name, rows)] : []);
            }
        }

        return filled.Count == 1
            ? filled[0].Rows
            : throw bytes.Origin.Fault(
                filled.Count == 0
                    ? wanted is null
                        ? "every sheet is empty"
                        : "that sheet is empty"
                    : $"several sheets hold data ({Messages.List(filled.Select(sheet => sheet.Name))}); "
                        + "choose one with `Sheet`"
            );
    }

    private static int Find(string name, string[] names) =>
        TableSeam.Locator(names)(name) < 0
        && int.TryParse(name, CultureInfo.InvariantCulture, out int number)
        && number >= 1
        && number <= names.Length
            ? number - 1
            : TableSeam.Find("sheet", names, [name])[0];

    private static TypedRows ReadSheet(IExcelDataReader reader, Bytes bytes, Reading reading, bool toFirstValue)
    {
        var rows = new TypedRows(bytes.Origin with { LineWord = "row", Sheet = reader.Name }, reading);
        while (!(toFirstValue && rows.HasValues) && reader.Read())
        {
            rows.Add(reader.FieldCount, reader.GetValue);
            if (rows.Size > Limits.UnpackedBytes(bytes.Length))
            {
                throw bytes.Origin.Fault(Limits.UnpackedRule);
            }
        }

        return rows;
    }
}
