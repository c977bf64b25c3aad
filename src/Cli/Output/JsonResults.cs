using System.Text.Encodings.Web;
using System.Text.Json;

namespace CausalDantzig.Cli;

/// <summary>Results as JSON. What does not apply is null, and so is an infinite end.</summary>
internal static class JsonResults
{
    private static readonly string[] MethodNames = ["dantzig", "gmm", "hybrid", "iv", "ols"];

    public static string Spell(Method method) => MethodNames[(int)method];

    public static void Write(Stream stream, Fit fit) => Document(stream, json => Fields(json, fit));

    public static void Write(Stream stream, Validation validation) =>
        Document(stream, json => Fields(json, validation));

    public static void Write(Stream stream, Comparison comparison) =>
        Document(
            stream,
            json =>
            {
                json.List("fits", comparison.Fits.Select(result => result.Fit).OfType<Fit>(), fit => Fields(json, fit));
                json.List(
                    "notApplicable",
                    comparison.Fits.Where(result => result.Fit is null),
                    result =>
                    {
                        json.WriteString("method", Spell(result.Method));
                        json.WriteString("reason", result.Reason);
                    }
                );
                json.Warnings(comparison.Warnings);
            }
        );

    public static void Write(Stream stream, Screen screen, Validation? validation) =>
        Document(
            stream,
            json =>
            {
                json.Number("targets", screen.Targets);
                json.List(
                    "edges",
                    screen.Edges,
                    edge =>
                    {
                        json.WriteString("cause", edge.Cause);
                        json.WriteString("effect", edge.Effect);
                        json.Number("estimate", edge.Estimate)
                            .Number("stdError", edge.StdError)
                            .Number("score", edge.Score);
                    }
                );
                json.List(
                    "failures",
                    screen.Failures,
                    failure =>
                    {
                        json.WriteString("target", failure.Target);
                        json.WriteString("reason", failure.Reason);
                    }
                );
                json.Optional("validation", validation, found => Fields(json, found));
                json.Warnings(screen.Warnings);
            }
        );

    private static void Fields(Utf8JsonWriter json, Fit fit)
    {
        json.WriteString("method", Spell(fit.Options.Method));
        json.WriteString("target", fit.Target);
        json.Number("rowsDropped", fit.RowsDropped);
        json.List(
            "environments",
            fit.Environments,
            environment =>
            {
                json.WriteString("label", environment.Label);
                json.Number("rows", environment.Rows);
            }
        );
        json.List("coefficients", fit.Coefficients, row => Fields(json, row, fit.Options));
        json.Number("intercept", fit.Intercept)
            .Number("level", fit.Options.Level)
            .Number("lambda", fit.Lambda)
            .Number("discrepancy", fit.Discrepancy);
        json.Optional(
            "invarianceTest",
            fit.InvarianceTest,
            test =>
            {
                json.Number("statistic", test.Statistic).Number("df", test.Df).Number("pValue", test.PValue);
                json.List(
                    "disagreements",
                    test.Disagreements,
                    part =>
                    {
                        json.WriteString("environment", part.Environment);
                        json.Number("contribution", part.Contribution);
                    }
                );
            }
        );
        json.Optional(
            "crossValidation",
            fit.CrossValidation,
            found =>
                json.Number("best", found.Best)
                    .Number("oneStdError", found.OneStdError)
                    .List(
                        "curve",
                        found.Curve,
                        point =>
                            json.Number("lambda", point.Lambda)
                                .Number("loss", point.Loss)
                                .Number("stdError", point.StdError)
                    )
        );
        json.Warnings(fit.Warnings);
    }

    private static void Fields(Utf8JsonWriter json, Coefficient row, FitOptions options)
    {
        json.WriteString("name", row.Name);
        json.Number("estimate", row.Estimate)
            .Number("stdError", row.StdError)
            .Number("lower", row.Lower)
            .Number("upper", row.Upper)
            .Number("pValue", row.PValue);
        if (row.ConfidenceSet is { } set)
        {
            json.WriteStartArray("confidenceSet");
            foreach (var piece in set)
            {
                json.WriteStartArray();
                json.Value(piece.Lower).Value(piece.Upper).WriteEndArray();
            }

            json.WriteEndArray();
        }
        else if (options.Intervals == Intervals.Robust)
        {
            json.WriteNull("confidenceSet");
        }

        if (row.Stability is { } stability)
        {
            json.Number("stability", stability.Frequency).Number("stabilityMean", stability.MeanEstimate);
        }
    }

    private static void Fields(Utf8JsonWriter json, Validation validation)
    {
        json.WriteString("rule", validation.Rule);
        json.Number("pairs", validation.Pairs).Number("truePairs", validation.TruePairs);
        json.List(
            "curve",
            validation.Curve,
            point =>
                json.Number("top", point.Top)
                    .Number("hits", point.Hits)
                    .Number("lassoHits", point.LassoHits)
                    .Number("chance", point.Chance)
        );
        json.Warnings(validation.Warnings);
    }

    private static void Document(Stream stream, Action<Utf8JsonWriter> fields)
    {
        using (
            var json = new Utf8JsonWriter(
                stream,
                new()
                {
                    Indented = true,
                    NewLine = "\n",
                    Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
                }
            )
        )
        {
            json.WriteStartObject();
            fields(json);
            json.WriteEndObject();
        }

        stream.WriteByte((byte)'\n');
    }

    private static void Warnings(this Utf8JsonWriter json, IEnumerable<Warning> warnings) =>
        json.List(
            "warnings",
            warnings,
            warning =>
            {
                json.WriteString("code", warning.Code);
                json.WriteString("message", warning.Message);
            }
        );

    private static void List<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> fields)
    {
        json.WriteStartArray(name);
        foreach (var item in items)
        {
            json.WriteStartObject();
            fields(item);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    private static void Optional<T>(this Utf8JsonWriter json, string name, T? value, Action<T> fields)
        where T : class
    {
        if (value is null)
        {
            json.WriteNull(name);
            return;
        }

        json.WriteStartObject(name);
        fields(value);
        json.WriteEndObject();
    }

    private static Utf8JsonWriter Number(this Utf8JsonWriter json, string name, double? value)
    {
        json.WritePropertyName(name);
        return json.Value(value ?? double.NaN);
    }

    private static Utf8JsonWriter Value(this Utf8JsonWriter json, double value)
    {
        if (double.IsFinite(value))
        {
            json.WriteNumberValue(value + 0.0);
        }
        else
        {
            json.WriteNullValue();
        }

        return json;
    }
}
