namespace CausalDantzig.Tables;

/// <summary>
/// The columns to read for a study. Which candidates become predictors is known only once every row has been seen.
/// </summary>
internal sealed class ColumnPlan
{
    private readonly MissingCodes missing;
    private readonly SpareArrays spares = new();
    private readonly int[] categorical;

    public ColumnPlan(Schema schema, TableRoles roles, MissingCodes missing)
    {
        this.missing = missing;
        var taken = new string?[schema.Names.Length];
        int[] Claim(string option, IEnumerable<string>? names)
        {
            int[] columns = names is null ? [] : schema.Find(CSharp.Guard.Items(names));
            foreach (int column in columns)
            {
                taken[column] = taken[column] is not { } earlier
                    ? option
                    : throw CSharp.CausalDantzigException.From(
                        FitError.NewInvalidOption(
                            option,
                            "names "
                                + $"'{schema.Names[column]}'{(earlier == option ? " twice" : $", which has another role ({earlier})")}; a column can have only one role"
                        )
                    );
            }

            return columns;
        }

        int[] target = Claim("target", roles.Target is null ? null : [roles.Target]);
        int[] fold = Claim("fold-column", roles.FoldColumn is null ? null : [roles.FoldColumn]);
        // Instruments are read as the first of the controls.
        int[] instruments = Claim("instruments", roles.Instruments);
        int[] controls = [.. instruments, .. Claim("controls", roles.Controls)],
            candidates = Claim("predictors", roles.Predictors);
        Claim("exclude", roles.Exclude);
        categorical = schema.Find(CSharp.Guard.Items(roles.Categorical ?? []));
        if (categorical.Length > 0)
        {
            controls =
            [
                .. controls,
                .. Claim("categorical", categorical.Except(controls).Select(column => schema.Names[column])),
            ];
        }

        // The environments can be a control too, which leaves their spreads to compare.
        int[] environment = roles.Environment is null ? [] : schema.Find([roles.Environment]);
        if (environment is [var labelling] && !controls.Contains(labelling))
        {
            Claim("env", [roles.Environment!]);
        }

        // Subjects are often both the clusters and a control, and environments can be the clusters of least squares.
        int[] cluster = roles.Cluster is null ? [] : schema.Find([roles.Cluster]);
        if (cluster is [var own] && taken[own] is null or "target" or "predictors")
        {
            Claim("cluster", [roles.Cluster!]);
        }

        Excluded = roles is { ExcludeEnvironments: { } labels }
            ? new(CSharp.Guard.Items(labels), roles.ExactLabels)
            : null;
        if (roles.Predictors is null)
        {
            List<int> free = [];
            for (int column = 0; column < taken.Length; column++)
            {
                if (taken[column] is null && !schema.IsAnnotation(column))
                {
                    free.Add(column);
                }
            }

            candidates = [.. free];
        }

        Instruments = instruments.Length;
        (Schema, Roles, Candidates, Controls) = (schema, roles, candidates.Length, controls.Length);
        Numbers = [.. candidates, .. target, .. controls];
        Labels = [.. controls, .. fold, .. cluster, .. environment];
        schema.RequireEverywhere([.. Numbers.AsSpan(FirstNamed), .. Labels]);
    }

    public Schema Schema { get; }

    public TableRoles Roles { get; }

    /// <summary>
    /// The columns read as numbers, one for each slot of a chunk: the candidates, any target, and the controls.
    /// </summary>
    public int[] Numbers { get; }

    /// <summary>
    /// The columns read as labels: the controls again, since they may be text, then any folds, clusters and environments.
    /// </summary>
    public int[] Labels { get; }

    public int Candidates { get; }

    public int Controls { get; }

    public int Instruments { get; }

    /// <summary>From this slot on, the user named the columns.</summary>
    public int FirstNamed => Roles.Predictors is null ? Candidates : 0;

    public int FirstControl => Numbers.Length - Controls;

    public int? FoldLabel => Roles.FoldColumn is null ? null : Controls;

    public int? ClusterLabel => Roles.Cluster is null ? null : Controls + (FoldLabel is null ? 0 : 1);

    public LabelFilter? Excluded { get; }

    public int? EnvironmentLabel => Roles.Environment is null ? null : Labels.Length - 1;

    /// <summary>Whether the user or the file says that a control has levels.</summary>
    public bool IsCategorical(int slot) =>
        slot >= FirstControl + Instruments
        && (categorical.Contains(Numbers[slot]) || Schema.IsCategorical(Numbers[slot]));

    public string NumberName(int slot) => Schema.Names[Numbers[slot]];

    public string LabelName(int label) => Schema.Names[Labels[label]];

    public Request RequestOf(int table) =>
        new(Schema.FieldsOf(table, Numbers), Schema.FieldsOf(table, Labels))
        {
            Skips = EnvironmentLabel is null || Excluded is null ? null : Excluded.Skips,
            Missing = missing,
            Spares = spares,
        };
}
