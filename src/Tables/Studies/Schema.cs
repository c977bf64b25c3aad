namespace CausalDantzig.Tables;

/// <summary>The columns of several tables, matched by name, in the order in which they are first met.</summary>
internal sealed class Schema
{
    private readonly ITable[] tables;

    // For each table, the column that each of its fields is, or −1 for a row index.
    private readonly int[][] columnOfField;
    private readonly HashSet<int> unnamed = [],
        annotations = [];

    public Schema(ITable[] tables)
    {
        this.tables = tables;
        columnOfField = new int[tables.Length][];
        List<string> names = [];
        for (int t = 0; t < tables.Length; t++)
        {
            string[] header = Checked(tables[t]);
            int[] columns = columnOfField[t] = Match(header, [.. names]);
            for (int field = 0; field < header.Length; field++)
            {
                if (columns[field] < 0 && !IsIndex(header[field], field))
                {
                    columns[field] = names.Count;
                    names.Add(header[field] == "" ? $"unnamed column {field + 1}" : header[field]);
                    _ = header[field] == "" && unnamed.Add(columns[field]);
                    _ =
                        (tables[t].IsAnnotation(field) || IsSavedIndex(header[field]))
                        && annotations.Add(columns[field]);
                }
            }
        }

        Names = [.. names];
    }

    public string[] Names { get; }

    public bool IsUnnamed(int column) => unnamed.Contains(column);

    public bool IsAnnotation(int column) => annotations.Contains(column);

    public bool IsCategorical(int column) =>
        tables
            .Where(
                (table, t) =>
                    (
                        columnOfField[t].ElementAtOrDefault(column) == column && column > 0
                            ? column
                            : Array.IndexOf(columnOfField[t], column)
                    )
                        is >= 0
                            and var field
                    && table.IsCategorical(field)
            )
            .Any();

    /// <summary>As pandas names an index that it has read back, wherever that now stands.</summary>
    public static bool IsSavedIndex(string name) =>
        name == "Unnamed: 0"
        || name.StartsWith("Unnamed: 0.", StringComparison.Ordinal)
        || name.StartsWith("Unnamed: 0_", StringComparison.Ordinal);

    public int[] Find(IEnumerable<string> names) => Library.Find("column", Names, names);

    /// <summary>Where a table has these columns; −1 where it has not.</summary>
    public int[] FieldsOf(int table, int[] columns)
    {
        var fields = new int[Names.Length];
        Array.Fill(fields, -1);
        for (int field = 0; field < columnOfField[table].Length; field++)
        {
            if (columnOfField[table][field] >= 0)
            {
                fields[columnOfField[table][field]] = field;
            }
        }

        return Array.ConvertAll(columns, column => fields[column]);
    }

    public void RequireEverywhere(int[] columns)
    {
        for (int t = 0; tables.Length > 1 && t < tables.Length; t++)
        {
            if (Array.IndexOf(FieldsOf(t, columns), -1) is >= 0 and var absent)
            {
                string name = Names[columns[absent]];
                string? slip = Library.SlipFor(tables[t].Header, name);
                string owner = tables[Array.FindIndex(columnOfField, fields => fields.Contains(columns[absent]))]
                    .Origin
                    .Name;
                throw tables[t]
                    .Origin.Fault(
                        $"it lacks this column, which {owner} has"
                            + (slip is null ? "; " : $" (its nearest is {Origin.Quote(slip)}); ")
                            + "rename it, or choose columns with `Predictors` or `Exclude`",
                        column: name
                    );
            }
        }
    }

    /// <summary>As R and pandas write a row index, and as they name one that they have read back.</summary>
    public static bool IsIndex(string name, int field) =>
        (field == 0 && name is "" or "Unnamed: 0" or "...1")
        || name.StartsWith("__index_level_", StringComparison.Ordinal);

    private static string[] Checked(ITable table)
    {
        if (table.Header.Length > Limits.Columns)
        {
            throw table.Origin.Fault($"it has more than {Limits.Columns} columns, which is the limit");
        }

        var seen = new HashSet<string>();
        return Array.FindIndex(table.Header, name => name != "" && !seen.Add(name)) is >= 0 and var second
            ? throw table.Origin.Fault(
                $"the name is repeated, in fields {Array.IndexOf(table.Header, table.Header[second]) + 1} and "
                    + $"{second + 1} of the header; rename one",
                table.HeaderLine,
                table.Header[second]
            )
            : table.Header;
    }

    /// <summary>Two names match if each is the other's only match, so that x and X in one table stay apart.</summary>
    private static int[] Match(string[] header, string[] known)
    {
        var columns = new int[header.Length];
        Array.Fill(columns, -1);
        if (known.Length > 0)
        {
            var (amongKnown, inHeader) = (Library.Locator(known), Library.Locator(header));
            for (int field = 0; field < header.Length; field++)
            {
                int column = amongKnown(header[field]);
                columns[field] = column >= 0 && inHeader(known[column]) == field ? column : -1;
            }
        }

        return columns;
    }
}
