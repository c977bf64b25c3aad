using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace CausalDantzig.CSharp;

/// <summary>
/// Results as the tool writes them with <c>--format json</c>. What does not apply is null, and so is an infinite end.
/// </summary>
public static class ResultJson
{
    /// <summary>Writes a fit.</summary>
    public static void Write(Stream stream, Fit fit) =>
        Write(stream, FitDocument.Of(Guard.NotNull(fit)), Documents.Default.FitDocument);

    /// <summary>Writes a comparison.</summary>
    public static void Write(Stream stream, Comparison comparison) =>
        Write(stream, ComparisonDocument.Of(Guard.NotNull(comparison)), Documents.Default.ComparisonDocument);

    /// <summary>Writes a screen, with its validation if there is one, and any warnings of the caller's own.</summary>
    public static void Write(
        Stream stream,
        Ranking ranking,
        Validation? validation = null,
        IEnumerable<Warning>? warnings = null
    ) =>
        Write(
            stream,
            ScreenDocument.Of(Guard.NotNull(ranking), validation, warnings ?? []),
            Documents.Default.ScreenDocument
        );

    /// <summary>Writes total effects.</summary>
    public static void WriteEffects(Stream stream, TotalEffects effects) =>
        Write(
            stream,
            new EffectsDocument(
                Guard.NotNull(effects).ControlCheck,
                effects.Baseline,
                effects.Tests,
                effects.Discoveries,
                effects.Effects,
                Documents.Spelled(effects.Warnings)
            ),
            Documents.Default.EffectsDocument
        );

    /// <summary>Writes a validation.</summary>
    public static void Write(Stream stream, Validation validation) =>
        Write(stream, ValidationDocument.Of(Guard.NotNull(validation)), Documents.Default.ValidationDocument);

    /// <summary>The text of a fit.</summary>
    public static string Of(Fit fit) => Capture(stream => Write(stream, fit));

    /// <summary>The text of a comparison.</summary>
    public static string Of(Comparison comparison) => Capture(stream => Write(stream, comparison));

    /// <summary>The text of a screen, with its validation if there is one.</summary>
    public static string Of(Ranking ranking, Validation? validation = null) =>
        Capture(stream => Write(stream, ranking, validation));

    /// <summary>The text of a validation.</summary>
    public static string Of(Validation validation) => Capture(stream => Write(stream, validation));

    private static string Capture(Action<Stream> write)
    {
        var stream = new MemoryStream();
        write(stream);
        return Encoding.UTF8.GetString(stream.GetBuffer(), 0, (int)stream.Length);
    }

    private static void Write<T>(Stream stream, T document, JsonTypeInfo<T> type)
    {
        var options = new JsonWriterOptions
        {
            Indented = true,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };
        using (var writer = new Utf8JsonWriter(Guard.NotNull(stream), options))
        {
            JsonSerializer.Serialize(writer, document, type);
        }

        stream.WriteByte((byte)'\n');
    }
}
