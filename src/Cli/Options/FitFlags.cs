using System.Runtime.CompilerServices;
using CausalDantzig.Solvers.OrTools;

namespace CausalDantzig.Cli;

/// <summary>The options that choose and tune an estimator. The library describes all but the back ends.</summary>
internal static class FitFlags
{
    public static readonly Choice<SolverName> Solver = new(
        "--solver",
        "path|clp|glop|highs",
        "What solves for --lambda. Default: path, which is exact and the fastest."
    );

    internal enum SolverName
    {
        Path,
        Clp,
        Glop,
        Highs,
    }

    /// <summary>What a screen shares with a fit.</summary>
    public static Parameter[] Shift => Named("--center", "--no-scale", "--standardize", "--seed");

    /// <summary>Those of analyze, which are few.</summary>
    public static OptionGroup OfAnalysis => new("Method", [.. Flags.Of("analyze").Select(ToParameter)]);

    /// <summary>Those of fit or compare, by topic.</summary>
    public static IEnumerable<OptionGroup> Of(string command) =>
        Flags
            .Of(command)
            .GroupBy(flag => flag.Topic, ToParameter)
            .Select(topic => new OptionGroup(
                topic.Key,
                topic.Any(flag => flag.Name == "--lambda") ? [.. topic, DataFlags.FoldColumn, Solver] : [.. topic]
            ));

    public static Parameter[] Named(params string[] names) =>
        [.. Flags.Of("fit").Where(flag => names.Contains(flag.Name)).Select(ToParameter)];

    /// <summary>The defaults, changed by those of the given flags that the call has.</summary>
    public static FitOptions Read(Call call, Parameter[] flags) =>
        Flags.ToFitOptions(name => Array.Exists(flags, flag => flag.Name == name) ? call.Value(name) : null);

    public static FitOptions Options(Call call)
    {
        call.Forbid(Named("--folds")[0], DataFlags.FoldColumn);
        call.RequireAny(Named("--refit-threshold")[0], Named("--refit"));
        var options = Flags.ToFitOptions(call.Value) with
        {
            Baseline = DataFlags.Baseline.In(call),
            Solver = Solver.In(call) is { } solver and not SolverName.Path ? Backend(solver) : null,
            Threads = DataFlags.Threads.In(call),
        };
        options.Validate();
        return options;
    }

    private static Parameter ToParameter(FlagDescription flag) =>
        flag.Form == "" ? new Flag(flag.Name, flag.Help) : new Word(flag.Name, flag.Form, flag.Help);

    // Apart, so that OR-Tools is loaded only if it is asked for.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static ILinearSolver Backend(SolverName name) =>
        name == SolverName.Clp ? OrToolsSolver.Clp
        : name == SolverName.Glop ? OrToolsSolver.Glop
        : OrToolsSolver.Highs;
}
