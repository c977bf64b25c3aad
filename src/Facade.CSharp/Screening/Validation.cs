namespace CausalDantzig.CSharp;

/// <summary>When a knockout's effect on another gene counts as strong. The knockout's rows are averaged.</summary>
[System.Text.Json.Serialization.JsonConverter(typeof(StrongEffectConverter))]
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

/// <summary>How one ranking fares against a truth.</summary>
/// <param name="Name">screen, lasso, meanDifference, correlation or z.</param>
/// <param name="AveragePrecision">The mean, over all true pairs, of the share of true ones down to that pair.</param>
/// <param name="Hits">The true pairs among its best 1, 2, 3 and so on, as far as the curve and the ranking go.</param>
public sealed record RankingScore(string Name, double AveragePrecision, IReadOnlyList<int> Hits);

/// <summary>How a screen's ranking fares against a truth, beside its rivals and chance.</summary>
public sealed partial class Validation
{
    private readonly Core.Validation inner;

    internal Validation(Scorecard card) => (Card, inner) = (card, card.Validation);

    internal Validation(Core.Validation inner)
        : this(new Scorecard(inner, [], null, null)) { }

    /// <summary>Whether the screen beat chance and its rivals, in plain words.</summary>
    public string Verdict => Card.Verdict;

    /// <summary>The screen's, followed by those of the rivals that could be run.</summary>
    public IReadOnlyList<RankingScore> Scores =>
        field ??= Card.Scores.Map(score => new RankingScore(
            score.Name,
            score.AveragePrecision,
            [.. Enumerable.Range(1, Math.Min(score.Length, Curve.Count)).Select(top => score.Hits(top).Value)]
        ));

    /// <summary>The mean average precision of random rankings.</summary>
    public double Chance => Card.Chance;

    /// <summary>The chance that a random ranking scores as well as the screen.</summary>
    public double? PValue => Card.PValue.OrNull();

    /// <summary>The screen that was scored, if it is that of all the rows.</summary>
    public Ranking? Ranking => field ??= Card.Ranking is null ? null : new(Card.Ranking.Value);

    /// <summary>The hits of the ranking of that name among its best so many, if it is that long.</summary>
    public int? Hits(string name, int top) =>
        Scores.FirstOrDefault(score => score.Name == name)?.Hits is { } hits && top >= 1 && top <= hits.Count
            ? hits[top - 1]
            : null;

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

    internal Scorecard Card { get; }

    /// <summary>The rule, and the curve at round numbers of pairs.</summary>
    public string Summary() => Printing.scorecard(Card);

    /// <summary>The summary, followed by any warnings.</summary>
    public override string ToString() => Summary() + Printing.warnings(inner.Warnings);
}
