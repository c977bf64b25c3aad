using System.Text.Json.Serialization;
using static CausalDantzig.CSharp.Interop;

namespace CausalDantzig.CSharp;

// Each constructor here rebuilds a result's F# value from its public properties, for System.Text.Json.

public sealed partial class Fit
{
    [JsonConstructor]
    internal Fit(
        FitOptions options,
        string target,
        IReadOnlyList<Coefficient> coefficients,
        double intercept,
        Covariance? covariance,
        double? lambda,
        double? discrepancy,
        IReadOnlyList<EnvironmentFit> environments,
        long rowsDropped,
        InvarianceTest? invarianceTest,
        CoefficientPath? path,
        CrossValidation? crossValidation,
        Model model,
        IReadOnlyList<Warning> warnings,
        IReadOnlyList<string> steps,
        IReadOnlyList<string> unmoved,
        int clusters,
        int folds,
        IReadOnlyList<ShiftRisk> shiftRisks,
        ShiftRisk? leastSquaresRisk,
        Conditions? conditions,
        double? strength,
        IReadOnlyList<CrossCheck>? crossChecks,
        IReadOnlyList<Rival>? rivals,
        SetAside? setAside,
        IReadOnlyList<string>? instruments,
        string? environmentColumn,
        IReadOnlyList<Clustering>? clusterings,
        string? weights
    )
        : this(
            new FitResult(
                new Core.Fit(
                    options.ToCore(),
                    target,
                    environments
                        .Select(e => new Core.EnvironmentFit(
                            e.Label,
                            e.Rows,
                            e.ResidualMean,
                            e.ResidualStdDev,
                            e.InnerProducts.ToFSharp()
                        ))
                        .ToFSharp(),
                    rowsDropped,
                    coefficients.Select(row => row.Inner).ToFSharp(),
                    intercept,
                    SomeUnlessNull(
                        covariance is null
                            ? null
                            : new Core.Covariance(
                                covariance.Predictors.ToFSharp(),
                                covariance.Entries.Select(row => row.ToFSharp()).ToFSharp()
                            )
                    ),
                    lambda.ToOption(),
                    discrepancy.ToOption(),
                    SomeUnlessNull(invarianceTest?.ToCore()),
                    SomeUnlessNull(path?.Inner),
                    SomeUnlessNull(
                        crossValidation is var (curve, best, largest)
                            ? new Core.CrossValidation(
                                curve
                                    .Select(point => new Core.CrossValidationPoint(
                                        point.Lambda,
                                        point.Loss,
                                        point.StdError
                                    ))
                                    .ToFSharp(),
                                best,
                                largest
                            )
                            : null
                    ),
                    model.Inner,
                    warnings.ToCore()
                ),
                steps.Count > 0 || crossChecks is [_, ..] ? Command.Analyze : Command.Fit,
                options.ToSettings(),
                steps.ToFSharp(),
                unmoved.ToFSharp(),
                (clusterings ?? (clusters > 0 ? [new("", clusters)] : []))
                    .Select(way => Tuple.Create(way.Name, way.Count))
                    .ToFSharp(),
                SomeUnlessNull(weights),
                environments.Select(e => e.EffectiveRows).OfType<double>().ToFSharp(),
                (folds == options.Folds ? default(int?) : folds).ToOption(),
                SomeUnlessNull(
                    leastSquaresRisk is null
                        ? null
                        : Tuple.Create(shiftRisks.Select(ToCore).ToFSharp(), ToCore(leastSquaresRisk))
                ),
                SomeUnlessNull(conditions?.ToCore()),
                strength.ToOption(),
                (crossChecks ?? []).Select(check => check.ToCore()).ToFSharp(),
                (rivals ?? []).Select(rival => new Core.Rival(rival.Without, rival.Predictors.ToFSharp())).ToFSharp(),
                SomeUnlessNull(setAside?.ToCore()),
                environments.Select(e => e.InnerProductErrors.ToFSharp()).ToFSharp(),
                (instruments ?? []).ToFSharp(),
                SomeUnlessNull(environmentColumn)
            ),
            options
        ) { }

    private static Core.ShiftRisk ToCore(ShiftRisk risk) =>
        new(risk.Gamma, risk.Mean ?? double.NaN, risk.Worst ?? double.NaN);
}

public sealed partial class Coefficient
{
    [JsonConstructor]
    internal Coefficient(
        string name,
        double estimate,
        double? stdError,
        double? lower,
        double? upper,
        double? pValue,
        IReadOnlyList<Interval>? confidenceSet,
        Stability? stability,
        bool isSignificant,
        bool? established
    )
        : this(
            new JudgedCoefficient(
                new Core.Coefficient(
                    name,
                    estimate,
                    stdError.ToOption(),
                    SomeUnlessNull((lower, upper) is ({ } low, { } high) ? new Core.Interval(low, high) : null),
                    pValue.ToOption(),
                    SomeUnlessNull(
                        confidenceSet?.Select(piece => new Core.Interval(piece.Lower, piece.Upper)).ToFSharp()
                    ),
                    SomeUnlessNull(stability is var (frequency, mean) ? new Core.Stability(frequency, mean) : null)
                ),
                isSignificant,
                established.ToOption()
            )
        ) { }
}

public sealed partial class CoefficientPath
{
    [JsonConstructor]
    internal CoefficientPath(IReadOnlyList<string> predictors, IReadOnlyList<Knot> knots)
        : this(
            PathModule.ofKnots(
                [.. predictors],
                knots
                    .Select(knot => new Core.Knot(
                        knot.Lambda,
                        knot.Coefficients.Select(entry => entry.ToTuple()).ToFSharp(),
                        knot.Multipliers.Select(entry => entry.ToTuple()).ToFSharp()
                    ))
                    .ToFSharp()
            )
        ) { }

    internal Core.Path Inner => inner;
}

public sealed partial class Model
{
    [JsonConstructor]
    internal Model(
        Method method,
        string target,
        Transform? transform,
        double intercept,
        IReadOnlyDictionary<string, double> coefficients,
        IReadOnlyList<ControlEffect> controls,
        Normalization? normalization
    )
        : this(
            new Core.Model(
                method.ToCore(),
                target,
                TransformModule.after(
                    SomeUnlessNull<Core.Normalization>(
                        normalization is var (total, columns) ? new(total, columns.ToFSharp()) : null
                    ),
                    SomeUnlessNull(transform?.ToCore())
                ),
                intercept,
                coefficients.ToPairs(),
                controls
                    .Select(control => new Core.ControlEffect(
                        new(control.Name, control.Levels.ToFSharp()),
                        control.Effects.ToFSharp()
                    ))
                    .ToFSharp()
            )
        ) { }
}

public sealed partial class Screen
{
    [JsonConstructor]
    internal Screen(
        ScreenOptions options,
        int targets,
        IReadOnlyList<Edge> edges,
        IReadOnlyList<TargetFailure> failures,
        IReadOnlyList<Warning> warnings
    )
        : this(
            new Core.Screen(
                options.ToCore(),
                targets,
                edges
                    .Select(edge => new Core.Edge(
                        edge.Cause,
                        edge.Effect,
                        edge.Estimate,
                        edge.StdError.ToOption(),
                        edge.Score
                    ))
                    .ToFSharp(),
                ToCore(failures),
                warnings.ToCore()
            )
        ) { }

    internal static Microsoft.FSharp.Collections.FSharpList<Core.TargetFailure> ToCore(
        IEnumerable<TargetFailure> failures
    ) => failures.Select(failure => new Core.TargetFailure(failure.Target, failure.Reason)).ToFSharp();
}

public sealed partial class Ranking
{
    [JsonConstructor]
    internal Ranking(
        ScreenOptions options,
        int targets,
        IReadOnlyList<RankedEdge> edges,
        IReadOnlyList<TargetFailure> failures,
        LabelMatches? labels,
        IReadOnlyList<Warning> warnings
    )
        : this(
            new Core.Ranking(
                options.ToSettings(),
                targets,
                [
                    .. edges.Select(edge => new Core.RankedEdge(
                        edge.Cause,
                        edge.Effect,
                        edge.Score,
                        edge.Estimate.ToOption(),
                        edge.StdError.ToOption(),
                        SomeUnlessNull(BasisModule.all.FirstOrDefault(basis => BasisModule.name(basis) == edge.Basis))
                    )),
                ],
                Screen.ToCore(failures),
                warnings.ToCore(),
                SomeUnlessNull(
                    labels is var (baseline, matched, unmatched, loose)
                        ? new Labelling(
                            baseline.ToFSharp(),
                            matched,
                            unmatched,
                            loose.Select(match => Tuple.Create(match.Key, match.Value.ToFSharp())).ToFSharp()
                        )
                        : null
                )
            )
        ) { }

    internal Core.Ranking Inner => inner;
}

public sealed partial class Validation
{
    [JsonConstructor]
    internal Validation(
        string rule,
        long pairs,
        int truePairs,
        IReadOnlyList<ValidationPoint> curve,
        IReadOnlyList<Warning> warnings,
        IReadOnlyList<RankingScore> scores,
        Ranking? ranking,
        double chance,
        double? pValue
    )
        : this(
            new Scorecard(
                new(
                    rule,
                    pairs,
                    truePairs,
                    curve
                        .Select(point => new Core.ValidationPoint(
                            point.Top,
                            point.Hits.ToOption(),
                            point.LassoHits.ToOption(),
                            point.Chance
                        ))
                        .ToFSharp(),
                    warnings.ToCore()
                ),
                scores
                    .Select(score => new Core.RankingScore(score.Name, [0, .. score.Hits], score.AveragePrecision))
                    .ToFSharp(),
                SomeUnlessNull(ranking?.Inner),
                SomeUnlessNull(pValue is { } p ? Tuple.Create(chance, p) : null)
            )
        ) { }
}
