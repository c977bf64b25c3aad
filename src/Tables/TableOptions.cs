namespace CausalDantzig.Tables;

/// <summary>The character between a number's whole part and its fraction.</summary>
public enum DecimalMark
{
    /// <summary>As in 1,234.5.</summary>
    Point,

    /// <summary>As in 1.234,5.</summary>
    Comma,
}

/// <summary>How a table is read. Ordinary files need none of this; each setting settles one ambiguity.</summary>
public sealed record ReadOptions
{
    /// <summary>A workbook's sheet, by name or by number from 1. By default the only one that is not empty.</summary>
    public string? Sheet { get; init; }

    /// <summary>
    /// The character between fields; a space stands for any run of spaces and tabs. By default it is detected.
    /// </summary>
    public char? Delimiter { get; init; }

    /// <summary>By default it is detected, and a file that leaves it in doubt is refused.</summary>
    public DecimalMark? Decimal { get; init; }

    /// <summary>The name of a text encoding. By default Unicode is detected, and other text is Windows-1252.</summary>
    public string? Encoding { get; init; }

    /// <summary>
    /// The bytes of rows that are kept in memory. A larger table is read from disk for each pass of a fit.
    /// </summary>
    public long MemoryBudget { get; init; } = 200_000_000;

    /// <summary>
    /// Whether a table of 1,000 columns or more may go beyond that budget, as long as its rows take less room than their
    /// moments would. Turn it off for total effects, which need neither.
    /// </summary>
    public bool KeepWideRows { get; init; } = true;

    /// <summary>The codes for a missing value, in the place of the usual ones. An empty cell always is one.</summary>
    public IReadOnlyList<string>? Missing { get; init; }

    /// <summary>The variables are in rows, and the samples in columns.</summary>
    public bool Transpose { get; init; }

    /// <summary>A sample sheet. One of its columns names the samples, and its other columns join the data.</summary>
    [System.Text.Json.Serialization.JsonIgnore]
    public TableSource? Samples { get; init; }

    /// <summary>The layer of an AnnData file to read in the place of X. "raw" is its raw matrix, if no layer has that name.</summary>
    public string? Layer { get; init; }

    /// <summary>
    /// The column of an AnnData file's var that names the genes, or "index". By default it is the index, unless the names
    /// and labels in use are found only among its gene symbols.
    /// </summary>
    public string? GeneNames { get; init; }

    /// <summary>By default every core. No result depends on it.</summary>
    public int? Threads { get; init; }

    /// <summary>Less text is not worth compiling the quick reader for.</summary>
    internal int LeastQuickBytes { get; init; } = 200_000;
}

/// <summary>
/// What each column of a table is for. Names match whatever their case and padding, if that is unambiguous.
/// </summary>
public sealed record TableRoles
{
    /// <summary>The variable whose causes are sought. Without it the study is one for a screen.</summary>
    public string? Target { get; init; }

    /// <summary>The column of environment labels. Without it each source is an environment.</summary>
    public string? Environment { get; init; }

    /// <summary>
    /// Numeric columns that shift the predictors, in the place of <see cref="Environment"/>. An empty list reads a table
    /// that has neither, for least squares.
    /// </summary>
    public IReadOnlyList<string>? Instruments { get; init; }

    /// <summary>By default every numeric column without another role, in the table's order.</summary>
    public IReadOnlyList<string>? Predictors { get; init; }

    /// <summary>Columns to leave out.</summary>
    public IReadOnlyList<string>? Exclude { get; init; }

    /// <summary>Exogenous covariates, to be partialled out. Text ones become dummies.</summary>
    public IReadOnlyList<string>? Controls { get; init; }

    /// <summary>Controls whose values are levels, even if they look like numbers.</summary>
    public IReadOnlyList<string>? Categorical { get; init; }

    /// <summary>Scale each row's counts to the median total, before any transform.</summary>
    public bool Normalize { get; init; }

    /// <summary>The column of cross-validation folds.</summary>
    public string? FoldColumn { get; init; }

    /// <summary>
    /// The column whose equal labels mark rows that are not independent, such as those of one subject. "firm,year" clusters
    /// in two ways, unless one column has that whole name.
    /// </summary>
    public string? Cluster { get; init; }

    /// <summary>The column that says how much each row counts. A row whose weight is zero or missing is dropped.</summary>
    public string? Weights { get; init; }

    /// <summary>Environments whose rows are left out unread.</summary>
    public IReadOnlyList<string>? ExcludeEnvironments { get; init; }

    /// <summary>What is applied to the target and the predictors.</summary>
    public CSharp.Transform? Transform { get; init; }

    /// <summary>
    /// Keep apart labels that differ only by case, as genotypes do. By default they are merged, with a warning.
    /// A label then also names only the column that it equals.
    /// </summary>
    public bool ExactLabels { get; init; }
}
