namespace CausalDantzig.Tables;

/// <summary>How a control is read. Reading it both ways is always right, and costs several times as much.</summary>
[Flags]
internal enum ControlForm
{
    Number = 1,
    Label = 2,
    Both = Number | Label,
}

/// <summary>
/// The columns to read for a study. Which candidates become predictors is known only once every row has been seen.
/// </summary>
internal sealed class ColumnPlan
{
    private readonly MissingCodes missing;
    private readonly SpareArrays spares = new();
    private readonly int[] categorical;

    /// <summary>Every control that is not known to have levels is read as a number, unless it is given another form.</summary>
    public ColumnPlan(Schema schema, TableRoles roles, MissingCodes missing, ControlForm[]? forms = null)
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
        if (categorical.Intersect(instruments).ToArray() is [var coded, ..])
        {
            CSharp.Interop.Require(
                false,
                "categorical",
                $"names the instrument '{Text.inert(schema.Names[coded])}', and an instrument is a number; give a column of groups as the `Environment`, in the place of `Instruments`"
            );
        }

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
        int[] clusters = roles.Cluster is null ? [] : ClusterColumns(schema, roles.Cluster);
        Claim(
            "cluster",
            clusters.Where(own => taken[own] is null or "target" or "predictors").Select(own => schema.Names[own])
        );

        // A size may both weigh the rows and be a control.
        int[] weights = roles.Weights is null ? [] : schema.Find([roles.Weights]);
        Claim("weights", weights.Where(own => taken[own] is null or "target").Select(own => schema.Names[own]));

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
        (Schema, Roles, Candidates, Controls) = (schema, roles, candidates.Length, controls);
        Forms = forms ?? [.. controls.Select((_, k) => HasLevels(k) ? ControlForm.Label : ControlForm.Number)];
        int[] numeric = [.. controls.Where((_, k) => Forms[k].HasFlag(ControlForm.Number))],
            labelled = [.. controls.Where((_, k) => Forms[k].HasFlag(ControlForm.Label))];
        FirstControl = candidates.Length + target.Length;
        Numbers = [.. candidates, .. target, .. numeric, .. weights];
        Labels = [.. labelled, .. fold, .. clusters, .. environment];
        FirstOtherLabel = labelled.Length;
        ClusterLabels = [.. Enumerable.Range(labelled.Length + fold.Length, clusters.Length)];
        ControlSlots =
        [
            .. controls.Select(column => Array.IndexOf(numeric, column) is >= 0 and var k ? FirstControl + k : -1),
        ];
        ControlLabels = [.. controls.Select(column => Array.IndexOf(labelled, column))];
        schema.RequireEverywhere([.. Numbers.AsSpan(FirstNamed), .. Labels]);
    }

    public Schema Schema { get; }

    public TableRoles Roles { get; }

    /// <summary>
    /// The columns read as numbers, one for each slot of a chunk: the candidates, any target, the controls that may be
    /// numbers, and any weights.
    /// </summary>
    public int[] Numbers { get; }

    /// <summary>
    /// The columns read as labels: the controls that may be text, then any folds, clusters and environments.
    /// </summary>
    public int[] Labels { get; }

    public int Candidates { get; }

    /// <summary>The instruments' columns, and then the controls'.</summary>
    public int[] Controls { get; }

    public ControlForm[] Forms { get; }

    /// <summary>Each control's slot among the numbers, or −1.</summary>
    public int[] ControlSlots { get; }

    /// <summary>Each control's place among the labels, or −1.</summary>
    public int[] ControlLabels { get; }

    /// <summary>From this label on, none is a control's.</summary>
    public int FirstOtherLabel { get; }

    public int Instruments { get; }

    /// <summary>From this slot on, the user named the columns.</summary>
    public int FirstNamed => Roles.Predictors is null ? Candidates : 0;

    public int FirstControl { get; }

    public int? WeightSlot => Roles.Weights is null ? null : Numbers.Length - 1;

    public int? FoldLabel => Roles.FoldColumn is null ? null : FirstOtherLabel;

    public int[] ClusterLabels { get; }

    public LabelFilter? Excluded { get; }

    public int? EnvironmentLabel => Roles.Environment is null ? null : Labels.Length - 1;

    /// <summary>Whether the user or the file says that a control has levels.</summary>
    public bool HasLevels(int control) =>
        control >= Instruments && (categorical.Contains(Controls[control]) || Schema.IsCategorical(Controls[control]));

    public ColumnPlan With(ControlForm[] forms) => new(Schema, Roles, missing, forms);

    public string ControlName(int control) => Schema.Names[Controls[control]];

    public string NumberName(int slot) => Schema.Names[Numbers[slot]];

    public string LabelName(int label) => Schema.Names[Labels[label]];

    public Request RequestOf(int table) =>
        new(Schema.FieldsOf(table, Numbers), Schema.FieldsOf(table, Labels))
        {
            Skips = EnvironmentLabel is null || Excluded is null ? null : Excluded.Skips,
            Missing = missing,
            Spares = spares,
        };

    /// <summary>The column of that whole name, or else those between its commas. A name that holds one may be quoted.</summary>
    private static int[] ClusterColumns(Schema schema, string given)
    {
        if (Library.Locator(schema.Names)(given) >= 0 || !given.AsSpan().ContainsAny(',', '"'))
        {
            return schema.Find([given]);
        }

        int[] columns = [.. schema.Find(CSharp.NameLists.Split(given)).Distinct()];
        CSharp.Interop.OrThrow(DesignModule.requireWays(columns.Length));
        return columns;
    }
}
