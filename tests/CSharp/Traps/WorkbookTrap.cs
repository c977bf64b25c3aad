using System.IO.Compression;

namespace Tests;

/// <summary>The table of <see cref="Trap"/>, in the fewest parts that make a workbook.</summary>
internal static class WorkbookTrap
{
    private const string Package = "http://schemas.openxmlformats.org/package/2006";
    private const string ContentType = "application/vnd.openxmlformats-officedocument.spreadsheetml";

    public static byte[] Bytes(string name)
    {
        bool isMerged = name == "merged-labels.xlsx",
            isUncalculated = name == "never-calculated.xlsx";
        var (main, links) =
            name == "strict.xlsx"
                ? (
                    "http://purl.oclc.org/ooxml/spreadsheetml/main",
                    "http://purl.oclc.org/ooxml/officeDocument/relationships"
                )
                : (
                    "http://schemas.openxmlformats.org/spreadsheetml/2006/main",
                    "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
                );

        // The M of [Magenta] looks like a date's month.
        string format = name == "colour-format.xlsx" ? "[Magenta]0.000" : "0.000";
        string Text(string place, string text) => $"<c r='{place}' t='inlineStr'><is><t>{text}</t></is></c>";
        string Line(TrapRow row)
        {
            int line = row.Number + 2;
            string y = isUncalculated && row.Number == Trap.Spoilt ? $"<f>2*A{line}</f><v>0</v>" : $"<v>{row.Y}</v>";
            string env = isMerged && row.Number % 20 != 0 ? "" : Text($"C{line}", row.Env);
            return $"<row r='{line}'><c r='A{line}' s='1'><v>{row.X}</v></c><c r='B{line}'>{y}</c>{env}</row>";
        }

        string Link(string type, string target) =>
            $"<Relationship Id='{type}' Type='{links}/{type}' Target='{target}'/>";
        return Zip(
            new()
            {
                ["[Content_Types].xml"] = $"""
                <Types xmlns='{Package}/content-types'>
                <Default Extension='rels' ContentType='application/vnd.openxmlformats-package.relationships+xml'/>
                <Override PartName='/xl/workbook.xml' ContentType='{ContentType}.sheet.main+xml'/>
                <Override PartName='/xl/styles.xml' ContentType='{ContentType}.styles+xml'/>
                <Override PartName='/xl/worksheets/sheet1.xml' ContentType='{ContentType}.worksheet+xml'/>
                </Types>
                """,
                ["_rels/.rels"] =
                    $"<Relationships xmlns='{Package}/relationships'>{Link("officeDocument", "xl/workbook.xml")}</Relationships>",
                ["xl/_rels/workbook.xml.rels"] = $"""
                <Relationships xmlns='{Package}/relationships'>
                {Link("worksheet", "worksheets/sheet1.xml")}{Link("styles", "styles.xml")}
                </Relationships>
                """,
                ["xl/workbook.xml"] = $"""
                <workbook xmlns='{main}' xmlns:r='{links}'>
                <sheets><sheet name='data' sheetId='1' r:id='worksheet'/></sheets>
                {(isUncalculated ? "<calcPr fullCalcOnLoad='1'/>" : "")}
                </workbook>
                """,
                ["xl/styles.xml"] = $"""
                <styleSheet xmlns='{main}'>
                <numFmts count='1'><numFmt numFmtId='164' formatCode='{format}'/></numFmts>
                <cellXfs count='2'><xf numFmtId='0'/><xf numFmtId='164' applyNumberFormat='1'/></cellXfs>
                </styleSheet>
                """,
                ["xl/worksheets/sheet1.xml"] = $"""
                <worksheet xmlns='{main}'><sheetData>
                <row r='1'>{Text("A1", "X1")}{Text("B1", "Y")}{Text("C1", "env")}</row>
                {string.Concat(Trap.Rows.Select(Line))}
                </sheetData>
                {(isMerged ? "<mergeCells><mergeCell ref='C2:C21'/><mergeCell ref='C22:C41'/></mergeCells>" : "")}
                </worksheet>
                """,
            }
        );
    }

    private static byte[] Zip(Dictionary<string, string> parts)
    {
        var packed = new MemoryStream();
        using (var archive = new ZipArchive(packed, ZipArchiveMode.Create))
        {
            foreach (var (path, xml) in parts)
            {
                using var part = archive.CreateEntry(path).Open();
                part.Write(Encoding.UTF8.GetBytes(xml.ReplaceLineEndings(" ").Replace("> <", "><")));
            }
        }

        return packed.ToArray();
    }
}
