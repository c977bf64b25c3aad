using System.Text;

namespace CausalDantzig.Cli;

/// <summary>How the tool ends after an error: its words, its code for programs, and the exit code.</summary>
internal static class Failure
{
    public const int WrongCall = 2;
    private const int CannotBeFitted = 1;

    public static int Report(Exception error, string[] args, Terminal terminal)
    {
        // That is how .NET reports a file that has reached its limit.
        error =
            error is ArgumentOutOfRangeException { ParamName: "value" }
            && error.Message.Contains("file length", StringComparison.Ordinal)
                ? new IOException(
                    "The output is larger than a file may be here. Raise the limit, as with ulimit -f, or write it to a pipe."
                )
                : error;
        var (code, exit) = Classify(error);
        string message = code switch
        {
            "out-of-memory" => "There is not enough memory. Use fewer predictors or environments.",
            "internal" =>
                $"Something unforeseen went wrong, which is a fault in this program: {error.GetType().Name}: {error.Message}",
            _ => error.Message,
        };
        terminal.Say("causal-dantzig: " + message);
        if (AsksForJson(args))
        {
            WriteJson(terminal.Output, code, Terminal.Legible(message));
        }

        return exit;
    }

    /// <summary>Read from the words themselves, since the error may be that they cannot be parsed.</summary>
    private static bool AsksForJson(string[] args) =>
        args.Zip(args.Skip(1), (option, value) => $"{option}={value}")
            .Concat(args)
            .Contains("--format=json", StringComparer.OrdinalIgnoreCase);

    private static void WriteJson(Stream output, string code, string message)
    {
        try
        {
            output.Write(Encoding.UTF8.GetBytes(ResultJson.OfError(code, message)));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            // The error may be that the output cannot be written, and it has been told on standard error.
        }
    }

    private static (string Code, int Exit) Classify(Exception error) =>
        error switch
        {
            UsageException or InvalidOptionException => ("invalid-option", WrongCall),
            UnknownNameException => ("unknown-name", WrongCall),
            FileNotFoundException or DirectoryNotFoundException or UnauthorizedAccessException => (
                "no-access",
                WrongCall
            ),
            InvalidFileException => ("invalid-file", CannotBeFitted),
            NotIdentifiedException => ("not-identified", CannotBeFitted),
            EnvironmentTooSmallException => ("small-environment", CannotBeFitted),
            InfeasibleLambdaException => ("infeasible-lambda", CannotBeFitted),
            SolverException => ("solver-failed", CannotBeFitted),
            ProblemTooLargeException => ("too-large", CannotBeFitted),
            CausalDantzigException => ("invalid-input", CannotBeFitted),
            IOException => ("input-output", CannotBeFitted),
            OutOfMemoryException => ("out-of-memory", CannotBeFitted),
            _ => ("internal", CannotBeFitted),
        };
}
