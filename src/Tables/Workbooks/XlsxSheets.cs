using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.Linq;
using static CausalDantzig.Tables.XlsxPackage;

namespace CausalDantzig.Tables;

/// <summary>The sheets of an .xlsx file, strict or transitional. The cells are streamed, and only those with a value count.</summary>
internal sealed partial class XlsxSheets
{
    private const int MostRows = 1 << 20;
    private const int MostColumns = 1 << 14;

    private readonly Lazy<string[]> strings;
    private readonly bool[] showsDate;
    private readonly bool awaitsCalculation;
    private readonly double epoch;

    private readonly XlsxPackage package;

    private XlsxSheets(XlsxPackage package, string path, XElement book)
    {
        static int FormatOf(XElement element) =>
            int.Parse(Attribute(element, "numFmtId") ?? "0", CultureInfo.InvariantCulture);
        bool IsSet(string element, string flag) =>
            Named(book, element).Any(found => Attribute(found, flag) is "1" or "true");
        this.package = package;
        var styles = package.Load(package.Linked(path, "styles"));
        var codes = Named(Named(styles, "numFmts").FirstOrDefault(), "numFmt")
            .ToLookup(FormatOf, format => Attribute(format, "formatCode") ?? "");
        bool IsDate(int id) =>
            codes[id].LastOrDefault() is { } code
                ? Literals().Replace(code, "").AsSpan().ContainsAny("ymdhsYMDHS")
                : id is (>= 14 and <= 22) or (>= 27 and <= 36) or (>= 45 and <= 47) or (>= 50 and <= 58);
        showsDate =
        [
            .. Named(Named(styles, "cellXfs").FirstOrDefault(), "xf").Select(format => IsDate(FormatOf(format))),
        ];
        strings = new(() =>
            [
                .. Elements(package.Linked(path, "sharedStrings") ?? "of strings")
                    .Where(reader => reader.LocalName == "si")
                    .Select(reader => Content(reader).Value ?? ""),
            ]
        );
        (awaitsCalculation, epoch) = (IsSet("calcPr", "fullCalcOnLoad"), IsSet("workbookPr", "date1904") ? 1462 : 0);
    }

    public static T Use<T>(Bytes bytes, Func<Sheet[], T> use)
    {
        using var archive = new System.IO.Compression.ZipArchive(new BufferedStream(bytes.Open()));
        var package = new XlsxPackage(archive);
        string path = package.Linked("", "officeDocument") ?? throw new InvalidDataException("it names no document");
        if (package.Load(path) is not { Name.LocalName: "workbook" } book)
        {
            throw bytes.Origin.Fault("it is an Office document, but no workbook");
        }

        var sheets = new XlsxSheets(package, path, book);
        var parts = package
            .Links(path)
            .Where(link => link.Kind == "worksheet")
            .ToLookup(link => link.Id, link => link.Part);
        return use([
            .. from sheet in Named(book, "sheet")
            let part = parts[Attribute(sheet, "id")].FirstOrDefault()
            select new Sheet(
                Attribute(sheet, "name") ?? "",
                Attribute(sheet, "state") is "hidden" or "veryHidden",
                () => part is null ? new([], [], _ => false) : sheets.Open(part)
            ),
        ]);
    }

    /// <summary>The parts of a number format that say nothing of dates: text, escapes, colours, conditions and locales.</summary>
    [GeneratedRegex(
        """  "[^"]*" | [\\_*]. | \[(?![hms]+\])[^\]]*\] | General | Standard  """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.IgnoreCase
    )]
    private static partial Regex Literals();

    private IEnumerable<XmlReader> Elements(string part)
    {
        using var reader = package.Read(part);
        while (Advance(reader))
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
        for (bool isOpen = !reader.IsEmptyElement; isOpen && Advance(reader) && reader.Depth > depth; )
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
    private SheetCells Open(string part)
    {
        List<MergedRange> merged = [];
        int width = ValuedCells(part, merged).Select(cell => cell.Column + 1).DefaultIfEmpty(0).Max();
        int Bound(XmlReader reader, string name) =>
            int.Parse(reader.GetAttribute(name) ?? "0", CultureInfo.InvariantCulture) - 1;
        (int First, int Last)[] hidden =
        [
            .. Elements(part)
                .TakeWhile(reader => reader.LocalName != "sheetData")
                .Where(reader =>
                    reader.LocalName == "col"
                    && (reader.GetAttribute("hidden") is "1" or "true" || reader.GetAttribute("width") == "0")
                )
                .Select(reader => (Bound(reader, "min"), Bound(reader, "max"))),
        ];
        return new(
            Rows(part, width),
            merged,
            column => Array.Exists(hidden, range => range.First <= column && column <= range.Last)
        );
    }

    private IEnumerable<object?[]> Rows(string part, int width)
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

    private IEnumerable<(int Row, int Column, object Value)> ValuedCells(string part, List<MergedRange> merged)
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
            "s" => strings.Value[int.Parse(text, CultureInfo.InvariantCulture)],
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
