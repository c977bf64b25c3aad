using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;

namespace CausalDantzig.Cli;

/// <summary>One line on a terminal with the stage, the time so far and the time left. It ticks on even while no report comes.</summary>
internal sealed class ProgressLine(Stream error, Func<bool> isInteractive)
{
    private const int PatienceMilliseconds = 500;
    private const int RefreshMilliseconds = 100;

    private readonly long started = Stopwatch.GetTimestamp();
    private readonly Lock gate = new();
    private ProgressReport? latest;
    private (long Time, double Fraction) stageStart;
    private Thread? ticker;
    private int shownLength;

    public void Set(ProgressReport report)
    {
        lock (gate)
        {
            if (
                report.Stage != latest?.Stage
                || report.Fraction < latest.Fraction - 0.05
                || double.IsNaN(stageStart.Fraction)
            )
            {
                stageStart = (Stopwatch.GetTimestamp(), report.Fraction);
            }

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
                    Show(
                        $"{stage}{share} ({(int)Stopwatch.GetElapsedTime(started).TotalSeconds} s{TimeLeft(fraction)})"
                    );
                }
            }

            Thread.Sleep(RefreshMilliseconds);
        }
    }

    /// <summary>At the pace of this stage so far, once that can be told.</summary>
    private string TimeLeft(double fraction)
    {
        double done = fraction - stageStart.Fraction,
            left = Stopwatch.GetElapsedTime(stageStart.Time).TotalSeconds * (1 - fraction) / done;
        return done > 0.005 && left > 0
            ? $", about {(left < 100 ? $"{Math.Ceiling(left)} s" : $"{Math.Round(left / 60)} min")} left"
            : "";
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
