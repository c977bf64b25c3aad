using CausalDantzig.Reports;

namespace CausalDantzig.Cli;

internal sealed class ScreenVerb : Verb
{
    public ScreenVerb()
        : base(
            "screen",
            "Take every column in turn as the target, and rank the edges. A target's own knockout rows are left out."
        )
    {
        Operands("FILE", "Delimited text (also gzipped), .xlsx, .xls or Parquet; - is standard input.");
        TableOptions();
        Value("--preselect", "N", "The Lasso keeps N on the pooled rows, and the closed form follows. Default: 8.");
        Value(
            "--lambda-ratio",
            "R",
            "Instead, regularise over all predictors, at R times each target's largest lambda."
        );
        Names("--targets", "Default: every column.");
        Value("--bootstrap", "B", "Rank edges by how often B bootstrap samples select them.");
        Value(
            "--shard",
            "I/N",
            "Do part I of N, for merge. With --output, a part that is already complete is skipped."
        );
        ShiftOptions();
        Flag(
            "--validate",
            "Hold out the knockouts in five folds, and score the screen, the Lasso and chance on their strong effects."
        );
        Value(
            "--strong-z",
            "Z",
            "A strong effect moves a mean by Z standard errors. Default: it leaves the baseline's whole range."
        );
        Value("--known-edges", "FILE", "Validate against this table of cause and effect instead.");
        Value("--validation-output", "FILE", "Also write the whole validation curve, as CSV or as .json.");
        OutputOptions("csv");
        ReadingOptions();
    }

    public static void Deliver(Call call, Outputs outputs, Screen screen, Validation? validation)
    {
        outputs.WriteResult(
            () => screen.Summary() + (validation is null ? "" : "\n\n" + validation.Summary()),
            stream => JsonResults.Write(stream, screen, validation),
            stream => CsvResults.Write(stream, screen)
        );
        outputs.WriteIfAsked("--report", () => Report.Html(screen, validation, call.Spelled));
        if (validation is not null && call.Text("--validation-output") is { } path)
        {
            outputs.WriteResult(
                validation.Summary,
                stream => JsonResults.Write(stream, validation),
                stream => CsvResults.Write(stream, validation),
                "--validation-output",
                Outputs.FormatOf(path) ?? Format.Csv
            );
        }

        if (validation is not null && outputs.Format == Format.Csv)
        {
            call.Terminal.Say(validation.Summary());
        }

        call.Terminal.Warn(screen.Warnings.Concat(validation?.Warnings ?? []).DistinctBy(warning => warning.Code));
    }

    public override void Run(Call call)
    {
        call.Forbid("--shard", "--validate", "--known-edges", "--report", "--format");
        call.Forbid("--strong-z", "--known-edges");
        call.RequireAny("--strong-z", "--validate");
        call.RequireAny("--validation-output", "--validate", "--known-edges");
        var options = Options(call);
        var shard = ShardPosition(call);
        var rule = call.Number("--strong-z") is { } z ? StrongEffect.StdErrors(z) : null;
        string[] paths = Inputs.Paths(call, "FILE"),
            edgeFiles = Inputs.Paths(call, "--known-edges");
        var outputs = new Outputs(call, [.. paths, .. edgeFiles], Format.Csv);
        (string, string)[]? known =
            edgeFiles.Length == 0
                ? null
                : [.. edgeFiles.SelectMany(path => Table.ReadEdges(Inputs.Source(call, path)))];
        var study = Inputs.ReadStudy(call, paths);
        if (shard is var (index, count))
        {
            if (call.Text("--output") is { } path && IsComplete(path, study, index, count, options))
            {
                call.Terminal.Say($"Shard {index}/{count} is already complete in {path}.");
                return;
            }

            outputs.Write("--output", study.ScreenShard(index, count, options, call.Terminal).ToJson());
            return;
        }

        var validation =
            known is not null ? study.ValidateOnEdges(known, options, call.Terminal)
            : call.Has("--validate") ? study.ValidateOnKnockouts(options, rule, call.Terminal)
            : null;
        Deliver(call, outputs, study.Screen(options, call.Terminal), validation);
    }

    private static ScreenOptions Options(Call call)
    {
        var usual = new ScreenOptions();
        var options = new ScreenOptions
        {
            Baseline = call.Text("--baseline"),
            Preselect = call.Integer("--preselect"),
            LambdaRatio = call.Number("--lambda-ratio"),
            Targets = call.Names("--targets"),
            Bootstrap = call.Integer("--bootstrap"),
            Seed = call.Integer("--seed") ?? usual.Seed,
            Centering = (Centering?)call.Choice("--center", "mean", "baseline", "none") ?? usual.Centering,
            Scale = !call.Has("--no-scale"),
            Standardize = call.Has("--standardize"),
            Threads = call.Integer("--threads"),
        };
        options.Validate();
        return options;
    }

    private static (int Index, int Count)? ShardPosition(Call call) =>
        call.Text("--shard")?.Split('/') switch
        {
            null => null,
            [var part, var whole]
                when int.TryParse(part, out int index)
                    && int.TryParse(whole, out int count)
                    && index >= 1
                    && index <= count => (index, count),
            _ => throw call.Refuse("--shard", "I/N, with I from 1 to N"),
        };

    private static bool IsComplete(string path, Study study, int index, int count, ScreenOptions options)
    {
        try
        {
            return new FileInfo(path) is { Exists: true, Length: > 0 }
                && Shard.Load(path).IsResultOf(study, index, count, options);
        }
        catch (InvalidFileException)
        {
            return false;
        }
    }
}

internal sealed class MergeVerb : Verb
{
    public MergeVerb()
        : base("merge", "Join the shards of a screen into exactly its unsharded result.")
    {
        Operands("SHARD", "Every file written by screen --shard, in any order.");
        OutputOptions("csv");
    }

    public override void Run(Call call)
    {
        string[] paths = Inputs.Paths(call, "SHARD");
        var outputs = new Outputs(call, paths, Format.Csv);
        ScreenVerb.Deliver(call, outputs, Shard.Merge(paths.Select(Shard.Load)), validation: null);
    }
}
