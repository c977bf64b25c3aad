namespace CausalDantzig.CSharp;

/// <summary>When a knockout's effect on another gene counts as strong. The knockout's rows are averaged.</summary>
public sealed record StrongEffect
{
    private StrongEffect(Core.StrongEffect inner) => Inner = inner;

    /// <summary>The gene is outside the whole range of its baseline values.</summary>
    public static StrongEffect OutsideRange { get; } = new(Core.StrongEffect.OutsideRange);

    internal Core.StrongEffect Inner { get; }

    /// <summary>
    /// The gene's mean differs from the baseline's by more than this many standard errors. It suits many rows a
    /// knockout.
    /// </summary>
    public static StrongEffect StdErrors(double z) => new(Core.StrongEffect.NewStdErrors(z));
}

/// <summary>The true pairs among the best of each ranking.</summary>
/// <param name="Top">How many pairs are taken.</param>
/// <param name="Hits">The screen's true pairs; null if it ranks fewer.</param>
/// <param name="LassoHits">The Lasso's true pairs; null if it ranks fewer.</param>
/// <param name="Chance">What a random ranking would expect.</param>
public sealed record ValidationPoint(int Top, int? Hits, int? LassoHits, double Chance);

/// <summary>How a screen's ranking fares against a truth, beside the Lasso's own ranking and chance.</summary>
public sealed class Validation
{
    private readonly Core.Validation inner;

    internal Validation(Core.Validation inner) => this.inner = inner;

    /// <summary>What counted as true, in words.</summary>
    public string Rule => inner.Rule;

    /// <summary>The ordered pairs that could be scored.</summary>
    public long Pairs => inner.Pairs;

    /// <summary>How many of those are true.</summary>
    public int TruePairs => inner.TruePairs;

    /// <summary>A point for each length of the rankings.</summary>
    public IReadOnlyList<ValidationPoint> Curve =>
        field ??= inner.Curve.Map(point => new ValidationPoint(
            point.Top,
            point.Hits.OrNull(),
            point.LassoHits.OrNull(),
            point.Chance
        ));

    /// <summary>The reasons to doubt this validation.</summary>
    public IReadOnlyList<Warning> Warnings => field ??= inner.Warnings.ToWarnings();

    /// <summary>The rule, and the curve at round numbers of pairs.</summary>
    public string Summary() => Printing.validation(inner);

    /// <summary>The summary, followed by any warnings.</summary>
    public override string ToString() => Summary() + Printing.warnings(inner.Warnings);
}
