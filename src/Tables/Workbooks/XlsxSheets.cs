using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml;
using DocumentFormat.OpenXml.Packaging;
using Spreadsheet = DocumentFormat.OpenXml.Spreadsheet;

namespace CausalDantzig.Tables;

/// <summary>The sheets of an .xlsx file, strict or transitional. The cells are streamed, and only those with a value count.</summary>
internal sealed partial class XlsxSheets
{
    private const int MostRows = 1 << 20;
    private const int MostColumns = 1 << 14;

    private readonly string[] strings;
    private readonly bool[] showsDate;
    private readonly bool awaitsCalculation;
    private readonly double epoch;

    private XlsxSheets(WorkbookPart book)
    {
        var styles = book.WorkbookStylesPart?.Stylesheet;
        var codes = styles
            ?.NumberingFormats?.Elements<Spreadsheet.NumberingFormat>()
            .ToLookup(format => format.NumberFormatId?.Value ?? 0, format => format.FormatCode?.Value ?? "");
        bool IsDate(uint id) =>
            codes?[id].LastOrDefault() is { } code
                ? Literals().Replace(code, "").AsSpan().ContainsAny("ymdhsYMDHS")
                : id is (>= 14 and <= 22) or (>= 27 and <= 36) or (>= 45 and <= 47) or (>= 50 and <= 58);
        showsDate =
        [
            .. styles
                ?.CellFormats?.Elements<Spreadsheet.CellFormat>()
                .Select(format => IsDate(format.NumberFormatId?.Value ?? 0))
                ?? [],
        ];
        strings =
        [
            .. book.SharedStringTablePart is { } shared
                ? Elements(shared)
                    .Where(reader => reader.LocalName == "si")
                    .Select(reader => Content(reader).Value ?? "")
                : [],
        ];
        awaitsCalculation = book.Workbook?.CalculationProperties?.FullCalculationOnLoad?.Value ?? false;
        epoch = book.Workbook?.WorkbookProperties?.Date1904?.Value == true ? 1462 : 0;
    }

    public static T Use<T>(Bytes bytes, Func<Sheet[], T> use)
    {
        using var stream = new BufferedStream(bytes.Open());
        using var document = SpreadsheetDocument.Open(stream, isEditable: false);
        var book = document.WorkbookPart ?? throw bytes.Origin.Fault("it is an Office document, but no workbook");
        var sheets = new XlsxSheets(book);
        return use([
            .. from sheet in book.Workbook!.Sheets!.Elements<Spreadsheet.Sheet>()
            let part = book.TryGetPartById(sheet.Id?.Value ?? "", out var found) ? found as WorksheetPart : null
            select new Sheet(
                sheet.Name?.Value ?? "",
                sheet.State?.InnerText is "hidden" or "veryHidden",
                () => part is null ? new([], []) : sheets.Open(part)
            ),
        ]);
    }

    /// <summary>The parts of a number format that say nothing of dates: text, escapes, colours, conditions and locales.</summary>
    [GeneratedRegex(
        """  "[^"]*" | [\\_*]. | \[(?![hms]+\])[^\]]*\] | General | Standard  """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.IgnoreCase
    )]
    private static partial Regex Literals();

    private static IEnumerable<XmlReader> Elements(OpenXmlPart part)
    {
        using var reader = XmlReader.Create(
            part.GetStream(FileMode.Open, FileAccess.Read),
            new() { CloseInput = true }
        );
        while (reader.Read())
        {
            if (reader.NodeType == XmlNodeType.Element)
            {
                yield return reader;
            }
        }
    }

    /// <summary>The value or text within an element, without any phonetic guide, and whether it has a formula.</summary>
    private static (string? Value, bool HasFormula) Content(XmlReader reader)
    {
        (string? value, string within, bool hasFormula, bool isGuide, int depth) = (
            null,
            "",
            false,
            false,
            reader.Depth
        );
        for (bool isOpen = !reader.IsEmptyElement; isOpen && reader.Read() && reader.Depth > depth; )
        {
            if (reader.NodeType is XmlNodeType.Element or XmlNodeType.EndElement)
            {
                within = reader.NodeType == XmlNodeType.Element && !reader.IsEmptyElement ? reader.LocalName : "";
                hasFormula |= reader.LocalName == "f";
                isGuide = reader.LocalName == "rPh" ? within != "" : isGuide;
            }
            else if (within is "v" or "t" && !isGuide)
            {
                value += reader.Value;
            }
        }

        return (
            value is not null && value.Contains("_x", StringComparison.Ordinal) ? XmlConvert.DecodeName(value) : value,
            hasFormula
        );
    }

    private static (int Row, int Column) Position(string reference)
    {
        int letters = reference.AsSpan().IndexOfAnyInRange('0', '9');
        int column = reference[..letters]
            .Aggregate(0, (sum, letter) => checked((26 * sum) + char.ToUpperInvariant(letter) - 'A' + 1));
        return (int.Parse(reference[letters..], CultureInfo.InvariantCulture) - 1, column - 1);
    }

    /// <summary>The merged ranges stand after the cells, so a first pass finds them, and the width.</summary>
    private SheetCells Open(WorksheetPart part)
    {
        List<MergedRange> merged = [];
        int width = ValuedCells(part, merged).Select(cell => cell.Column + 1).DefaultIfEmpty(0).Max();
        return new(Rows(part, width), merged);
    }

    private IEnumerable<object?[]> Rows(WorksheetPart part, int width)
    {
        var (current, values) = (0, new object?[width]);
        foreach (var (row, column, value) in ValuedCells(part, []))
        {
            for (; current < row; current++, values = new object?[width])
            {
                yield return values;
            }

            values[column] = row == current ? value : throw new InvalidDataException("its rows are out of order");
        }

        yield return values;
    }

    private IEnumerable<(int Row, int Column, object Value)> ValuedCells(WorksheetPart part, List<MergedRange> merged)
    {
        var (row, column) = (-1, -1);
        foreach (var reader in Elements(part))
        {
            if (reader.LocalName == "row")
            {
                (row, column) = (
                    reader.GetAttribute("r") is { } number
                        ? int.Parse(number, CultureInfo.InvariantCulture) - 1
                        : row + 1,
                    -1
                );
            }
            else if (reader.LocalName == "mergeCell" && reader.GetAttribute("ref")?.Split(':') is [var first, var last])
            {
                merged.Add(new(Position(first).Row, Position(last).Row, Position(first).Column));
            }
            else if (reader.LocalName == "c")
            {
                column = reader.GetAttribute("r") is { } reference ? Position(reference).Column : column + 1;
                if (ValueOf(reader) is { } value and not "")
                {
                    yield return (uint)row < MostRows && (uint)column < MostColumns
                        ? (row, column, value)
                        : throw new InvalidDataException("a cell is outside the sheet");
                }
            }
        }
    }

    private object? ValueOf(XmlReader reader)
    {
        var (type, style) = (
            reader.GetAttribute("t"),
            int.Parse(reader.GetAttribute("s") ?? "0", CultureInfo.InvariantCulture)
        );
        var (text, hasFormula) = Content(reader);

        // A program that cannot calculate stores no value, or else a zero and a request to calculate on opening.
        if (hasFormula && (text is null ? type != "str" || awaitsCalculation : text == "0" && awaitsCalculation))
        {
            return Cells.Formula.ToString();
        }

        return type switch
        {
            _ when text is null => null,
            "s" => strings[int.Parse(text, CultureInfo.InvariantCulture)],
            "b" => text is "1" or "true",
            "e" => null,
            "d"
                when DateTime.TryParse(
                    text,
                    CultureInfo.InvariantCulture,
                    DateTimeStyles.AdjustToUniversal | DateTimeStyles.NoCurrentDateDefault,
                    out var date
                ) => date,
            null
            or "n" when double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) =>
                showsDate.ElementAtOrDefault(style) && number is >= 0 and < 2_900_000
                    ? DateTime.FromOADate(number + epoch)
                    : number,
            _ => text,
        };
    }
}
