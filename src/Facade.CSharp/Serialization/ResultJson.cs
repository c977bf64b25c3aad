namespace CausalDantzig.CSharp;

/// <summary>
/// Results as the tool writes them with <c>--format json</c>. What does not apply is null, and so is an infinite end.
/// </summary>
public static class ResultJson
{
    /// <summary>Writes a fit.</summary>
    public static void Write(Stream stream, Fit fit) => Json.write(Guard.NotNull(stream), Value(fit));

    /// <summary>Writes a comparison.</summary>
    public static void Write(Stream stream, Comparison comparison) =>
        Json.write(Guard.NotNull(stream), Value(comparison));

    /// <summary>Writes a screen, with its validation if there is one, and any warnings of the caller's own.</summary>
    public static void Write(
        Stream stream,
        Ranking ranking,
        Validation? validation = null,
        IEnumerable<Warning>? warnings = null
    ) => Json.write(Guard.NotNull(stream), Value(ranking, validation, warnings));

    /// <summary>Writes total effects.</summary>
    public static void WriteEffects(Stream stream, TotalEffects effects) =>
        Json.write(Guard.NotNull(stream), ScreenFile.ofEffects(Guard.NotNull(effects).Inner));

    /// <summary>Writes a validation.</summary>
    public static void Write(Stream stream, Validation validation) =>
        Json.write(Guard.NotNull(stream), Value(validation));

    /// <summary>The text of a fit.</summary>
    public static string Of(Fit fit) => Json.indented(Value(fit));

    /// <summary>The text of a comparison.</summary>
    public static string Of(Comparison comparison) => Json.indented(Value(comparison));

    /// <summary>The text of a screen, with its validation if there is one.</summary>
    public static string Of(Ranking ranking, Validation? validation = null) =>
        Json.indented(Value(ranking, validation, null));

    /// <summary>The text of a validation.</summary>
    public static string Of(Validation validation) => Json.indented(Value(validation));

    internal static string OfError(string code, string message) => Json.compact(ResultFile.error(code, message)) + "\n";

    private static Json.Value Value(Fit fit) => ResultFile.ofFit(Guard.NotNull(fit).Result);

    private static Json.Value Value(Comparison comparison) =>
        ResultFile.ofComparison(Guard.NotNull(comparison).Outcomes());

    private static Json.Value Value(Validation validation) => ScreenFile.ofValidation(Guard.NotNull(validation).Card);

    private static Json.Value Value(Ranking ranking, Validation? validation, IEnumerable<Warning>? warnings) =>
        ScreenFile.ofRanking(
            Guard.NotNull(ranking).Inner,
            Interop.SomeUnlessNull(validation?.Card),
            (warnings ?? []).ToCore()
        );
}
