namespace CausalDantzig.Cli;

/// <summary>An option or operand of the tool: its name, its help, and the type of its value.</summary>
internal abstract class Parameter(string name, string? form, string help)
{
    public string Name => name;

    public string Help => help;

    /// <summary>As a call writes it, with a placeholder for its value.</summary>
    public virtual string Synopsis => form is null ? name : $"{name} {form}";

    public virtual void AddTo(Command command) =>
        command.Options.Add(new Option<string>(name) { Required = IsRequired });

    public bool IsRequired { get; init; }

    public bool IsIn(Call call) => call.Tokens(this) is not null;

    public UsageException Refuse(Call call, string expected) => new($"{name} must be {expected}, not '{Last(call)}'.");

    protected string? Form => form;

    protected string? Last(Call call) => call.Tokens(this) is [.., var last] ? last : null;
}

internal sealed class Flag(string name, string help) : Parameter(name, null, help)
{
    public override void AddTo(Command command) =>
        command.Options.Add(new Option<string>(Name) { Arity = ArgumentArity.Zero });
}

internal sealed class Word(string name, string form, string help) : Parameter(name, form, help)
{
    public string? In(Call call) => Last(call);
}

internal sealed class Operand(string name, string help, bool isRepeated = false) : Parameter(name, null, help)
{
    public override string Synopsis => isRepeated ? Name + "..." : Name;

    public override void AddTo(Command command) =>
        command.Arguments.Add(
            isRepeated
                ? new Argument<string[]>(Name)
                {
                    Arity = IsRequired ? ArgumentArity.OneOrMore : ArgumentArity.ZeroOrMore,
                }
                : new Argument<string>(Name)
        );
}

/// <summary>Names apart by commas. One that holds a comma is put in double quotes.</summary>
internal sealed class NameList(string name, string help, bool mayBeEmpty = false) : Parameter(name, "A,B", help)
{
    public override void AddTo(Command command) => command.Options.Add(new Option<string[]>(Name));

    public List<string>? In(Call call)
    {
        List<string> names = [.. (call.Tokens(this) ?? []).SelectMany(NameLists.Split)];
        return !IsIn(call) ? null
            : names.Count > 0 || mayBeEmpty ? names
            : throw new UsageException($"{Name} names no column.");
    }
}

internal sealed class WholeNumber(
    string name,
    string form,
    string help,
    int least = int.MinValue,
    int most = int.MaxValue
) : Parameter(name, form, help)
{
    public int? In(Call call) =>
        Last(call) is not { } text ? null
        : !int.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out int value)
            ? throw Refuse(call, "a whole number")
        : value < least ? throw Refuse(call, $"at least {least}")
        : value > most ? throw Refuse(call, $"at most {most}")
        : value;
}

internal sealed class Number(string name, string form, string help) : Parameter(name, form, help)
{
    public static double? Parse(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value)
            ? value
            : null;

    public double? In(Call call) =>
        Last(call) is { } text ? Parse(text) ?? throw Refuse(call, "a number, with a decimal point") : null;
}

/// <summary>A value with a parser of its own, which gives null for what it cannot read.</summary>
internal sealed class Parsed<T>(string name, string form, string help, string expected, Func<string, T?> parse)
    : Parameter(name, form, help)
    where T : class
{
    public T? In(Call call) => Last(call) is { } text ? parse(text) ?? throw Refuse(call, expected) : null;
}

/// <summary>One of an enum's values, whose names stand in its order, apart by bars.</summary>
internal sealed class Choice<T>(string name, string names, string help) : Parameter(name, names, help)
    where T : struct, Enum
{
    public T? In(Call call) =>
        Last(call) is { } text ? (T)Enum.ToObject(typeof(T), Choices.Find(this, call, text, Form!.Split('|'))) : null;
}

internal static class Choices
{
    public static int Find(Parameter parameter, Call call, string text, string[] names) =>
        Array.IndexOf(names, text.ToLowerInvariant()) is >= 0 and var index
            ? index
            : throw parameter.Refuse(call, $"{string.Join(", ", names[..^1])} or {names[^1]}");
}
