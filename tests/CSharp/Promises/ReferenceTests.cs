using System.Text.Json;

namespace Tests;

/// <summary>The tool on the samples, against the answers of other programs in tests/reference.</summary>
public class ReferenceTests
{
    private static readonly Dictionary<string, JsonElement> Cases = Directory
        .GetFiles(Path.Combine(Root, "tests", "reference"), "*.json")
        .SelectMany(path => JsonElement.Parse(File.ReadAllText(path)).EnumerateArray())
        .ToDictionary(each => each.GetProperty("id").GetString()!);

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void TheToolAgrees(string name)
    {
        string[] call = Cases[name].GetProperty("call").GetString()!.Split(' ');
        string Locate(string word, int place) =>
            word.StartsWith("faults/") ? Fixture("Files/" + word)
            : place == 1 ? SamplePath(word[..^4])
            : word;
        var run = Tool([.. call.Select(Locate), "--format", "json"]);
        foreach (var expected in Cases[name].GetProperty("expect").EnumerateObject())
        {
            Check(expected.Name, expected.Value, run, Cases[name].GetProperty("tolerance").GetDouble());
        }
    }

    private static string[] Words(JsonElement list) => [.. list.EnumerateArray().Select(word => word.GetString()!)];

    private static IEnumerable<double> Numbers(JsonElement value) =>
        value.ValueKind == JsonValueKind.Array ? value.EnumerateArray().SelectMany(Numbers) : [value.GetDouble()];

    private static void Check(string field, JsonElement expected, Run run, double tolerance)
    {
        switch (field)
        {
            case "exit":
                run.Refused(expected.GetInt32());
                break;
            case "stderr":
                Assert.All(Words(expected), word => Assert.Contains(word, run.Error));
                break;
            case "warns":
                Assert.Subset(run.Warnings.ToHashSet(), Words(expected).ToHashSet());
                break;
            case "silentOn":
                Assert.Empty(run.Warnings.Intersect(Words(expected)));
                break;
            case "verdict":
                Assert.Equal(expected.GetString(), run.Verdict);
                break;
            case "environments":
                Assert.Equal(expected.GetInt32(), run.Json.GetProperty(field).GetArrayLength());
                break;
            case "edges":
                var edges = run
                    .Json.GetProperty(field)
                    .EnumerateArray()
                    .ToDictionary(edge => $"{edge.GetProperty("cause")}>{edge.GetProperty("effect")}");
                Assert.All(
                    expected.EnumerateObject(),
                    edge => Close(Numbers(edge.Value), Numbers(edges[edge.Name].GetProperty("estimate")), tolerance)
                );
                break;
            case "causes":
                Assert.Equal(Words(expected), run.Chosen);
                break;
            case "invarianceTest":
                Assert.All(
                    expected.EnumerateObject(),
                    part =>
                        Close(
                            Numbers(part.Value),
                            Numbers(run.Json.GetProperty(field).GetProperty(part.Name)),
                            tolerance
                        )
                );
                break;
            case "estimate" or "stdError" or "pValue" or "confidenceSet":
                // An estimate that the case leaves out is zero.
                foreach (var (predictor, row) in run.Rows)
                {
                    if (expected.TryGetProperty(predictor, out var value) || field == "estimate")
                    {
                        Close(
                            value.ValueKind == JsonValueKind.Undefined ? [0] : Numbers(value),
                            Numbers(row.GetProperty(field)),
                            tolerance
                        );
                    }
                }

                break;
            default:
                Close(Numbers(expected), Numbers(run.Json.GetProperty(field)), tolerance);
                break;
        }
    }
}
