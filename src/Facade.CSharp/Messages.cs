namespace CausalDantzig.CSharp;

/// <summary>Warnings and errors name options as the libraries do, between backticks.</summary>
public static class Messages
{
    /// <summary>A message with each option spelled as the command line's flag.</summary>
    public static string ForCommandLine(string message) => Spelling.forCommandLine(Guard.NotNull(message));

    /// <summary>The first few names, and how many more there are.</summary>
    internal static string List(IEnumerable<string> names) => Text.names(names);

    internal static string Digits(int count, double value) => Text.digits(count, value + 0.0);

    internal static string Test(InvarianceTest test) => Printing.testLine(test.Statistic, test.Df, test.PValue);

    internal static string Integer(long value) => Text.integer(value);
}
