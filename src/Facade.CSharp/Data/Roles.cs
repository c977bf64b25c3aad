namespace CausalDantzig.CSharp;

/// <summary>What a study of named columns holds besides predictors and a target.</summary>
public sealed record ColumnRoles
{
    /// <summary>The names of the columns that are exogenous covariates, to be partialled out.</summary>
    public IReadOnlyList<string>? Controls { get; init; }

    /// <summary>Covariates that are text, by name, with a value for each row. They become dummies.</summary>
    public IReadOnlyDictionary<string, string[]>? TextControls { get; init; }

    /// <summary>Each row's cross-validation fold, if they are not to be dealt from a seed.</summary>
    public IReadOnlyList<int>? Folds { get; init; }

    /// <summary>Each row's cluster. Rows of one cluster need not be independent, nor in one environment.</summary>
    public IReadOnlyList<string>? Clusters { get; init; }

    /// <summary>The same by name, for one way or for two, such as firms and years.</summary>
    public IReadOnlyDictionary<string, string[]>? Clusterings { get; init; }

    /// <summary>The name of the column that says how much each row counts. A row whose weight is zero or NaN is dropped.</summary>
    public string? Weights { get; init; }

    /// <summary>Drop the rows with a NaN, or with a null or blank label, as a table's reader does. By default they are an error.</summary>
    public bool DropMissing { get; init; }
}

/// <summary>What a study of your own records holds besides predictors and a target. Each has a name, and a value in a record.</summary>
/// <typeparam name="T">The type of the records.</typeparam>
public sealed record RecordRoles<T>
{
    /// <summary>A record's environment. Give this or <see cref="Instruments"/>; with neither the study serves least squares.</summary>
    public Func<T, string?>? Environment { get; init; }

    /// <summary>Numbers that shift the predictors, in the place of environments.</summary>
    public IReadOnlyList<(string Name, Func<T, double?> Value)> Instruments { get; init; } = [];

    /// <summary>Exogenous covariates that are numbers.</summary>
    public IReadOnlyList<(string Name, Func<T, double?> Value)> Controls { get; init; } = [];

    /// <summary>Those that have levels.</summary>
    public IReadOnlyList<(string Name, Func<T, string?> Value)> TextControls { get; init; } = [];

    /// <summary>One or two ways in which the records are clustered.</summary>
    public IReadOnlyList<(string Name, Func<T, string?> Value)> Clusterings { get; init; } = [];

    /// <summary>How much a record counts. One whose weight is zero or null is dropped.</summary>
    public (string Name, Func<T, double?> Value)? Weights { get; init; }
}
