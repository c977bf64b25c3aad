namespace CausalDantzig.Cli;

/// <summary>The options that say where results go.</summary>
internal static class OutputFlags
{
    public static readonly Choice<Format> Format = new(
        "--format",
        "text|json|csv",
        "Default: json if --output's extension says so, and otherwise csv."
    );
    public static readonly Choice<Format> FitFormat = new(
        "--format",
        "text|json|csv|markdown|latex",
        "Default: json or csv if --output's extension says so, and otherwise text."
    );

    public static readonly Word Output = new(
        "--output",
        "FILE",
        "Write the result here, whole or not at all. Default: standard output."
    );
    public static readonly Word Report = new(
        "--report",
        "FILE.html",
        "Also write a report with plots, which works offline."
    );
    public static readonly Word Plots = new("--plots", "FOLDER", "Also write each plot as SVG.");
    public static readonly Word Save = new("--save", "FILE", "Also write the model, for predict.");
    public static readonly Word Validation = new(
        "--validation-output",
        "FILE",
        "Also write the whole validation curve, as CSV or as .json."
    );
    public static readonly Word Edges = new(
        "--edges-output",
        "FILE",
        "Also write the true direct effects, as screen --known-edges reads them."
    );

    public static Parameter[] Result => [FitFormat, Output, Report, Plots];

    public static Parameter[] ScreenResult => [Format, Output, Report, Plots];

    public static Word[] Files => [Output, Report, Save, Validation, Edges];
}
