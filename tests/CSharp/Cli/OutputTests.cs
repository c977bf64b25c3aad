using System.Diagnostics;

namespace Tests;

public sealed class OutputTests : IDisposable
{
    private static readonly string[] Fit = ["fit", SamplePath("example"), "--target", "Y", "--env", "env"];

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public async Task APipeIsWrittenThroughAndAModeIsKept()
    {
        if (OperatingSystem.IsWindows())
        {
            Assert.Skip("Windows has neither.");
            return;
        }

        const UnixFileMode Private = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        await Process.Start("mkfifo", scratch["pipe"]).WaitForExitAsync();
        var received = Task.Run(() => File.ReadAllText(scratch["pipe"]));
        Tool([.. Fit, "--output", scratch["pipe"]]).Succeeded();
        Assert.Equal(
            (Tool(Fit).Output, 0),
            (await received.WaitAsync(TimeSpan.FromMinutes(1)), new FileInfo(scratch["pipe"]).Length)
        );

        foreach (string earlier in new[] { "", "old" })
        {
            File.SetUnixFileMode(scratch.Write("secret", earlier), Private);
            Tool([.. Fit, "--output", scratch["secret"]]).Succeeded();
            Assert.Equal(
                (Private, Tool(Fit).Output),
                (File.GetUnixFileMode(scratch["secret"]), File.ReadAllText(scratch["secret"]))
            );
        }
    }

    [Fact]
    public void ASimulationStopsWhenItsReaderHasGone()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "The console of Windows hides it.");
        using var process = Process.Start(
            new ProcessStartInfo("dotnet", [BuiltTool, "simulate", "example", "--n", "2000000000"])
            {
                RedirectStandardOutput = true,
            }
        )!;
        process.StandardOutput.ReadLine();
        process.StandardOutput.Close();
        bool hasEnded = process.WaitForExit(TimeSpan.FromMinutes(1));
        process.Kill();
        Assert.True(hasEnded && process.ExitCode == 0);
    }

    [Theory]
    [InlineData("text")]
    [InlineData("csv")]
    [InlineData("json")]
    public void ControlCharactersAreMadeVisible(string format)
    {
        string input = scratch.Write(
            "in.csv",
            File.ReadAllText(Fit[1]).Replace("X2", "\u001b[2J\u009b").Replace(",1\n", ",\a1\n")
        );
        var run = Tool(["analyze", input, .. Fit[2..], "--format", format]).Succeeded();
        Assert.Contains("\\u001b[2j", run.Output.ToLowerInvariant());
        Assert.DoesNotContain(
            run.Output + run.Error + Tool("fit", input, "--target", "\u001b").Error,
            letter => char.IsControl(letter) && letter != '\n'
        );
    }
}
