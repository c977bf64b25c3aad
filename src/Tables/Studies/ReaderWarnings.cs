namespace CausalDantzig.Tables;

/// <summary>The words of every warning about a table.</summary>
internal static class ReaderWarnings
{
    public static Warning ColumnsSkipped(string detail) =>
        new(
            "columns-skipped",
            $"Columns that cannot be predictors were skipped: {detail}. "
                + "Choose columns with `Predictors` or `Exclude`; a text column can be among the `Controls`."
        );

    public static Warning TextSkipped(string detail) =>
        new("columns-skipped", $"A summary holds only numbers, so these columns were skipped: {detail}.");

    public static Warning LabelsTakenAsOne(string column, Dictionary<string, string> merged) =>
        new(
            "labels-merged",
            $"In column '{column}', labels that differ only by case were taken as one: {Messages.List(merged.Select(pair => $"'{pair.Key}' with '{pair.Value}'"))}."
        );

    public static Warning LabelsAlike(string column, string first, string second) =>
        new(
            "labels-alike",
            $"In column '{column}', the labels '{first}' and '{second}' are one number, but were kept apart. If they mean the same, write them alike."
        );

    public static Warning NumericControl(string column, string values, IEnumerable<string> categorical) =>
        new(
            "numeric-control",
            $"The control '{column}' has only the values {values}, and entered as one slope. If they are codes for groups, try `Categorical = {Messages.AsOption([.. categorical, column])}`."
        );

    public static Warning SuspectCodes(string places, string code) =>
        new(
            "suspect-values",
            $"These lie far outside their columns, and look like codes for a missing value: {places}. If they are, name every such code, as in `Missing = {Messages.AsOption([code, "NA"])}`."
        );

    public static Warning Totals(string places) =>
        new(
            "suspect-values",
            $"A row looks like a total of the others ({places}), and was fitted as an observation. If it is one, delete it."
        );

    public static Warning RowCounters(List<string> columns, IEnumerable<string> excluded) =>
        new(
            "row-counter",
            $"{Messages.List(columns)} only counts the rows, and was taken for a predictor. Try `Exclude = {Messages.AsOption([.. excluded, .. columns])}`."
        );

    public static Warning OptionIgnored(string option, string reason) =>
        new("option-ignored", $"`{option}` has no effect here, since {reason}.");

    public static Warning LabelsMerged(string column, Dictionary<string, string> merged) =>
        new(
            "labels-merged",
            LabelsTakenAsOne(column, merged).Message + " To keep them apart, use `ExactLabels = true`."
        );
}
