namespace CausalDantzig.Tables;

/// <summary>Joins a sheet that describes the samples, by whichever of its columns names them as the table's first does.</summary>
internal static class SampleSheet
{
    public static ITable Join(ITable table, ITable sheet, Reading reading)
    {
        int[] fields =
        [
            .. Enumerable.Range(0, sheet.Header.Length).Where(field => field == 0 || sheet.Header[field] != ""),
        ];
        Chunk[] chunks = [.. reading.InOrder(sheet.Chunks(new Request(fields, fields) { Missing = new([]) }))];
        Array.ForEach(chunks, chunk => chunk.RequireValues(slot => sheet.Header[fields[slot]]));
        int key = KeyOf(table, sheet, chunks, fields.Length);
        int[] others =
        [
            .. Enumerable
                .Range(0, fields.Length)
                .Where(slot =>
                    slot != key
                    && !Schema.IsIndex(sheet.Header[fields[slot]], fields[slot])
                    && !Schema.IsSavedIndex(sheet.Header[fields[slot]])
                ),
        ];
        var style = NumberStyle.Given(reading.Options) ?? new('.', IsCertain: false);
        Dictionary<string, JoinedRow> samples = [];
        foreach (var chunk in chunks)
        {
            for (int next = 0; next < chunk.Rows; next++)
            {
                int row = next;

                // The sheet has its own decimal mark, so its numbers are passed on as numbers.
                string? Number(int slot) =>
                    chunk.Numbers[(row * chunk.Width) + slot] is var value && double.IsFinite(value)
                        ? TypedRows.Text(value)
                        : chunk.Labels[slot][row];
                var cells = new JoinedRow(
                    Array.ConvertAll(others, slot => chunk.Labels[slot][row]),
                    Array.ConvertAll(others, Number),
                    new(chunk.Origin, chunk.Line(row), style)
                );
                if (chunk.Labels[key][row] is { } name && !samples.TryAdd(name, cells))
                {
                    throw sheet.Origin.Fault($"the sample {Origin.Quote(name)} is listed twice", chunk.Line(row));
                }
            }
        }

        string[] names = Array.ConvertAll(others, slot => sheet.Header[fields[slot]]);
        return names.Intersect(table.Header).FirstOrDefault() is { } shared
                ? throw sheet.Origin.Fault($"{table.Origin.Name} has this column too; rename one", column: shared)
            : names.CountBy(name => name).FirstOrDefault(name => name.Value > 1).Key is { } repeated
                ? throw sheet.Origin.Fault("the name is repeated; rename one", sheet.HeaderLine, repeated)
            : new JoinedTable(
                table,
                keyField: 0,
                names,
                samples.GetValueOrDefault,
                areAnnotations: table is MatrixTable
            )
            {
                Categorical = Array.ConvertAll(others, slot => sheet.IsCategorical(fields[slot])),
            };
    }

    /// <summary>The column that names the most samples, and of several such the first that is no row index.</summary>
    private static int KeyOf(ITable table, ITable sheet, Chunk[] chunks, int width)
    {
        var names = Enumerable
            .Range(0, width)
            .Select(slot => chunks.SelectMany(chunk => chunk.Labels[slot].Names).ToHashSet())
            .ToArray();
        var matches = new long[width];
        var keys = table.Chunks(new Request([], [0])).SelectMany(read => read().Labels[0].Names);
        foreach (string key in keys.Distinct())
        {
            for (int slot = 0; slot < width; slot++)
            {
                matches[slot] += names[slot].Contains(key) ? 1 : 0;
            }
        }

        int first = Schema.IsIndex(sheet.Header[0], 0) && matches.Skip(1).Contains(matches.Max()) ? 1 : 0;
        return matches.Max() > 0
            ? Array.IndexOf(matches, matches.Max(), first)
            : throw sheet.Origin.Fault(
                $"its first column ({Messages.List(names[0].Take(3))}) names none of the samples in {table.Origin.Name} ({Messages.List(keys.Take(3))}), nor does any other"
            );
    }
}
