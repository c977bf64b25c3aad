namespace CausalDantzig.CSharp;

/// <summary>A closed interval. Either end may be infinite.</summary>
/// <param name="Lower">The lower end.</param>
/// <param name="Upper">The upper end.</param>
[System.Text.Json.Serialization.JsonNumberHandling(
    System.Text.Json.Serialization.JsonNumberHandling.AllowNamedFloatingPointLiterals
)]
public sealed record Interval(double Lower, double Upper)
{
    /// <summary>Whether the value lies in the interval.</summary>
    public bool Contains(double value) => Lower <= value && value <= Upper;
}

/// <summary>Why a result is in doubt.</summary>
/// <param name="Code">A stable name, such as <c>weak-shift</c>.</param>
/// <param name="Message">What it means for the result, and what to try.</param>
public sealed record Warning(string Code, string Message);

/// <summary>How far a long call has come. It may be reported from any thread.</summary>
/// <param name="Stage">What is being done.</param>
/// <param name="Fraction">The share of that stage that is done; NaN if that is not known.</param>
public sealed record ProgressReport(string Stage, double Fraction);

/// <summary>An environment and its size.</summary>
/// <param name="Label">Its label.</param>
/// <param name="Rows">Its number of rows.</param>
public sealed record EnvironmentSize(string Label, long Rows);

/// <summary>One way in which the rows are clustered.</summary>
/// <param name="Name">Its column, which is empty if it has no name.</param>
/// <param name="Count">Its number of clusters.</param>
public sealed record Clustering(string Name, int Count);

/// <summary>Some rows of one environment.</summary>
/// <param name="Environment">Its label.</param>
/// <param name="Values">Row after row: the predictors, and then the target.</param>
public sealed record RowBlock(string Environment, System.Collections.Immutable.ImmutableArray<double> Values);

/// <summary>
/// The residual in one environment. If the model holds, its mean and inner products are alike in all of them.
/// </summary>
/// <param name="Label">The environment.</param>
/// <param name="Rows">Its number of rows.</param>
/// <param name="ResidualMean">The residual's mean.</param>
/// <param name="ResidualStdDev">The residual's standard deviation.</param>
/// <param name="InnerProducts">
/// The mean of each centred predictor times the residual, in pooled standard deviations of both.
/// </param>
public sealed record EnvironmentFit(
    string Label,
    long Rows,
    double ResidualMean,
    double ResidualStdDev,
    IReadOnlyList<double> InnerProducts
)
{
    /// <summary>The standard errors of the inner products, for independent normal rows.</summary>
    public IReadOnlyList<double> InnerProductErrors { get; init; } = [];

    /// <summary>With weights, its effective number of rows: (Σ w)² / Σ w².</summary>
    public double? EffectiveRows { get; init; }

    internal Interval? ResidualMeanInterval =>
        FitResultModule.meanInterval(EffectiveRows ?? Rows, ResidualMean, ResidualStdDev)?.Value.ToFacade();
}

/// <summary>One environment's part of the invariance test's statistic.</summary>
/// <param name="Environment">Its label.</param>
/// <param name="Contribution">Its term of the sum.</param>
public sealed record Disagreement(string Environment, double Contribution);

/// <summary>A χ² test of whether any coefficients make the residual's moments the same in all environments.</summary>
/// <param name="Statistic">The least value of the criterion.</param>
/// <param name="Df">Its degrees of freedom.</param>
/// <param name="PValue">Small if the model is wrong.</param>
/// <param name="Disagreements">The environments, those that disagree most first.</param>
public sealed record InvarianceTest(double Statistic, int Df, double PValue, IReadOnlyList<Disagreement> Disagreements)
{
    internal static InvarianceTest? From(Core.InvarianceTest? test) =>
        test is null
            ? null
            : new(
                test.Statistic,
                test.Df,
                test.PValue,
                test.Disagreements.Map(part => new Disagreement(part.Environment, part.Contribution))
            );

    internal Core.InvarianceTest ToCore() =>
        new(
            Statistic,
            Df,
            PValue,
            Disagreements.Select(part => new Core.Disagreement(part.Environment, part.Contribution)).ToFSharp()
        );
}

/// <summary>How a coefficient behaves over bootstrap samples drawn within the environments.</summary>
/// <param name="Frequency">The share of samples in which it is not zero.</param>
/// <param name="MeanEstimate">Its mean over the samples, zeros included.</param>
public sealed record Stability(double Frequency, double MeanEstimate);

/// <summary>The covariance of the estimates that have one.</summary>
/// <param name="Predictors">The names of its rows and columns.</param>
/// <param name="Entries">Its rows.</param>
public sealed record Covariance(IReadOnlyList<string> Predictors, IReadOnlyList<IReadOnlyList<double>> Entries);

/// <summary>The held-out discrepancy at one λ.</summary>
/// <param name="Lambda">The λ.</param>
/// <param name="Loss">The mean over the folds.</param>
/// <param name="StdError">That mean's standard error.</param>
public sealed record CrossValidationPoint(double Lambda, double Loss, double StdError);

/// <summary>The outcome of cross-validation.</summary>
/// <param name="Curve">The λs that were feasible in every fold, from the largest down.</param>
/// <param name="Best">The λ of least loss.</param>
/// <param name="OneStdError">The largest λ whose loss is within one standard error of the least.</param>
public sealed record CrossValidation(IReadOnlyList<CrossValidationPoint> Curve, double Best, double OneStdError);

/// <summary>
/// What invariant causal prediction found. If no set is accepted, its model is rejected and the rest is empty.
/// </summary>
/// <param name="AcceptedSets">The sets of predictors whose residuals look alike in all environments.</param>
/// <param name="Causes">The predictors that are in every accepted set.</param>
/// <param name="Intervals">
/// Each predictor's hull of intervals over the accepted sets, with zero where it is left out.
/// </param>
public sealed record IcpResult(
    IReadOnlyList<IReadOnlyList<string>> AcceptedSets,
    IReadOnlyList<string> Causes,
    IReadOnlyDictionary<string, Interval> Intervals
);
