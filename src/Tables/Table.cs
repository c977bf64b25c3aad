using Microsoft.FSharp.Core;

namespace CausalDantzig.Tables;

/// <summary>A value for each row of a table, in order. A row with a missing value has NaN.</summary>
/// <param name="Values">The predictions.</param>
/// <param name="Residuals">The target minus those, if they were asked for.</param>
public sealed record Predictions(IReadOnlyList<double> Values, IReadOnlyList<double>? Residuals);

/// <summary>
/// Reads tables for the C# façade. A table that is damaged or ambiguous raises
/// <see cref="CSharp.InvalidFileException"/>.
/// </summary>
public static class Table
{
    /// <summary>
    /// A study of one or more tables. Rows with a missing value in a used column are dropped, and its fits say so.
    /// Files beyond the memory budget must stay as they are while the study is in use.
    /// </summary>
    /// <example><code>var study = Table.ReadStudy(["cells.csv"], new TableRoles { Target = "Y", Environment = "guide" });</code></example>
    public static CSharp.Study ReadStudy(
        IEnumerable<TableSource> sources,
        TableRoles roles,
        ReadOptions? options = null,
        IProgress<CSharp.ProgressReport>? progress = null,
        CancellationToken cancellationToken = default
    ) => new(Read(sources, roles, new Reading(options ?? new(), progress, cancellationToken)));

    /// <summary>The summary of one or more tables, made in one pass and constant memory.</summary>
    /// <example><code>string part = Table.Summarize(["north.csv"], new SummaryOptions { Environment = "site" }).ToCsv();</code></example>
    public static CSharp.Summary Summarize(
        IEnumerable<TableSource> sources,
        CSharp.SummaryOptions summary,
        ReadOptions? options = null,
        IProgress<CSharp.ProgressReport>? progress = null,
        CancellationToken cancellationToken = default
    ) => new(SummaryOf(sources, summary, new Reading(options ?? new(), progress, cancellationToken)));

    /// <summary>Reads and merges the parts of a summary: files, or the results of its query.</summary>
    public static CSharp.Summary ReadSummary(IEnumerable<TableSource> sources, ReadOptions? options = null) =>
        new(SummaryReader.Read(CSharp.Guard.Items(sources), Reading.Quiet(options)));

    /// <summary>As <see cref="ReadStudy"/>, from the parts of a summary in the place of rows.</summary>
    public static CSharp.Study ReadSummaryStudy(
        IEnumerable<TableSource> sources,
        TableRoles roles,
        ReadOptions? options = null
    ) => new(SummaryReader.ToStudy(ReadSummary(sources, options), CSharp.Guard.NotNull(roles)));

    /// <summary>Applies a model to each row, matching columns by name. Residuals need the target among them.</summary>
    public static Predictions Predict(
        CSharp.Model model,
        TableSource source,
        bool withResiduals = false,
        ReadOptions? options = null,
        IProgress<CSharp.ProgressReport>? progress = null,
        CancellationToken cancellationToken = default
    ) =>
        Predictor.Read(
            CSharp.Guard.NotNull(model),
            CSharp.Guard.NotNull(source),
            withResiduals,
            new Reading(options ?? new(), progress, cancellationToken)
        );

    /// <summary>The columns <c>label</c> and <c>gene</c>, with a row for each gene that a label hits. An empty gene marks a control.</summary>
    public static IReadOnlyList<(string Label, string Gene)> ReadKnockoutMap(
        TableSource source,
        ReadOptions? options = null
    ) => EdgeList.ReadMap(CSharp.Guard.NotNull(source), Reading.Quiet(options));

    /// <summary>
    /// Known edges, from columns such as <c>cause</c> and <c>effect</c>, or from DREAM's three without a header. Rows of
    /// weight 0 are left out.
    /// </summary>
    public static IReadOnlyList<(string Cause, string Effect)> ReadEdges(
        TableSource source,
        ReadOptions? options = null
    ) => EdgeList.Read(CSharp.Guard.NotNull(source), Reading.Quiet(options));

    internal static Study Read(IEnumerable<TableSource> sources, TableRoles roles, Reading reading) =>
        StudyReader.Read(CSharp.Guard.Items(sources), CSharp.Guard.NotNull(roles), reading);

    internal static Summary SummaryOf(
        IEnumerable<TableSource> sources,
        CSharp.SummaryOptions summary,
        Reading reading
    ) => Summarizer.Run(CSharp.Guard.Items(sources), CSharp.Guard.NotNull(summary), reading);
}

/// <summary>The same readers for the F# library, with expected failures as results.</summary>
public static class FSharpTable
{
    /// <inheritdoc cref="Table.ReadStudy"/>
    public static FSharpResult<Study, FitError> ReadStudy(
        IEnumerable<TableSource> sources,
        TableRoles roles,
        ReadOptions? options = null
    ) => Attempt(() => Table.Read(sources, roles, Reading.Quiet(options)));

    /// <inheritdoc cref="ReadStudy(IEnumerable{TableSource}, TableRoles, ReadOptions?)"/>
    public static FSharpResult<Study, FitError> ReadStudy(
        IEnumerable<string> paths,
        TableRoles roles,
        ReadOptions? options = null
    ) => ReadStudy(CSharp.Guard.Items(paths).Select(TableSource.FromFile), roles, options);

    /// <summary>The same roles with the F# library's transform.</summary>
    /// <example><code>TableRoles(Target = "Y", Environment = "env").WithTransform Transform.Log1p</code></example>
    public static TableRoles WithTransform(this TableRoles roles, Transform transform) =>
        CSharp.Guard.NotNull(roles) with
        {
            Transform = (CSharp.Transform?)TransformModule.ofValues(CSharp.Guard.NotNull(transform))?.Value.Tag,
        };

    /// <inheritdoc cref="Table.Summarize"/>
    public static FSharpResult<Summary, FitError> Summarize(
        IEnumerable<TableSource> sources,
        CSharp.SummaryOptions summary,
        ReadOptions? options = null
    ) => Attempt(() => Table.SummaryOf(sources, summary, Reading.Quiet(options)));

    /// <inheritdoc cref="Table.ReadSummary"/>
    public static FSharpResult<Summary, FitError> ReadSummary(
        IEnumerable<TableSource> sources,
        ReadOptions? options = null
    ) => Attempt(() => SummaryReader.Read(CSharp.Guard.Items(sources), Reading.Quiet(options)));

    /// <inheritdoc cref="Table.Predict"/>
    public static FSharpResult<Predictions, FitError> Predict(
        Model model,
        TableSource source,
        bool withResiduals = false,
        ReadOptions? options = null
    ) => Attempt(() => Table.Predict(new(model), source, withResiduals, options));

    /// <inheritdoc cref="Table.ReadEdges"/>
    public static FSharpResult<Microsoft.FSharp.Collections.FSharpList<Tuple<string, string>>, FitError> ReadEdges(
        TableSource source,
        ReadOptions? options = null
    ) => Attempt(() => CSharp.Interop.ToFSharp(Table.ReadEdges(source, options).Select(edge => edge.ToTuple())));

    private static FSharpResult<T, FitError> Attempt<T>(Func<T> read)
    {
        try
        {
            return FSharpResult<T, FitError>.NewOk(read());
        }
        catch (CSharp.CausalDantzigException failure)
        {
            return FSharpResult<T, FitError>.NewError(failure.Error);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return FSharpResult<T, FitError>.NewError(
                FitError.NewInvalidFile("the table", failure.Message.TrimEnd('.'))
            );
        }
    }
}
