using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;

namespace CausalDantzig.Cli;

/// <summary>One line on a terminal with the stage and the time so far. It ticks on even while no report comes.</summary>
internal sealed class ProgressLine(Stream error, Func<bool> isInteractive)
{
    private const int PatienceMilliseconds = 500;
    private const int RefreshMilliseconds = 100;

    private readonly long started = Stopwatch.GetTimestamp();
    private readonly Lock gate = new();
    private ProgressReport? latest;
    private Thread? ticker;
    private int shownLength;

    public void Set(ProgressReport report)
    {
        lock (gate)
        {
            latest = report;
            if (ticker is null)
            {
                ticker = new Thread(Tick) { IsBackground = true };
                ticker.UnsafeStart();
            }
        }
    }

    /// <summary>Removes the line until the next report.</summary>
    public void Clear()
    {
        lock (gate)
        {
            latest = null;
            Show("");
        }
    }

    private void Tick()
    {
        Thread.Sleep(PatienceMilliseconds);
        if (!isInteractive())
        {
            return;
        }

        // Ctrl-C ends the process at once, as by default; this only tidies the line first.
        using var onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, _ => Clear());
        while (true)
        {
            lock (gate)
            {
                if (latest is var (stage, fraction))
                {
                    string share = double.IsNaN(fraction) ? "" : $" {(int)(100 * Math.Clamp(fraction, 0, 1))}%";
                    Show($"{stage}{share} ({(int)Stopwatch.GetElapsedTime(started).TotalSeconds} s)");
                }
            }

            Thread.Sleep(RefreshMilliseconds);
        }
    }

    private void Show(string line)
    {
        if (shownLength + line.Length > 0)
        {
            error.Write(Encoding.UTF8.GetBytes("\r" + line.PadRight(shownLength) + (line == "" ? "\r" : "")));
            shownLength = line.Length;
        }
    }
}
