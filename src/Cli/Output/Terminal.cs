using System.Runtime.InteropServices;
using System.Text;

namespace CausalDantzig.Cli;

/// <summary>The standard streams, in UTF-8 whatever the locale, and the one line of progress.</summary>
internal sealed class Terminal(Func<Stream> input, Stream output, Stream error, Func<bool> isInteractive)
    : IProgress<ProgressReport>
{
    private const int FileSizeExceeded = 25;
    private const nint Ignore = 1;

    private readonly ProgressLine progress = new(error, isInteractive);

    public Stream Input => input();

    public Stream Output
    {
        get
        {
            EndProgress();
            return output;
        }
    }

    public Stream Error => error;

    public static Terminal OfConsole()
    {
        if (OperatingSystem.IsWindows() && !(Console.IsOutputRedirected && Console.IsErrorRedirected))
        {
            Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
        }

        if (!OperatingSystem.IsWindows())
        {
            // A file that outgrows its limit then gives an error, where the signal would end the process without a word.
            _ = Signal(FileSizeExceeded, Ignore);
        }

        return new(
            Console.OpenStandardInput,
            OpenOutput(),
            new Remarks(Console.OpenStandardError),
            () => !Console.IsErrorRedirected
        );
    }

    /// <summary>The library's words as a user of the tool should see them.</summary>
    public static string Legible(string text) => Messages.Visible(Messages.ForCommandLine(text));

    public void Say(string line) => WriteLine(Legible(line));

    /// <summary>Wrapped for a reader, or else one to a line for a program.</summary>
    public void Warn(IEnumerable<Warning> warnings, bool wraps = false)
    {
        foreach (var warning in warnings)
        {
            string line = Legible($"Warning ({warning.Code}): {warning.Message}");
            WriteLine(wraps ? Messages.Wrapped(line) : line);
        }
    }

    public void Report(ProgressReport value) => progress.Set(value);

    public void EndProgress() => progress.Clear();

    private void WriteLine(string line)
    {
        EndProgress();
        error.Write(Encoding.UTF8.GetBytes(line + "\n"));
    }

    [DllImport("libc", EntryPoint = "signal")]
    private static extern nint Signal(int signal, nint handler);

    /// <summary>The console's own stream hides that a pipe's reader has gone, so a long result would run on.</summary>
    private static Stream OpenOutput()
    {
        if (OperatingSystem.IsWindows() || !Console.IsOutputRedirected)
        {
            return Console.OpenStandardOutput();
        }

        var direct = new FileStream(
            new Microsoft.Win32.SafeHandles.SafeFileHandle(1, ownsHandle: false),
            FileAccess.Write,
            bufferSize: 0
        );
        return direct.CanSeek ? Console.OpenStandardOutput() : direct;
    }
}
