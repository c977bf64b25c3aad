namespace CausalDantzig.Cli;

/// <summary>A command's help. The parser's own cannot group options.</summary>
internal static class HelpPage
{
    private const int Indent = 28;

    public static string Of(Verb verb)
    {
        var listed = verb.Groups.Where(group => group.Title is not null).ToArray();
        var needed = listed.SelectMany(group => group.Parameters).Where(each => each is Operand || each.IsRequired);
        string[] parts =
        [
            Messages.Wrapped(verb.Command.Description!, ""),
            $"Usage: causal-dantzig {verb.Command.Name} {string.Join(' ', needed.Select(each => each.Synopsis))} [options]",
            .. listed.Select(group => string.Join('\n', group.Parameters.Select(Entry).Prepend(group.Title + ":"))),
        ];
        return string.Join("\n\n", parts) + "\n";
    }

    private static string Entry(Parameter parameter)
    {
        string head = "  " + parameter.Synopsis,
            margin = new(' ', Indent);

        // A word as wide as the margin stands in for it, so that the first line wraps as the others do.
        string help = Messages.Wrapped($"{new string('_', Indent - 1)} {parameter.Help}", margin)[Indent..];
        return (head.Length < Indent - 1 ? head.PadRight(Indent) : $"{head}\n{margin}") + help;
    }
}
