namespace CausalDantzig.Cli;

internal sealed class TableVerb()
    : Verb(
        "table",
        "Put saved results side by side, as Markdown or LaTeX.",
        [new("The table", [Saved, Markup, OutputFlags.Output, .. TableFlags.All])]
    )
{
    private static readonly Operand Saved = new(
        "FIT.json",
        "What analyze, fit or compare wrote with --format json.",
        isRepeated: true
    )
    {
        IsRequired = true,
    };

    private static readonly Choice<TableFormat> Markup = new(
        "--format",
        "markdown|latex",
        "Default: latex if --output ends in .tex, and otherwise markdown."
    );

    public override void Run(Call call)
    {
        bool isTex = OutputFlags.Output.In(call)?.EndsWith(".tex", StringComparison.OrdinalIgnoreCase) == true;
        var format = Markup.In(call) ?? (isTex ? TableFormat.Latex : TableFormat.Markdown);
        string[] paths = Inputs.Paths(call, Saved);
        new Outputs(call, paths, Format.Markdown).Write(
            ResultTable.CreateFromSaved(format, TableFlags.Layout(call), paths)
        );
    }
}
