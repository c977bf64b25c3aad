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
            DataFlags.Weights,
            .. FitFlags.Of("analyze"),
            .. OutputFlags.Result,
            OutputFlags.Save,
            .. DataFlags.Reading,
        ]
    )
{
    public override void Run(Call call)
    {
        var options = Flags.ToAnalyzeOptions(call.Value) with
        {
            Baseline = DataFlags.Baseline.In(call),
            Threads = DataFlags.Threads.In(call),
        };
        options.Validate();
        var outputs = new Outputs(call, Inputs.Of(call));
        FitVerb.Deliver(call, outputs, Inputs.ReadStudy(call, outputs).Analyze(options, call.Terminal));
    }
}
