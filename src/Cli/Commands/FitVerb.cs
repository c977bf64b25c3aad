using System.Runtime.CompilerServices;
using CausalDantzig.Reports;
using CausalDantzig.Solvers.OrTools;

namespace CausalDantzig.Cli;

/// <summary>The options that <c>fit</c> and <c>compare</c> share.</summary>
internal abstract class FittingVerb : Verb
{
    protected FittingVerb(string name, string description, bool hasOneMethod)
        : base(name, description)
    {
        Operands("FILE", "Delimited text (also gzipped), .xlsx, .xls or Parquet; - is standard input.");
        Value("--target", "COLUMN", "The variable whose causes are sought.", isRequired: true);
        TableOptions();
        Names("--controls", "Exogenous covariates to partial out. Text ones become dummies.");
        if (hasOneMethod)
        {
            Value(
                "--method",
                "dantzig|gmm|hybrid|iv|ols",
                "Default: dantzig, the paper's. hybrid also uses shifts in means, and tests the model."
            );
        }

        Flag("--pool", "Pool all other environments against the baseline.");
        ShiftOptions();
        Value("--lambda", "NUMBER|cv|cv-1se", "Regularise: the least L1 norm whose discrepancy is at most this.");
        Value("--folds", "K", "The number of cross-validation folds. Default: 10.");
        Value("--fold-column", "COLUMN", "Take the folds from a column.");
        Value("--solver", "path|clp|glop|highs", "Default: path, which is exact and the fastest.");
        Value("--preselect", "N|cv", "Let the Lasso choose the predictors first.");
        Value(
            "--preselect-on",
            "baseline|pooled",
            "Default: the baseline if --baseline is given, else the pooled rows."
        );
        Flag("--refit", "Fit again, unregularised, on what --lambda selects.");
        Value(
            "--refit-threshold",
            "SHARE",
            "A refit drops coefficients below this share of the largest. Default: 0.1."
        );
        Value("--stability", "B", "Selection frequencies over B bootstrap samples.");
        Value("--level", "LEVEL", "The confidence level. Default: 0.95.");
        Value("--intervals", "wald|robust", "Robust sets keep their coverage however weak the shift. Default: wald.");
        OutputOptions("text");
        if (hasOneMethod)
        {
            Value("--save", "FILE", "Also write the model, for predict.");
        }

        ReadingOptions();
    }

    protected static FitOptions Options(Call call)
    {
        call.Forbid("--folds", "--fold-column");
        call.RequireAny("--refit-threshold", "--refit");
        var usual = new FitOptions();
        var options = new FitOptions
        {
            Method = (Method?)call.Choice("--method", "dantzig", "gmm", "hybrid", "iv", "ols") ?? usual.Method,
            Baseline = call.Text("--baseline"),
            Pool = call.Has("--pool"),
            Centering = (Centering?)call.Choice("--center", "mean", "baseline", "none") ?? usual.Centering,
            Scale = !call.Has("--no-scale"),
            Standardize = call.Has("--standardize"),
            Lambda = call.Text("--lambda") switch
            {
                null => null,
                "cv" => Lambda.Cv,
                "cv-1se" => Lambda.CvOneStdError,
                _ => Lambda.Fixed(call.Number("--lambda", "a number, cv or cv-1se")!.Value),
            },
            Folds = call.Integer("--folds") ?? usual.Folds,
            Seed = call.Integer("--seed") ?? usual.Seed,
            Solver = call.Choice("--solver", "path", "clp", "glop", "highs") is > 0 and var solver
                ? Backend(solver)
                : null,
            Preselect = call.Text("--preselect") switch
            {
                null => null,
                "cv" => Preselect.Cv,
                _ => Preselect.Count(call.Integer("--preselect", "a whole number or cv")!.Value),
            },
            PreselectOn = (PreselectOn?)call.Choice("--preselect-on", "baseline", "pooled"),
            Refit = call.Has("--refit"),
            RefitThreshold = call.Number("--refit-threshold") ?? usual.RefitThreshold,
            Stability = call.Integer("--stability", most: 1_000_000),
            Level = call.Number("--level") ?? usual.Level,
            Intervals = (Intervals?)call.Choice("--intervals", "wald", "robust") ?? usual.Intervals,
            Threads = call.Integer("--threads"),
        };
        options.Validate();
        return options;
    }

    // Apart, so that OR-Tools is loaded only if it is asked for.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static ILinearSolver Backend(int choice) =>
        choice == 1 ? OrToolsSolver.Clp
        : choice == 2 ? OrToolsSolver.Glop
        : OrToolsSolver.Highs;
}

internal sealed class FitVerb()
    : FittingVerb(
        "fit",
        "Estimate the direct effects on one variable. Example: fit data.csv --target Y --env site",
        hasOneMethod: true
    )
{
    public override void Run(Call call)
    {
        var options = Options(call);
        string[] paths = Inputs.Paths(call, "FILE");
        var outputs = new Outputs(call, paths);
        var fit = Inputs.ReadStudy(call, paths).Fit(options, call.Terminal);
        outputs.WriteResult(
            fit.Summary,
            stream => JsonResults.Write(stream, fit),
            stream => CsvResults.Write(stream, [fit], withMethod: false)
        );
        outputs.WriteIfAsked("--save", () => fit.Model.ToJson());
        outputs.WriteIfAsked("--report", () => Report.Html(fit, call.Spelled));
        call.Terminal.Warn(fit.Warnings);
    }
}

internal sealed class CompareVerb()
    : FittingVerb("compare", "Fit dantzig, hybrid, iv and ols side by side.", hasOneMethod: false)
{
    public override void Run(Call call)
    {
        var options = Options(call);
        string[] paths = Inputs.Paths(call, "FILE");
        var outputs = new Outputs(call, paths);
        var comparison = Inputs.ReadStudy(call, paths).Compare(options, call.Terminal);
        outputs.WriteResult(
            comparison.Summary,
            stream => JsonResults.Write(stream, comparison),
            stream =>
                CsvResults.Write(
                    stream,
                    [.. comparison.Fits.Select(result => result.Fit).OfType<Fit>()],
                    withMethod: true
                )
        );
        outputs.WriteIfAsked("--report", () => Report.Html(comparison, call.Spelled));
        foreach (var result in comparison.Fits.Where(result => result.Fit is null && outputs.Format == Format.Csv))
        {
            call.Terminal.Say($"{JsonResults.Spell(result.Method)} does not apply. {result.Reason}");
        }

        call.Terminal.Warn(comparison.Warnings);
    }
}
