namespace CausalDantzig.Tables;

/// <summary>The delimiter and header of a text table, as its first rows show them.</summary>
/// <param name="Delimiter">What separates the fields.</param>
/// <param name="Header">
/// The names, with an empty first one if the rows begin with names of their own, as R writes them.
/// </param>
/// <param name="HeaderLine">The header's last line within the first block.</param>
/// <param name="Matches">How many of the expected names the header has.</param>
/// <param name="NumericLetters">How much of the text below it is numbers.</param>
internal sealed record Layout(char Delimiter, string[] Header, int HeaderLine, int Matches, int NumericLetters)
{
    private const int SampleLines = 300;
    private const int SampleCells = 20_000;
    private const int ScoredLines = 20;

    /// <summary>The fields that mostly hold numbers.</summary>
    public int[] NumericFields { get; private init; } = [];

    /// <summary>The line below the header, if it has a word in each of several such fields.</summary>
    public int? SecondHeaderLine { get; private init; }

    private bool IsPlausible => Header.Length > 1 && NumericLetters > 0;

    public static Layout Detect(TextBlock block, Origin origin, char? given, string[] expected)
    {
        if ((given ?? Declared(block.Text)) is { } known)
        {
            return Try(block, known, expected) ?? throw origin.Fault("no header row with the columns' names was found");
        }

        Layout? best = null;
        foreach (char delimiter in "\t;|, ")
        {
            // Spaces come last and must do better, since names and labels have them too.
            bool isSettled =
                delimiter == Fields.Spaces && best is { IsPlausible: true } && best.Matches == expected.Length;
            if (
                !isSettled
                && block.Text.Contains((byte)delimiter)
                && Try(block, delimiter, expected) is { Header.Length: > 1 } layout
                && layout.Beats(best)
            )
            {
                best = layout;
            }
        }

        var single = best is null || (best.Matches == 0 && expected.Length == 1) ? Try(block, '\t', expected) : null;
        return (single?.Matches > 0 ? single : best ?? single)
            ?? throw origin.Fault("no header row with the columns' names was found");
    }

    /// <summary>The delimiter of a first line such as <c>sep=;</c>.</summary>
    private static char? Declared(ReadOnlySpan<byte> text)
    {
        text = text is [(byte)'"', ..] ? text[1..] : text;
        bool isDeclared =
            text.Length > 5
            && System.Text.Ascii.EqualsIgnoreCase(text[..4], "sep="u8)
            && text[5] is (byte)'\r' or (byte)'\n' or (byte)'"';
        return isDeclared && IsDelimiter((char)text[4]) ? (char)text[4] : null;
    }

    public static bool IsDelimiter(char letter) => letter is '\t' or (>= ' ' and <= '~' and not ('"' or '#'));

    private static Layout? Try(TextBlock block, char delimiter, string[] expected)
    {
        var lines = Sample(block, delimiter);
        var body = lines.FindAll(line => !line.IsComment);
        int usual = 0;
        foreach (var line in body[Math.Max(body.Count / 2, body.Count - ScoredLines)..])
        {
            usual = Math.Max(usual, line.Filled);
        }

        var header = FindHeader(lines, usual, expected);
        if (header is null)
        {
            return null;
        }

        // Qualtrics writes each question's text below its name, and then a row of identifiers.
        int last =
            body.Where(line => line.Number > header.Number).Take(2).LastOrDefault(IsOfQualtrics)?.Number
            ?? header.Number;
        var rows = body.FindAll(line => line.Number > last);
        int letters = 0;
        foreach (var row in rows[..Math.Min(rows.Count, ScoredLines)])
        {
            letters += row.NumericLetters();
        }

        string[] names = header.Fields.Length > 1 && HasRowNames(header, rows) ? ["", .. header.Fields] : header.Fields;
        int[] numeric = NumericAmong(
            rows.Count > 0 ? rows : lines.FindAll(line => line.Number > last),
            names.Length,
            skipsFirst: rows.Count == 0
        );
        bool IsWord(int field) =>
            field < rows[0].Fields.Length
            && Cells.Read(rows[0].Fields[field], new('.', IsCertain: true), MissingCodes.Usual, out _) == CellKind.Word;
        return new(delimiter, names, last, header.Matches(expected), letters)
        {
            NumericFields = numeric,
            SecondHeaderLine =
                rows.Count > 0 && numeric.Length > 1 && Array.TrueForAll(numeric, IsWord) ? rows[0].Number : null,
        };
    }

    private static bool IsOfQualtrics(Line line) =>
        Array.TrueForAll(line.Fields, field => field.StartsWith("{\"ImportId\":", StringComparison.Ordinal));

    private static int[] NumericAmong(List<Line> rows, int width, bool skipsFirst)
    {
        List<int> numeric = [];
        for (int field = skipsFirst ? 1 : 0; field < Math.Min(width, 200); field++)
        {
            int balance = 0;
            foreach (var row in rows[..Math.Min(rows.Count, ScoredLines)])
            {
                balance +=
                    field >= row.Fields.Length || MissingCodes.IsUsual(row.Fields[field]) ? 0
                    : Cells.IsNumber(row.Fields[field]) ? 1
                    : -1;
            }

            numeric.AddRange(balance > 0 ? [field] : []);
        }

        return [.. numeric];
    }

    private static List<Line> Sample(TextBlock block, char delimiter)
    {
        List<Line> lines = [];
        using var reader = Fields.Open(block, delimiter);
        for (
            int cells = 0;
            lines.Count < SampleLines && (cells < SampleCells || lines.Count < 8) && reader.MoveNext();

        )
        {
            var row = reader.Current;
            var fields = new string[Math.Min(row.ColCount, Limits.Columns + 1)];
            for (int j = 0; j < fields.Length; j++)
            {
                fields[j] = Fields.Clean(row[j].Span);
            }

            var line = Line.Of(Fields.Line(row), fields, delimiter);
            if (line.Filled > 0 && !fields[0].StartsWith("sep=", StringComparison.OrdinalIgnoreCase))
            {
                lines.Add(line);
                cells += line.Filled;
            }
        }

        return lines;
    }

    /// <summary>The wide line with the most expected names, or else the widest one above the numbers.</summary>
    private static Line? FindHeader(List<Line> lines, int usual, string[] expected)
    {
        Line? named = null,
            widest = null;
        int most = 0;
        bool isAboveNumbers = true;
        foreach (var line in lines)
        {
            int matches = line.Matches(expected);
            bool hasAll = matches > 0 && matches == expected.Length,
                isFirst = widest is null && !line.IsComment;
            if (2 * line.Filled + (hasAll ? 1 : 0) <= usual || (line.IsComment && line.Filled < usual - 1))
            {
                continue;
            }

            bool hasNumbers = (isAboveNumbers || matches > most) && line.NumericLetters() > 0;
            bool isBetter =
                matches > most
                || (
                    matches == most
                    && matches > 0
                    && isAboveNumbers
                    && !hasNumbers
                    && (named!.IsComment || line.Filled > named.Filled)
                );
            // In a table with its variables in rows, a wanted name begins a row below the header.
            bool isTurned =
                matches == 1
                && widest?.Filled >= line.Filled
                && expected.Contains(line.Fields[0], StringComparer.OrdinalIgnoreCase)
                && (!hasAll || hasNumbers);
            if (isBetter && !isTurned && (hasAll || isFirst || !hasNumbers))
            {
                (named, most) = (line, matches);
            }

            if (isFirst || (!line.IsComment && isAboveNumbers && !hasNumbers && line.Filled > widest!.Filled))
            {
                widest = line;
            }

            isAboveNumbers &= line.IsComment || !hasNumbers;
        }

        return named ?? widest;
    }

    /// <summary>R's <c>write.table</c> begins each row with a distinct name, and has no heading for them.</summary>
    private static bool HasRowNames(Line header, List<Line> rows)
    {
        var longer = rows.FindAll(row => row.Fields.Length == header.Fields.Length + 1);
        var seen = new HashSet<string>();
        return 2 * longer.Count > rows.Count
            && longer.Exists(row => row.Fields[^1] != "")
            && longer.TrueForAll(row => row.Fields[0] != "" && seen.Add(row.Fields[0]))
            && longer.Exists(row => !Cells.IsNumber(row.Fields[0]) || !row.Fields[0].AsSpan().ContainsAny(".,-"));
    }

    private bool Beats(Layout? other) =>
        other is null
        || (
            Matches != other.Matches ? Matches > other.Matches
            : IsPlausible != other.IsPlausible ? IsPlausible
            : Delimiter != Fields.Spaces && NumericLetters > other.NumericLetters
        );

    private sealed record Line(int Number, string[] Fields, int Filled, bool IsComment)
    {
        /// <summary>A comment loses its mark, since NumPy writes its header as one.</summary>
        public static Line Of(int number, string[] fields, char delimiter)
        {
            bool isComment = fields[0].StartsWith('#') && !MissingCodes.IsUsual(fields[0]);
            if (fields[0] == "#" && fields.Length > 1 && delimiter == Tables.Fields.Spaces)
            {
                fields = fields[1..];
            }
            else if (fields[0].StartsWith("# ", StringComparison.Ordinal))
            {
                fields[0] = fields[0][2..].Trim();
            }

            return new(number, fields, fields.Count(field => field != ""), isComment);
        }

        public int Matches(string[] expected)
        {
            var present = expected.Length > 8 ? new HashSet<string>(Fields, StringComparer.OrdinalIgnoreCase) : null;
            bool Has(string name) =>
                present?.Contains(name)
                ?? Array.Exists(Fields, field => field.Equals(name, StringComparison.OrdinalIgnoreCase));
            return Array.FindAll(expected, name => Has(Tables.Fields.Clean(name))).Length;
        }

        public int NumericLetters()
        {
            int letters = 0;
            foreach (string field in Fields.AsSpan(0, Math.Min(Fields.Length, 200)))
            {
                letters += Cells.IsNumber(field) ? field.Length : 0;
            }

            return letters;
        }
    }
}
