namespace CausalDantzig.Cli;

/// <summary>The options that say how tables are read, and what their columns are for.</summary>
internal static class DataFlags
{
    public static readonly Operand Files = new(
        "FILE",
        "Delimited text, .xlsx, .xls, Parquet, .h5ad or Cell Ranger's matrix; - is standard input.",
        isRepeated: true
    )
    {
        IsRequired = true,
    };
    public static readonly Word Target = new("--target", "COLUMN", "The variable whose causes are sought.")
    {
        IsRequired = true,
    };
    public static readonly Word Environment = new(
        "--env",
        "COLUMN",
        "The rows' environment labels. Without it, each file is an environment."
    );
    public static readonly NameList Instruments = new(
        "--instruments",
        "Numeric columns that shift the predictors, in the place of --env."
    );

    public static readonly Word Baseline = new(
        "--baseline",
        "LABEL",
        "The observational environment. Default: the first."
    );
    public static readonly NameList Predictors = new(
        "--predictors",
        "The possible causes. Default: every numeric column without another role."
    );
    public static readonly NameList Exclude = new("--exclude", "Columns to leave out.");
    public static readonly NameList Controls = new(
        "--controls",
        "Columns to hold fixed, which the environments do not affect. Text gives fixed effects."
    );
    public static readonly NameList ExcludeEnvironments = new("--exclude-env", "Environments to leave out.");
    public static readonly Word Cluster = new(
        "--cluster",
        "COLUMN|A,B",
        "Rows with one label are not independent, as those of one subject are not. Two columns cluster in two ways."
    );
    public static readonly Word Weights = new(
        "--weights",
        "COLUMN",
        "How much each row counts. A row of weight zero is dropped."
    );
    public static readonly Word FoldColumn = new("--fold-column", "COLUMN", "Take the folds from a column.");
    public static readonly Choice<Transform> Transform = new(
        "--transform",
        "log|log1p|asinh",
        "Applied to the target and the predictors."
    );
    public static readonly Flag ExactLabels = new(
        "--exact-labels",
        "Keep apart labels that differ only by case, and match a label only to the column that it equals."
    );
    public static readonly Word Sheet = new(
        "--sheet",
        "NAME|NUMBER",
        "A workbook's sheet. Default: the only one with data."
    );
    public static readonly Parsed<string> Delimiter = new(
        "--delimiter",
        "CHAR|tab|space",
        "What separates fields. Default: detected.",
        "one character, tab or space",
        text =>
            text switch
            {
                "tab" or "\\t" => "\t",
                "space" => " ",
                [_] => text,
                _ => null,
            }
    );
    public static readonly Parsed<string> Decimal = new(
        "--decimal",
        "point|comma",
        "The decimal mark. Default: detected.",
        "point or comma",
        text =>
            text.ToLowerInvariant() switch
            {
                "point" or "." => ".",
                "comma" or "," => ",",
                _ => null,
            }
    );
    public static readonly Word Encoding = new(
        "--encoding",
        "NAME",
        "The text encoding. Default: Unicode if it is, else windows-1252."
    );
    public static readonly NameList Categorical = new(
        "--categorical",
        "Controls whose values are levels, even if they look like numbers."
    );
    public static readonly NameList Missing = new(
        "--missing",
        "The codes for a missing value, in the place of the usual ones. An empty cell always is one.",
        mayBeEmpty: true
    );
    public static readonly Flag Summary = new(
        "--summary",
        "The files are the parts of a summary, and its buckets are the clusters."
    );
    public static readonly Flag Transpose = new(
        "--transpose",
        "The variables are in rows, and the samples in columns."
    );
    public static readonly Word Samples = new(
        "--samples",
        "FILE",
        "A sample sheet: its first column names the samples, and its other columns join the data."
    );
    public static readonly Word Layer = new("--layer", "NAME", "The AnnData layer to read, or raw. Default: X.");
    public static readonly Word GeneNames = new(
        "--gene-names",
        "COLUMN",
        "The column of an AnnData file's var that names the genes, or index."
    );
    public static readonly Flag Normalize = new(
        "--normalize",
        "Scale each row to the median total, before any --transform."
    );
    public static readonly Word KnockoutMap = new(
        "--knockout-map",
        "FILE",
        "A table of label and gene, with a row for each gene that a label hits. An empty gene marks a control."
    );
    public static readonly WholeNumber Threads = new(
        "--threads",
        "N",
        "The threads to use. Default: every core. No result depends on it.",
        least: 1
    );

    /// <summary>What nearly every fit is given.</summary>
    public static OptionGroup Question =>
        new(
            "The question",
            [Files, Target, Environment, Instruments, Predictors, Controls, Cluster, Weights, Transform]
        );

    public static Parameter[] Rarer =>
        [Exclude, ExcludeEnvironments, Baseline, Categorical, Normalize, KnockoutMap, ExactLabels];

    public static OptionGroup MoreRoles => new("Columns and environments", [.. Rarer, Summary]);

    public static OptionGroup Reading =>
        new(
            "Reading files",
            [Sheet, Delimiter, Decimal, Encoding, Missing, Transpose, Samples, Layer, GeneNames, Threads]
        );

    public static ReadOptions ReadOptions(Call call) =>
        new()
        {
            Sheet = Sheet.In(call),
            Delimiter = Delimiter.In(call)?[0],
            Decimal = Decimal.In(call) switch
            {
                null => null,
                "." => DecimalMark.Point,
                _ => DecimalMark.Comma,
            },
            Encoding = Encoding.In(call),
            Missing = Missing.In(call),
            Transpose = call.Has(Transpose),
            Samples = Inputs.Single(call, Samples),
            Layer = Layer.In(call),
            GeneNames = GeneNames.In(call),
            Threads = Threads.In(call),
        };

    public static TableRoles TableRoles(Call call) =>
        new()
        {
            Target = Target.In(call),
            Environment = Environment.In(call),
            Instruments =
                Instruments.In(call)
                ?? (FitFlags.Read(call, FitFlags.Named("--method")).Method == Method.Ols ? [] : null),
            Predictors = Predictors.In(call),
            Exclude = Exclude.In(call),
            Controls = Controls.In(call),
            Categorical = Categorical.In(call),
            Normalize = call.Has(Normalize),
            FoldColumn = FoldColumn.In(call),
            Cluster = Cluster.In(call),
            Weights = Weights.In(call),
            ExcludeEnvironments = ExcludeEnvironments.In(call),
            Transform = Transform.In(call),
            ExactLabels = call.Has(ExactLabels),
        };
}
