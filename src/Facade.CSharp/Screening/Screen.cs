namespace CausalDantzig.CSharp;

/// <summary>How the knockout screen scores a pair.</summary>
public enum KnockoutScore
{
    /// <summary>By the evidence for a direct edge. It ignores a knockout whose own transcript does not move.</summary>
    Direct,

    /// <summary>By that and by the knockout's total effect, which ranks better on most real screens.</summary>
    Combined,
}

/// <summary>
/// Everything that a screen can be asked for. The defaults give the paper's: the Lasso keeps eight, and the closed form
/// follows.
/// </summary>
public sealed record ScreenOptions
{
    /// <summary>The observational environment; by default the first. All others are pooled against it.</summary>
    public string? Baseline { get; init; }

    /// <summary>How many predictors the Lasso keeps on the pooled rows; by default 8.</summary>
    public int? Preselect { get; init; }

    /// <summary>Instead, the regularised estimator over all predictors, at this share of each target's λ_max.</summary>
    public double? LambdaRatio { get; init; }

    /// <summary>Instead, the knockout screen, which keeps apart the gene that each knockout hit. It is run by <see cref="Study.Rank"/>.</summary>
    public bool Knockouts { get; init; }

    /// <summary>How many edges <see cref="Study.Rank"/> lists; by default 100,000 for the knockout screen, and otherwise all.</summary>
    public int? Top { get; init; }

    /// <summary>The knockout screen's score.</summary>
    public KnockoutScore Score { get; init; }

    /// <summary>By default every column.</summary>
    public IReadOnlyList<string>? Targets { get; init; }

    /// <summary>Rank edges by how often they are selected in this many bootstrap samples.</summary>
    public int? Bootstrap { get; init; }

    /// <summary>The seed of the bootstrap and of the held-out folds.</summary>
    public int Seed { get; init; } = ScreenOptionsModule.defaults.Seed;

    /// <inheritdoc cref="FitOptions.Centering"/>
    public Centering Centering { get; init; }

    /// <inheritdoc cref="FitOptions.Scale"/>
    public bool Scale { get; init; } = ScreenOptionsModule.defaults.Scale;

    /// <inheritdoc cref="FitOptions.Standardize"/>
    public bool Standardize { get; init; }

    /// <inheritdoc cref="FitOptions.Threads"/>
    public int? Threads { get; init; }

    /// <inheritdoc cref="FitOptions.Validate"/>
    public void Validate()
    {
        Interop.RequireThreads(Threads);
        ScreenSettingsModule.validate(ToSettings()).OrThrow();
    }

    internal static ScreenOptions From(ScreenSettings settings) =>
        From(settings.Options) is var options && settings.UsesKnockouts
            ? options with
            {
                Preselect = null,
                Knockouts = true,
                Score = (KnockoutScore)settings.Scoring.Tag,
                Top = settings.Top.OrNull(),
            }
            : options with
            {
                Top = settings.Top.OrNull(),
            };

    internal ScreenSettings ToSettings()
    {
        Interop.Require(
            !Knockouts || Preselect is null,
            "knockouts",
            "is a mode of its own, and cannot be used with `Preselect`"
        );
        return new(
            ToCore(),
            Knockouts,
            Score == KnockoutScore.Combined ? Core.KnockoutScore.Combined : Core.KnockoutScore.Direct,
            Top.ToOption()
        );
    }

    internal static ScreenOptions From(Core.ScreenOptions options) =>
        new()
        {
            Baseline = options.Baseline?.Value,
            Preselect = (options.Mode as ScreenMode.Preselect)?.count,
            LambdaRatio = (options.Mode as ScreenMode.LambdaRatio)?.ratio,
            Targets = options.Targets?.Value.ToReadOnly(),
            Bootstrap = options.Bootstrap.OrNull(),
            Seed = options.Seed,
            Centering = (Centering)options.Centering.Tag,
            Scale = options.Scale,
            Standardize = options.Standardize,
        };

    internal Core.ScreenOptions ToCore()
    {
        var mode = (Preselect, LambdaRatio) switch
        {
            (null, null) => ScreenOptionsModule.defaults.Mode,
            ({ } count, null) => ScreenMode.NewPreselect(count),
            (null, { } ratio) => ScreenMode.NewLambdaRatio(ratio),
            _ => throw CausalDantzigException.From(
                FitError.NewInvalidOption("lambda-ratio", "and `Preselect` are the two modes of a screen; choose one")
            ),
        };
        var targets = Targets is null ? null : Guard.Items(Targets).ToFSharp();
        return new(
            Interop.SomeUnlessNull(Baseline),
            mode,
            Interop.SomeUnlessNull(targets),
            Bootstrap.ToOption(),
            Seed,
            Centering.ToCore(),
            Scale,
            Standardize
        );
    }
}

/// <summary>An estimated direct effect.</summary>
/// <param name="Cause">The predictor.</param>
/// <param name="Effect">The target.</param>
/// <param name="Estimate">The coefficient.</param>
/// <param name="StdError">Its standard error, which does not allow for the selection.</param>
/// <param name="Score">
/// |Estimate| / StdError, |Estimate| when regularised, or the share of bootstrap samples that selected the edge.
/// </param>
[System.ComponentModel.EditorBrowsable(System.ComponentModel.EditorBrowsableState.Never)]
public sealed record Edge(string Cause, string Effect, double Estimate, double? StdError, double Score);

/// <summary>A target that could not be fitted.</summary>
/// <param name="Target">Its name.</param>
/// <param name="Reason">Why not.</param>
public sealed record TargetFailure(string Target, string Reason);

/// <summary>Every variable's estimated causes, in the pooled modes. A <see cref="Ranking"/> holds the same and more.</summary>
[System.ComponentModel.EditorBrowsable(System.ComponentModel.EditorBrowsableState.Never)]
public sealed partial class Screen
{
    private readonly Core.Screen inner;

    internal Screen(Core.Screen inner) => this.inner = inner;

    /// <summary>What was asked for.</summary>
    public ScreenOptions Options => field ??= ScreenOptions.From(inner.Options);

    /// <summary>How many targets were tried.</summary>
    public int Targets => inner.Targets;

    /// <summary>The edges, best first.</summary>
    public IReadOnlyList<Edge> Edges =>
        field ??= inner.Edges.Map(edge => new Edge(
            edge.Cause,
            edge.Effect,
            edge.Estimate,
            edge.StdError.OrNull(),
            edge.Score
        ));

    /// <summary>The targets that could not be fitted.</summary>
    public IReadOnlyList<TargetFailure> Failures =>
        field ??= inner.Failures.Map(failure => new TargetFailure(failure.Target, failure.Reason));

    /// <summary>The reasons to doubt this screen.</summary>
    public IReadOnlyList<Warning> Warnings => field ??= inner.Warnings.ToWarnings();

    internal Ranking ToRanking() => new(ScreenModule.toRanking(inner));

    /// <summary>A table of the best edges, without the warnings.</summary>
    public string Summary(int top = 20) => Printing.screen(top, inner);

    /// <summary>The summary, followed by any warnings.</summary>
    public override string ToString() => Summary() + Printing.warnings(inner.Warnings);
}

/// <summary>One of several parts of a screen, which can run anywhere and be merged exactly.</summary>
public sealed class Shard
{
    private readonly Core.Shard inner;
    private readonly string name;

    internal Shard(Core.Shard inner, string? path = null)
    {
        this.inner = inner;
        (Index, Count) = ShardModule.position(inner);
        name = path ?? $"shard {Index}/{Count}";
    }

    /// <summary>Which shard this is, counting from 1.</summary>
    public int Index { get; }

    /// <summary>How many shards the screen has.</summary>
    public int Count { get; }

    /// <summary>Reads a shard that this or any earlier release saved.</summary>
    /// <exception cref="InvalidFileException">The file is truncated, damaged, or of a newer format.</exception>
    public static Shard Load(string path) => new(ShardFile.ofJson(path, SavedText.Read(path)).OrThrow(), path);

    /// <summary>Reads the text of a saved shard.</summary>
    public static Shard FromJson(string json) => new(ShardFile.ofJson("the shard", Guard.NotNull(json)).OrThrow());

    /// <summary>Exactly the unsharded screen.</summary>
    /// <exception cref="InvalidFileException">
    /// A shard is missing or repeated, or comes from other data or options.
    /// </exception>
    public static Screen Merge(params IEnumerable<Shard> shards) =>
        new(
            ShardModule
                .merge(Guard.Items(shards).Select(shard => Tuple.Create(shard.name, shard.inner)).ToFSharp())
                .OrThrow()
        );

    /// <summary>As <see cref="Merge"/>, for a screen in any mode.</summary>
    public static Ranking MergeRanking(params IEnumerable<Shard> shards) =>
        new(
            ShardModule
                .mergeRanking(Guard.Items(shards).Select(shard => Tuple.Create(shard.name, shard.inner)).ToFSharp())
                .OrThrow()
        );

    /// <summary>The shard as versioned JSON.</summary>
    public string ToJson() => ShardFile.toJson(inner);

    /// <summary>Writes the JSON, so that the file appears whole or not at all.</summary>
    public void Save(string path) => AtomicFile.WriteText(path, ToJson());

    /// <summary>
    /// Whether <see cref="Study.ScreenShard"/> with these arguments would only give this shard again.
    /// </summary>
    public bool IsResultOf(Study study, int index, int count, ScreenOptions? options = null) =>
        ShardModule.isResultOfSettings(
            index,
            count,
            (options ?? new()).ToSettings(),
            Guard.NotNull(study).Inner,
            inner
        );
}
