using CausalDantzig.Reports;

namespace CausalDantzig.Cli;

internal sealed class FitVerb()
    : Verb(
        "fit",
        "Estimate the direct effects on one variable by a method of your choice.",
        [
            DataFlags.Question,
            new("Output", [.. OutputFlags.Result, OutputFlags.Save]),
            .. FitFlags.Of("fit"),
            TableFlags.Group,
            DataFlags.MoreRoles,
            DataFlags.Reading,
        ]
    )
{
    public static void Deliver(Call call, Outputs outputs, Fit fit)
    {
        outputs.WriteFits(
            fit.Summary,
            stream => ResultJson.Write(stream, fit),
            stream => CsvResults.Write(stream, fit),
            [fit]
        );
        outputs.WritePlots(() => Report.Plots(fit));
        outputs.WriteIfAsked(OutputFlags.Save, () => fit.Model.ToJson());
        outputs.WriteIfAsked(OutputFlags.Report, () => Report.Html(fit, call.Spelled));
        if (outputs.Format is not (Format.Text or Format.Json))
        {
            call.Terminal.Say(
                string.Join('\n', fit.Steps.Prepend($"Verdict ({fit.Verdict.Code}): {fit.Verdict.Message}"))
            );
        }

        outputs.Warn(fit.Warnings);
    }

    public override void Run(Call call)
    {
        var options = FitFlags.Options(call);
        var outputs = new Outputs(call, Inputs.Of(call));
        Deliver(call, outputs, Inputs.ReadStudy(call, outputs).Fit(options, call.Terminal));
    }
}
