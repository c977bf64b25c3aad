using Microsoft.FSharp.Collections;

namespace CausalDantzig.CSharp;

/// <summary>A variable of a structural equation model.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Noise">The standard deviation of its own noise.</param>
/// <param name="MeasurementError">The standard deviation of the error with which it is measured.</param>
public sealed record Variable(string Name, double Noise = 1, double MeasurementError = 0);

/// <summary>One entry of the matrix A.</summary>
/// <param name="From">The cause.</param>
/// <param name="To">The variable that it acts on.</param>
/// <param name="Size">The coefficient.</param>
public sealed record DirectEffect(string From, string To, double Size);

/// <summary>A hidden factor of variance one.</summary>
/// <param name="Loadings">Its loading on each variable that it reaches.</param>
public sealed record Factor(IReadOnlyList<(string Variable, double Loading)> Loadings);

/// <summary>Extra noise on one variable.</summary>
/// <param name="Variable">The variable.</param>
/// <param name="Mean">The extra noise's mean.</param>
/// <param name="StdDev">The extra noise's standard deviation.</param>
public sealed record Shift(string Variable, double Mean = 0, double StdDev = 0);

/// <summary>What one environment adds to the noise.</summary>
/// <param name="Label">Its label.</param>
/// <param name="Shifts">Independent additions.</param>
/// <param name="Factors">Correlated additions.</param>
public sealed record SemEnvironment(
    string Label,
    IReadOnlyList<Shift>? Shifts = null,
    IReadOnlyList<Factor>? Factors = null
);

/// <summary>
/// A linear structural equation model, X = AX + noise + shift. Cycles are allowed if I − A is invertible.
/// </summary>
public sealed record Sem
{
    /// <summary>The variables, with the target among them.</summary>
    public required IReadOnlyList<Variable> Variables { get; init; }

    /// <summary>The target's name.</summary>
    public required string Target { get; init; }

    /// <summary>The environments.</summary>
    public required IReadOnlyList<SemEnvironment> Environments { get; init; }

    /// <summary>The entries of A that are not zero.</summary>
    public IReadOnlyList<DirectEffect> Effects { get; init; } = [];

    /// <summary>Hidden confounders. Any covariance of the noise can be written with them.</summary>
    public IReadOnlyList<Factor> Confounders { get; init; } = [];

    /// <summary>
    /// Degrees of freedom that make all noise t-distributed, with the same variance; null for normal noise.
    /// </summary>
    public double? StudentT { get; init; }

    /// <summary>The variables other than the target, in the order of a study's predictors.</summary>
    public IReadOnlyList<string> Predictors() => SemModule.predictors(ToCore()).ToReadOnly();

    /// <summary>The true direct effects of the predictors on the target.</summary>
    public double[] Coefficients() => SemModule.coefficients(ToCore());

    /// <summary>
    /// A study of the exact moments. The number of rows only sets the scale of the Gram shift's rows.
    /// </summary>
    public Study Population(long rows) => new(SemModule.population(rows, ToCore()).OrThrow());

    /// <summary>A seeded sample, with a number of rows for each environment.</summary>
    public Study Sample(int seed, params IEnumerable<int> sizes) =>
        new(SemModule.sample(seed, Guard.NotNull(sizes).ToFSharp(), ToCore()).OrThrow());

    /// <summary>The same rows, drawn as they are asked for.</summary>
    public IEnumerable<RowBlock> Rows(int seed, params IEnumerable<int> sizes) =>
        SemModule
            .rows(seed, Guard.NotNull(sizes).ToFSharp(), ToCore())
            .OrThrow()
            .Select(block => new RowBlock(block.Environment, block.Values));

    internal static Sem From(Core.Sem sem) =>
        new()
        {
            Variables = sem.Variables.Map(variable => new Variable(
                variable.Name,
                variable.Noise,
                variable.MeasurementError
            )),
            Target = sem.Target,
            Effects = sem.Effects.Map(effect => new DirectEffect(effect.From, effect.To, effect.Size)),
            Confounders = From(sem.Confounders),
            Environments = sem.Environments.Map(e => new SemEnvironment(
                e.Label,
                e.Shifts.Map(shift => new Shift(shift.Variable, shift.Mean, shift.StdDev)),
                From(e.Factors)
            )),
            StudentT = (sem.Distribution as Noise.StudentT)?.df,
        };

    private static IReadOnlyList<Factor> From(FSharpList<Core.Factor> factors) =>
        factors.Map(factor => new Factor(factor.Loadings.Map(pair => pair.ToValueTuple())));

    private static FSharpList<Core.Factor> ToCore(IReadOnlyList<Factor>? factors) =>
        (factors ?? [])
            .Select(factor => new Core.Factor(factor.Loadings.Select(pair => pair.ToTuple()).ToFSharp()))
            .ToFSharp();

    private Core.Sem ToCore() =>
        new(
            Variables
                .Select(variable => new Core.Variable(variable.Name, variable.Noise, variable.MeasurementError))
                .ToFSharp(),
            Target,
            Effects.Select(effect => new Core.DirectEffect(effect.From, effect.To, effect.Size)).ToFSharp(),
            ToCore(Confounders),
            Environments
                .Select(e => new Core.SemEnvironment(
                    e.Label,
                    (e.Shifts ?? [])
                        .Select(shift => new Core.Shift(shift.Variable, shift.Mean, shift.StdDev))
                        .ToFSharp(),
                    ToCore(e.Factors)
                ))
                .ToFSharp(),
            StudentT is { } df ? Noise.NewStudentT(df) : Noise.Normal
        );
}

/// <summary>The paper's models.</summary>
public static class Presets
{
    /// <summary>
    /// The strong instrument: a shift in the mean alone. <see cref="Centering.Mean"/> would erase it.
    /// </summary>
    public static Sem IvStrong => Sem.From(Core.Presets.ivStrong);

    /// <summary>The weak instrument: mostly a shift in spread.</summary>
    public static Sem IvWeak => Sem.From(Core.Presets.ivWeak);

    /// <summary>The worked example, with β = (0, 1, 0).</summary>
    public static Sem Example(double sigma = Core.Presets.ExampleSigma) => Sem.From(Core.Presets.example(sigma));

    /// <summary>Model (A), with β = (0, 1). The seed draws the confounders' loadings.</summary>
    public static Sem A(int seed, double sigma = Core.Presets.ConfoundedSigma) => Sem.From(Core.Presets.a(seed, sigma));

    /// <summary>Model (B), with β = (0, 1, −1, 0). The seed draws the confounders' loadings.</summary>
    public static Sem B(int seed, double sigma = Core.Presets.ConfoundedSigma) => Sem.From(Core.Presets.b(seed, sigma));

    /// <summary>The chain X1 → X2 → Y → X3 → … → Xp, whose second environment adds noise to every predictor.</summary>
    public static Sem Chain(int predictors, double sigma = Core.Presets.ChainSigma) =>
        Sem.From(Core.Presets.chain(predictors, sigma));

    /// <summary>One confounded predictor with effect 2, whose mean and spread the second environment shifts.</summary>
    public static Sem Instrument(double mean, double stdDev) => Sem.From(Core.Presets.instrument(mean, stdDev));

    /// <summary>
    /// A random gene network, with "control" and then an environment for each of the first genes that lowers it by the
    /// depth.
    /// </summary>
    public static Sem Knockout(int seed, int genes, int knockouts, double depth = Core.Presets.KnockoutDepth) =>
        Sem.From(Core.Presets.knockout(seed, genes, knockouts, depth));
}
