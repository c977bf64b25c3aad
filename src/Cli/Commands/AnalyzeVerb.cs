namespace CausalDantzig.Cli;

internal sealed class AnalyzeVerb()
    : Verb(
        "analyze",
        "Start here: find the causes of one variable and their effects, with confidence sets.",
        [
            DataFlags.Question,
            new("Output", [.. OutputFlags.Result, OutputFlags.Save]),
            FitFlags.OfAnalysis,
            TableFlags.Group,
            DataFlags.MoreRoles,
            DataFlags.Reading,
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
