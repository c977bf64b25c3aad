using System.Text.Json.Serialization;

namespace CausalDantzig.CSharp;

/// <summary>What one label does to one gene's mean, by any path.</summary>
/// <param name="Label">The label, or the gene that its guides share.</param>
/// <param name="Gene">The column.</param>
/// <param name="Estimate">The label's mean less the baseline's.</param>
/// <param name="StdError">The standard error that the difference would have if there were no effect.</param>
/// <param name="PValue">Null if the label or the baseline has fewer than 10 rows.</param>
/// <param name="QValue">The share of false findings to expect among the pairs down to this one.</param>
public sealed record TotalEffect(
    string Label,
    string Gene,
    double Estimate,
    double StdError,
    double? PValue,
    double? QValue
);

/// <summary>Each control label tested against the other controls, where there is nothing to find.</summary>
/// <param name="Labels">The control labels that were tested.</param>
/// <param name="Tests">Their pairs with a gene.</param>
/// <param name="Discoveries">Those with q &lt; 0.1.</param>
public sealed record ControlCheck(int Labels, long Tests, long Discoveries);

/// <summary>What each knockout changed.</summary>
public sealed class TotalEffects
{
    internal TotalEffects(Core.TotalEffects inner) => Inner = inner;

    [JsonConstructor]
    internal TotalEffects(
        ControlCheck? controlCheck,
        IReadOnlyList<string> baseline,
        long tests,
        long discoveries,
        IReadOnlyList<TotalEffect> effects,
        IReadOnlyList<Warning> warnings
    )
        : this(
            new(
                effects
                    .Select(each => new Core.TotalEffect(
                        each.Label,
                        each.Gene,
                        each.Estimate,
                        each.StdError,
                        each.PValue.ToOption(),
                        each.QValue.ToOption()
                    ))
                    .ToFSharp(),
                baseline.ToFSharp(),
                tests,
                discoveries,
                Interop.SomeUnlessNull(
                    controlCheck is var (labels, all, found) ? new Core.ControlCheck(labels, all, found) : null
                ),
                warnings.ToCore()
            )
        ) { }

    /// <summary>The check on the control labels, if there are several.</summary>
    public ControlCheck? ControlCheck =>
        Inner.ControlCheck?.Value is { } check ? new(check.Labels, check.Tests, check.Discoveries) : null;

    /// <summary>The baseline's label, followed by any other controls that joined it.</summary>
    public IReadOnlyList<string> Baseline => field ??= Inner.Baseline.ToReadOnly();

    /// <summary>The number of pairs that were tested, whether or not they are listed.</summary>
    public long Tests => Inner.Tests;

    /// <summary>Those with q &lt; 0.1.</summary>
    public long Discoveries => Inner.Discoveries;

    /// <summary>The least p-values first, and last the pairs without a test.</summary>
    public IReadOnlyList<TotalEffect> Effects =>
        field ??= Inner.Effects.Map(each => new TotalEffect(
            each.Label,
            each.Gene,
            each.Estimate,
            each.StdError,
            each.PValue.OrNull(),
            each.QValue.OrNull()
        ));

    /// <summary>The reasons to doubt these effects.</summary>
    public IReadOnlyList<Warning> Warnings => field ??= Inner.Warnings.ToWarnings();

    internal Core.TotalEffects Inner { get; }

    /// <summary>The check on the controls, the number of findings, and a table of the clearest.</summary>
    public string Summary(int top = 20) => Printing.totalEffects(top, Inner);

    /// <summary>The summary, followed by any warnings.</summary>
    public override string ToString() => Summary() + Printing.warnings(Inner.Warnings);
}
