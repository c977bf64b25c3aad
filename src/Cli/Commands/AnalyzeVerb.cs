namespace CausalDantzig.Cli;

internal sealed class AnalyzeVerb()
    : Verb(
        "analyze",
        "Start here: find the causes of one variable and their effects, with confidence sets.",
        [
            DataFlags.Files,
            DataFlags.Target,
            .. DataFlags.Roles,
            DataFlags.KnockoutMap,
            DataFlags.Summary,
            DataFlags.Cluster,
            FitFlags.Conditions,
            FitFlags.KeepAll,
            FitFlags.Level,
            FitFlags.Stability,
            FitFlags.Seed,
            .. OutputFlags.Result,
            OutputFlags.Save,
            .. DataFlags.Reading,
        ]
    )
{
    public override void Run(Call call)
    {
        var usual = new AnalyzeOptions();
        var options = new AnalyzeOptions
        {
            Baseline = DataFlags.Baseline.In(call),
            Conditions = FitFlags.Conditions.In(call) ?? usual.Conditions,
            KeepAll = call.Has(FitFlags.KeepAll),
            Level = FitFlags.Level.In(call) ?? usual.Level,
            Stability = FitFlags.Stability.In(call),
            Seed = FitFlags.Seed.In(call) ?? usual.Seed,
            Threads = DataFlags.Threads.In(call),
        };
        options.Validate();
        var outputs = new Outputs(call, Inputs.Of(call));
        FitVerb.Deliver(call, outputs, Inputs.ReadStudy(call).Analyze(options, call.Terminal));
    }
}
