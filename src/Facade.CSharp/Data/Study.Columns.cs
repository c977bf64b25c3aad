namespace CausalDantzig.CSharp;

public sealed partial class Study
{
    /// <summary>A study of named columns. All but the target and the controls are predictors.</summary>
    /// <example><code>var study = Study.FromColumns([new("dose", doses), new("response", responses)], "response", sites);</code></example>
    public static Study FromColumns(
        IEnumerable<KeyValuePair<string, double[]>> columns,
        string target,
        IEnumerable<string> environments,
        ColumnRoles? roles = null
    ) => Build(columns, target, environments, roles, instruments: null);

    /// <summary>
    /// A study of named columns, of which some are numeric instruments in the place of environments. Rows with a NaN are
    /// dropped. Without any instruments it serves least squares.
    /// </summary>
    /// <example><code>
    /// var demand = Study.FromInstruments(columns, "quantity", ["wind"], new() { Controls = ["income"] }).Analyze();
    /// </code></example>
    public static Study FromInstruments(
        IEnumerable<KeyValuePair<string, double[]>> columns,
        string target,
        IEnumerable<string> instruments,
        ColumnRoles? roles = null
    ) => Build(columns, target, [], roles, Guard.Items(instruments));

    private static Study Build(
        IEnumerable<KeyValuePair<string, double[]>> columns,
        string target,
        IEnumerable<string> environments,
        ColumnRoles? roles,
        string[]? instruments
    )
    {
        var all = Guard.NotNull(columns).ToPairs().ToArray();
        string[] names = [.. all.Select(column => column.Item1)];
        int[] taken = Names
            .findAll("column", names, [Guard.NotNull(target), .. Guard.Items(roles?.Controls ?? [])])
            .OrThrow();
        int[] shifting = Names.findAll("column", names, instruments ?? []).OrThrow();
        int[] weights = Names.findAll("column", names, roles?.Weights is { } name ? [name] : []).OrThrow();
        var numeric = taken.Skip(1).Select(j => Tuple.Create(names[j], ControlValues.NewNumbers(all[j].Item2)));
        var text = (roles?.TextControls)
            .ToPairs()
            .Select(control => Tuple.Create(control.Item1, ControlValues.NewCategories(control.Item2)));
        var observations = new Observations(
            all.Where((_, j) => !taken.Contains(j) && !shifting.Contains(j) && !weights.Contains(j)).ToFSharp(),
            all[taken[0]],
            roles?.DropMissing == true ? [.. Guard.NotNull(environments)] : Guard.Items(environments),
            numeric.Concat(text).ToFSharp(),
            Interop.SomeUnlessNull(roles?.Folds?.ToArray())
        );
        var design = instruments is null
            ? DesignModule.plain
            : DesignModule.withInstruments(shifting.Select(j => all[j]).ToFSharp(), DesignModule.plain);
        design = weights is [var column] ? DesignModule.withWeights(names[column], all[column].Item2, design) : design;
        design = roles?.Clusters is { } clusters ? DesignModule.withClusters("", [.. clusters], design) : design;
        design = (roles?.Clusterings)
            .ToPairs()
            .Aggregate(design, (others, way) => DesignModule.withClusters(way.Item1, way.Item2, others));
        bool dropsMissing = instruments is not null || roles?.DropMissing == true;
        return new(
            (
                dropsMissing
                    ? ColumnStudy.ofCompleteRows(design, observations)
                    : ColumnStudy.ofAllRows(design, observations)
            ).OrThrow()
        );
    }

    /// <summary>A study of your own records. One with a null or NaN is dropped, as in a table, and the fits say so.</summary>
    /// <param name="records">A record for each row.</param>
    /// <param name="target">The target's name, and its value in a record.</param>
    /// <param name="environment">A record's environment.</param>
    /// <param name="predictors">Each predictor's name, and its value in a record.</param>
    /// <param name="controls">The same for numeric controls.</param>
    /// <param name="textControls">The same for controls with levels.</param>
    /// <param name="cluster">A record's cluster.</param>
    /// <example><code>
    /// var study = Study.FromRecords(visits, ("response", visit => visit.Response), visit => visit.Site, [("dose", visit => visit.Dose)]);
    /// </code></example>
    public static Study FromRecords<T>(
        IEnumerable<T> records,
        (string Name, Func<T, double?> Value) target,
        Func<T, string?> environment,
        IEnumerable<(string Name, Func<T, double?> Value)> predictors,
        IEnumerable<(string Name, Func<T, double?> Value)>? controls = null,
        IEnumerable<(string Name, Func<T, string?> Value)>? textControls = null,
        Func<T, string?>? cluster = null
    ) =>
        FromRecords(
            records,
            target,
            predictors,
            new RecordRoles<T>
            {
                Environment = Guard.NotNull(environment),
                Controls = [.. controls ?? []],
                TextControls = [.. textControls ?? []],
                Clusterings = cluster is null ? [] : [("", cluster)],
            }
        );

    /// <summary>A study of your own records, with instruments, weights or clusters in two ways. One with a null or NaN is dropped.</summary>
    /// <example><code>
    /// var study = Study.FromRecords(days, ("sales", day => day.Sales), [("price", day => day.Price)], new() { Instruments = [("wind", day => day.Wind)] });
    /// </code></example>
    public static Study FromRecords<T>(
        IEnumerable<T> records,
        (string Name, Func<T, double?> Value) target,
        IEnumerable<(string Name, Func<T, double?> Value)> predictors,
        RecordRoles<T> roles
    )
    {
        Interop.Require(
            Guard.NotNull(roles).Environment is null || roles.Instruments is [],
            "instruments",
            "take the place of `Environment`"
        );
        T[] rows = [.. Guard.NotNull(records)];
        double[] Numbers(Func<T, double?> of) => Array.ConvertAll(rows, row => Guard.NotNull(of)(row) ?? double.NaN);
        string[] Labels(Func<T, string?> of) => Array.ConvertAll(rows, row => Guard.NotNull(of)(row) ?? "");
        List<(string Name, Func<T, double?> Value)> columns =
        [
            .. Guard.NotNull(predictors),
            target,
            .. roles.Controls,
            .. roles.Instruments,
        ];

        // A size may both weigh the rows and be a control.
        columns.AddRange(
            roles.Weights is { } weights && !roles.Controls.Any(control => control.Name == weights.Name)
                ? [weights]
                : []
        );
        return Build(
            columns.Select(column => KeyValuePair.Create(Guard.NotNull(column.Name), Numbers(column.Value))),
            target.Name,
            roles.Environment is null ? [] : Labels(roles.Environment),
            new()
            {
                Controls = [.. roles.Controls.Select(control => control.Name)],
                TextControls = roles.TextControls.ToDictionary(
                    control => control.Name,
                    control => Labels(control.Value)
                ),
                Clusterings = roles.Clusterings.ToDictionary(way => way.Name, way => Labels(way.Value)),
                Weights = roles.Weights?.Name,
                DropMissing = true,
            },
            roles.Environment is null ? [.. roles.Instruments.Select(instrument => instrument.Name)] : null
        );
    }
}
