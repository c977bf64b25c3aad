using System.Diagnostics;

namespace Benchmarks;

/// <summary>A temporary folder for data, and the programs that are run on it as whole processes.</summary>
internal sealed class Workspace(string published) : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("causal-dantzig-");

    public string Tool { get; } = Path.GetFullPath(Path.Combine(published, "tool", "causal-dantzig"));

    public string EmptyProgram { get; } = Path.GetFullPath(Path.Combine(published, "empty", "Empty"));

    /// <summary>What the last process printed.</summary>
    public string Output { get; private set; } = "";

    public static string Peer(string script) => Path.Combine(AppContext.BaseDirectory, "peers", script);

    public string PathOf(string name) => Path.Combine(folder.FullName, name);

    public void Simulate(string name, string model) => Run(Tool, $"simulate {model} --output {name}");

    public Cost Run(string program, string arguments)
    {
        var start = new ProcessStartInfo("/usr/bin/time", $"-f %M -o peak \"{program}\" {arguments}")
        {
            WorkingDirectory = folder.FullName,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        long started = Stopwatch.GetTimestamp();
        using var process = Process.Start(start)!;
        var errors = process.StandardError.ReadToEndAsync();
        Output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        double seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
        return process.ExitCode == 0
            ? new(seconds, double.Parse(File.ReadAllText(PathOf("peak"))) * 1024 / 1e6)
            : throw new InvalidOperationException($"{program} {arguments} failed: {errors.Result}");
    }

    public double[] Numbers() =>
        Array.ConvertAll(Output.Split(default(char[]), StringSplitOptions.RemoveEmptyEntries), double.Parse);

    public void Dispose() => folder.Delete(recursive: true);
}
