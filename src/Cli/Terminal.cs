using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;

namespace CausalDantzig.Cli;

/// <summary>The standard streams, in UTF-8 whatever the locale, and the one line of progress.</summary>
internal sealed class Terminal(Func<Stream> input, Stream output, Stream error, Func<bool> isInteractive)
    : IProgress<ProgressReport>
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(0.5),
        Refresh = TimeSpan.FromSeconds(0.1);

    private readonly long started = Stopwatch.GetTimestamp();
    private readonly Lock gate = new();
    private TimeSpan due = Patience;
    private int shownLength;
    private PosixSignalRegistration? onInterrupt;

    public Stream Input => input();

    public Stream Output
    {
        get
        {
            Show("");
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

        return new(
            Console.OpenStandardInput,
            Console.OpenStandardOutput(),
            Console.OpenStandardError(),
            () => !Console.IsErrorRedirected
        );
    }

    public void Say(string line)
    {
        Show("");
        error.Write(Encoding.UTF8.GetBytes(line + "\n"));
    }

    public void Warn(IEnumerable<Warning> warnings)
    {
        foreach (var warning in warnings)
        {
            Say($"Warning ({warning.Code}): {warning.Message}");
        }
    }

    public void Report(ProgressReport value)
    {
        lock (gate)
        {
            var elapsed = Stopwatch.GetElapsedTime(started);
            if (elapsed < due)
            {
                return;
            }

            due = isInteractive() ? elapsed + Refresh : TimeSpan.MaxValue;
            if (due < TimeSpan.MaxValue)
            {
                // Ctrl-C ends the process at once, as by default; this only tidies the line first.
                onInterrupt ??= PosixSignalRegistration.Create(PosixSignal.SIGINT, _ => Show(""));
                string share = double.IsNaN(value.Fraction) ? "" : $" {(int)(100 * Math.Clamp(value.Fraction, 0, 1))}%";
                Show($"{value.Stage}{share} ({(int)elapsed.TotalSeconds} s)");
            }
        }
    }

    private void Show(string line)
    {
        lock (gate)
        {
            if (shownLength + line.Length > 0)
            {
                error.Write(Encoding.UTF8.GetBytes("\r" + line.PadRight(shownLength) + (line == "" ? "\r" : "")));
                shownLength = line.Length;
            }
        }
    }
}
