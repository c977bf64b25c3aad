namespace CausalDantzig.Tables;

/// <summary>The words of every warning about a table.</summary>
internal static class ReaderWarnings
{
    public static Warning ColumnsSkipped(string detail) =>
        new(
            WarningCode.ColumnsSkipped,
            $"Columns that cannot be predictors were skipped: {detail}. "
                + "Choose columns with `Predictors` or `Exclude`; a text column can be among the `Controls`."
        );

    public static Warning TextSkipped(string detail) =>
        new(WarningCode.ColumnsSkipped, $"A summary holds only numbers, so these columns were skipped: {detail}.");

    public static Warning LabelsTakenAsOne(string column, Dictionary<string, string> merged) =>
        new(
            WarningCode.LabelsMerged,
            $"In column '{column}', labels that differ only by case or by the kind of space were taken as one: {Messages.List(merged.Select(pair => $"'{pair.Key}' with '{pair.Value}'"))}."
        );

    public static Warning LabelsAlike(string column, string first, string second) =>
        new(
            WarningCode.LabelsAlike,
            $"In column '{column}', the labels '{first}' and '{second}' look alike, but were kept apart. If they mean the same, write them alike."
        );

    public static Warning NumericControl(string column, string values, IEnumerable<string> categorical) =>
        new(
            WarningCode.NumericControl,
            $"The control '{column}' looks like codes for groups ({values}), but entered as one slope. If it is, try `Categorical = {Messages.AsOption([.. categorical, column])}`."
        );

    public static Warning CategoricalAsNumbers(string[] columns) =>
        new(
            WarningCode.NumericControl,
            $"The file says that the values of {Messages.List(columns)} are categories, but they entered as numbers. If they are codes for groups, give them among the `Controls`."
        );

    public static Warning CategoricalInSummary(string[] columns) =>
        new(
            WarningCode.NumericControl,
            $"The file says that the values of {Messages.List(columns)} are categories, but a summary holds them as numbers. Leave them out, or turn them into columns of 0 and 1."
        );

    public static Warning BucketsApart(string column, string first, string second) =>
        new(
            WarningCode.LabelsAlike,
            $"In column '{column}', the label '{first}' falls in another bucket than '{second}' does, in this part or in another. If they are one cluster, write them alike in every part."
        );

    public static Warning HiddenColumn(string column) =>
        new(
            WarningCode.HiddenColumn,
            $"The column '{column}' is hidden in the workbook, and was taken for a predictor. To leave it out, name it in `Exclude`."
        );

    public static Warning AnnotationRenamed(string gene, string name) =>
        new(
            WarningCode.ColumnRenamed,
            $"'{gene}' names both a gene and a column of obs, and was taken for the gene. The other is called '{name}'."
        );

    public static Warning AlreadyTransformed(string table, string reason) =>
        new(
            WarningCode.AlreadyTransformed,
            $"{table} seems to be normalised or logged already, since {reason}. Read it without `Normalize` and `Transform`, or choose its counts with `Layer`."
        );

    public static Warning SuspectCodes(string places, string code) =>
        new(
            WarningCode.SuspectValues,
            $"These lie far outside their columns, and look like codes for a missing value: {places}. If they are, name every such code, as in `Missing = {Messages.AsOption([code, "NA"])}`."
        );

    public static Warning Totals(string places) =>
        new(
            WarningCode.SuspectValues,
            $"A row looks like a total of the others ({places}), and was fitted as an observation. If it is one, delete it."
        );

    public static Warning RowCounters(List<string> columns, IEnumerable<string> excluded) =>
        new(
            WarningCode.RowCounter,
            $"{Messages.List(columns)} only counts the rows, and was taken for a predictor. Try `Exclude = {Messages.AsOption([.. excluded, .. columns])}`."
        );

    public static Warning OptionIgnored(string option, string reason) =>
        new(WarningCode.OptionIgnored, $"`{option}` has no effect here, since {reason}.");

    public static Warning LabelsMerged(string column, Dictionary<string, string> merged) =>
        new(
            WarningCode.LabelsMerged,
            LabelsTakenAsOne(column, merged).Message + " To keep them apart, use `ExactLabels = true`."
        );
}
