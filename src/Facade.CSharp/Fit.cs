namespace CausalDantzig.CSharp;

/// <summary>
/// Estimated direct effects, with all that is known about their uncertainty. What does not apply is null.
/// </summary>
public sealed partial class Fit
{
    private Func<string, int>? locate;

    private readonly Analysis? analysis;

    internal Fit(Core.Fit inner) => (Inner, Options) = (inner, FitOptions.From(inner.Options));

    internal Fit(Analysis analysis, FitOptions? options = null) =>
        (this.analysis, Inner, Options) = (analysis, analysis.Fit, options ?? FitOptions.From(analysis));

    /// <summary>What the fit amounts to, in plain words.</summary>
    public Verdict Verdict => field ??= VerdictModule.ofFit(Inner).ToFacade();

    /// <summary>What <see cref="Study.Analyze"/> did, and why.</summary>
    public IReadOnlyList<string> Steps => field ??= analysis?.Steps.ToReadOnly() ?? [];

    /// <summary>The predictors that the search found no environment to move, about which it can say nothing.</summary>
    public IReadOnlyList<string> Unmoved => field ??= analysis?.Unmoved.ToReadOnly() ?? [];

    /// <summary>The number of clusters, or zero.</summary>
    public int Clusters => analysis?.Clusters ?? 0;

    /// <summary>For anchor regression and DRIG, the squared error on left-out environments for a grid of γ.</summary>
    public IReadOnlyList<ShiftRisk> ShiftRisks => field ??= analysis?.ShiftRisks.Map(ShiftRisk.From) ?? [];

    /// <summary>The same error of least squares.</summary>
    public ShiftRisk? LeastSquaresRisk => analysis?.LeastSquaresRisk?.Value is { } risk ? ShiftRisk.From(risk) : null;

    /// <summary>The number of folds in any cross-validation, which a study's own folds decide if it has them.</summary>
    public int Folds => analysis?.Folds ?? Options.Folds;

    /// <summary>What was asked for.</summary>
    public FitOptions Options { get; }

    /// <summary>The estimator's name in words.</summary>
    public string Title => analysis is null ? Printing.title(Inner) : Printing.analysisTitle(analysis);

    /// <summary>The target's name.</summary>
    public string Target => Inner.Target;

    /// <summary>A row for each predictor, zeros included.</summary>
    public IReadOnlyList<Coefficient> Coefficients => field ??= Inner.Coefficients.Map(row => new Coefficient(row));

    /// <summary>The target minus the predictors' part, at the origin.</summary>
    public double Intercept => Inner.Intercept;

    /// <summary>Whether the fit gives confidence sets, which its tables then show in the place of Wald intervals.</summary>
    public bool HasConfidenceSets => FitModule.hasConfidenceSets(Inner);

    /// <summary>The covariance of the estimates.</summary>
    public Covariance? Covariance =>
        field ??= Inner.Covariance?.Value is { } matrix
            ? new(matrix.Predictors.ToReadOnly(), matrix.Entries.Map(row => row.ToReadOnly()))
            : null;

    /// <summary>The λ that was given or chosen.</summary>
    public double? Lambda => Inner.Lambda.OrNull();

    /// <summary>‖Z − Gβ‖∞, for the causal Dantzig.</summary>
    public double? Discrepancy => Inner.Discrepancy.OrNull();

    /// <summary>The environments as they were fitted, with their residuals.</summary>
    public IReadOnlyList<EnvironmentFit> Environments =>
        field ??= Inner.Environments.Map(e => new EnvironmentFit(
            e.Label,
            e.Rows,
            e.ResidualMean,
            e.ResidualStdDev,
            e.InnerProducts.ToReadOnly()
        ));

    /// <summary>The rows that a reader dropped for missing values.</summary>
    public long RowsDropped => Inner.RowsDropped;

    /// <summary>The test of the model, if the method has more conditions than coefficients.</summary>
    public InvarianceTest? InvarianceTest =>
        field ??= Inner.InvarianceTest?.Value is { } test
            ? new(
                test.Statistic,
                test.Df,
                test.PValue,
                test.Disagreements.Map(part => new Disagreement(part.Environment, part.Contribution))
            )
            : null;

    /// <summary>The path, as far down as the fit needed it.</summary>
    public CoefficientPath? Path => field ??= Inner.Path?.Value is { } path ? new(path) : null;

    /// <summary>The curve that chose λ.</summary>
    public CrossValidation? CrossValidation =>
        field ??= Inner.CrossValidation?.Value is { } found
            ? new(
                found.Curve.Map(point => new CrossValidationPoint(point.Lambda, point.Loss, point.StdError)),
                found.Best,
                found.OneStdError
            )
            : null;

    /// <summary>What predicts, gives residuals and is saved.</summary>
    public Model Model => field ??= new(Inner.Model, analysis?.Normalization?.Value);

    /// <summary>The reasons to doubt this fit.</summary>
    public IReadOnlyList<Warning> Warnings => field ??= Inner.Warnings.ToWarnings();

    internal Core.Fit Inner { get; }

    /// <summary>One predictor's row.</summary>
    /// <exception cref="UnknownNameException">There is no such predictor.</exception>
    public Coefficient this[string name]
    {
        get
        {
            locate ??= Names.index([.. Coefficients.Select(row => row.Name)]).Invoke;
            return locate(Guard.NotNull(name)) is >= 0 and var index
                ? Coefficients[index]
                : new(FitModule.coefficient(name, Inner).OrThrow());
        }
    }

    /// <summary>The estimates, in the order of the study's predictors.</summary>
    public double[] Estimates() => FitModule.estimates(Inner);

    /// <summary>The table that a statistician expects, without the warnings.</summary>
    public string Summary() => analysis is null ? Printing.fit(Inner) : Printing.analysis(analysis);

    /// <summary>The summary, followed by any warnings.</summary>
    public override string ToString() => Summary() + Printing.warnings(Inner.Warnings);
}

/// <summary>One predictor's row of the table. What does not apply is null.</summary>
public sealed partial class Coefficient
{
    private readonly Core.Coefficient inner;

    internal Coefficient(Core.Coefficient inner) => this.inner = inner;

    /// <summary>The predictor.</summary>
    public string Name => inner.Name;

    /// <summary>Its direct effect on the target, in the data's units.</summary>
    public double Estimate => inner.Estimate;

    /// <summary>The estimate's standard error.</summary>
    public double? StdError => inner.StdError.OrNull();

    /// <summary>The lower end of the Wald interval at the fit's level.</summary>
    public double? Lower => inner.Interval?.Value.Lower;

    /// <summary>The upper end of the Wald interval at the fit's level.</summary>
    public double? Upper => inner.Interval?.Value.Upper;

    /// <summary>The two-sided p-value for an effect of zero: of the set's own test for Fuller's estimator, and else Wald's.</summary>
    public double? PValue => inner.PValue.OrNull();

    /// <summary>The confidence set: no interval if it is empty, and infinite ends for rays or the whole line.</summary>
    public IReadOnlyList<Interval>? ConfidenceSet => inner.ConfidenceSet?.Value.Map(Interop.ToFacade);

    /// <summary>Whether its robust set, or else its Wald interval, leaves out zero.</summary>
    public bool IsSignificant => CoefficientModule.isSignificant(inner);

    /// <summary>Its behaviour over bootstrap samples.</summary>
    public Stability? Stability =>
        inner.Stability?.Value is { } found ? new(found.Frequency, found.MeanEstimate) : null;

    /// <summary>The Wald interval at any level.</summary>
    /// <exception cref="InvalidOperationException">This estimate has no standard error.</exception>
    public Interval Interval(double level = 0.95) =>
        CoefficientModule.interval(level, inner).OrThrow()?.Value.ToFacade()
        ?? throw new InvalidOperationException(
            $"'{Name}' has no standard error. Regularised and minimax fits have none; try Refit, or Method.Hybrid."
        );

    /// <summary>The estimate, with its standard error and robust set if it has them.</summary>
    public override string ToString() => Printing.coefficient(inner);
}

/// <summary>One method's part of a comparison.</summary>
/// <param name="Method">The method.</param>
/// <param name="Fit">Its fit, if it applies.</param>
/// <param name="Reason">Why it does not apply.</param>
public sealed record MethodResult(Method Method, Fit? Fit, string? Reason);

/// <summary>Several methods on one study.</summary>
public sealed partial class Comparison
{
    private readonly Core.Comparison inner;

    internal Comparison(Core.Comparison inner) => this.inner = inner;

    /// <summary>Each method's fit, or the reason that it has none.</summary>
    public IReadOnlyList<MethodResult> Fits
    {
        get =>
            field ??= inner.Fits.Map(pair =>
                pair.Item2.IsOk
                    ? new MethodResult((Method)pair.Item1.Tag, new Fit(pair.Item2.ResultValue), null)
                    : new MethodResult((Method)pair.Item1.Tag, null, FitErrorModule.message(pair.Item2.ErrorValue))
            );
        private init;
    }

    /// <summary>Every method's warnings, once each, with the methods that they concern.</summary>
    public IReadOnlyList<Warning> Warnings => field ??= ComparisonModule.warnings(inner).ToWarnings();

    /// <summary>The methods side by side, without the warnings.</summary>
    public string Summary() => Printing.comparison(inner);

    /// <summary>The summary, followed by any warnings.</summary>
    public override string ToString() => Summary() + Printing.warnings(ComparisonModule.warnings(inner));
}
