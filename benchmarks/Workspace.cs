using System.Diagnostics;

namespace Benchmarks;

/// <summary>A temporary folder for data, and the programs that are run on it as whole processes.</summary>
internal sealed class Workspace(string published, EarlierBuild? earlier) : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("causal-dantzig-");

    /// <summary>As native code.</summary>
    public string Tool { get; } = Path.GetFullPath(Path.Combine(published, "native", "causal-dantzig"));

    public string EmptyProgram { get; } = Path.GetFullPath(Path.Combine(published, "empty", "Empty"));

    /// <summary>As `dotnet tool install` gives it.</summary>
    public string OrdinaryTool { get; } = Path.GetFullPath(Path.Combine(published, "tool", "causal-dantzig"));

    /// <summary>What the last process printed.</summary>
    public string Output { get; private set; } = "";

    public static string Peer(string script) => Path.Combine(AppContext.BaseDirectory, "peers", script);

    public string PathOf(string name) => Path.Combine(folder.FullName, name);

    public void Simulate(string name, string model) => Run(Tool, $"simulate {model} --output {name}");

    public Cost Run(string program, string arguments)
    {
        if (program == Tool)
        {
            earlier?.Race(this, arguments);
        }

        return Measure(program, arguments);
    }

    public Cost Measure(string program, string arguments)
    {
        double seconds = Time("/usr/bin/time", $"-f %M -o peak \"{program}\" {arguments}");
        return new(seconds, double.Parse(File.ReadAllText(PathOf("peak"))) * 1024 / 1e6);
    }

    /// <summary>For a run so short that the process which measures its memory would add to its time.</summary>
    public Cost RunTwice(string program, string arguments) =>
        Run(program, arguments) with
        {
            Seconds = Time(program, arguments),
        };

    /// <summary>Debian's own Python, which has its packages.</summary>
    public Cost Python(string script, string arguments) => Run("/usr/bin/python3", $"\"{Peer(script)}\" {arguments}");

    /// <summary>With the Python or R of conda-forge.</summary>
    public Cost Conda(string script, string arguments) =>
        Run(
            Path.Join(Environment.GetEnvironmentVariable("PEERS"), "bin", script.EndsWith(".R") ? "Rscript" : "python"),
            $"\"{Peer(script)}\" {arguments}"
        );

    public void Write(string name, Sem sem, int rows) =>
        File.WriteAllLines(
            PathOf(name),
            sem.Rows(1, sem.Environments.Select(_ => rows))
                .SelectMany(
                    block => block.Values.Chunk(sem.Variables.Count),
                    (block, row) => $"{string.Join(',', row.Select(value => value.ToString("g7")))},{block.Environment}"
                )
                .Prepend($"{string.Join(',', sem.Predictors())},{sem.Target},env")
        );

    public IEnumerable<string[]> Rows(string name) =>
        File.ReadLines(PathOf(name)).Skip(1).Select(line => line.Split(','));

    public IEnumerable<double> Estimates(string name) => Rows(name).Select(row => double.Parse(row[1]));

    public IEnumerable<double> StdErrors(string name) => Rows(name).Select(row => double.Parse(row[2]));

    public double[] Numbers() =>
        Array.ConvertAll(Output.Split(default(char[]), StringSplitOptions.RemoveEmptyEntries), double.Parse);

    public void Dispose() => folder.Delete(recursive: true);

    private double Time(string program, string arguments)
    {
        var start = new ProcessStartInfo(program, arguments)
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
        return process.ExitCode == 0
            ? Stopwatch.GetElapsedTime(started).TotalSeconds
            : throw new InvalidOperationException($"{program} {arguments} failed: {errors.Result}");
    }
}
