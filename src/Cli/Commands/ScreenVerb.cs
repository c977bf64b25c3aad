using CausalDantzig.Reports;

namespace CausalDantzig.Cli;

internal sealed class ScreenVerb : Verb
{
    private static readonly WholeNumber Preselect = new(
        "--preselect",
        "N",
        "The Lasso keeps N on the pooled rows, and the closed form follows. Default: 8."
    );
    private static readonly Number LambdaRatio = new(
        "--lambda-ratio",
        "R",
        "Instead, regularise over all predictors, at R times each target's largest lambda."
    );
    private static readonly Flag Knockouts = new(
        "--knockouts",
        "Use which gene each label knocks out. Where labels name columns, this ranks far better than the pooled modes."
    );
    private static readonly Flag Effects = new(
        "--effects",
        "What each label changes: its total effect on each gene, with q-values."
    );
    private static readonly Choice<KnockoutScore> Score = new(
        "--score",
        "direct|combined",
        "With --knockouts. combined adds the total effect, and ranks better on most real screens. Default: direct."
    );
    private static readonly WholeNumber Top = new(
        "--top",
        "N",
        "List only the best N edges. Default: 100000 with --knockouts or --effects, and otherwise all.",
        least: 1
    );
    private static readonly Flag ListedCauses = new(
        "--listed-causes",
        "With --known-edges, score only the pairs whose cause the list names."
    );
    private static readonly NameList Targets = new("--targets", "Default: every column.");
    private static readonly WholeNumber Bootstrap = new(
        "--bootstrap",
        "B",
        "Rank edges by how often B bootstrap samples select them."
    );
    private static readonly Parsed<Position> Part = new(
        "--shard",
        "I/N",
        "Do part I of N, for merge. With --output, a part that is already complete is skipped.",
        "I/N, with I from 1 to N",
        text =>
            text.Split('/') is [var part, var whole]
            && int.TryParse(part, out int index)
            && int.TryParse(whole, out int count)
            && index >= 1
            && index <= count
                ? new(index, count)
                : null
    );
    private static readonly Flag Validate = new(
        "--validate",
        "Hold out the knockouts in five folds, and score the screen and its rivals on their strong effects."
    );
    private static readonly Number StrongZ = new(
        "--strong-z",
        "Z",
        "A strong effect moves a mean by Z standard errors. Default: it leaves the baseline's whole range."
    );
    private static readonly Word KnownEdges = new(
        "--known-edges",
        "FILE",
        "Validate against this table of cause and effect instead."
    );

    public ScreenVerb()
        : base(
            "screen",
            "Take every column in turn as the target, and rank the edges. A target's own knockout rows are left out.",
            [
                new(
                    "The question",
                    [
                        DataFlags.Files,
                        DataFlags.Environment,
                        Effects,
                        Knockouts,
                        Score,
                        Targets,
                        DataFlags.Predictors,
                        DataFlags.Controls,
                        DataFlags.Transform,
                    ]
                ),
                new("Output", [.. OutputFlags.ScreenResult, Top, Part]),
                new("Columns and environments", DataFlags.Rarer),
                new("Validation", [Validate, StrongZ, KnownEdges, ListedCauses, OutputFlags.Validation]),
                new("Without --knockouts or --effects", [Preselect, LambdaRatio, Bootstrap, .. FitFlags.Shift]),
                DataFlags.Reading,
                OptionGroup.Unlisted(DataFlags.Instruments),
            ]
        ) { }

    public static void Deliver(Call call, Outputs outputs, Ranking screen, Validation? validation)
    {
        Warning[] ignored =
            call.Has(Validate) && call.Has(KnownEdges)
                ? [new("option-ignored", "--validate has no effect here, since --known-edges gives the truth.")]
                : [];
        outputs.WriteResult(
            () => (validation is null ? "" : validation.Summary() + "\n\n") + screen.Summary(),
            stream => ResultJson.Write(stream, screen, validation, ignored),
            stream => CsvResults.Write(stream, screen)
        );
        outputs.WriteIfAsked(OutputFlags.Report, () => Report.Html(screen, validation, call.Spelled));
        outputs.WritePlots(() => Report.Plots(screen, validation));
        if (outputs.Format == Format.Csv && screen.Labels is not null)
        {
            call.Terminal.Say(screen.LabelSummary());
        }

        if (validation is not null && OutputFlags.Validation.In(call) is { } path)
        {
            outputs.WriteResult(
                validation.Summary,
                stream => ResultJson.Write(stream, validation),
                stream => CsvResults.Write(stream, validation),
                OutputFlags.Validation,
                Outputs.FormatOf(path) ?? Format.Csv
            );
        }

        if (validation is not null && outputs.Format == Format.Csv)
        {
            call.Terminal.Say(validation.Summary());
        }

        outputs.Warn(
            screen
                .Warnings.Concat(
                    validation?.Warnings.ExceptBy(
                        screen.Warnings.Select(warning => warning.Code),
                        warning => warning.Code
                    )
                        ?? []
                )
                .Concat(ignored)
        );
    }

    public override void Run(Call call)
    {
        call.Forbid(Part, Validate, KnownEdges, OutputFlags.Report, OutputFlags.Plots, OutputFlags.Format);
        call.Forbid(
            Effects,
            [Knockouts, Preselect, LambdaRatio, Bootstrap, Part, Validate, KnownEdges, .. FitFlags.Shift]
        );
        call.RequireAny(Score, Knockouts);
        call.RequireAny(ListedCauses, KnownEdges);
        call.Forbid(StrongZ, KnownEdges);
        call.RequireAny(StrongZ, Validate);
        call.RequireAny(OutputFlags.Validation, Validate, KnownEdges);
        var options = Options(call);
        var shard = Part.In(call);
        var rule = StrongZ.In(call) is { } z ? StrongEffect.StdErrors(z) : null;
        string[] paths = Inputs.Of(call),
            edgeFiles = Inputs.Paths(call, KnownEdges);
        var outputs = new Outputs(call, [.. paths, .. edgeFiles], Format.Csv);
        (string, string)[]? known =
            edgeFiles.Length == 0
                ? null
                : [.. edgeFiles.SelectMany(path => Table.ReadEdges(Inputs.Source(call, path)))];
        var study = Inputs.ReadStudy(call, outputs, keepsWideRows: !call.Has(Effects));
        if (call.Has(Effects))
        {
            Deliver(call, outputs, study.TotalEffects(options, call.Terminal));
            return;
        }
        if (shard is var (index, count))
        {
            if (OutputFlags.Output.In(call) is { } path && IsComplete(path, study, index, count, options))
            {
                call.Terminal.Say($"Shard {index}/{count} is already complete in {path}.");
                return;
            }

            outputs.Write(OutputFlags.Output, study.ScreenShard(index, count, options, call.Terminal).ToJson());
            return;
        }

        var validation =
            known is not null && call.Has(ListedCauses) ? study.ValidateOnListedCauses(known, options, call.Terminal)
            : known is not null ? study.ValidateOnEdges(known, options, call.Terminal)
            : call.Has(Validate) ? study.ValidateOnKnockouts(options, rule, call.Terminal)
            : null;
        Deliver(call, outputs, validation?.Ranking ?? study.Rank(options, call.Terminal), validation);
    }

    private static void Deliver(Call call, Outputs outputs, TotalEffects effects)
    {
        outputs.WriteResult(
            () => effects.Summary(),
            stream => ResultJson.WriteEffects(stream, effects),
            stream => CsvResults.Write(stream, effects)
        );
        outputs.WriteIfAsked(OutputFlags.Report, () => Report.HtmlOfEffects(effects, call.Spelled));
        outputs.WritePlots(() => Report.PlotsOfEffects(effects));
        if (outputs.Format == Format.Csv)
        {
            call.Terminal.Say(effects.Summary(top: 0).Split("\n\n")[0]);
        }

        outputs.Warn(effects.Warnings);
    }

    private static ScreenOptions Options(Call call)
    {
        var (usual, shared) = (new ScreenOptions(), FitFlags.Read(call, FitFlags.Shift));
        var options = new ScreenOptions
        {
            Baseline = DataFlags.Baseline.In(call),
            Preselect = Preselect.In(call),
            LambdaRatio = LambdaRatio.In(call),
            Targets = Targets.In(call),
            Knockouts = call.Has(Knockouts),
            Score = Score.In(call) ?? usual.Score,
            Top = Top.In(call),
            Bootstrap = Bootstrap.In(call),
            Seed = shared.Seed,
            Centering = shared.Centering,
            Scale = shared.Scale,
            Standardize = shared.Standardize,
            Threads = DataFlags.Threads.In(call),
        };
        options.Validate();
        return options;
    }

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

    private sealed record Position(int Index, int Count);
}
