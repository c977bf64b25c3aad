namespace CausalDantzig.Tables;

/// <summary>The first pass over the rows, which finds what each column holds.</summary>
internal sealed class Survey
{
    // A column is text if, in every table, it has at least this many words for each number.
    private const int WordsPerNumber = 4;

    private readonly ColumnPlan plan;
    private readonly Column[] columns;
    private int currentTable;

    public Survey(ColumnPlan plan, int tables)
    {
        this.plan = plan;
        columns = Array.ConvertAll(plan.Numbers, _ => new Column());
        Levels = new Levels[plan.Labels.Length];
        for (int label = 0; label < Levels.Length; label++)
        {
            Levels[label] = new(
                plan.Roles.ExactLabels,
                label == plan.EnvironmentLabel ? Limits.Environments
                    : plan.ClusterLabels.Contains(label) ? int.MaxValue
                    : label == plan.FoldLabel ? Limits.Folds
                    : Limits.Levels
            );
        }

        Suspects = new(plan);
        WholeValues = [.. plan.ControlSlots.Select(slot => slot < 0 ? null : new WholeValues(slot))];
        Weights = plan.WeightSlot is { } weights ? new(weights, plan.NumberName(weights)) : null;
        Rows = new long[plan.EnvironmentLabel is null ? tables : 16];
        MissingLabels = new long[Levels.Length];
    }

    public Levels[] Levels { get; }

    /// <summary>Each environment's rows, complete or not.</summary>
    public long[] Rows { get; private set; }

    public long[] MissingLabels { get; }

    public Suspects Suspects { get; }

    /// <summary>One for each control that is read as a number.</summary>
    public WholeValues?[] WholeValues { get; }

    public WeightRange? Weights { get; }

    /// <summary>A word that was taken for a missing environment.</summary>
    public string? MissingEnvironment { get; private set; }

    public long Missing(int slot) => columns[slot].Missing;

    public bool IsText(int slot) => columns[slot].Words > 0 && !columns[slot].IsNumeric;

    public void Add(int table, Chunk chunk, Profile profile)
    {
        if (table != currentTable)
        {
            EndTable();
            currentTable = table;
        }

        for (int slot = 0; slot < columns.Length; slot++)
        {
            var column = columns[slot];
            column.Missing += chunk.Missing[slot];
            column.Words += chunk.Words[slot];
            column.Balance +=
                ((long)WordsPerNumber * (chunk.Rows - chunk.Missing[slot] - chunk.Words[slot])) - chunk.Words[slot];
            column.Bad ??= chunk.BadCells?[slot];
            if (column.Bad is { } bad && slot >= plan.FirstNamed && slot < plan.FirstControl)
            {
                throw bad.Fault(plan.NumberName(slot));
            }
        }

        chunk.RequireValues(plan.LabelName);
        Weights?.Add(chunk);
        Suspects.Add(chunk, profile);
        Array.ForEach(WholeValues, control => control?.Add(chunk));
        AddLabels(table, chunk);
    }

    public void EndTable()
    {
        Suspects.EndTable();
        foreach (var column in columns)
        {
            (column.IsNumeric, column.Balance) = (column.IsNumeric || column.Balance > 0, 0);
        }
    }

    /// <summary>
    /// Why a column cannot be a predictor, or null if it can. A numeric one with a bad cell is refused.
    /// </summary>
    public string? Flaw(int slot)
    {
        var column = columns[slot];
        return IsText(slot) ? "text"
            : column.Bad is { } bad && !plan.Schema.IsUnnamed(plan.Numbers[slot])
                ? throw bad.Fault(plan.NumberName(slot))
            : Suspects.IsEmpty(slot) ? "empty"
            : plan.Schema.IsUnnamed(plan.Numbers[slot]) ? "no name"
            : Suspects.Varies(slot) ? null
            : "constant";
    }

    private void AddLabels(int table, Chunk chunk)
    {
        for (int label = 0; label < Levels.Length; label++)
        {
            chunk.Labels[label].Places = Levels[label].AddAll(chunk.Labels[label]);
            MissingLabels[label] += chunk.Labels[label].Codes.AsSpan(0, chunk.Rows).Count(-1);
            if (Levels[label].IsOverLimit && label >= plan.FirstOtherLabel)
            {
                throw chunk.Origin.Fault(
                    label == plan.FoldLabel
                        ? $"it has more than {Limits.Folds} folds, which is the limit"
                        : $"it has more than {Limits.Environments} different labels, which is the limit; "
                            + "choose another `Environment`",
                    column: plan.LabelName(label)
                );
            }
        }

        if (plan.EnvironmentLabel is not { } environment)
        {
            Rows[table] += chunk.Rows;
            return;
        }

        MissingEnvironment ??= chunk.Labels[environment].MissingWord;
        long[] rows = Rows;
        Array.Resize(ref rows, Math.Max(rows.Length, Levels[environment].Names.Count));
        int[] places = Levels[environment].Translate(chunk.Labels[environment]);
        foreach (int code in chunk.Labels[environment].Codes.AsSpan(0, chunk.Rows))
        {
            if (code >= 0)
            {
                rows[places[code]]++;
            }
        }

        Rows = rows;
    }

    private sealed class Column
    {
        public long Missing { get; set; }

        public long Words { get; set; }

        /// <summary>Above zero if the current table has enough numbers for its words to be strays.</summary>
        public long Balance { get; set; }

        public bool IsNumeric { get; set; }

        public BadCell? Bad { get; set; }
    }
}
