namespace CausalDantzig.CSharp;

/// <summary>Everything that a fit can be asked for. The defaults give the paper's unregularised estimator.</summary>
public sealed record FitOptions
{
    private static Core.FitOptions Defaults => FitOptionsModule.defaults;

    /// <summary>The estimator.</summary>
    public Method Method { get; init; }

    /// <summary>The observational environment; by default the first.</summary>
    public string? Baseline { get; init; }

    /// <summary>Pool all other environments against the baseline.</summary>
    public bool Pool { get; init; }

    /// <summary>The origin that is subtracted from every row.</summary>
    public Centering Centering { get; init; }

    /// <summary>Divide each row of the Gram shift by the size of its sampling noise. On by default.</summary>
    public bool Scale { get; init; } = Defaults.Scale;

    /// <summary>Put the L1 penalty on pooled standard deviations. Coefficients keep their units.</summary>
    public bool Standardize { get; init; }

    /// <summary>Null for an unregularised fit.</summary>
    public Lambda? Lambda { get; init; }

    /// <summary>The number of cross-validation folds, unless the study has its own.</summary>
    public int Folds { get; init; } = Defaults.Folds;

    /// <summary>The seed of the folds and the bootstrap.</summary>
    public int Seed { get; init; } = Defaults.Seed;

    /// <summary>A general solver of linear programs; null for the exact path, which is far faster.</summary>
    [System.Text.Json.Serialization.JsonConverter(typeof(SolverConverter))]
    public ILinearSolver? Solver { get; init; }

    /// <summary>Let the Lasso choose the predictors first.</summary>
    public Preselect? Preselect { get; init; }

    /// <summary>By default the baseline if one was named, and otherwise the pooled rows.</summary>
    public PreselectOn? PreselectOn { get; init; }

    /// <summary>Fit the method again, unregularised, on the selected predictors.</summary>
    public bool Refit { get; init; }

    /// <summary>A refit drops coefficients below this share of the largest, in the penalty's units.</summary>
    public double RefitThreshold { get; init; } = Defaults.RefitThreshold;

    /// <summary>The number of bootstrap samples for selection frequencies.</summary>
    public int? Stability { get; init; }

    /// <summary>The confidence level.</summary>
    public double Level { get; init; } = Defaults.Level;

    /// <summary>The kind of confidence set.</summary>
    public Intervals Intervals { get; init; }

    /// <summary>What Fuller's estimator takes to be the same in every environment.</summary>
    public Conditions Conditions { get; init; }

    /// <summary>Anchor regression and DRIG guard against shifts up to √γ times those seen.</summary>
    public double Gamma { get; init; } = FitSettingsModule.defaults.Gamma;

    /// <summary>Let the search choose the predictors, which the method then fits.</summary>
    public bool Search { get; init; }

    /// <summary>By default every core. No result depends on it.</summary>
    public int? Threads { get; init; }

    /// <summary>Checks the values and their combination, without any data.</summary>
    /// <exception cref="InvalidOptionException">No data could make these options right.</exception>
    public void Validate()
    {
        Interop.RequireThreads(Threads);
        FitSettingsModule.validate(ToSettings()).OrThrow();
    }

    internal static FitOptions From(FitSettings settings) =>
        From(settings.Basic) with
        {
            Conditions = (Conditions)settings.Conditions.Tag,
            Search = settings.Searches,
            Gamma = settings.Gamma,
        };

    internal FitSettings ToSettings()
    {
        Interop.Require(Conditions != Conditions.MeansFirst, "conditions", "can put the means first only in `Analyze`");
        var settings = FitSettingsModule.withConditions(Conditions.ToCore(), FitSettingsModule.ofOptions(ToCore()));
        return FitSettingsModule.withGamma(Gamma, FitSettingsModule.withSearch(Search, settings));
    }

    internal static FitOptions From(Core.FitOptions options) =>
        new()
        {
            Method = (Method)options.Method.Tag,
            Baseline = options.Baseline?.Value,
            Pool = options.Pool,
            Centering = (Centering)options.Centering.Tag,
            Scale = options.Scale,
            Standardize = options.Standardize,
            Lambda = options.Lambda is null ? null : new Lambda(options.Lambda.Value),
            Folds = options.Folds,
            Seed = options.Seed,
            Solver = options.Solver is Core.Solver.Backend backend ? new BackendSolver(backend.Item) : null,
            Preselect = options.Preselect is null ? null : new Preselect(options.Preselect.Value),
            PreselectOn = (PreselectOn?)options.PreselectOn?.Value.Tag,
            Refit = options.Refit,
            RefitThreshold = options.RefitThreshold,
            Stability = options.Stability.OrNull(),
            Level = options.Level,
            Intervals = (Intervals)options.Intervals.Tag,
        };

    internal Core.FitOptions ToCore() =>
        new(
            Method.ToCore(),
            Interop.SomeUnlessNull(Baseline),
            Pool,
            Centering.ToCore(),
            Scale,
            Standardize,
            Interop.SomeUnlessNull(Lambda?.Inner),
            Folds,
            Seed,
            Solver is null ? Core.Solver.Path : Core.Solver.NewBackend(BackendSolver.ToBackend(Solver)),
            Interop.SomeUnlessNull(Preselect?.Inner),
            Interop.SomeUnlessNull(
                PreselectOn is null ? null
                : PreselectOn == CSharp.PreselectOn.Baseline ? Core.PreselectOn.Baseline
                : Core.PreselectOn.Pooled
            ),
            Refit,
            RefitThreshold,
            Stability.ToOption(),
            Level,
            Intervals == Intervals.Robust ? Core.Intervals.Robust : Core.Intervals.Wald
        );
}

/// <summary>How the environments' moments become a Gram shift.</summary>
public sealed record ShiftOptions
{
    /// <inheritdoc cref="FitOptions.Centering"/>
    public Centering Centering { get; init; }

    /// <inheritdoc cref="FitOptions.Scale"/>
    public bool Scale { get; init; } = ShiftOptionsModule.defaults.Scale;

    /// <inheritdoc cref="FitOptions.Standardize"/>
    public bool Standardize { get; init; }

    internal Core.ShiftOptions ToCore() => new(Centering.ToCore(), Scale, Standardize);
}
