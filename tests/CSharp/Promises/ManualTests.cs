using System.CommandLine.Parsing;
using System.Text.RegularExpressions;

namespace Tests;

/// <summary>The manual's commands are run. Its C# and F# are excerpts of the samples, which are run too.</summary>
public class ManualTests
{
    private const string FromSource = "dotnet run --project src/Cli -- ";

    public static TheoryData<string> Pages =>
        [
            "README.md",
            .. Directory.GetFiles(Path.Combine(Root, "docs"), "*.md").Select(path => "docs/" + Path.GetFileName(path)),
        ];

    [Fact]
    public void TheCSharpSampleRuns()
    {
        string output = Dotnet(Root, Path.Combine(AppContext.BaseDirectory, "Sample.dll")).Succeeded().Output;
        Assert.Contains("X2 at 90%: 0.74 to 1.07", output);
        Assert.Contains("X9 has an effect of 0.89", output);
        Assert.Contains("The same JSON: True", output);

        // Wald's ratio of the two sites' means, 12 / 6, from records, a table and a frame.
        Assert.Equal(3, Regex.Count(output, @"Slope 2\.0000 without 1 row"));
        Assert.Contains("By the instrument: 2.0000", output);
        Assert.Contains("At a dose of 5: 10.05", output);
        Assert.Contains("Try 0.926 or more.", output);
        Assert.Matches(@"X2 halfway: (\S+) by the path, \1 by CLP", output);
    }

    [Fact]
    public void TheFSharpScriptRuns()
    {
        string output = Dotnet(Root, "fsi", "samples/tour.fsx").Succeeded().Output;
        Assert.Matches(@"X2 +0\.9077 +0\.1002", output);
        Assert.Matches(@"X9 +0\.8918", output);
        Assert.Equal(
            ["X9", "X20", "X23"],
            Regex.Matches(output, @"(\w+) is a cause").Select(line => line.Groups[1].Value)
        );
        Assert.Contains("\n1.000", output);
        Assert.Contains("Predicted 0.91;", output);
    }

    [Fact]
    public void ABackEndOfOnesOwnPassesThePapersProperties()
    {
        string output = Dotnet(Root, "fsi", "samples/verify.fsx").Succeeded().Output;
        Assert.Contains("4 decisions and 4 constraints", output);
        Assert.Equal(2, Regex.Count(output, "Ok, passed 100 tests"));
    }

    [Fact]
    public void AFrameGivesTheFilesAnalysis() =>
        Assert.Contains(
            Squeeze(
                Tool("analyze", SamplePath("four_sites"), "--target", "Y", "--env", "env")
                    .Succeeded()
                    .Output.Split("\n\n", 2)[1]
            ),
            Squeeze(Dotnet(Root, "fsi", "samples/frame.fsx").Succeeded().Output)
        );

    [Fact]
    public void TheCodesAreThoseOfTheManual()
    {
        var listed = File.ReadAllText(Path.Combine(Root, "docs", "results.md"))
            .Split("\n## ")
            .Where(section => section.Split('\n')[0] is "The verdict" or "Warnings")
            .SelectMany(section => Regex.Matches(section, @"^\| `([a-z-]+)` \|", RegexOptions.Multiline))
            .Select(row => row.Groups[1].Value);
        var named = typeof(VerdictCodes)
            .GetFields()
            .Concat(typeof(WarningCodes).GetFields())
            .Select(field => (string)field.GetRawConstantValue()!);
        Assert.Equal(listed.Order(), named.Order());
    }

    [Theory]
    [MemberData(nameof(Pages))]
    public void APageIsTrue(string page)
    {
        using var scratch = new Scratch();
        Directory.CreateDirectory(scratch["samples/data"]);
        foreach (string path in Directory.GetFiles(Path.Combine(Root, "samples/data")))
        {
            File.Copy(path, scratch["samples/data/" + Path.GetFileName(path)]);
        }

        string text = File.ReadAllText(Path.Combine(Root, page)),
            printed = "";
        foreach (Match link in Regex.Matches(text, @"\]\((?!https:)([^)#]*)(?:#([^)]+))?\)"))
        {
            string name = link.Groups[1].Length == 0 ? Path.GetFileName(page) : link.Groups[1].Value;
            string linked = Path.Combine(Root, Path.GetDirectoryName(page)!, name);
            Assert.True(Path.Exists(linked), link.Value);
            Assert.True(!link.Groups[2].Success || Anchors(linked).Contains(link.Groups[2].Value), link.Value);
        }

        foreach (
            Match block in Regex.Matches(
                text,
                @"^```(\w+)\n(.*?)^```",
                RegexOptions.Singleline | RegexOptions.Multiline
            )
        )
        {
            string code = block.Groups[2].Value;
            switch (block.Groups[1].Value)
            {
                case "sh":
                    printed = RunCommands(code, scratch.Folder);
                    break;
                case "text":
                    // An ellipsis marks output that was cut, and nothing else may be left out.
                    Assert.Matches(
                        "^" + string.Join(".*", Squeeze(code).Split('…').Select(Regex.Escape)) + "$",
                        Squeeze(printed)
                    );
                    break;
                case "csharp":
                    AssertExcerpt(code, "samples/CSharp/Program.cs");
                    break;
                case "fsharp":
                    AssertExcerpt(code, "samples/frame.fsx", "samples/tour.fsx", "samples/verify.fsx");
                    break;
            }
        }
    }

    private static IEnumerable<string> Anchors(string page) =>
        File.ReadLines(page)
            .Where(line => line.StartsWith('#'))
            .Select(line =>
                Regex.Replace(line.TrimStart('#', ' ').ToLowerInvariant(), @"[^\w -]", "").Replace(' ', '-')
            );

    private static string RunCommands(string code, string folder)
    {
        string printed = "";
        foreach (
            string line in code.Replace("\\\n", " ")
                .Replace(FromSource, "causal-dantzig ")
                .Split('\n')
                .Where(line => line.StartsWith("causal-dantzig "))
        )
        {
            var args = CommandLineParser.SplitCommandLine(line).Skip(1);
            var run = Dotnet(folder, [BuiltTool, .. args]).Succeeded();
            printed += run.Output + run.Error;
        }

        return printed;
    }

    private static void AssertExcerpt(string code, params string[] samples)
    {
        string whole = Squeeze(string.Concat(samples.Select(sample => File.ReadAllText(Path.Combine(Root, sample)))));
        Assert.All(code.Split("\n\n"), paragraph => Assert.Contains(Squeeze(paragraph), whole));
    }

    private static string Squeeze(string text) => Regex.Replace(text, @"\s+", "");
}
