namespace CausalDantzig.CSharp;

/// <summary>A pair of columns in a ranking. Unlike an <see cref="Edge"/>, it need not have an estimate.</summary>
/// <param name="Cause">The predictor.</param>
/// <param name="Effect">The target.</param>
/// <param name="Estimate">The direct effect, if the cause was selected and the data support one.</param>
/// <param name="StdError">Its standard error, which does not allow for the selection.</param>
/// <param name="Score">Higher is better. It is no test.</param>
/// <param name="Basis">In the knockout screen, what a selected cause's estimate rests on: knockout, least-squares or weak-knockout.</param>
public sealed record RankedEdge(
    string Cause,
    string Effect,
    double? Estimate,
    double? StdError,
    double Score,
    string? Basis
);

/// <summary>How a screen read its labels.</summary>
/// <param name="Baseline">The baseline's label, followed by any other controls that joined it.</param>
/// <param name="Matched">How many of the other labels name a column.</param>
/// <param name="Unmatched">How many do not.</param>
/// <param name="Loose">The labels that were matched by a pattern, with their columns.</param>
public sealed record LabelMatches(
    IReadOnlyList<string> Baseline,
    int Matched,
    int Unmatched,
    IReadOnlyDictionary<string, IReadOnlyList<string>> Loose
);

/// <summary>The result of a screen in any mode, with how its labels were read.</summary>
public sealed partial class Ranking
{
    private readonly Core.Ranking inner;

    internal Ranking(Core.Ranking inner) => this.inner = inner;

    /// <summary>What was asked for.</summary>
    public ScreenOptions Options => field ??= ScreenOptions.From(inner.Settings);

    /// <summary>How many targets were tried.</summary>
    public int Targets => inner.Targets;

    /// <summary>The edges, best first.</summary>
    public IReadOnlyList<RankedEdge> Edges =>
        field ??= inner.Edges.Map(edge => new RankedEdge(
            edge.Cause,
            edge.Effect,
            edge.Estimate.OrNull(),
            edge.StdError.OrNull(),
            edge.Score,
            edge.Basis is null ? null : BasisModule.name(edge.Basis.Value)
        ));

    /// <summary>The targets that could not be fitted.</summary>
    public IReadOnlyList<TargetFailure> Failures =>
        field ??= inner.Failures.Map(failure => new TargetFailure(failure.Target, failure.Reason));

    /// <summary>How the labels were read. The shards of release 1 do not say.</summary>
    public LabelMatches? Labels =>
        field ??= inner.Labelling?.Value is { } read
            ? new(
                read.BaselineLabels.ToReadOnly(),
                read.Matched,
                read.Unmatched,
                read.Loose.ToDictionary(match => match.Item1, match => match.Item2.ToReadOnly())
            )
            : null;

    /// <summary>The reasons to doubt this screen.</summary>
    public IReadOnlyList<Warning> Warnings => field ??= inner.Warnings.ToWarnings();

    /// <summary>Which baseline was taken and how many labels matched, in words.</summary>
    public string LabelSummary() => ScreenPrinting.labels(inner);

    /// <summary>A table of the best edges, without the warnings.</summary>
    public string Summary(int top = 20) => Printing.ranking(top, inner);

    /// <summary>The summary, followed by any warnings.</summary>
    public override string ToString() => Summary() + Printing.warnings(inner.Warnings);
}
