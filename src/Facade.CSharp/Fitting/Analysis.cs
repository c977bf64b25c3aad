namespace CausalDantzig.CSharp;

/// <summary>What a fit amounts to, for a reader who is no statistician.</summary>
/// <param name="Code">The first that applies of not-identified, rejected, conditional, ambiguous, partial, untested, effects and no-evidence.</param>
/// <param name="Message">The answer, in plain words: what was found, what that assumes, and the doubt that matters most.</param>
public sealed record Verdict(string Code, string Message);

/// <summary>The little that <see cref="Study.Analyze"/> can be asked for, since it chooses the method itself.</summary>
public sealed record AnalyzeOptions
{
    /// <inheritdoc cref="FitOptions.Baseline"/>
    public string? Baseline { get; init; }

    /// <summary>
    /// The kinds of shift to use. <see cref="Conditions.Means"/> vouches that no environment acts on the target, and
    /// <see cref="Conditions.Both"/> pools the two kinds.
    /// </summary>
    public Conditions Conditions { get; init; } = Conditions.MeansFirst;

    /// <summary>Use every environment and kind of condition, even where the model then fails.</summary>
    public bool KeepAll { get; init; }

    /// <inheritdoc cref="FitOptions.Level"/>
    public double Level { get; init; } = FitOptionsModule.defaults.Level;

    /// <inheritdoc cref="FitOptions.Stability"/>
    public int? Stability { get; init; }

    /// <summary>The seed of the bootstrap.</summary>
    public int Seed { get; init; } = FitOptionsModule.defaults.Seed;

    /// <inheritdoc cref="FitOptions.Threads"/>
    public int? Threads { get; init; }

    /// <inheritdoc cref="FitOptions.Validate"/>
    public void Validate() => (ToFitOptions() with { Search = true }).Validate();

    internal static AnalyzeOptions From(FitSettings settings) =>
        new()
        {
            Conditions = settings.PutsMeansFirst ? Conditions.MeansFirst : (Conditions)settings.Conditions.Tag,
            KeepAll = settings.KeepsAll,
            Level = settings.Basic.Level,
            Stability = settings.Basic.Stability.OrNull(),
            Seed = settings.Basic.Seed,
        };

    internal FitSettings ToSettings()
    {
        var settings = FitSettingsModule.withKeepAll(KeepAll, FitSettingsModule.ofOptions(ToFitOptions().ToCore()));
        return Conditions == Conditions.MeansFirst
            ? settings
            : FitSettingsModule.withConditions(Conditions.ToCore(), settings);
    }

    private FitOptions ToFitOptions() =>
        new()
        {
            Baseline = Baseline,
            Conditions = Conditions == Conditions.MeansFirst ? Conditions.Both : Conditions,
            Level = Level,
            Stability = Stability,
            Seed = Seed,
            Threads = Threads,
        };
}

/// <summary>The squared error of a method's predictions on environments that it has not seen.</summary>
/// <param name="Gamma">The γ of the fits.</param>
/// <param name="Mean">The mean over the left-out environments; null if γ is past the limit of some fit.</param>
/// <param name="Worst">That of the worst environment.</param>
public sealed record ShiftRisk(double Gamma, double? Mean, double? Worst)
{
    internal static ShiftRisk From(Core.ShiftRisk risk) =>
        double.IsNaN(risk.Mean) ? new(risk.Gamma, null, null) : new(risk.Gamma, risk.Mean, risk.Worst);
}

/// <summary>The same effects from other assumptions: least squares, the shifts in means alone, those in spreads alone, or both.</summary>
/// <param name="Name">ols, means, spreads or both.</param>
/// <param name="Coefficients">A row for each predictor that the fit kept.</param>
/// <param name="InvarianceTest">The test on these conditions, if they are more than the effects need.</param>
/// <param name="Strength">How strongly this kind of shift moves the predictors, like a first-stage F.</param>
public sealed record CrossCheck(
    string Name,
    IReadOnlyList<Coefficient> Coefficients,
    InvarianceTest? InvarianceTest,
    double? Strength
)
{
    internal static CrossCheck From(Core.CrossCheck check) =>
        new(
            check.Name,
            check.Coefficients.Map(row => new Coefficient(row)),
            InvarianceTest.From(check.InvarianceTest?.Value),
            check.Strength.OrNull()
        );

    internal Core.CrossCheck ToCore() =>
        new(
            Name,
            Coefficients.Select(row => row.Inner).ToFSharp(),
            Interop.SomeUnlessNull(InvarianceTest?.ToCore()),
            Strength.ToOption()
        );
}

/// <summary>Another explanation of the data, which does without a predictor that the search chose.</summary>
/// <param name="Without">The chosen predictor that is not established.</param>
/// <param name="Predictors">The best set without it.</param>
public sealed record Rival(string Without, IReadOnlyList<string> Predictors);

/// <summary>What <see cref="Study.Analyze"/> left out, since the model did not fit with it.</summary>
/// <param name="Environments">The environments that seem to act on the target.</param>
/// <param name="Conditions">The kind of condition that failed.</param>
/// <param name="InvarianceTest">The test of the same predictors with nothing set aside.</param>
public sealed record SetAside(
    IReadOnlyList<string> Environments,
    Conditions? Conditions,
    InvarianceTest? InvarianceTest
)
{
    internal static SetAside From(Core.SetAside aside) =>
        new(
            aside.Environments.ToReadOnly(),
            (Conditions?)aside.Conditions?.Value.Tag,
            InvarianceTest.From(aside.InvarianceTest?.Value)
        );

    internal Core.SetAside ToCore() =>
        new(
            Environments.ToFSharp(),
            Interop.SomeUnlessNull(Conditions?.ToCore()),
            Interop.SomeUnlessNull(InvarianceTest?.ToCore())
        );
}
