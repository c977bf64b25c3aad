namespace CausalDantzig.Cli;

/// <summary>A command of the tool, with the parameters that it takes.</summary>
internal abstract class Verb
{
    protected Verb(string name, string description, Parameter[] parameters)
    {
        Command = new(name, description);
        foreach (var parameter in parameters)
        {
            parameter.AddTo(Command);
        }
    }

    public Command Command { get; }

    public abstract void Run(Call call);
}
