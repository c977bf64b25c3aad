using System.IO.Compression;

namespace Tests;

/// <summary>A random table, and its bytes in a random mix of the forms that the readers accept.</summary>
internal sealed class Dialect
{
    private readonly Random random;
    private readonly char delimiter;
    private readonly bool hasDecimalComma,
        quotesAll,
        isUnicode;
    private readonly string thousands,
        padding;

    public Dialect(int seed)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        random = new(seed);
        var encoding = Pick(
            new UTF8Encoding(false),
            Encoding.UTF8,
            Encoding.Unicode,
            Encoding.BigEndianUnicode,
            Encoding.GetEncoding(1252)
        );
        isUnicode = encoding.CodePage != 1252;
        (delimiter, hasDecimalComma, quotesAll) = (Pick(',', ';', '\t', '|', ' '), OneIn(3), OneIn(4));
        (thousands, padding) = (OneIn(3) ? Pick(hasDecimalComma ? "." : ",", "\u00A0", "'") : "", Pick("", "", "  "));

        string[] names = ["Größe", Pick("dose, mg", "t;2", "a \"b\"", "x|y", isUnicode ? "温度" : "Âge"), "flag"];
        string[] labels = [Pick("Zürich", "0.1", "wild type"), Pick("1", "São Paulo", isUnicode ? "東京" : "b;c")];
        double[][] values =
        [
            .. Enumerable
                .Range(0, random.Next(12, 40))
                .Select(row => new[] { Number(), Number(), row / 2 % 2, Number() }),
        ];
        Expected = Study.FromRows(
            [.. values.Select(row => row[..3])],
            [.. values.Select(row => row[3])],
            values.Select((_, row) => labels[row % 2]),
            names
        );

        bool hasWords = OneIn(2);
        string[] Cells(double[] row, string label) =>
            [
                Spell(row[0]),
                Spell(row[1]),
                hasWords ? (row[2] == 1 ? "TRUE" : "FALSE") : $"{row[2]}",
                Spell(row[3]),
                label,
            ];
        List<string[]> rows = [.. values.Select((row, index) => Cells(row, labels[index % 2]))];
        for (Dropped = 0; OneIn(2); Dropped++)
        {
            string[] incomplete = Cells(values[0], labels[0]);
            incomplete[random.Next(5)] = Pick("NA", "NaN", "N/A", "#N/A", "NULL", ".", "");
            rows.Insert(random.Next(2, rows.Count), incomplete);
        }

        Text = Layout([.. names, "Y", "env"], rows);
        byte[] bytes = [.. encoding.Preamble, .. encoding.GetBytes(Text)];
        Bytes = OneIn(5) ? Gzip(bytes) : bytes;
    }

    public Study Expected { get; }

    public int Dropped { get; }

    public string Text { get; }

    public byte[] Bytes { get; }

    public static byte[] Gzip(byte[] bytes)
    {
        var packed = new MemoryStream();
        using (var packer = new GZipStream(packed, CompressionLevel.Fastest))
        {
            packer.Write(bytes);
        }

        return packed.ToArray();
    }

    private string Layout(string[] header, List<string[]> rows)
    {
        string index = Pick("none", "none", "pandas", "R"),
            tail = delimiter != ' ' && index != "R" && OneIn(4) ? $"{delimiter}{delimiter}" : "";
        string Line(IEnumerable<string> cells) => string.Join(delimiter, cells.Select(Quote)) + tail;
        List<string> lines = [.. rows.Select((row, k) => Line(index == "none" ? row : [$"{k + 1}", .. row]))];
        lines.InsertRange(random.Next(lines.Count), OneIn(3) ? [""] : []);
        lines.Insert(0, Line(index == "pandas" ? ["", .. header] : header));
        lines.InsertRange(
            0,
            Pick<string[]>([], [], ["Results of the spring trial", ""], ["# exported 2020-01-02, version 3"])
        );
        lines.InsertRange(0, delimiter == ';' && OneIn(2) ? ["sep=;"] : []);
        lines.AddRange(Pick<string[]>([], [""], ["", new string(delimiter, 4), ""]));
        return string.Join(Pick("\n", "\r\n", "\r"), lines);
    }

    private string Quote(string cell) =>
        padding
        + (
            quotesAll || cell.Contains(delimiter) || cell.Contains('"') || (cell == "" && delimiter == ' ')
                ? $"\"{cell.Replace("\"", "\"\"")}\""
                : cell
        )
        + padding;

    private string Spell(double value)
    {
        string text = OneIn(8) ? $"{value:0.#########E+00}" : $"{value:#,0.00}".Replace(",", "_");
        text = text.Replace('.', hasDecimalComma ? ',' : '.').Replace("_", thousands);
        return isUnicode && OneIn(4) ? text.Replace('-', '\u2212') : text;
    }

    private double Number() => Math.Round((random.NextDouble() - 0.5) * Math.Pow(10, random.Next(1, 8)), 2);

    private bool OneIn(int odds) => random.Next(odds) == 0;

    private T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];
}
