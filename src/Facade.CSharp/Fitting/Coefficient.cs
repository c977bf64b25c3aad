using System.ComponentModel;

namespace CausalDantzig.CSharp;

/// <summary>One predictor's row of the table. A predictor that was not chosen has an estimate of zero, and no other figure.</summary>
public sealed partial class Coefficient
{
    private readonly JudgedCoefficient judged;

    internal Coefficient(JudgedCoefficient judged) => this.judged = judged;

    /// <summary>A row that has no verdict, as in a cross-check.</summary>
    internal Coefficient(Core.Coefficient row)
        : this(new JudgedCoefficient(row, CoefficientModule.isSignificant(row), null)) { }

    /// <summary>The predictor.</summary>
    public string Name => judged.Name;

    /// <summary>Its direct effect on the target, in the data's units.</summary>
    public double Estimate => judged.Estimate;

    /// <summary>The estimate's standard error.</summary>
    public double? StdError => judged.StdError.OrNull();

    /// <summary>
    /// The confidence interval that tables and the verdict show. Either end may be infinite. It is null if the predictor was
    /// not chosen, if the method gives none, or if no value fits the data.
    /// </summary>
    /// <example><code>if (fit["dose"].ShownInterval is var (lower, upper)) Console.WriteLine($"{lower} to {upper}");</code></example>
    public Interval? ShownInterval => judged.ShownInterval?.Value.ToFacade();

    /// <summary>The two-sided p-value for an effect of zero: of the set's own test for Fuller's estimator, and else Wald's.</summary>
    public double? PValue => judged.PValue.OrNull();

    /// <summary>Whether its confidence set leaves out zero. It is false under not-identified, rejected and conditional.</summary>
    public bool IsSignificant => judged.IsSignificant;

    /// <summary>For a predictor that a search chose, whether the data cannot do without it and the verdict allows claims.</summary>
    public bool? Established => judged.EstablishedIfChosen.OrNull();

    /// <summary>Its behaviour over bootstrap samples.</summary>
    public Stability? Stability =>
        judged.Stability?.Value is { } found ? new(found.Frequency, found.MeanEstimate) : null;

    /// <summary>The pieces that <see cref="ShownInterval"/> spans. Only a weak shift gives more than one.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public IReadOnlyList<Interval>? ShownSet => CoefficientModule.shownSet(Inner)?.Value.Map(Interop.ToFacade);

    /// <summary>The lower end of the Wald interval, which a weak shift makes too short. Use <see cref="ShownInterval"/>.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public double? Lower => Inner.Interval?.Value.Lower;

    /// <summary>The upper end of the Wald interval, which a weak shift makes too short. Use <see cref="ShownInterval"/>.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public double? Upper => Inner.Interval?.Value.Upper;

    /// <summary>As <see cref="ShownSet"/>, but null where the method gives only a Wald interval.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public IReadOnlyList<Interval>? ConfidenceSet => Inner.ConfidenceSet?.Value.Map(Interop.ToFacade);

    internal Core.Coefficient Inner => judged.Row;

    /// <summary>The Wald interval at any level. Use <see cref="ShownInterval"/>, and set the level in the options.</summary>
    /// <exception cref="InvalidOperationException">This estimate has no standard error.</exception>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public Interval Interval(double level = 0.95) =>
        CoefficientModule.interval(level, Inner).OrThrow()?.Value.ToFacade()
        ?? throw new InvalidOperationException(
            $"'{Name}' has no standard error. Regularised and minimax fits have none; try Refit, or Method.Hybrid."
        );

    /// <summary>The estimate, with its standard error and robust set if it has them.</summary>
    public override string ToString() => Printing.coefficient(Inner);
}
