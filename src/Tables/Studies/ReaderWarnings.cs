namespace CausalDantzig.Tables;

/// <summary>The words of every warning about a table.</summary>
internal static class ReaderWarnings
{
    public static Warning RowsDropped(long count, string detail) =>
        new(
            "rows-dropped",
            $"{Messages.Integer(count)} row(s) with a missing value were dropped ({detail}). "
                + "If values are not missing at random this can bias the result. To keep the rows, leave the column out."
        );

    public static Warning ColumnsSkipped(string detail) =>
        new(
            "columns-skipped",
            $"Columns that cannot be predictors were skipped: {detail}. "
                + "Choose columns with `Predictors` or `Exclude`; a text column can be among the `Controls`."
        );

    public static Warning LabelsMerged(string column, string detail) =>
        new(
            "labels-merged",
            $"In column '{column}', labels that differ only by case were taken as one: {detail}. "
                + "To keep them apart, use `ExactLabels = true`."
        );
}
