namespace CausalDantzig.Tables;

/// <summary>A column whose cells have a type: numbers, with NaN for a null, or text, with null for one.</summary>
internal sealed record TypedColumn(double[]? Numbers, Func<int, string?>? Describe = null)
{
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
        double[]?[] plain = Array.ConvertAll(request.Numbers, field => field < 0 ? null : columns[field]!.Numbers);
        for (int row = start; row < start + count; row++)
        {
            var numbers = AddRow(chunk, request, columns, row);
            for (int slot = 0; slot < numbers.Length; slot++)
            {
                numbers[slot] =
                    plain[slot] is { } values && double.IsFinite(values[row]) ? values[row]
                    : request.Numbers[slot] < 0 ? chunk.Interpret(slot, "")
                    : columns[request.Numbers[slot]]!.Value(row, chunk, slot);
            }
        }

        return chunk.WithoutCodes();
    }
}
