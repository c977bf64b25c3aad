namespace CausalDantzig.CSharp;

/// <summary>Scales each row's counts to one total.</summary>
/// <param name="Total">The median total of the rows that were fitted.</param>
/// <param name="Columns">The columns that count towards a row's total.</param>
public sealed record Normalization(double Total, IReadOnlyList<string> Columns);

/// <summary>A control's part of a prediction.</summary>
/// <param name="Name">Its column.</param>
/// <param name="Levels">Its levels if it is text; none if it is a number.</param>
/// <param name="Effects">An offset for each level, or the one slope.</param>
public sealed record ControlEffect(string Name, IReadOnlyList<string> Levels, IReadOnlyList<double> Effects);

/// <summary>
/// All that is needed to predict from a fit. With a transform, predictions are of the transformed target.
/// </summary>
public sealed partial class Model
{
    private readonly Core.Normalization? normalization;

    internal Model(Core.Model inner) => (Inner, normalization) = (inner, ModelModule.normalization(inner)?.Value);

    /// <summary>How the rows were scaled before the fit, which a prediction repeats.</summary>
    public Normalization? Normalization =>
        field ??= normalization is null ? null : new(normalization.Total, normalization.Columns.ToReadOnly());

    /// <summary>The estimator that gave it.</summary>
    public Method Method => (Method)Inner.Method.Tag;

    /// <summary>The target's name.</summary>
    public string Target => Inner.Target;

    /// <summary>What is applied to the predictors and the target.</summary>
    public Transform? Transform => (Transform?)TransformModule.ofValues(Inner.Transform)?.Value.Tag;

    /// <summary>The prediction when every input is zero.</summary>
    public double Intercept => Inner.Intercept;

    /// <summary>Each predictor's coefficient.</summary>
    public IReadOnlyDictionary<string, double> Coefficients =>
        field ??= Inner.Coefficients.ToDictionary(pair => pair.Item1, pair => pair.Item2).AsReadOnly();

    /// <summary>Every column that a prediction reads: the inputs, the controls, and any that count towards a row's total.</summary>
    public IReadOnlyList<string> Columns => field ??= ModelModule.columns(Inner).ToReadOnly();

    /// <summary>The predictors whose coefficient is not zero. <see cref="Columns"/> lists all that a prediction reads.</summary>
    public IReadOnlyList<string> Inputs => field ??= ModelModule.inputs(Inner).ToReadOnly();

    /// <summary>The controls, which a prediction reads too.</summary>
    public IReadOnlyList<ControlEffect> Controls =>
        field ??= Inner.Controls.Map(effect => new ControlEffect(
            effect.Control.Name,
            effect.Control.Levels.ToReadOnly(),
            effect.Effects.ToReadOnly()
        ));

    internal Core.Model Inner { get; }

    /// <summary>Reads a model that this or any earlier release saved.</summary>
    /// <exception cref="InvalidFileException">The file is damaged, or of a newer format.</exception>
    public static Model Load(string path) => new(ModelFile.ofJsonWith(path, SavedText.Read(path)).OrThrow().Item2);

    /// <summary>Reads the text of a saved model.</summary>
    public static Model FromJson(string json) =>
        new(ModelFile.ofJsonWith("the model", Guard.NotNull(json)).OrThrow().Item2);

    /// <summary>The model as versioned JSON.</summary>
    public string ToJson() => ModelFile.toJson(Inner);

    /// <summary>Writes the JSON, so that the file appears whole or not at all.</summary>
    public void Save(string path) => AtomicFile.WriteText(path, ToJson());

    /// <summary>
    /// A prediction for each row, from columns matched by name. A missing value, NaN or null, gives NaN.
    /// </summary>
    public double[] Predict(
        IEnumerable<KeyValuePair<string, double[]>> columns,
        IEnumerable<KeyValuePair<string, string?[]>>? textControls = null
    ) => ModelModule.predict(Scaled(columns), textControls.ToPairs(), Inner).OrThrow();

    /// <summary>A prediction for each of your own records, described as for <c>Study.FromRecords</c>. A null gives NaN.</summary>
    /// <param name="records">A record for each row.</param>
    /// <param name="predictors">The name of each predictor and numeric control, and its value in a record.</param>
    /// <param name="textControls">The same for controls with levels.</param>
    /// <example><code>double[] expected = fit.Model.PredictRecords(visits, [("dose", visit => visit.Dose)]);</code></example>
    public double[] PredictRecords<T>(
        IEnumerable<T> records,
        IEnumerable<(string Name, Func<T, double?> Value)> predictors,
        IEnumerable<(string Name, Func<T, string?> Value)>? textControls = null
    )
    {
        T[] rows = [.. Guard.NotNull(records)];
        return Predict(
            // The unnamed column gives the number of rows even to a model that reads none.
            Guard
                .NotNull(predictors)
                .Select(column =>
                    KeyValuePair.Create(column.Name, Array.ConvertAll(rows, row => column.Value(row) ?? double.NaN))
                )
                .Append(new("", new double[rows.Length])),
            textControls?.Select(column =>
                KeyValuePair.Create(column.Name, Array.ConvertAll(rows, row => column.Value(row)))
            )
        );
    }

    /// <summary>The target, which must be among the columns, minus its prediction.</summary>
    public double[] Residuals(
        IEnumerable<KeyValuePair<string, double[]>> columns,
        IEnumerable<KeyValuePair<string, string?[]>>? textControls = null
    ) => ModelModule.residuals(Scaled(columns), textControls.ToPairs(), Inner).OrThrow();

    private Microsoft.FSharp.Collections.FSharpList<Tuple<string, double[]>> Scaled(
        IEnumerable<KeyValuePair<string, double[]>> columns
    ) =>
        normalization is null
            ? Guard.NotNull(columns).ToPairs()
            : NormalizationModule.apply(normalization, Guard.NotNull(columns).ToPairs()).OrThrow();
}
