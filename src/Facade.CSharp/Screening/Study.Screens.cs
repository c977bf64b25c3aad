namespace CausalDantzig.CSharp;

public sealed partial class Study
{
    /// <summary>
    /// What each label changes: its total effect on each gene, with q-values. Of the options it takes the baseline, the
    /// targets and the number to list.
    /// </summary>
    /// <example><code>
    /// var changed = cells.TotalEffects(new() { Baseline = "control" }).Effects.Where(effect => effect.QValue &lt; 0.1);
    /// </code></example>
    public TotalEffects TotalEffects(
        ScreenOptions? options = null,
        IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default
    ) =>
        new(
            TotalEffectsModule
                .runWith(
                    Interop.ToExecution(options?.Threads, progress, cancellationToken),
                    (options ?? new()).ToSettings(),
                    Inner
                )
                .OrThrow()
        );

    /// <summary>Takes each column in turn as the target, in any mode, and ranks the pairs.</summary>
    /// <example><code>Console.WriteLine(cells.Rank(new() { Baseline = "control", Knockouts = true }));</code></example>
    public Ranking Rank(
        ScreenOptions? options = null,
        IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default
    ) =>
        new(
            RankingModule
                .runWith(
                    Interop.ToExecution(options?.Threads, progress, cancellationToken),
                    (options ?? new()).ToSettings(),
                    Inner
                )
                .OrThrow()
        );

    /// <summary>As <see cref="Rank"/>, for the pooled modes, in which every edge has an estimate.</summary>
    [System.ComponentModel.EditorBrowsable(System.ComponentModel.EditorBrowsableState.Never)]
    public Screen Screen(
        ScreenOptions? options = null,
        IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        Interop.Require(options is not { Knockouts: true }, "knockouts", "needs Study.Rank");
        Interop.Require(options?.Top is null, "top", "needs Study.Rank");
        return new(
            ScreenModule
                .runWith(
                    Interop.ToExecution(options?.Threads, progress, cancellationToken),
                    (options ?? new()).ToCore(),
                    Inner
                )
                .OrThrow()
        );
    }

    /// <summary>Runs part <paramref name="index"/> of <paramref name="count"/> of a screen, counting from 1.</summary>
    public Shard ScreenShard(
        int index,
        int count,
        ScreenOptions? options = null,
        IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default
    ) =>
        new(
            ShardModule
                .ofSettings(
                    Interop.ToExecution(options?.Threads, progress, cancellationToken),
                    index,
                    count,
                    (options ?? new()).ToSettings(),
                    Inner
                )
                .OrThrow()
        );

    /// <summary>Holds out the knockouts in five folds, and scores the predicted pairs against their strong effects.</summary>
    public Validation ValidateOnKnockouts(
        ScreenOptions? options = null,
        StrongEffect? rule = null,
        IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default
    ) =>
        new(
            ScorecardModule
                .holdOut(
                    Interop.ToExecution(options?.Threads, progress, cancellationToken),
                    (rule ?? StrongEffect.OutsideRange).Inner,
                    (options ?? new()).ToSettings(),
                    Inner
                )
                .OrThrow()
        );

    /// <summary>Scores the screen of all the rows against known edges. Those that name no column are skipped.</summary>
    public Validation ValidateOnEdges(
        IEnumerable<(string Cause, string Effect)> known,
        ScreenOptions? options = null,
        IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default
    ) =>
        new(
            ScorecardModule
                .againstEdges(
                    Interop.ToExecution(options?.Threads, progress, cancellationToken),
                    PairsOf(known),
                    (options ?? new()).ToSettings(),
                    Inner
                )
                .OrThrow()
        );

    /// <summary>As <see cref="ValidateOnEdges"/>, but only the pairs whose cause the list names are scored.</summary>
    public Validation ValidateOnListedCauses(
        IEnumerable<(string Cause, string Effect)> known,
        ScreenOptions? options = null,
        IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default
    ) =>
        new(
            ScorecardModule
                .againstListedCauses(
                    Interop.ToExecution(options?.Threads, progress, cancellationToken),
                    PairsOf(known),
                    (options ?? new()).ToSettings(),
                    Inner
                )
                .OrThrow()
        );

    private static Microsoft.FSharp.Collections.FSharpList<Tuple<string, string>> PairsOf(
        IEnumerable<(string Cause, string Effect)> known
    ) =>
        Guard
            .NotNull(known)
            .Select(edge => Tuple.Create(Guard.NotNull(edge.Cause), Guard.NotNull(edge.Effect)))
            .ToFSharp();
}
