namespace CausalDantzig.Cli;

/// <summary>A command of the tool. Its options are declared as text, and <see cref="Call"/> converts them.</summary>
internal abstract class Verb(string name, string description)
{
    public Command Command { get; } = new(name, description);

    public abstract void Run(Call call);

    protected void Operands(string name, string description) =>
        Command.Arguments.Add(
            new Argument<string[]>(name) { Description = description, Arity = ArgumentArity.OneOrMore }
        );

    protected void Operand(string name, string description) =>
        Command.Arguments.Add(new Argument<string>(name) { Description = description });

    protected void Value(string name, string form, string description, bool isRequired = false) =>
        Command.Options.Add(
            new Option<string>(name)
            {
                HelpName = form,
                Description = description,
                Required = isRequired,
            }
        );

    protected void Names(string name, string description) =>
        Command.Options.Add(new Option<string[]>(name) { HelpName = "A,B", Description = description });

    protected void Flag(string name, string description) =>
        Command.Options.Add(new Option<string>(name) { Description = description, Arity = ArgumentArity.Zero });

    protected void ShiftOptions()
    {
        Value("--baseline", "LABEL", "The observational environment. Default: the first.");
        Value(
            "--center",
            "mean|baseline|none",
            "The origin of all rows. The default, mean, erases a shift in means between two environments."
        );
        Flag("--no-scale", "Do not scale the Gram shift's rows by their noise.");
        Flag("--standardize", "Put the L1 penalty on standard deviations. Coefficients keep their units.");
        Value("--seed", "K", "The seed of folds and bootstrap samples. Default: 1.");
    }

    protected void ReadingOptions()
    {
        Value("--sheet", "NAME|NUMBER", "A workbook's sheet. Default: the only one with data.");
        Value("--delimiter", "CHAR|tab|space", "What separates fields. Default: detected.");
        Value("--decimal", "point|comma", "The decimal mark. Default: detected.");
        Value("--encoding", "NAME", "The text encoding. Default: Unicode if it is, else windows-1252.");
        Value("--threads", "N", "Default: every core. No result depends on it.");
    }

    protected void TableOptions()
    {
        Value("--env", "COLUMN", "The rows' environment labels. Without it, each file is an environment.");
        Names("--predictors", "Default: every numeric column without another role.");
        Names("--exclude", "Columns to leave out.");
        Value("--transform", "log|log1p|asinh", "Applied to the target and the predictors.");
        Flag("--exact-labels", "Keep apart labels that differ only by case.");
    }

    protected void OutputOptions(string defaultFormat)
    {
        Value("--format", "text|json|csv", $"Default: as --output's extension says, or else {defaultFormat}.");
        Value("--output", "FILE", "Write the result here, whole or not at all. Default: standard output.");
        Value("--report", "FILE.html", "Also write a report with plots, which works offline.");
    }
}
