namespace CausalDantzig.CSharp;

/// <summary>The markup of a table for a paper.</summary>
public enum TableFormat
{
    /// <summary>GitHub's and Pandoc's tables.</summary>
    Markdown,

    /// <summary>A tabular for the package booktabs.</summary>
    Latex,
}

/// <summary>Results side by side, as a paper shows them: standard errors in parentheses, and sets in brackets.</summary>
public static class ResultTable
{
    /// <summary>A column for each fit.</summary>
    /// <example><code>File.WriteAllText("demand.tex", ResultTable.Of(TableFormat.Latex, plain, controlled));</code></example>
    public static string Of(TableFormat format, params IEnumerable<Fit> fits) =>
        Core.ResultTable.ofResults(ToCore(format), Guard.Items(fits).Select(fit => fit.Result).ToFSharp());

    /// <summary>A column for each method that applies.</summary>
    public static string Of(TableFormat format, Comparison comparison) =>
        Of(format, Guard.NotNull(comparison).Fits.Select(each => each.Fit).OfType<Fit>());

    /// <summary>The same from files that the tool or <see cref="ResultJson"/> wrote.</summary>
    /// <exception cref="InvalidFileException">A file is no such result.</exception>
    public static string OfSaved(TableFormat format, params IEnumerable<string> paths) =>
        Core
            .ResultTable.ofSaved(
                ToCore(format),
                Guard.Items(paths).Select(path => Tuple.Create(path, File.ReadAllText(RealPath.Of(path)))).ToFSharp()
            )
            .OrThrow();

    private static Core.TableFormat ToCore(TableFormat format) =>
        format == TableFormat.Latex ? Core.TableFormat.Latex : Core.TableFormat.Markdown;
}
