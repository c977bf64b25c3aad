using System.Runtime.CompilerServices;
using CausalDantzig.Solvers.OrTools;

namespace CausalDantzig.Cli;

/// <summary>The options that choose and tune an estimator.</summary>
internal static class FitFlags
{
    public static readonly Choice<Method> Method = new(
        "--method",
        string.Join('|', Methods.All.Select(Methods.Name)),
        "Default: dantzig, the paper's. fuller also uses shifts in means, tests the model, and has sets that hold under weak shifts."
    );
    public static readonly Choice<Conditions> Conditions = new(
        "--conditions",
        "both|means|spreads",
        "The shifts that fuller and the search use. By default fit pools both, and analyze lets the means answer if they can. means vouches that no environment acts on the target."
    );
    public static readonly Flag Search = new(
        "--search",
        "Choose the predictors by the search, and then fit the method on them."
    );
    public static readonly Flag KeepAll = new(
        "--keep-all",
        "Set no environment or kind of shift aside, even where the model then fails."
    );

    public static readonly Number Gamma = new(
        "--gamma",
        "G",
        "anchor and drig guard against shifts up to the square root of G times those seen. Default: 5."
    );
    public static readonly Flag Pool = new("--pool", "Pool all other environments against the baseline.");
    public static readonly Choice<Centering> Center = new(
        "--center",
        "mean|baseline|none",
        "The origin of all rows. The default, mean, erases a shift in means between two environments."
    );
    public static readonly Flag NoScale = new("--no-scale", "Do not scale the Gram shift's rows by their noise.");
    public static readonly Flag Standardize = new(
        "--standardize",
        "Put the L1 penalty on standard deviations. Coefficients keep their units."
    );
    public static readonly WholeNumber Seed = new(
        "--seed",
        "K",
        "The seed of all that is drawn at random. Default: 1."
    );
    public static readonly Parsed<Lambda> Lambda = new(
        "--lambda",
        "NUMBER|cv|cv-1se",
        "Regularise: the least L1 norm whose discrepancy is at most this.",
        "a number, cv or cv-1se",
        text =>
            text switch
            {
                "cv" => CSharp.Lambda.Cv,
                "cv-1se" => CSharp.Lambda.CvOneStdError,
                _ => Number.Parse(text) is { } value ? CSharp.Lambda.Fixed(value) : null,
            }
    );
    public static readonly WholeNumber Folds = new(
        "--folds",
        "K",
        "The number of cross-validation folds. Default: 10."
    );
    public static readonly Choice<SolverName> Solver = new(
        "--solver",
        "path|clp|glop|highs",
        "Default: path, which is exact and the fastest."
    );
    public static readonly Parsed<Preselect> Preselect = new(
        "--preselect",
        "N|cv",
        "Let the Lasso choose the predictors first.",
        "a whole number or cv",
        text =>
            text == "cv" ? CSharp.Preselect.Cv
            : int.TryParse(text, CultureInfo.InvariantCulture, out int count) ? CSharp.Preselect.Count(count)
            : null
    );
    public static readonly Choice<PreselectOn> PreselectOn = new(
        "--preselect-on",
        "baseline|pooled",
        "Default: the baseline if --baseline is given, else the pooled rows."
    );
    public static readonly Flag Refit = new("--refit", "Fit again, unregularised, on what --lambda selects.");
    public static readonly Number RefitThreshold = new(
        "--refit-threshold",
        "SHARE",
        "A refit drops coefficients below this share of the largest. Default: 0.1."
    );
    public static readonly WholeNumber Stability = new(
        "--stability",
        "B",
        "Selection frequencies over B bootstrap samples.",
        most: 1_000_000
    );
    public static readonly Number Level = new("--level", "LEVEL", "The confidence level. Default: 0.95.");
    public static readonly Choice<Intervals> Intervals = new(
        "--intervals",
        "wald|robust",
        "Robust sets keep their coverage however weak the shift. Default: wald."
    );

    internal enum SolverName
    {
        Path,
        Clp,
        Glop,
        Highs,
    }

    public static Parameter[] Shift => [Center, NoScale, Standardize, Seed];

    /// <summary>What <c>fit</c> and <c>compare</c> share.</summary>
    public static Parameter[] Tuning =>
        [
            Search,
            Conditions,
            Pool,
            DataFlags.Cluster,
            .. Shift,
            Lambda,
            Folds,
            DataFlags.FoldColumn,
            Solver,
            Preselect,
            PreselectOn,
            Refit,
            RefitThreshold,
            Stability,
            Level,
            Intervals,
        ];

    public static FitOptions Options(Call call)
    {
        call.Forbid(Folds, DataFlags.FoldColumn);
        call.RequireAny(RefitThreshold, Refit);
        var usual = new FitOptions();
        var options = new FitOptions
        {
            Method = Method.In(call) ?? usual.Method,
            Baseline = DataFlags.Baseline.In(call),
            Pool = call.Has(Pool),
            Gamma = Gamma.In(call) ?? usual.Gamma,
            Search = call.Has(Search),
            Conditions = Conditions.In(call) ?? usual.Conditions,
            Centering = Center.In(call) ?? usual.Centering,
            Scale = !call.Has(NoScale),
            Standardize = call.Has(Standardize),
            Lambda = Lambda.In(call),
            Folds = Folds.In(call) ?? usual.Folds,
            Seed = Seed.In(call) ?? usual.Seed,
            Solver = Solver.In(call) is { } solver and not SolverName.Path ? Backend(solver) : null,
            Preselect = Preselect.In(call),
            PreselectOn = PreselectOn.In(call),
            Refit = call.Has(Refit),
            RefitThreshold = RefitThreshold.In(call) ?? usual.RefitThreshold,
            Stability = Stability.In(call),
            Level = Level.In(call) ?? usual.Level,
            Intervals = Intervals.In(call) ?? usual.Intervals,
            Threads = DataFlags.Threads.In(call),
        };
        options.Validate();
        return options;
    }

    // Apart, so that OR-Tools is loaded only if it is asked for.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static ILinearSolver Backend(SolverName name) =>
        name == SolverName.Clp ? OrToolsSolver.Clp
        : name == SolverName.Glop ? OrToolsSolver.Glop
        : OrToolsSolver.Highs;
}
