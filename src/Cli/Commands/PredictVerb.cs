namespace CausalDantzig.Cli;

internal sealed class PredictVerb : Verb
{
    public PredictVerb()
        : base(
            "predict",
            "Apply a saved model to a file: CSV with a prediction for each row, empty where a value is missing."
        )
    {
        Operand("MODEL", "A model written by fit --save.");
        Operand("FILE", "A table with the model's columns, in any order; - is standard input.");
        Flag("--residuals", "Also give the target minus its prediction.");
        Value("--output", "FILE", "Write the result here, whole or not at all. Default: standard output.");
        ReadingOptions();
    }

    public override void Run(Call call)
    {
        if (Inputs.Paths(call, "MODEL") is not [var saved and not "-"] || Inputs.Paths(call, "FILE") is not [var path])
        {
            throw new UsageException("predict takes one model file and one table.");
        }

        var outputs = new Outputs(call, [saved, path]);
        var model = Model.Load(saved);
        bool hasResiduals = call.Has("--residuals");

        // Every row is read before any is written, so that a fault leaves no partial result.
        var rows = Table.Predict(model, Inputs.Source(call, path), hasResiduals, Inputs.Options(call), call.Terminal);
        outputs.Write(
            "--output",
            stream =>
            {
                using var csv = new CsvWriter(
                    stream,
                    hasResiduals ? ["row", "prediction", "residual"] : ["row", "prediction"]
                );
                for (int row = 0; row < rows.Values.Count; row++)
                {
                    csv.Number(row + 1).Number(rows.Values[row]);
                    (rows.Residuals is { } residuals ? csv.Number(residuals[row]) : csv).EndRow();
                }
            }
        );
        if (rows.Values.Count(double.IsNaN) is > 0 and var missing)
        {
            call.Terminal.Say(
                $"{missing} of {rows.Values.Count} rows have a missing value, and so an empty prediction."
            );
        }
    }
}
