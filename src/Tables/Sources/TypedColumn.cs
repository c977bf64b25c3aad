namespace CausalDantzig.Tables;

/// <summary>A column whose cells have a type: numbers, with NaN for a null, or text, with null for one.</summary>
internal sealed record TypedColumn(double[]? Numbers, Func<int, string?>? Describe = null)
{
    // So many rows stay in the cache while their columns are copied one by one.
    private const int RowsPerTile = 128;

    /// <summary>For what can never be a number, and so need not be read as one.</summary>
    public static TypedColumn Opaque { get; } = new(null, _ => "(not a number)");

    /// <summary>Whether the numbers are in an array of the shared pool.</summary>
    public bool IsRented { get; init; }

    public static TypedColumn OfText(string?[] values) => new(null, row => values[row]);

    public string? Text(int row) => Describe is null ? TypedRows.Text(Numbers![row]) : Describe(row);

    public double Value(int row, Chunk chunk, int slot) =>
        Numbers is null ? chunk.Interpret(slot, Text(row))
        : double.IsFinite(Numbers[row]) ? Numbers[row]
        : chunk.Interpret(slot, TypedRows.Text(Numbers[row]));

    /// <summary>Adds a row of the request's columns, which are given by field, unless it is to be skipped.</summary>
    public static Span<double> AddRow(Chunk chunk, Request request, TypedColumn?[] columns, int row)
    {
        string? Label(int field) => field < 0 ? null : columns[field]!.Text(row);
        if (request.Skips?.Invoke(Label(request.Labels[^1]) ?? "") == true)
        {
            return [];
        }

        var numbers = chunk.AddRow(row);
        for (int k = 0; k < request.Labels.Length; k++)
        {
            chunk.Labels[k].Set(chunk.Rows - 1, Label(request.Labels[k]));
        }

        return numbers;
    }

    public static Chunk Fill(Chunk chunk, Request request, TypedColumn?[] columns, int start, int count)
    {
        double[]?[] plain = Array.ConvertAll(
            request.Numbers,
            field => field < 0 || request.Skips is not null ? null : columns[field]!.Numbers
        );
        List<int> uncopied = [];
        for (int top = start; top < start + count; top += RowsPerTile)
        {
            int rows = Math.Min(RowsPerTile, start + count - top);
            uncopied.Clear();
            for (int slot = 0; slot < plain.Length; slot++)
            {
                if (plain[slot] is not { } values || !TryCopy(values.AsSpan(top, rows), chunk, slot))
                {
                    uncopied.Add(slot);
                }
            }

            for (int row = top; row < top + rows; row++)
            {
                var numbers = AddRow(chunk, request, columns, row);
                for (int k = 0; k < uncopied.Count && !numbers.IsEmpty; k++)
                {
                    int slot = uncopied[k];
                    numbers[slot] =
                        request.Numbers[slot] < 0
                            ? chunk.Interpret(slot, "")
                            : columns[request.Numbers[slot]]!.Value(row, chunk, slot);
                }
            }
        }

        return chunk.WithoutCodes();
    }

    /// <summary>Copies values into the rows that a chunk is about to get, unless one is not finite.</summary>
    private static bool TryCopy(ReadOnlySpan<double> values, Chunk chunk, int slot)
    {
        var (numbers, width, at) = (chunk.Numbers, chunk.Width, (chunk.Rows * chunk.Width) + slot);
        foreach (double value in values)
        {
            if (!double.IsFinite(value))
            {
                return false;
            }

            (numbers[at], at) = (value, at + width);
        }

        return true;
    }
}
