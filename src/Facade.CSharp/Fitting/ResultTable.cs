namespace CausalDantzig.CSharp;

/// <summary>The markup of a table for a paper.</summary>
public enum TableFormat
{
    /// <summary>GitHub's and Pandoc's tables.</summary>
    Markdown,

    /// <summary>A tabular for the package booktabs.</summary>
    Latex,
}

/// <summary>How a table for a paper is set.</summary>
public sealed record TableLayout
{
    /// <summary>Stars for p-values below 0.1, 0.05 and 0.01, unless the verdict allows no claim.</summary>
    public bool Stars { get; init; }

    /// <summary>The digits after the decimal point. By default numbers have four significant digits.</summary>
    public int? Digits { get; init; }

    /// <summary>For some variables, the label to show in the place of the name.</summary>
    public IReadOnlyDictionary<string, string>? Labels { get; init; }

    /// <summary>A heading for each column.</summary>
    public IReadOnlyList<string>? ColumnLabels { get; init; }

    internal Core.TableLayout ToCore() =>
        new(Stars, Digits.ToOption(), Labels.ToPairs(), Guard.Items(ColumnLabels ?? []).ToFSharp());
}

/// <summary>A table for a paper.</summary>
/// <param name="Text">The Markdown or the LaTeX.</param>
/// <param name="Warnings">Any characters that pdfLaTeX may lack.</param>
public sealed record PaperTable(string Text, IReadOnlyList<Warning> Warnings);

/// <summary>Results side by side, as a paper shows them: standard errors in parentheses, and sets in brackets.</summary>
public static class ResultTable
{
    /// <summary>A column for each fit.</summary>
    /// <example><code>var table = ResultTable.Create(TableFormat.Latex, new() { Stars = true, Digits = 3 }, plain, controlled);</code></example>
    /// <exception cref="CausalDantzigException">The layout does not match the fits.</exception>
    public static PaperTable Create(TableFormat format, TableLayout layout, params IEnumerable<Fit> fits) =>
        From(
            Core.ResultTable.ofResults(
                    ToCore(format),
                    Guard.NotNull(layout).ToCore(),
                    Guard.Items(fits).Select(fit => fit.Result).ToFSharp()
                )
                .OrThrow()
        );

    /// <summary>The same from files that the tool or <see cref="ResultJson"/> wrote.</summary>
    /// <exception cref="InvalidFileException">A file is no such result.</exception>
    public static PaperTable CreateFromSaved(
        TableFormat format,
        TableLayout layout,
        params IEnumerable<string> paths
    ) =>
        From(
            Core.ResultTable.ofSavedWith(
                    ToCore(format),
                    Guard.NotNull(layout).ToCore(),
                    Guard.Items(paths).Select(path => Tuple.Create(path, SavedText.Read(path))).ToFSharp()
                )
                .OrThrow()
        );

    /// <summary>The text of <see cref="Create"/> in the default layout.</summary>
    public static string Of(TableFormat format, params IEnumerable<Fit> fits) => Create(format, new(), fits).Text;

    /// <summary>A column for each method that applies.</summary>
    public static string Of(TableFormat format, Comparison comparison) =>
        Of(format, Guard.NotNull(comparison).Fits.Select(each => each.Fit).OfType<Fit>());

    /// <summary>The text of <see cref="CreateFromSaved"/> in the default layout.</summary>
    /// <exception cref="InvalidFileException">A file is no such result.</exception>
    public static string OfSaved(TableFormat format, params IEnumerable<string> paths) =>
        CreateFromSaved(format, new(), paths).Text;

    private static PaperTable From(Core.PaperTable table) => new(table.Text, table.Warnings.ToWarnings());

    private static Core.TableFormat ToCore(TableFormat format) =>
        format == TableFormat.Latex ? Core.TableFormat.Latex : Core.TableFormat.Markdown;
}
