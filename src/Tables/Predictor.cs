namespace CausalDantzig.Tables;

/// <summary>Applies a model to the rows of a table, a chunk at a time.</summary>
internal static class Predictor
{
    public static Predictions Read(CSharp.Model model, TableSource source, bool residuals, Reading reading)
    {
        string[] transformed = [.. model.Inputs, .. residuals ? [model.Target] : Array.Empty<string>()];
        string[] numbers =
        [
            .. transformed,
            .. model.Normalization?.Columns.Except(transformed) ?? [],
            .. model.Controls.Where(control => control.Levels.Count == 0).Select(control => control.Name),
        ];
        var texts = model.Controls.Where(control => control.Levels.Count > 0).ToArray();
        string[] labels = [.. texts.Select(control => control.Name)];
        var table = source.Open(reading with { Expected = [.. numbers, .. labels] });
        var schema = new Schema([table]);
        var locate = Library.Locator(schema.Names);
        if (numbers.Concat(labels).FirstOrDefault(name => locate(name) < 0) is { } absent)
        {
            TransposedTable.Recognise(table, absent, reading);
            throw table.Origin.Fault(
                Library.SlipFor(schema.Names, absent, model) is { } slip
                    ? $"it lacks this column, which the model needs. If {Origin.Quote(slip)} is the same, rename it"
                    : $"it lacks this column. The model needs {Messages.List(model.Columns)}",
                column: absent
            );
        }

        var request = new Request(
            schema.FieldsOf(0, schema.Find(numbers)),
            schema.FieldsOf(0, schema.Find(labels)),
            KeepsEmptyRows: true
        )
        {
            Missing = MissingCodes.Of(reading.Options),
        };

        List<double> values = [],
            errors = [];
        int emptyTail = 0;
        foreach (var chunk in reading.InOrder(table.Chunks(request)))
        {
            chunk.RequireValues(label => labels[label]);

            // The unnamed column gives the number of rows even to a model that reads none.
            var columns = numbers
                .Select(
                    (name, slot) =>
                        KeyValuePair.Create(
                            name,
                            Numbers(chunk, slot, name, slot < transformed.Length ? model.Transform : null)
                        )
                )
                .Prepend(new("", new double[chunk.Rows]))
                .ToArray();
            var categories = texts
                .Select((control, k) => KeyValuePair.Create(control.Name, Categories(chunk, chunk.Labels[k], control)))
                .ToArray();
            values.AddRange(model.Predict(columns, categories));
            errors.AddRange(residuals ? model.Residuals(columns, categories) : []);
            emptyTail = chunk.EmptyTail + (chunk.EmptyTail == chunk.Rows ? emptyTail : 0);
            reading.Report(chunk.Fraction);
        }

        // Empty rows keep their place among the others, but those that only pad the table's end do not count.
        return new(values[..^emptyTail].AsReadOnly(), residuals ? errors[..^emptyTail].AsReadOnly() : null);
    }

    private static double[] Numbers(Chunk chunk, int slot, string name, CSharp.Transform? transform)
    {
        var values = chunk.BadCells?[slot] is { } bad ? throw bad.Fault(name) : new double[chunk.Rows];
        for (int row = 0; row < values.Length; row++)
        {
            values[row] = chunk.Numbers[(row * chunk.Width) + slot];
        }

        // The model would refuse such a value too, but without its line. Every transform takes 1.
        return
            transform is { } applied
            && Library.Transform(applied, 1, 1, Array.ConvertAll(values, value => double.IsNaN(value) ? 1 : value))
                is var (cell, _)
            ? throw chunk.Origin.Fault(
                $"{Messages.Digits(6, values[cell])} is outside the domain of the model's transform, {applied.ToString().ToLowerInvariant()}",
                chunk.Line(cell),
                name
            )
            : values;
    }

    private static string?[] Categories(Chunk chunk, LabelColumn column, CSharp.ControlEffect control)
    {
        var locate = Library.LevelLocator([.. control.Levels]);
        return column.Names.FindIndex(name => locate(name) < 0) is >= 0 and var unseen
            ? throw chunk.Origin.Fault(
                $"the model has not seen the level {Origin.Quote(column.Names[unseen])}, "
                    + $"only {Messages.List(control.Levels)}",
                chunk.Line(Array.IndexOf(column.Codes, unseen)),
                control.Name
            )
            : [.. column.Codes.Take(chunk.Rows).Select(code => code < 0 ? null : column.Names[code])];
    }
}
