using System.CommandLine.Parsing;

namespace CausalDantzig.Cli;

/// <summary>The values on one command line. Each <see cref="Parameter"/> reads its own.</summary>
internal sealed class Call
{
    private readonly Dictionary<string, string[]> values = [];
    private readonly string[] args;

    public Call(ParseResult parsed, string[] args, Terminal terminal)
    {
        (this.args, Terminal) = (args, terminal);
        foreach (var child in parsed.CommandResult.Children)
        {
            string name = child is OptionResult option ? option.Option.Name : ((ArgumentResult)child).Argument.Name;
            string[] tokens = [.. child.Tokens.Select(token => token.Value)];

            // The parser takes any word for a value or a file, even one that is meant as an option.
            if (
                Array.Find(tokens, token => token.StartsWith("--", StringComparison.Ordinal)) is { } stray
                && !args.Contains("--")
                && !args.Contains($"{name}={stray}")
            )
            {
                string command = parsed.CommandResult.Command.Name;
                throw new UsageException(
                    child is OptionResult
                        ? $"{name} needs a value."
                        : $"{command} has no option {stray}. See 'causal-dantzig {command} --help'."
                );
            }

            if (child is not OptionResult { Implicit: true })
            {
                values[name] = tokens;
            }
        }
    }

    public Terminal Terminal { get; }

    /// <summary>The tables that the call has named so far.</summary>
    public List<TableSource> Sources { get; } = [];

    /// <summary>The call as a shell would take it.</summary>
    public string Spelled =>
        "causal-dantzig "
        + string.Join(
            ' ',
            args.Select(arg =>
                arg != "" && arg.All(letter => char.IsLetterOrDigit(letter) || "-_./,=+:".Contains(letter))
                    ? arg
                    : $"'{arg.Replace("'", "'\\''")}'"
            )
        );

    /// <summary>Null if the option is absent, or this command lacks it.</summary>
    public string[]? Tokens(Parameter parameter) => values.GetValueOrDefault(parameter.Name);

    /// <summary>An option's last value, which is empty for a flag and null if it is absent.</summary>
    public string? Value(string name) => values.TryGetValue(name, out var tokens) ? tokens.LastOrDefault("") : null;

    public bool Has(Parameter parameter) => values.ContainsKey(parameter.Name);

    public void RequireAny(Parameter parameter, params Parameter[] companions)
    {
        if (Has(parameter) && !Array.Exists(companions, Has))
        {
            throw new UsageException(
                $"{parameter.Name} needs {string.Join(" or ", companions.Select(other => other.Name))}."
            );
        }
    }

    public void Forbid(Parameter parameter, params Parameter[] others)
    {
        if (Has(parameter) && Array.Find(others, Has) is { } other)
        {
            throw new UsageException($"{parameter.Name} and {other.Name} cannot be used together.");
        }
    }
}
