namespace CausalDantzig.CSharp;

/// <summary>Warnings and errors name options as the libraries do, between backticks.</summary>
public static class Messages
{
    /// <summary>A message with each option spelled as the command line's flag.</summary>
    public static string ForCommandLine(string message) => Spelling.forCommandLine(Guard.NotNull(message));

    /// <summary>A message in lines as long as those of a summary, of which all but the first are indented.</summary>
    public static string Wrapped(string message) => Wrapped(Guard.NotNull(message), "  ");

    internal static string Wrapped(string message, string indent) => Text.wrap(indent, message);

    /// <summary>The first few names, and how many more there are.</summary>
    internal static string List(IEnumerable<string> names) => Text.names(names);

    internal static string Digits(int count, double value) => Text.digits(count, value + 0.0);

    internal static string Test(InvarianceTest test) => Printing.testLine(test.Statistic, test.Df, test.PValue);

    internal static string AsOption(IEnumerable<string> names) => OptionNames.list(names);

    /// <summary>Text in which each control character but a line feed is spelled out, so that it cannot act on a terminal.</summary>
    public static string Visible(string text) =>
        string.Join('\n', Array.ConvertAll(Guard.NotNull(text).Split('\n'), Text.visible));

    internal static string Counted(long count, string noun) => Text.counted(count, noun);

    internal static string Integer(long value) => Text.integer(value);
}
