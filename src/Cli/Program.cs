namespace CausalDantzig.Cli;

/// <summary>The call is wrong, whatever the data.</summary>
internal sealed class UsageException(string message) : Exception(message);

internal static class Program
{
    private const int BrokenPipe = 32;

    public static int Run(string[] args, Terminal terminal)
    {
        try
        {
            return Dispatch(args, terminal);
        }
        catch (IOException error) when (error.HResult == BrokenPipe)
        {
            // The reader has all that it wants, as head has.
            return 0;
        }
        catch (Exception error)
        {
            return Failure.Report(error, args, terminal);
        }
    }

    private static int Main(string[] args)
    {
        // Native code has nothing to compile.
        if (
            System.Runtime.CompilerServices.RuntimeFeature.IsDynamicCodeCompiled
            && args is ["analyze" or "fit" or "compare", ..]
        )
        {
            WarmUp.Start(analyzes: args[0] == "analyze");
        }

        return Run(args, Terminal.OfConsole());
    }

    private static int Dispatch(string[] args, Terminal terminal)
    {
        // A fit is often small enough for the other commands' set-up to show in its time.
        Verb[] verbs =
            args is ["fit", ..] ? [new FitVerb()]
            : args is ["analyze", ..] ? [new AnalyzeVerb()]
            : AllVerbs();
        var root = new RootCommand(
            "Direct causal effects from data in several environments, despite hidden confounders."
        );
        Array.ForEach(verbs, verb => root.Subcommands.Add(verb.Command));
        var parsed = root.Parse(
            args,
            new ParserConfiguration { ResponseFileTokenReplacer = null, EnablePosixBundling = false }
        );
        var chosen = Array.Find(verbs, verb => verb.Command == parsed.CommandResult.Command);
        if (args.Length == 0)
        {
            Help(root.Parse("--help"), terminal.Error);
            return Failure.WrongCall;
        }

        if (parsed.Errors.Count > 0)
        {
            throw new UsageException(
                $"{string.Join(' ', parsed.Errors.Select(error => error.Message))} See 'causal-dantzig "
                    + $"{(chosen is null ? "" : chosen.Command.Name + " ")}--help'."
            );
        }

        if (parsed.Action is System.CommandLine.Help.HelpAction && chosen is not null)
        {
            terminal.Output.Write(System.Text.Encoding.UTF8.GetBytes(HelpPage.Of(chosen)));
            return 0;
        }

        if (parsed.Action is not null || chosen is null)
        {
            return Help(parsed, terminal.Output);
        }

        chosen.Run(new Call(parsed, args, terminal));
        terminal.EndProgress();
        return 0;
    }

    private static Verb[] AllVerbs() =>
        [
            new AnalyzeVerb(),
            new FitVerb(),
            new CompareVerb(),
            new TableVerb(),
            new PredictVerb(),
            new ScreenVerb(),
            new MergeVerb(),
            new SummarizeVerb(),
            new SimulateVerb(),
        ];

    private static int Help(ParseResult parsed, Stream stream)
    {
        using var writer = new StreamWriter(stream, leaveOpen: true);
        return parsed.Invoke(new InvocationConfiguration { Output = writer });
    }
}
