using System.Globalization;
using System.Text.Json.Serialization;

namespace CausalDantzig.CSharp;

/// <summary>The estimator.</summary>
public enum Method
{
    /// <summary>The paper's causal Dantzig.</summary>
    Dantzig,

    /// <summary>Efficient GMM on the covariances of the predictors with the residual.</summary>
    Gmm,

    /// <summary>Efficient GMM on those covariances and on the residual's mean.</summary>
    Hybrid,

    /// <summary>Instrumental variables, with the environments as instruments.</summary>
    Iv,

    /// <summary>Pooled least squares, which ignores confounding.</summary>
    Ols,

    /// <summary>Fuller's estimator on the same conditions as Hybrid. Its sets hold under weak shifts and in small environments.</summary>
    Fuller,

    /// <summary>Anchor regression, whose predictions withstand shifts in means. Its coefficients are not causal effects.</summary>
    Anchor,

    /// <summary>DRIG, whose predictions withstand shifts in means and spreads. Its coefficients are not causal effects.</summary>
    Drig,

    /// <summary>Two-stage least squares, on the instruments or on the environments' dummies.</summary>
    Tsls,
}

/// <summary>What Fuller's estimator takes to be the same in every environment.</summary>
public enum Conditions
{
    /// <summary>Both of the others.</summary>
    Both,

    /// <summary>The residual's mean.</summary>
    Means,

    /// <summary>The residual's covariance with each predictor.</summary>
    Spreads,

    /// <summary>The default of <see cref="Study.Analyze"/>: the means answer if they can, and the spreads check them.</summary>
    MeansFirst,
}

/// <summary>The estimators, by name.</summary>
public static class Methods
{
    /// <summary>Every estimator.</summary>
    public static IReadOnlyList<Method> All { get; } = MethodModule.all.Map(method => (Method)method.Tag);

    /// <summary>The name that the command line and saved models use.</summary>
    public static string Name(this Method method) => MethodModule.name(method.ToCore());
}

/// <summary>The one origin that is subtracted from every row of every environment.</summary>
public enum Centering
{
    /// <summary>The mean of the environments' means. Between two environments it erases a shift in means.</summary>
    Mean,

    /// <summary>The baseline's mean, which keeps a shift in means.</summary>
    Baseline,

    /// <summary>Zero, which assumes that the model has no intercept.</summary>
    None,
}

/// <summary>The rows that the Lasso sees.</summary>
public enum PreselectOn
{
    /// <summary>The baseline's rows.</summary>
    Baseline,

    /// <summary>All the rows.</summary>
    Pooled,
}

/// <summary>The kind of confidence set.</summary>
public enum Intervals
{
    /// <summary>Estimate ± z · standard error.</summary>
    Wald,

    /// <summary>Also sets that keep their coverage however weak the shift.</summary>
    Robust,
}

/// <summary>A function applied to the target and the predictors before anything is fitted.</summary>
public enum Transform
{
    /// <summary>The natural logarithm.</summary>
    Log,

    /// <summary>The logarithm of one more than the value.</summary>
    Log1p,

    /// <summary>The inverse hyperbolic sine, which takes any value.</summary>
    Asinh,
}

/// <summary>How λ is set. A number converts to a fixed λ.</summary>
[JsonConverter(typeof(LambdaConverter))]
public sealed record Lambda
{
    internal Lambda(Core.Lambda inner) => Inner = inner;

    /// <summary>The λ of least cross-validated loss.</summary>
    public static Lambda Cv { get; } = new(Core.Lambda.Cv);

    /// <summary>The largest λ within one standard error of the least loss.</summary>
    public static Lambda CvOneStdError { get; } = new(Core.Lambda.CvOneStdError);

    internal Core.Lambda Inner { get; }

    /// <summary>A fixed λ.</summary>
    public static implicit operator Lambda(double value) => Fixed(value);

    /// <summary>A fixed λ.</summary>
    public static Lambda Fixed(double value) => new(Core.Lambda.NewFixed(value));

    /// <summary>As the command line spells it.</summary>
    public override string ToString() =>
        Inner is Core.Lambda.Fixed given ? given.Item.ToString(CultureInfo.InvariantCulture)
        : Inner.IsCv ? "cv"
        : "cv-1se";
}

/// <summary>How many predictors the Lasso keeps. An integer converts to a count.</summary>
[JsonConverter(typeof(PreselectConverter))]
public sealed record Preselect
{
    internal Preselect(Core.Preselect inner) => Inner = inner;

    /// <summary>As many as cross-validation chooses.</summary>
    public static Preselect Cv { get; } = new(Core.Preselect.Cv);

    internal Core.Preselect Inner { get; }

    /// <summary>The active set when the Lasso's path first holds this many.</summary>
    public static implicit operator Preselect(int count) => Count(count);

    /// <summary>The active set when the Lasso's path first holds this many.</summary>
    public static Preselect Count(int count) => new(Core.Preselect.NewCount(count));

    /// <summary>As the command line spells it.</summary>
    public override string ToString() =>
        Inner is Core.Preselect.Count given ? given.Item.ToString(CultureInfo.InvariantCulture) : "cv";
}
