namespace CausalDantzig.Cli;

internal sealed class PredictVerb : Verb
{
    private static readonly Operand Saved = new("MODEL", "A model written by --save.");
    private static readonly Operand Rows = new(
        "FILE",
        "A table with the model's columns, in any order; - is standard input."
    );
    private static readonly Flag Residuals = new("--residuals", "Also give the target minus its prediction.");

    public PredictVerb()
        : base(
            "predict",
            "Apply a saved model to a file: CSV with a prediction for each row, empty where a value is missing.",
            [
                new("The prediction", [Saved, Rows, Residuals, OutputFlags.Output]),
                DataFlags.Reading,
                OptionGroup.Unlisted(DataFlags.Normalize),
            ]
        ) { }

    public override void Run(Call call)
    {
        if (Inputs.Paths(call, Saved) is not [var saved and not "-"] || Inputs.Paths(call, Rows) is not [var path])
        {
            throw new UsageException("predict takes one model file and one table.");
        }

        var outputs = new Outputs(call, [saved, path, .. Inputs.Paths(call, DataFlags.Samples)]);
        var model = Model.Load(saved);
        if (call.Has(DataFlags.Normalize) && model.Normalization is null)
        {
            throw new UsageException(
                "--normalize needs a model that was fitted with it, and such a model always repeats it."
            );
        }

        bool hasResiduals = call.Has(Residuals);

        // Every row is read before any is written, so that a fault leaves no partial result.
        var rows = Table.Predict(
            model,
            Inputs.Source(call, path),
            hasResiduals,
            DataFlags.ReadOptions(call),
            call.Terminal
        );
        outputs.Write(
            OutputFlags.Output,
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
