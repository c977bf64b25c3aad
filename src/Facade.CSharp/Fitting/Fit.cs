namespace CausalDantzig.CSharp;

/// <summary>
/// Estimated direct effects, with all that is known about their uncertainty. Read the <see cref="Verdict"/> first. A property
/// is null if this fit has no such figure, as <see cref="Lambda"/> is without regularisation.
/// </summary>
public sealed partial class Fit
{
    private Func<string, int>? locate;

    internal Fit(Core.Fit released)
        : this(FitRecord.recall(released)) { }

    internal Fit(FitResult result, FitOptions? options = null) =>
        (Result, Options) = (result, options ?? FitOptions.From(result.Settings));

    /// <summary>What the fit amounts to, in plain words.</summary>
    public Verdict Verdict => field ??= VerdictModule.ofResult(Result).ToFacade();

    /// <summary>What <see cref="Study.Analyze"/> did, and why.</summary>
    public IReadOnlyList<string> Steps => field ??= Result.Steps.ToReadOnly();

    /// <summary>The predictors that the search found no environment to move, about which it can say nothing.</summary>
    public IReadOnlyList<string> Unmoved => field ??= Result.Unmoved.ToReadOnly();

    /// <summary>The instruments, if the study has any in the place of environments.</summary>
    public IReadOnlyList<string> Instruments => field ??= Result.Instruments.ToReadOnly();

    /// <summary>The column that the environments were read from, if they were read from a table.</summary>
    public string? EnvironmentColumn => Result.EnvironmentColumn?.Value;

    /// <summary>The number of clusters, or zero. With two ways it is the smaller number.</summary>
    public int Clusters => FitResultModule.clusters(Result);

    /// <summary>Each way in which the rows were clustered. A control's levels may serve as one.</summary>
    public IReadOnlyList<Clustering> Clusterings =>
        field ??= Result.Clusterings.Map(way => new Clustering(way.Item1, way.Item2));

    /// <summary>The name of the rows' weights, if they have any.</summary>
    public string? Weights => Result.WeightColumn?.Value;

    /// <summary>For anchor regression and DRIG, the squared error on left-out environments for a grid of γ.</summary>
    public IReadOnlyList<ShiftRisk> ShiftRisks => field ??= Result.Risks?.Value.Item1.Map(ShiftRisk.From) ?? [];

    /// <summary>The same error of least squares.</summary>
    public ShiftRisk? LeastSquaresRisk => Result.Risks?.Value.Item2 is { } risk ? ShiftRisk.From(risk) : null;

    /// <summary>The number of folds in any cross-validation, which a study's own folds decide if it has them.</summary>
    public int Folds => Result.OwnFolds?.Value ?? Options.Folds;

    /// <summary>What was asked for.</summary>
    public FitOptions Options { get; }

    /// <summary>The estimator's name in words.</summary>
    public string Title => Printing.fullTitle(Result);

    /// <summary>The target's name.</summary>
    public string Target => Inner.Target;

    /// <summary>A row for each predictor, zeros included.</summary>
    public IReadOnlyList<Coefficient> Coefficients =>
        field ??= JudgedCoefficient.All(Result).Map(row => new Coefficient(row));

    /// <summary>For each chosen predictor that the data can do without, the best explanation without it.</summary>
    public IReadOnlyList<Rival> Rivals =>
        field ??= Result.Rivals.Map(rival => new Rival(rival.Without, rival.Predictors.ToReadOnly()));

    /// <summary>The environments and the kind of condition that <see cref="Study.Analyze"/> left out.</summary>
    public SetAside? SetAside => field ??= Result.SetAside?.Value is { } aside ? SetAside.From(aside) : null;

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
        field ??= Inner.Environments.Select(EnvironmentOf).ToList().AsReadOnly();

    /// <summary>The rows that a reader dropped for missing values.</summary>
    public long RowsDropped => Inner.RowsDropped;

    /// <summary>The test of the model, if the method has more conditions than coefficients.</summary>
    public InvarianceTest? InvarianceTest => field ??= InvarianceTest.From(Inner.InvarianceTest?.Value);

    /// <summary>The kinds of condition that Fuller's estimator used.</summary>
    public Conditions? Conditions => (Conditions?)Result.Used?.Value.Tag;

    /// <summary>How strongly the conditions in use move the predictors, like a first-stage F.</summary>
    public double? Strength => Result.Strength.OrNull();

    /// <summary>After <see cref="Study.Analyze"/>, what least squares, the means alone and the spreads alone give.</summary>
    public IReadOnlyList<CrossCheck> CrossChecks => field ??= Result.CrossChecks.Map(CrossCheck.From);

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
    public Model Model => field ??= new(Inner.Model);

    /// <summary>The reasons to doubt this fit.</summary>
    public IReadOnlyList<Warning> Warnings => field ??= Inner.Warnings.ToWarnings();

    internal FitResult Result { get; }

    internal Core.Fit Inner => Result.Fit;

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
    public string Summary() => Printing.ofResult(Result);

    /// <summary>The summary, followed by any warnings.</summary>
    public override string ToString() => Summary() + Printing.warnings(Inner.Warnings);

    private EnvironmentFit EnvironmentOf(Core.EnvironmentFit own, int e) =>
        new(own.Label, own.Rows, own.ResidualMean, own.ResidualStdDev, own.InnerProducts.ToReadOnly())
        {
            InnerProductErrors = Result.InnerProductErrors.ElementAtOrDefault(e)?.ToReadOnly() ?? [],
            EffectiveRows = Result.EffectiveRows.IsEmpty ? null : Result.EffectiveRows[e],
        };
}
