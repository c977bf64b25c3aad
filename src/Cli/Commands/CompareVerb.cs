using CausalDantzig.Reports;

namespace CausalDantzig.Cli;

internal sealed class CompareVerb()
    : Verb(
        "compare",
        "Fit the main methods side by side.",
        [
            DataFlags.Question,
            new("Output", OutputFlags.Result),
            .. FitFlags.Of("compare"),
            TableFlags.Group,
            DataFlags.MoreRoles,
            DataFlags.Reading,
        ]
    )
{
    public override void Run(Call call)
    {
        var options = FitFlags.Options(call);
        var outputs = new Outputs(call, Inputs.Of(call));
        var comparison = Inputs.ReadStudy(call, outputs).Compare(options, call.Terminal);
        outputs.WriteFits(
            comparison.Summary,
            stream => ResultJson.Write(stream, comparison),
            stream => CsvResults.Write(stream, comparison),
            comparison.Fits.Select(result => result.Fit).OfType<Fit>()
        );
        outputs.WritePlots(() => Report.Plots(comparison));
        outputs.WriteIfAsked(OutputFlags.Report, () => Report.Html(comparison, call.Spelled));
        foreach (
            var result in comparison.Fits.Where(result =>
                result.Fit is null && outputs.Format is not (Format.Text or Format.Json)
            )
        )
        {
            call.Terminal.Say($"{result.Method.Name()} does not apply. {result.Reason}");
        }

        outputs.Warn(comparison.Warnings);
    }
}
