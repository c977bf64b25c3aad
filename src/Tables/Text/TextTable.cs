using System.Buffers;
using System.Globalization;
using csFastFloat;
using nietras.SeparatedValues;

namespace CausalDantzig.Tables;

/// <summary>Delimited text.</summary>
internal sealed class TextTable : ITable
{
    private const int DecisiveVotes = 50;

    private readonly TextBlocks blocks;
    private readonly Layout layout;
    private readonly ReadOptions options;
    private readonly bool isTyped;

    // The header of a query is not one of its rows.
    private readonly int firstLine;
    private readonly int namedFields;

    /// <param name="blocks">The text.</param>
    /// <param name="reading">The options.</param>
    /// <param name="isTyped">Whether the text was written here, from cells that had types.</param>
    /// <param name="names">The names, if they are known and are the first line.</param>
    public TextTable(TextBlocks blocks, Reading reading, bool isTyped = false, string[]? names = null)
    {
        (this.blocks, options, this.isTyped, firstLine) = (blocks, reading.Options, isTyped, names is null ? 1 : 0);
        if (options.Delimiter is { } given && !Layout.IsDelimiter(given))
        {
            throw CSharp.CausalDantzigException.From(
                FitError.NewInvalidOption("delimiter", "must be a tab or an ASCII sign other than \" and #")
            );
        }

        reading.Used.UnionWith(isTyped ? [] : (string[])[nameof(ReadOptions.Delimiter), nameof(ReadOptions.Encoding)]);
        var first = blocks.Read(firstLine).FirstOrDefault() ?? throw Origin.Fault("it is empty");
        layout = names is null
            ? Layout.Detect(first, Origin, isTyped ? '\t' : options.Delimiter, reading.Expected)
            : new('\t', names, 1, 0, 0);
        ArrayPool<byte>.Shared.Return(first.Buffer);
        namedFields = Array.FindLastIndex(Header, name => name != "") + 1;
        if (
            names is null
            && layout.Matches == 0
            && !reading.AllowsNumericNames
            && Array.TrueForAll(Header, name => name == "" || Cells.IsNumber(name))
        )
        {
            throw Origin.Fault(
                "the first row holds only numbers, and the columns need a header row with their names",
                layout.HeaderLine
            );
        }

        if (
            layout.SecondHeaderLine is { } second
            && layout.Matches > 0
            && layout.Matches == reading.Expected.Length
            && options.Missing is null
        )
        {
            throw Origin.Fault(
                "it has words in every column of numbers, and so looks like a second header row, of questions or units; delete it",
                second
            );
        }
    }

    public Origin Origin => blocks.Origin;

    public string[] Header => layout.Header;

    public bool IsParsed => true;

    public long? HeaderLine => firstLine == 0 ? null : layout.HeaderLine;

    public IEnumerable<Func<Chunk>> Chunks(Request request)
    {
        // A column that is both a control and the clusters is read once.
        int[] distinct = [.. request.Labels.Distinct()];
        if (distinct.Length == request.Labels.Length || request.Skips is not null)
        {
            return Jobs(request);
        }

        Chunk Repeat(Chunk chunk)
        {
            chunk.Labels = Array.ConvertAll(request.Labels, field => chunk.Labels[Array.IndexOf(distinct, field)]);
            return chunk;
        }

        return Jobs(request with { Labels = distinct }).Select<Func<Chunk>, Func<Chunk>>(read => () => Repeat(read()));
    }

    private IEnumerable<Func<Chunk>> Jobs(Request request)
    {
        var style = NumberStyle.Given(options);
        bool isSettled = style is not null;
        PlainRows? plain = null;
        foreach (var block in blocks.Read(firstLine))
        {
            // Whole numbers show no mark, so the first block that has another number decides.
            if (!isSettled && (style is null || MayShowMark(block.Text)))
            {
                var earlier = style;
                (style, isSettled) = DetectStyle(block, request.Numbers);
                plain = style.Mark == earlier?.Mark ? plain : null;
            }

            var known = style!;
            PlainRows Create() => new(request, Header.Length, layout.Delimiter, known.Mark);

            // The first block has a reader of its own, since notes below the header say nothing of the later ones.
            var quick =
                isTyped ? null
                : block.FirstLine != firstLine ? plain ??= Create()
                : layout.HeaderLine == 1 && block.Length >= options.LeastQuickBytes ? Create()
                : null;
            yield return () => Parse(block, request, known, quick);
        }
    }

    /// <summary>Whether a point, or a comma that is no delimiter, stands between two digits.</summary>
    private bool MayShowMark(ReadOnlySpan<byte> text)
    {
        byte other = layout.Delimiter == ',' ? (byte)'.' : (byte)',';
        for (int at; (at = text.IndexOfAny((byte)'.', other)) >= 0; text = text[(at + 1)..])
        {
            if (
                at > 0
                && at + 1 < text.Length
                && char.IsAsciiDigit((char)text[at - 1])
                && char.IsAsciiDigit((char)text[at + 1])
            )
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The value of a cell in a chunk's last row.</summary>
    public static double Number(ReadOnlySpan<char> text, char mark, Chunk chunk, int slot) =>
        text is [.., >= '0' and <= '9']
        && FastDoubleParser.TryParseDouble(text, out int used, out double value, NumberStyles.Float, mark)
        && used == text.Length
        && double.IsFinite(value)
            ? value
            : chunk.Interpret(slot, text);

    private static bool IsEmpty(SepReader.Row row, int from)
    {
        for (int j = from; j < row.ColCount; j++)
        {
            if (!row[j].Span.IsWhiteSpace())
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Cells that are numbers with only one of the marks vote for it. Any cell with a mark settles the matter.</summary>
    private (NumberStyle Style, bool IsSettled) DetectStyle(TextBlock block, int[] columns)
    {
        int points = 0,
            commas = 0;
        (BadCell Cell, string Column)? doubtful = null;
        using var reader = Fields.Open(block, layout.Delimiter);
        while (points + commas < DecisiveVotes && reader.MoveNext())
        {
            var row = reader.Current;
            foreach (int column in block.FirstLine != firstLine || Fields.Line(row) > layout.HeaderLine ? columns : [])
            {
                var text = column >= 0 && column < row.ColCount ? row[column].Span.Trim() : [];
                if (points + commas < DecisiveVotes && text.ContainsAny('.', ','))
                {
                    bool withPoint = Cells.TryNumber(text, '.', out _),
                        withComma = Cells.TryNumber(text, ',', out _);
                    points += withPoint && !withComma ? 1 : 0;
                    commas += withComma && !withPoint ? 1 : 0;
                    if (withPoint && withComma && doubtful is null)
                    {
                        doubtful = (
                            new(Origin, block.FirstLine + Fields.Line(row) - 1, CellKind.Ambiguous, text.ToString()),
                            Header[column]
                        );
                    }
                }
            }
        }

        // Semicolons are the habit of countries where 1.234 is a whole number.
        if (points + commas == 0 && layout.Delimiter == ';' && doubtful is var (cell, name))
        {
            throw cell.Fault(name);
        }

        // True numbers in a workbook say nothing of how its text cells were typed.
        return (
            commas > points ? new(',', points == 0) : new('.', points > 0 && commas == 0 && !isTyped),
            isTyped || points + commas > 0 || doubtful is not null
        );
    }

    private Chunk Parse(TextBlock block, Request request, NumberStyle style, PlainRows? plain)
    {
        int headerLines = block.FirstLine == firstLine ? layout.HeaderLine : 0;
        int lines = block.Lines - headerLines + (block.Text[^1] is (byte)'\n' or (byte)'\r' ? 0 : 1);

        // A row takes a byte for each field, which bounds the memory that blank lines can claim.
        int capacity = Math.Min(lines, (block.Length / Math.Max(1, namedFields)) + 1);
        Chunk Start() => new(Origin, block.FirstLine - 1, capacity, request, style) { Fraction = block.Fraction };
        var chunk =
            plain?.TryRead(block.Text, headerLines == 1, Start) ?? Fill(Start(), block, headerLines, request, style);
        ArrayPool<byte>.Shared.Return(block.Buffer);
        return chunk.WithoutCodes();
    }

    private Chunk Fill(Chunk chunk, TextBlock block, int headerLines, Request request, NumberStyle style)
    {
        using (var reader = Fields.Open(block, layout.Delimiter))
        {
            while (reader.MoveNext())
            {
                var row = reader.Current;
                if (
                    Fields.Line(row) > headerLines
                    && IsData(row, block, request, chunk)
                    && request.Skips?.Invoke(request.Labels[^1] < 0 ? "" : row[request.Labels[^1]].ToString()) != true
                )
                {
                    ReadRow(row, request, style.Mark, chunk);
                }
            }
        }

        return chunk;
    }

    /// <summary>A name may start with the mark of a comment, but a number with it has been commented out.</summary>
    private bool LooksLikeData(SepReader.Row row)
    {
        int numbers = 0,
            words = 0;
        foreach (int field in layout.NumericFields)
        {
            bool isNumber = Cells.IsNumber(row[field].ToString().Trim());
            (numbers, words) = (
                numbers + (isNumber ? 1 : 0),
                words + (isNumber || MissingCodes.IsUsual(row[field].Span.Trim()) ? 0 : 1)
            );
        }

        return layout.NumericFields is [> 0, ..] && numbers > 0 && numbers >= words;
    }

    private bool IsData(SepReader.Row row, TextBlock block, Request request, Chunk chunk)
    {
        if (IsEmpty(row, 0))
        {
            bool isKept = request.KeepsEmptyRows && row.ColCount >= namedFields;
            chunk.EmptyTail += isKept ? 1 : 0;
            return isKept;
        }

        bool isComment =
            row[0].Span is ['#', ..] and not "#N/A"
            && (
                row.ColCount != Header.Length
                || (row[0].Span is "#" or ['#', ' ', ..] && !LooksLikeData(row))
                || IsEmpty(row, 1)
            );
        if (isComment && !isTyped)
        {
            return false;
        }

        if (row.ColCount < namedFields || !IsEmpty(row, Header.Length))
        {
            long line = block.FirstLine + Fields.Line(row) - 1;
            throw row.ColCount < namedFields
                ? Origin.Fault(
                    $"the row is cut short, with {row.ColCount} of {namedFields} fields"
                        + TextBlocks.EscapeHint(block.Text),
                    line,
                    Header[row.ColCount]
                )
                : Origin.Fault(
                    $"the row has {row.ColCount} fields and the header {Header.Length}; "
                        + "a value that holds the delimiter needs quotes, or set `Delimiter`"
                        + TextBlocks.EscapeHint(block.Text),
                    line,
                    Header[^1]
                );
        }

        chunk.EmptyTail = 0;
        return true;
    }

    private static void ReadRow(SepReader.Row row, Request request, char mark, Chunk chunk)
    {
        var numbers = chunk.AddRow(Fields.Line(row));
        int[] columns = request.Numbers;
        uint count = (uint)row.ColCount;
        for (int slot = 0; slot < columns.Length; slot++)
        {
            numbers[slot] = Number((uint)columns[slot] < count ? row[columns[slot]].Span : [], mark, chunk, slot);
        }

        for (int k = 0; k < request.Labels.Length; k++)
        {
            chunk.Labels[k].Set(chunk.Rows - 1, (uint)request.Labels[k] < count ? row[request.Labels[k]].Span : []);
        }
    }
}
