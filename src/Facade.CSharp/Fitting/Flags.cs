using Microsoft.FSharp.Core;

namespace CausalDantzig.CSharp;

/// <summary>The flag of one option of a fit. Its form is empty if it takes no value.</summary>
internal sealed record FlagDescription(string Topic, string Name, string Form, string Help);

/// <summary>The library's table of options, for the tool.</summary>
internal static class Flags
{
    /// <summary>Those that the command fit, compare or analyze offers.</summary>
    public static IEnumerable<FlagDescription> Of(string command)
    {
        var offering = command switch
        {
            "analyze" => Command.Analyze,
            "compare" => Command.Compare,
            _ => Command.Fit,
        };
        return from topic in OptionTable.topics
            from entry in topic.Item2
            where entry.Commands.Contains(offering)
            select new FlagDescription(topic.Item1, entry.Flag, entry.Form, entry.Help);
    }

    /// <summary>The options of a fit, given each flag's value, which is null if it is absent.</summary>
    public static FitOptions ToFitOptions(Func<string, string?> valueOf) => FitOptions.From(Read(valueOf));

    public static AnalyzeOptions ToAnalyzeOptions(Func<string, string?> valueOf) => AnalyzeOptions.From(Read(valueOf));

    private static FitSettings Read(Func<string, string?> valueOf) =>
        OptionTable.ofFlags(FuncConvert.FromFunc((string flag) => Interop.SomeUnlessNull(valueOf(flag))!)).OrThrow();
}
