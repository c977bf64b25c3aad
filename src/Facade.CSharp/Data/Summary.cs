namespace CausalDantzig.CSharp;

/// <summary>A database whose queries have been tested.</summary>
public enum SqlDialect
{
    /// <summary>PostgreSQL.</summary>
    Postgres,

    /// <summary>DuckDB.</summary>
    DuckDb,

    /// <summary>Spark SQL.</summary>
    Spark,
}

/// <summary>What goes into a summary, and how its rows are put into buckets.</summary>
public sealed record SummaryOptions
{
    /// <summary>The column of environment labels. Without it each table is an environment.</summary>
    public string? Environment { get; init; }

    /// <summary>By default every numeric column of a table without another role. A query needs them named.</summary>
    public IReadOnlyList<string>? Columns { get; init; }

    /// <summary>A table's columns to leave out.</summary>
    public IReadOnlyList<string>? Exclude { get; init; }

    /// <summary>The number of buckets; by default 100.</summary>
    public int? Buckets { get; init; }

    /// <summary>Instead, the column whose labels are the buckets.</summary>
    public string? BucketColumn { get; init; }

    /// <summary>The column whose equal labels must share a bucket, on every machine.</summary>
    public string? Cluster { get; init; }

    /// <summary>What is applied to every column but the controls.</summary>
    public Transform? Transform { get; init; }

    /// <summary>The columns that will be controls, which a transform leaves alone.</summary>
    public IReadOnlyList<string>? Controls { get; init; }

    internal Bucketing ToBucketing()
    {
        Interop.Require(
            BucketColumn is null || (Buckets, Cluster) is (null, null),
            "bucket-column",
            "cannot be used with `Buckets` or `Cluster`"
        );
        return BucketColumn is { } column ? Bucketing.NewByColumn(column)
            : Cluster is { } cluster ? Bucketing.NewByCluster(cluster, Buckets ?? Summary.UsualBuckets)
            : Bucketing.NewDealt(Buckets ?? Summary.UsualBuckets);
    }
}

/// <summary>
/// The count, means and covariances of each bucket of each environment. With the buckets as clusters, that is all that a
/// fit, its sets and its test need of the rows. It is no guarantee of privacy.
/// </summary>
public sealed class Summary
{
    /// <summary>The number of buckets unless another is asked for.</summary>
    public const int UsualBuckets = SummaryModule.UsualBuckets;

    internal Summary(Core.Summary inner) => Inner = inner;

    /// <summary>The columns, any of which can be the target, a predictor or a control.</summary>
    public IReadOnlyList<string> Columns => field ??= SummaryModule.columns(Inner).ToReadOnly();

    /// <summary>What was applied to every column but the controls.</summary>
    public Transform? Transform => (Transform?)Inner.Transformed?.Value.Tag;

    /// <summary>What was left out, and whether any bucket is so small that it shows its rows.</summary>
    public IReadOnlyList<Warning> Warnings => field ??= SummaryModule.warnings(Inner).ToWarnings();

    internal Core.Summary Inner { get; }

    /// <summary>Several parts as one, in any order.</summary>
    /// <exception cref="InvalidFileException">A part is given twice, or does not belong with the others.</exception>
    public static Summary Merge(params IEnumerable<Summary> parts) =>
        new(SummaryModule.merge(Guard.Items(parts).Select(part => part.Inner).ToFSharp()).OrThrow());

    /// <summary>One aggregate query whose result is the summary of a table in a database.</summary>
    public static string Sql(string table, SqlDialect dialect, SummaryOptions options)
    {
        Interop.Require(Guard.NotNull(options).Environment is not null, "env", "is needed for a query");
        var query = SummaryQueryModule.withBucketing(
            options.ToBucketing(),
            SummaryQueryModule.create(
                Guard.NotNull(table),
                Guard.Items(options.Columns ?? []).Union(Guard.Items(options.Controls ?? [])).ToFSharp(),
                options.Environment
            )
        );
        query = options.Transform is { } transform
            ? SummaryQueryModule.withTransform(transform.ToCore(), (options.Controls ?? []).ToFSharp(), query)
            : query;
        return SummaryQueryModule
            .toSql(
                dialect switch
                {
                    SqlDialect.Postgres => Core.SqlDialect.Postgres,
                    SqlDialect.Spark => Core.SqlDialect.Spark,
                    _ => Core.SqlDialect.DuckDb,
                },
                query
            )
            .OrThrow();
    }

    /// <summary>A study whose clusters are the buckets. By default the predictors are all the other columns that vary.</summary>
    public Study ToStudy(string target, IEnumerable<string>? predictors = null, IEnumerable<string>? controls = null) =>
        new Summary(SummaryModule.mergeSpellings(Inner)).ToStudyAsSpelled(target, predictors, controls);

    internal Study ToStudyAsSpelled(string target, IEnumerable<string>? predictors, IEnumerable<string>? controls) =>
        new(
            SummaryModule
                .toStudyAsSpelled(
                    Guard.NotNull(target),
                    Interop.SomeUnlessNull(predictors is null ? null : Guard.Items(predictors).ToFSharp()),
                    Guard.Items(controls ?? []).ToFSharp(),
                    Inner
                )
                .OrThrow()
        );

    /// <summary>The summary as CSV, with every number in full.</summary>
    public string ToCsv() => SummaryFile.toCsv(Inner);

    /// <summary>Writes the CSV, so that the file appears whole or not at all.</summary>
    public void Save(string path) => AtomicFile.WriteText(path, ToCsv());

    /// <summary>The names and the sizes.</summary>
    public override string ToString() => Inner.ToString();
}
