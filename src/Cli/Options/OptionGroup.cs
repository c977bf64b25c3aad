namespace CausalDantzig.Cli;

/// <summary>Parameters that a command's help lists under one title.</summary>
internal sealed record OptionGroup(string? Title, Parameter[] Parameters)
{
    /// <summary>Those that the help leaves out, and that are parsed only so that the command can say why they do nothing.</summary>
    public static OptionGroup Unlisted(params Parameter[] parameters) => new(null, parameters);
}
