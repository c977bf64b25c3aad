using System.CommandLine.Parsing;

namespace CausalDantzig.Cli;

/// <summary>The values on one command line. An option that is absent, or that this command lacks, gives null.</summary>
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

    public bool Has(string name) => values.ContainsKey(name);

    public string[] All(string name) => values.GetValueOrDefault(name) ?? [];

    public string? Text(string name) => All(name) is [.., var last] ? last : null;

    /// <summary>Names apart by commas. One that holds a comma is put in double quotes.</summary>
    public List<string>? Names(string name)
    {
        List<string> names = [];
        foreach (string list in All(name))
        {
            bool isQuoted = false;
            for (int start = 0, end = 0; end <= list.Length; end++)
            {
                isQuoted ^= end < list.Length && list[end] == '"';
                if (end == list.Length || (list[end] == ',' && !isQuoted))
                {
                    string item = list[start..end].Trim();
                    names.AddRange(
                        item is ['"', .. var inner, '"'] ? [inner]
                        : item == "" ? []
                        : [item]
                    );
                    start = end + 1;
                }
            }
        }

        return !Has(name) ? null
            : names.Count > 0 ? names
            : throw new UsageException($"{name} names no column.");
    }

    public int? Integer(
        string name,
        string expected = "a whole number",
        int least = int.MinValue,
        int most = int.MaxValue
    ) =>
        Text(name) is not { } text ? null
        : !int.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out int value)
            ? throw Refuse(name, expected)
        : value < least ? throw Refuse(name, $"at least {least}")
        : value > most ? throw Refuse(name, $"at most {most}")
        : value;

    public double? Number(string name, string expected = "a number, with a decimal point") =>
        Text(name) is not { } text ? null
        : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value)
            ? value
        : throw Refuse(name, expected);

    /// <summary>The value's place among the choices, which are in the order of their enum.</summary>
    public int? Choice(string name, params string[] choices) =>
        Text(name) is not { } text ? null
        : Array.IndexOf(choices, text.ToLowerInvariant()) is >= 0 and var index ? index
        : throw Refuse(name, $"{string.Join(", ", choices[..^1])} or {choices[^1]}");

    public UsageException Refuse(string name, string expected) =>
        new($"{name} must be {expected}, not '{Text(name)}'.");

    public void RequireAny(string name, params string[] companions)
    {
        if (Has(name) && !Array.Exists(companions, Has))
        {
            throw new UsageException($"{name} needs {string.Join(" or ", companions)}.");
        }
    }

    public void Forbid(string name, params string[] others)
    {
        if (Has(name) && Array.Find(others, Has) is { } other)
        {
            throw new UsageException($"{name} and {other} cannot be used together.");
        }
    }
}
