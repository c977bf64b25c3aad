using System.Text.Json;
using System.Text.Json.Serialization;

namespace CausalDantzig.CSharp;

// The records below are the JSON of docs/command-line.md, field for field. None may be renamed or removed.
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    Converters = [typeof(FiniteOrNull)]
)]
[JsonSerializable(typeof(ComparisonDocument))]
[JsonSerializable(typeof(ScreenDocument))]
[JsonSerializable(typeof(EffectsDocument))]
internal sealed partial class Documents : JsonSerializerContext
{
    public static IEnumerable<Warning> Spelled(IEnumerable<Warning> warnings) =>
        warnings.Select(warning => warning with { Message = Messages.ForCommandLine(warning.Message) });
}

internal sealed record FitDocument(
    string Method,
    string Target,
    long RowsDropped,
    IEnumerable<EnvironmentSize> Environments,
    IEnumerable<CoefficientDocument> Coefficients,
    double Intercept,
    double Level,
    double? Lambda,
    double? Discrepancy,
    InvarianceTest? InvarianceTest,
    CrossValidationDocument? CrossValidation,
    IEnumerable<Warning> Warnings,
    Verdict Verdict,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] IEnumerable<string>? Steps,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] IEnumerable<string>? Unmoved,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)] int Clusters,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] double? Gamma,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] IEnumerable<ShiftRisk>? ShiftRisks,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] ShiftRisk? LeastSquaresRisk,
    IEnumerable<ControlDocument> Controls,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string? Conditions,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
        IEnumerable<CrossCheckDocument>? CrossChecks,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] StrengthDocument? Strength,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] IEnumerable<Rival>? Rivals,
    SetAsideDocument? SetAside,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] IEnumerable<string>? Instruments
)
{
    public static FitDocument Of(Fit fit) =>
        new(
            fit.Options.Method.Name(),
            fit.Target,
            fit.RowsDropped,
            fit.Environments.Select(environment => new EnvironmentSize(environment.Label, environment.Rows)),
            fit.Coefficients.Select(row => CoefficientDocument.Of(row, fit.HasConfidenceSets)),
            fit.Intercept,
            fit.Options.Level,
            fit.Lambda,
            fit.Discrepancy,
            fit.InvarianceTest,
            fit.CrossValidation is { } found ? new(found.Best, found.OneStdError, found.Curve) : null,
            Documents.Spelled(fit.Warnings),
            fit.Verdict with
            {
                Message = Messages.ForCommandLine(fit.Verdict.Message),
            },
            fit.Result.Command.IsAnalyze ? fit.Steps.Select(Messages.ForCommandLine) : null,
            fit.Options.Search ? fit.Unmoved : null,
            fit.Clusters,
            fit.ShiftRisks.Count > 0 ? fit.Options.Gamma : null,
            fit.ShiftRisks.Count > 0 ? fit.ShiftRisks : null,
            fit.LeastSquaresRisk,
            fit.Model.Controls.Select(ControlDocument.Of),
            fit.Conditions?.ToString().ToLowerInvariant(),
            fit.Result.Command.IsAnalyze ? fit.CrossChecks.Select(CrossCheckDocument.Of) : null,
            fit.Result.Command.IsAnalyze || fit.Strength is not null ? StrengthDocument.Of(fit) : null,
            fit.Options.Search ? fit.Rivals : null,
            fit.SetAside is { } aside
                ? new(aside.Environments, aside.Conditions?.ToString().ToLowerInvariant(), aside.InvarianceTest)
                : null,
            fit.Instruments.Count > 0 ? fit.Instruments : null
        );
}

internal sealed record SetAsideDocument(
    IEnumerable<string> Environments,
    string? Conditions,
    InvarianceTest? InvarianceTest
);

internal sealed record ControlDocument(string Name, double? Estimate, int? Levels)
{
    public static ControlDocument Of(ControlEffect control) =>
        control.Levels.Count == 0
            ? new(control.Name, control.Effects[0], null)
            : new(control.Name, null, control.Levels.Count);
}

internal sealed record CrossCheckDocument(
    string Name,
    IEnumerable<CoefficientDocument> Coefficients,
    InvarianceTest? InvarianceTest
)
{
    public static CrossCheckDocument Of(CrossCheck check) =>
        new(
            check.Name,
            check.Coefficients.Select(row => CoefficientDocument.Of(row, row.ConfidenceSet is not null)),
            check.InvarianceTest
        );
}

internal sealed record StrengthDocument(double? Means, double? Spreads, double? Used)
{
    public static StrengthDocument Of(Fit fit)
    {
        double? Alone(string name) => fit.CrossChecks.FirstOrDefault(check => check.Name == name)?.Strength;
        return new(Alone("means"), Alone("spreads"), fit.Strength);
    }
}

internal sealed record CoefficientDocument(
    string Name,
    double Estimate,
    double? StdError,
    double? Lower,
    double? Upper,
    double? PValue,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] SetDocument? ConfidenceSet,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] double? Stability,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] double? StabilityMean,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] bool? Established,
    double? ShownLower,
    double? ShownUpper
)
{
    public static CoefficientDocument Of(Coefficient row, bool hasSets) =>
        new(
            row.Name,
            row.Estimate,
            row.StdError,
            row.Lower,
            row.Upper,
            row.PValue,
            hasSets ? new(row.ConfidenceSet) : null,
            row.Stability?.Frequency,
            row.Stability?.MeanEstimate,
            row.Established,
            row.ShownInterval?.Lower,
            row.ShownInterval?.Upper
        );
}

/// <summary>A list of [lower, upper], or null for a predictor that was not selected.</summary>
[JsonConverter(typeof(Converter))]
internal sealed record SetDocument(IReadOnlyList<Interval>? Pieces)
{
    internal sealed class Converter : JsonConverter<SetDocument>
    {
        public override SetDocument Read(
            ref Utf8JsonReader reader,
            Type typeToConvert,
            JsonSerializerOptions options
        ) => throw new NotSupportedException();

        public override void Write(Utf8JsonWriter writer, SetDocument value, JsonSerializerOptions options)
        {
            if (value.Pieces is null)
            {
                writer.WriteNullValue();
                return;
            }

            writer.WriteStartArray();
            foreach (var (lower, upper) in value.Pieces)
            {
                writer.WriteStartArray();
                FiniteOrNull.Write(writer, lower);
                FiniteOrNull.Write(writer, upper);
                writer.WriteEndArray();
            }

            writer.WriteEndArray();
        }
    }
}

internal sealed record CrossValidationDocument(
    double Best,
    double OneStdError,
    IEnumerable<CrossValidationPoint> Curve
);

internal sealed record RefusalDocument(string Method, string Reason);

internal sealed record ComparisonDocument(
    IEnumerable<FitDocument> Fits,
    IEnumerable<RefusalDocument> NotApplicable,
    IEnumerable<Warning> Warnings
)
{
    public static ComparisonDocument Of(Comparison comparison) =>
        new(
            comparison.Fits.Select(result => result.Fit).OfType<Fit>().Select(FitDocument.Of),
            from result in comparison.Fits
            where result.Reason is not null
            select new RefusalDocument(result.Method.Name(), Messages.ForCommandLine(result.Reason!)),
            Documents.Spelled(comparison.Warnings)
        );
}

internal sealed record ScreenDocument(
    int Targets,
    IEnumerable<RankedEdge> Edges,
    IEnumerable<TargetFailure> Failures,
    ValidationDocument? Validation,
    IEnumerable<Warning> Warnings,
    LabelMatches? Labels
)
{
    public static ScreenDocument Of(Ranking ranking, Validation? validation, IEnumerable<Warning> others) =>
        new(
            ranking.Targets,
            ranking.Edges,
            ranking.Failures,
            validation is null ? null : ValidationDocument.Of(validation),
            Documents.Spelled(
                ranking
                    .Warnings.Concat(
                        validation?.Warnings.Where(warning => warning.Code == WarningCode.EdgesSkipped) ?? []
                    )
                    .Concat(others)
            ),
            ranking.Labels
        );
}

internal sealed record EffectsDocument(
    ControlCheck? ControlCheck,
    IEnumerable<string> Baseline,
    long Tests,
    long Discoveries,
    IEnumerable<TotalEffect> Effects,
    IEnumerable<Warning> Warnings
);

internal sealed record CurveDocument(
    int Top,
    int? Hits,
    int? LassoHits,
    double Chance,
    int? MeanDifferenceHits,
    int? CorrelationHits,
    int? ZHits
);

internal sealed record PrecisionDocument(
    double? Screen,
    double? Lasso,
    double? MeanDifference,
    double? Correlation,
    double Chance,
    double? Z
);

internal sealed record ValidationDocument(
    string Rule,
    long Pairs,
    int TruePairs,
    IEnumerable<CurveDocument> Curve,
    IEnumerable<Warning> Warnings,
    PrecisionDocument AveragePrecision,
    string Verdict,
    double? PValue
)
{
    public static ValidationDocument Of(Validation validation)
    {
        double? Precision(string name) =>
            validation.Scores.FirstOrDefault(score => score.Name == name)?.AveragePrecision;
        return new(
            validation.Rule,
            validation.Pairs,
            validation.TruePairs,
            validation.Curve.Select(point => new CurveDocument(
                point.Top,
                point.Hits,
                point.LassoHits,
                point.Chance,
                validation.Hits("meanDifference", point.Top),
                validation.Hits("correlation", point.Top),
                validation.Hits("z", point.Top)
            )),
            Documents.Spelled(validation.Warnings),
            new(
                Precision("screen"),
                Precision("lasso"),
                Precision("meanDifference"),
                Precision("correlation"),
                validation.Chance,
                Precision("z")
            ),
            validation.Verdict,
            validation.PValue
        );
    }
}

internal sealed class FiniteOrNull : JsonConverter<double>
{
    public static void Write(Utf8JsonWriter writer, double value)
    {
        if (double.IsFinite(value))
        {
            writer.WriteNumberValue(value + 0.0);
        }
        else
        {
            writer.WriteNullValue();
        }
    }

    public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        throw new NotSupportedException();

    public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options) =>
        Write(writer, value);
}
