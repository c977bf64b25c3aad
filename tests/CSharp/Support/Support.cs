using System.Diagnostics;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text.Json;
using CausalDantzig.Cli;

namespace Tests;

internal sealed record Run(int Exit, string Output, string WrappedError)
{
    public string Error => WrappedError.Replace("\n  ", " ");

    public JsonElement Json => JsonDocument.Parse(Succeeded().Output).RootElement;

    public string[][] Csv => [.. Succeeded().Output.TrimEnd('\n').Split('\n').Select(line => line.Split(','))];

    public string Verdict => Json.GetProperty("verdict").GetProperty("code").GetString()!;

    public string[] Warnings =>
        [.. Json.GetProperty("warnings").EnumerateArray().Select(warning => warning.GetProperty("code").GetString()!)];

    public Dictionary<string, JsonElement> Rows =>
        Json.GetProperty("coefficients").EnumerateArray().ToDictionary(row => row.GetProperty("name").GetString()!);

    public string[] Chosen =>
        [.. Rows.Where(row => row.Value.GetProperty("estimate").GetDouble() != 0).Select(row => row.Key)];

    public Run Succeeded()
    {
        Assert.True(Exit == 0, Error + Output);
        return this;
    }

    public void Refused(int exit, params string[] parts)
    {
        Assert.Equal(exit, Exit);
        Assert.True(
            Output == ""
                || Error.Contains(JsonElement.Parse(Output).GetProperty("error").GetProperty("message").GetString()!)
        );
        Assert.DoesNotContain("unforeseen", Error);
        Assert.All(parts, part => Assert.Contains(part, Error));
    }
}

internal sealed class Scratch : IDisposable
{
    public string Folder { get; } = Directory.CreateTempSubdirectory("causal-dantzig-").FullName;

    public string this[string name] => Path.Combine(Folder, name);

    public string Write(string name, string text)
    {
        File.WriteAllText(this[name], text);
        return this[name];
    }

    public void Dispose() => Directory.Delete(Folder, recursive: true);
}

internal static class Support
{
    public static string Root { get; } = FindRoot(AppContext.BaseDirectory);

    public static TableRoles Roles { get; } = new() { Target = "Y", Environment = "env" };

    public static string BuiltTool => Path.Combine(AppContext.BaseDirectory, "causal-dantzig.dll");

    public static string SamplePath(string name) => Path.Combine(Root, "samples", "data", name + ".csv");

    public static string Fixture(string name) => Path.Combine(Root, "tests", "CSharp", name);

    /// <summary>A file of other people's data. Without the folder that holds it, the test is skipped.</summary>
    public static string RealData(string name)
    {
        string? folder = Environment.GetEnvironmentVariable("CAUSAL_DANTZIG_DATA");
        Assert.SkipWhen(string.IsNullOrEmpty(folder), "CAUSAL_DANTZIG_DATA is not set.");
        return Path.Combine(folder, name);
    }

    /// <summary>A small text goes through the quick reader too, which must give the same rows or the same error.</summary>
    public static Study Read(byte[] bytes, TableRoles? roles = null, ReadOptions? options = null)
    {
        Study By(ReadOptions? own) =>
            Table.ReadStudy([TableSource.FromStream(new MemoryStream(bytes), "t.csv")], roles ?? Roles, own);
        string Outcome(ReadOptions? own)
        {
            try
            {
                var study = By(own);
                return $"{study} {string.Join(' ', study.Moments().SelectMany(part => part.Covariance().SelectMany(row => row).Concat(part.Mean())))}";
            }
            catch (CausalDantzigException error)
            {
                return error.Message;
            }
        }

        if (bytes.Length < new ReadOptions().LeastQuickBytes && !bytes.Contains((byte)0))
        {
            Assert.Equal(Outcome(options), Outcome((options ?? new()) with { LeastQuickBytes = 0 }));
        }

        return By(options);
    }

    public static Study Read(string text, TableRoles? roles = null, ReadOptions? options = null) =>
        Read(Encoding.UTF8.GetBytes(text), roles, options);

    public static Run Tool(params string[] args) => ToolReading([], args);

    /// <summary>A command on a file, with its options in one string, and JSON as its output.</summary>
    public static Run Json(string command, string file, string options) =>
        Tool([command, file, .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries), "--format", "json"]);

    public static double Normal(this Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());

    public static Run ToolReading(byte[] input, params string[] args)
    {
        MemoryStream output = new(),
            error = new();
        int exit = CausalDantzig.Cli.Program.Run(
            args,
            new Terminal(() => new MemoryStream(input), output, error, () => false)
        );
        return new(exit, Encoding.UTF8.GetString(output.ToArray()), Encoding.UTF8.GetString(error.ToArray()));
    }

    public static Run Dotnet(string folder, params string[] args)
    {
        var start = new ProcessStartInfo("dotnet", args)
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardOutputEncoding = Encoding.UTF8,
            Environment = { ["DOTNET_SYSTEM_GLOBALIZATION_INVARIANT"] = "1" },
        };
        using var process = Process.Start(start)!;
        var error = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return new(process.ExitCode, output, error.Result);
    }

    public static void Close(IEnumerable<double> expected, IEnumerable<double> actual, double tolerance = 1e-9) =>
        Assert.Equal(
            expected,
            actual,
            (left, right) => Math.Abs(left - right) <= tolerance * Math.Max(1, Math.Abs(left))
        );

    /// <summary>The same names, sizes and moments, which means the same rows but for their order.</summary>
    public static void Same(Study expected, Study actual)
    {
        static IEnumerable<double> Numbers(Study study) =>
            study.Moments().SelectMany(part => part.Covariance().SelectMany(row => row).Concat(part.Mean()));
        Assert.Equal(expected.Predictors, actual.Predictors);
        Assert.Equal(expected.Environments, actual.Environments);
        Close(Numbers(expected), Numbers(actual), 1e-11);
    }

    [ModuleInitializer]
    internal static void UseInvariantCulture() =>
        CultureInfo.CurrentCulture = CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;

    private static string FindRoot(string folder) =>
        File.Exists(Path.Combine(folder, "CausalDantzig.sln")) ? folder : FindRoot(Path.GetDirectoryName(folder)!);
}
