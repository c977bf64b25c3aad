namespace CausalDantzig.CSharp;

/// <summary>
/// The predictors, the target and any controls, observed in several environments.
/// It is immutable and copies the arrays that it is given. It keeps its own moments for later fits.
/// </summary>
public sealed partial class Study
{
    internal Study(Core.Study inner) => Inner = inner;

    /// <summary>The predictors' names, in the order of every vector of coefficients.</summary>
    public IReadOnlyList<string> Predictors => field ??= StudyModule.predictors(Inner).ToReadOnly();

    /// <summary>The target's name.</summary>
    public string Target => StudyModule.target(Inner);

    /// <summary>The environments, in the order in which they were first met.</summary>
    public IReadOnlyList<EnvironmentSize> Environments =>
        field ??= StudyModule.environments(Inner).Map(e => new EnvironmentSize(e.Label, e.Rows));

    internal Core.Study Inner { get; }

    /// <summary>
    /// A study of rows of predictors, with each row's target and environment. The predictors are X1, X2… unless named.
    /// </summary>
    public static Study FromRows(
        double[][] x,
        ReadOnlySpan<double> y,
        IEnumerable<string> environments,
        IEnumerable<string>? predictors = null,
        string target = "Y"
    )
    {
        string[] names = NamesOrDefault(predictors, Guard.Table(x).FirstOrDefault()?.Length ?? 1);
        return new(
            StudyModule
                .ofRows(names.ToFSharp(), Guard.NotNull(target), x, y.ToArray(), Guard.Items(environments))
                .OrThrow()
        );
    }

    /// <summary>A study of a matrix with a row for each observation.</summary>
    public static Study FromRows(
        double[,] x,
        ReadOnlySpan<double> y,
        IEnumerable<string> environments,
        IEnumerable<string>? predictors = null,
        string target = "Y"
    )
    {
        double[] Row(int row) => [.. Enumerable.Range(0, x.GetLength(1)).Select(column => x[row, column])];
        return FromRows(
            [.. Enumerable.Range(0, Guard.NotNull(x).GetLength(0)).Select(Row)],
            y,
            environments,
            predictors,
            target
        );
    }

    /// <summary>
    /// A study of predictors that lie row after row in one span, with as many rows as there are targets.
    /// </summary>
    public static Study FromRowMajor(
        ReadOnlySpan<double> x,
        ReadOnlySpan<double> y,
        IEnumerable<string> environments,
        IEnumerable<string>? predictors = null,
        string target = "Y"
    )
    {
        string[] names = NamesOrDefault(predictors, Math.Max(1, x.Length / Math.Max(1, y.Length)));
        Prelude.requireLength("the predictors", names.Length * y.Length, x.Length).OrThrow();
        var rows = new double[y.Length][];
        for (int row = 0; row < rows.Length; row++)
        {
            rows[row] = x.Slice(row * names.Length, names.Length).ToArray();
        }

        return FromRows(rows, y, environments, names, target);
    }

    /// <summary>
    /// A study for a screen, which takes every column in turn as the target. Elsewhere the last column is the target.
    /// </summary>
    public static Study FromVariables(
        IEnumerable<KeyValuePair<string, double[]>> columns,
        IEnumerable<string> environments
    ) => new(StudyModule.ofVariables(Guard.NotNull(columns).ToPairs(), Guard.Items(environments)).OrThrow());

    /// <summary>
    /// A study of each environment's moments, with the target last. It gives point estimates, but nothing that needs
    /// rows.
    /// </summary>
    public static Study FromMoments(
        IEnumerable<KeyValuePair<string, Moments>> environments,
        IEnumerable<string> predictors,
        string target = "Y"
    )
    {
        var parts = Guard.NotNull(environments).ToPairs().Select(part => Tuple.Create(part.Item1, part.Item2.Inner));
        return new(
            StudyModule.ofMoments(Guard.Items(predictors).ToFSharp(), Guard.NotNull(target), parts.ToFSharp()).OrThrow()
        );
    }

    /// <summary>
    /// A study too tall for memory. The blocks are enumerated here and for each pass of a fit, and must be the same
    /// every time.
    /// </summary>
    public static Study FromBlocks(IEnumerable<RowBlock> blocks, IEnumerable<string> predictors, string target = "Y")
    {
        var converted = Guard
            .NotNull(blocks)
            .Select(block => new Core.RowBlock(Guard.NotNull(Guard.NotNull(block).Environment), block.Values));
        return new(
            StudyModule.ofBlocks(Guard.Items(predictors).ToFSharp(), Guard.NotNull(target), converted).OrThrow()
        );
    }

    /// <summary>Names the observational environment, which is otherwise the first.</summary>
    public Study WithBaseline(string label) => new(StudyModule.withBaseline(Guard.NotNull(label), Inner).OrThrow());

    /// <summary>Two environments: the baseline, and all the others together.</summary>
    public Study Pool() => new(StudyModule.pool(Inner));

    /// <summary>The same study without the named environments.</summary>
    public Study ExcludeEnvironments(params IEnumerable<string> labels) =>
        new(StudyModule.excludeEnvironments(Guard.Items(labels).ToFSharp(), Inner).OrThrow());

    /// <summary>Says which columns each label acts on, with a pair for each column. An empty gene marks a label as a control.</summary>
    public Study WithKnockoutMap(IEnumerable<(string Label, string Gene)> pairs) =>
        new(
            StudyModule.withKnockoutMap(
                Guard
                    .NotNull(pairs)
                    .Select(pair => Tuple.Create(Guard.NotNull(pair.Label), pair.Gene ?? ""))
                    .ToFSharp(),
                Inner
            )
        );

    /// <summary>A label then names only the column that it equals, and not as GENE+ctrl or GENE_1.</summary>
    public Study WithExactLabels() => new(StudyModule.withExactLabels(Inner));

    /// <summary>The same study with only the named predictors.</summary>
    public Study Select(params IEnumerable<string> predictors) =>
        new(StudyModule.select(Guard.Items(predictors).ToFSharp(), Inner).OrThrow());

    /// <summary>Transforms the target and the predictors. Models saved from the study repeat it.</summary>
    public Study Transform(Transform transform) => new(StudyModule.transform(transform.ToCore(), Inner).OrThrow());

    /// <summary>Each environment's moments of the predictors, the target and any controls.</summary>
    public IReadOnlyList<Moments> Moments() => StudyModule.moments(Inner).Map(part => new Moments(part));

    /// <summary>The call to start with. It finds the target's causes and their effects, with confidence sets, and says what it did.</summary>
    /// <example><code>
    /// var found = study.Analyze();
    /// Console.WriteLine(found.Verdict.Code == VerdictCodes.Effects ? found["dose"].ShownInterval : found.Verdict.Message);
    /// </code></example>
    /// <exception cref="CausalDantzigException">The options are wrong, or the data cannot be fitted.</exception>
    public Fit Analyze(
        AnalyzeOptions? options = null,
        IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default
    ) =>
        new(
            AnalysisModule
                .runWithSettings(
                    Interop.ToExecution(options?.Threads, progress, cancellationToken),
                    (options ?? new()).ToSettings(),
                    Inner
                )
                .OrThrow()
                .Result
        );

    /// <summary>Estimates the direct effects on the target by a method of your choice.</summary>
    /// <example><code>var sparse = study.Fit(new FitOptions { Lambda = Lambda.Cv, Refit = true });</code></example>
    /// <exception cref="CausalDantzigException">
    /// The options are wrong, or the data cannot be fitted with them.
    /// </exception>
    public Fit Fit(
        FitOptions? options = null,
        IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        options ??= new();
        return new(
            FitModule
                .runWithSettings(
                    Interop.ToExecution(options.Threads, progress, cancellationToken),
                    options.ToSettings(),
                    Inner
                )
                .OrThrow()
                .Result,
            options
        );
    }

    /// <summary>
    /// Fits <c>dantzig</c>, <c>hybrid</c>, <c>iv</c>, <c>ols</c> and <c>fuller</c> with the same options. It throws only if all fail.
    /// </summary>
    /// <example><code>Console.WriteLine(study.Compare());</code></example>
    public Comparison Compare(
        FitOptions? options = null,
        IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        options ??= new();
        return new(
            ComparisonModule
                .results(Interop.ToExecution(options.Threads, progress, cancellationToken), options.ToSettings(), Inner)
                .OrThrow()
                .Map(pair => new MethodResult(
                    (Method)pair.Item1.Tag,
                    pair.Item2.IsOk ? new Fit(pair.Item2.ResultValue) : null,
                    pair.Item2.IsOk ? null : FitErrorModule.message(pair.Item2.ErrorValue)
                ))
        );
    }

    /// <summary>The moments of buckets of the rows, which can stand in for them. Any clusters stay whole.</summary>
    public Summary Summarize(int buckets = Summary.UsualBuckets) => new(Summarizing.ofStudy(buckets, Inner).OrThrow());

    /// <summary>The names and the sizes.</summary>
    public override string ToString() => Inner.ToString();

    /// <summary>The Gram shift, with any controls partialled out.</summary>
    public GramShift GramShift(ShiftOptions? options = null) =>
        new(GramShiftModule.ofStudy((options ?? new()).ToCore(), Inner).OrThrow());

    /// <summary>
    /// The pooled XᵀX/n and XᵀY/n in the place of G and Z. Its path is that of the classical Dantzig selector, which is
    /// not causal.
    /// </summary>
    public GramShift ClassicalDantzig(ShiftOptions? options = null) =>
        new(GramShiftModule.classical((options ?? new()).ToCore(), Inner).OrThrow());

    /// <summary>
    /// Invariant causal prediction, which assumes that nothing is confounded. It takes at most 14 predictors.
    /// </summary>
    public IcpResult Icp(double level = 0.95)
    {
        var found = Core.Icp.run(level, Inner).OrThrow();
        return new(
            found.AcceptedSets.Map(set => set.ToReadOnly()),
            found.Causes.ToReadOnly(),
            found.Intervals.ToDictionary(pair => pair.Item1, pair => pair.Item2.ToFacade()).AsReadOnly()
        );
    }

    private static string[] NamesOrDefault(IEnumerable<string>? predictors, int count) =>
        Guard.Items(predictors ?? Enumerable.Range(1, count).Select(j => $"X{j}"));
}
