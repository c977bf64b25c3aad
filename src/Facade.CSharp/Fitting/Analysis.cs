namespace CausalDantzig.CSharp;

/// <summary>What a fit amounts to, for a reader who is no statistician.</summary>
/// <param name="Code">The first that applies of not-identified, rejected, untested, effects and no-evidence.</param>
/// <param name="Message">The answer, in plain words.</param>
public sealed record Verdict(string Code, string Message);

/// <summary>The little that <see cref="Study.Analyze"/> can be asked for, since it chooses the method itself.</summary>
public sealed record AnalyzeOptions
{
    /// <inheritdoc cref="FitOptions.Baseline"/>
    public string? Baseline { get; init; }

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

    internal FitOptions ToFitOptions() =>
        new()
        {
            Baseline = Baseline,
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
