namespace CausalDantzig.Tables;

/// <summary>A cell that cannot be used as a number.</summary>
internal sealed record BadCell(Origin Origin, long Line, CellKind Kind, string Text)
{
    public CSharp.InvalidFileException Fault(string column) => Origin.Fault(Cells.Problem(Kind, Text), Line, column);
}

/// <summary>The place of a cell that was joined from another table.</summary>
internal sealed record CellSource(Origin Origin, long Line, NumberStyle Style);

/// <summary>The requested columns of consecutive rows. Every cell that is not a finite number is NaN.</summary>
internal sealed class Chunk(Origin origin, long firstLine, int capacity, Request request, NumberStyle style)
{
    private double[]? numbers;

    public Origin Origin => origin;

    public int Width { get; } = request.Numbers.Length;

    public int Rows { get; private set; }

    public bool IsFull => Rows == capacity;

    /// <summary>Row after row. Sparse rows are spread out only if this is asked for.</summary>
    public double[] Numbers => numbers ??= Sparse?.Spread(Width) ?? request.Spares.Take(capacity * Width);

    /// <summary>The same numbers without their zeros, as they were read, if the file has them so and all are finite.</summary>
    public SparseRows? Sparse { get; set; }

    public LabelColumn[] Labels { get; set; } =
        Array.ConvertAll(request.Labels, _ => new LabelColumn(capacity, request.Missing));

    public int[] Missing { get; } = new int[request.Numbers.Length];

    public int[] Words { get; } = new int[request.Numbers.Length];

    /// <summary>Each column's first bad cell; null if no column has one.</summary>
    public BadCell?[]? BadCells { get; private set; }

    /// <summary>The text of each cell that is no number, by its position, if the request asks for it.</summary>
    public Dictionary<int, string>? Texts { get; } = request.KeepsText ? [] : null;

    /// <summary>The rows in which a word names a total.</summary>
    public List<int> Totals { get; } = [];

    /// <summary>How many rows at the end have no value in any column, requested or not.</summary>
    public int EmptyTail { get; set; }

    /// <summary>How much of the table has been read with this chunk.</summary>
    public double Fraction { get; set; }

    public long Size => (8L * capacity * Width) + (4L * capacity * (Labels.Length + 1));

    public long FirstLine => firstLine;

    /// <summary>Each row's line, counted from that one.</summary>
    public int[] Offsets { get; } = new int[capacity];

    /// <summary>A chunk whose arrays are yet to be filled.</summary>
    public static Chunk Full(Origin origin, long firstLine, int rows, Request request) =>
        new(origin, firstLine, rows, request, new('.', IsCertain: true)) { Rows = rows };

    /// <summary>Leaves the numbers' array to a later chunk.</summary>
    public void Release()
    {
        if (Sparse is not null)
        {
            Sparse.Release();
            (Sparse, numbers) = (null, numbers ?? []);
        }
        else if (numbers is not null)
        {
            request.Spares.Give(numbers);
            numbers = [];
        }
    }

    public long Line(int row) => firstLine + Offsets[row];

    /// <summary>Starts the next row, and gives its numbers to be filled.</summary>
    public Span<double> AddRow(int lineOffset)
    {
        Offsets[Rows] = lineOffset;
        Rows++;
        return Sparse is null ? Numbers.AsSpan(Width * (Rows - 1), Width) : [];
    }

    public double At(int row, int slot) => Sparse is null ? Numbers[(row * Width) + slot] : Sparse.At(row, slot);

    /// <summary>A row's values where they lie: all of them, or a sparse row's entries.</summary>
    public Span<double> Stored(int row) =>
        Sparse?.EntriesOf(row) is var (first, end)
            ? Sparse.Values.AsSpan(first..end)
            : Numbers.AsSpan(row * Width, Width);

    public double[] Row(int row) => Sparse?.Spread(Width, row, 1) ?? Numbers[(row * Width)..((row + 1) * Width)];

    /// <summary>The value of a cell in the last row that is not a plain finite number.</summary>
    public double Interpret(int slot, ReadOnlySpan<char> text) => Interpret(Rows - 1, slot, text);

    public double Interpret(int row, int slot, ReadOnlySpan<char> text, CellSource? source = null)
    {
        var kind = Cells.Read(text, source?.Style ?? style, request.Missing, out double value);
        if (kind == CellKind.Number)
        {
            return value;
        }

        Texts?[(row * Width) + slot] = text.ToString();
        Missing[slot] += kind == CellKind.Missing ? 1 : 0;
        Words[slot] += kind == CellKind.Word ? 1 : 0;
        if (kind == CellKind.Word && Cells.NamesTotal(text))
        {
            Totals.Add(row);
        }

        if (kind != CellKind.Missing)
        {
            (BadCells ??= new BadCell?[Width])[slot] ??= new(
                source?.Origin ?? origin,
                source?.Line ?? Line(row),
                kind,
                Fields.Clean(text)
            );
        }

        return double.NaN;
    }

    /// <summary>Refuses a label that is a formula without a value.</summary>
    public void RequireValues(Func<int, string> nameOf)
    {
        for (int label = 0; label < Labels.Length; label++)
        {
            if (Labels[label].FormulaRow is { } row)
            {
                throw new BadCell(origin, Line(row), CellKind.Formula, "").Fault(nameOf(label));
            }
        }
    }

    /// <summary>Takes out the numbers that the user has declared to be codes for a missing value.</summary>
    public Chunk WithoutCodes()
    {
        foreach (double code in request.Missing.Numbers)
        {
            for (int at = 0; at < Rows * Width; at++)
            {
                if (Numbers[at] == code)
                {
                    Numbers[at] = double.NaN;
                    Missing[at % Width]++;
                }
            }
        }

        return this;
    }
}
