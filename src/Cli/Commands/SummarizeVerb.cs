namespace CausalDantzig.Cli;

internal sealed class SummarizeVerb()
    : Verb(
        "summarize",
        "Write the moments of buckets of the rows, which --summary takes in their place, or the query that gives them.",
        [
            new(
                "The summary",
                [
                    Files,
                    DataFlags.Environment,
                    Columns,
                    DataFlags.Exclude,
                    DataFlags.Transform,
                    Controls,
                    OutputFlags.Output,
                ]
            ),
            new("Buckets", [Buckets, BucketColumn, Cluster]),
            new("A query in the place of files", [Sql, Dialect]),
            DataFlags.Reading,
        ]
    )
{
    private static readonly Word Cluster = new(
        "--cluster",
        "COLUMN",
        "Rows with one label are not independent, and stay in one bucket."
    );
    private static readonly Operand Files = new(
        DataFlags.Files.Name,
        "The tables, unless --sql is given.",
        isRepeated: true
    );
    private static readonly NameList Columns = new("--columns", "Default: every numeric column without another role.");
    private static readonly NameList Controls = new(
        "--controls",
        "The columns that will be controls, which --transform leaves alone."
    );
    private static readonly WholeNumber Buckets = new(
        "--buckets",
        "N",
        $"Default: {Summary.UsualBuckets}, or fewer where they would hold under 20 rows."
    );
    private static readonly Word BucketColumn = new("--bucket-column", "COLUMN", "Take the buckets from a column.");
    private static readonly Word Sql = new(
        "--sql",
        "TABLE",
        "Print the query that summarises this table of a database."
    );
    private static readonly Choice<SqlDialect> Dialect = new(
        "--dialect",
        "postgres|duckdb|spark",
        "The engine of --sql."
    );

    public override void Run(Call call)
    {
        var options = new SummaryOptions
        {
            Environment = DataFlags.Environment.In(call),
            Columns = Columns.In(call),
            Exclude = DataFlags.Exclude.In(call),
            Buckets = Buckets.In(call),
            BucketColumn = BucketColumn.In(call),
            Cluster = Cluster.In(call),
            Transform = DataFlags.Transform.In(call),
            Controls = Controls.In(call),
        };
        call.RequireAny(Sql, Dialect);
        call.RequireAny(Sql, Columns);
        call.RequireAny(Dialect, Sql);
        call.Forbid(Sql, [DataFlags.Exclude, .. DataFlags.Reading.Parameters]);
        if (call.Has(Sql) == call.Tokens(Files) is [_, ..])
        {
            throw new UsageException("summarize takes either files or --sql.");
        }

        var outputs = new Outputs(call, Inputs.Of(call));
        if (Sql.In(call) is { } table)
        {
            outputs.Write(OutputFlags.Output, Summary.Sql(table, Dialect.In(call)!.Value, options));
            return;
        }

        var summary = Table.Summarize(Inputs.Tables(call), options, DataFlags.ReadOptions(call), call.Terminal);
        outputs.Write(OutputFlags.Output, summary.ToCsv());
        call.Terminal.Warn(summary.Warnings);
    }
}
