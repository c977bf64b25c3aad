namespace CausalDantzig.Cli;

/// <summary>A command of the tool, with the parameters that it takes.</summary>
internal abstract class Verb
{
    protected Verb(string name, string description, OptionGroup[] groups)
    {
        (Command, Groups) = (new(name, description), groups);
        foreach (var parameter in groups.SelectMany(group => group.Parameters))
        {
            parameter.AddTo(Command);
        }
    }

    public Command Command { get; }

    public OptionGroup[] Groups { get; }

    public abstract void Run(Call call);
}
