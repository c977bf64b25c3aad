namespace CausalDantzig.Cli;

/// <summary>The options of a table for a paper.</summary>
internal static class TableFlags
{
    private static readonly Flag Stars = new("--stars", "Stars for p-values below 0.1, 0.05 and 0.01.");
    private static readonly WholeNumber Digits = new(
        "--digits",
        "N",
        "Digits after the decimal point. Default: four significant ones.",
        least: 0,
        most: 15
    );
    private static readonly NameList Labels = new("--labels", "Labels for variables, as in educ=Schooling,lwage=Wage.");
    private static readonly NameList ColumnLabels = new("--column-labels", "A heading for each column.");

    public static Parameter[] All => [Stars, Digits, Labels, ColumnLabels];

    public static OptionGroup Group => new("A table for a paper, in Markdown or LaTeX", All);

    public static TableLayout Layout(Call call)
    {
        Dictionary<string, string> labels = [];
        foreach (string pair in Labels.In(call) ?? [])
        {
            if (pair.Split('=', 2) is not [var name, var label] || !labels.TryAdd(name, label))
            {
                throw new UsageException(
                    $"{Labels.Name} takes NAME=LABEL, once for a name, and not '{pair}'. A pair that holds a comma goes in double quotes."
                );
            }
        }

        return new()
        {
            Stars = call.Has(Stars),
            Digits = Digits.In(call),
            Labels = labels,
            ColumnLabels = ColumnLabels.In(call),
        };
    }
}
