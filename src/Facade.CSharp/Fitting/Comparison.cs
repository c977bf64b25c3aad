using System.Text.Json.Serialization;
using Microsoft.FSharp.Collections;
using FitOutcome = Microsoft.FSharp.Core.FSharpResult<CausalDantzig.FitResult, string>;

namespace CausalDantzig.CSharp;

/// <summary>One method's part of a comparison.</summary>
/// <param name="Method">The method.</param>
/// <param name="Fit">Its fit, if it applies.</param>
/// <param name="Reason">Why it does not apply.</param>
public sealed record MethodResult(Method Method, Fit? Fit, string? Reason);

/// <summary>Several methods on one study.</summary>
public sealed class Comparison
{
    [JsonConstructor]
    internal Comparison(IReadOnlyList<MethodResult> fits) => Fits = fits;

    internal Comparison(Core.Comparison inner)
        : this(
            ComparisonModule
                .outcomes(inner)
                .Map(pair => new MethodResult(
                    (Method)pair.Item1.Tag,
                    pair.Item2.IsOk ? new Fit(pair.Item2.ResultValue) : null,
                    pair.Item2.ErrorValue
                ))
        ) { }

    /// <summary>Each method's fit, or the reason that it has none.</summary>
    public IReadOnlyList<MethodResult> Fits { get; }

    /// <summary>Every method's warnings, once each, with the methods that they concern.</summary>
    public IReadOnlyList<Warning> Warnings => field ??= ComparisonModule.warningsOf(Outcomes()).ToWarnings();

    /// <summary>The methods side by side, without the warnings.</summary>
    public string Summary() => Printing.ofOutcomes(Outcomes());

    /// <summary>The summary, followed by any warnings.</summary>
    public override string ToString() => Summary() + Printing.warnings(Warnings.ToCore());

    internal FSharpList<Tuple<Core.Method, FitOutcome>> Outcomes() =>
        Fits.Select(each =>
                Tuple.Create(
                    each.Method.ToCore(),
                    each.Fit is { } fit ? FitOutcome.NewOk(fit.Result) : FitOutcome.NewError(each.Reason ?? "")
                )
            )
            .ToFSharp();
}
