using System.Text.Json;

namespace Tests;

/// <summary>
/// Each command and method with every pair of features. A feature has a plain twin that must give the same numbers: a
/// cluster for each row is none, a text control is its dummies, and so on.
/// </summary>
public sealed class FeaturePairTests : IDisposable
{
    private const int Levels = 25;
    private const int Size = 1500;

    private static readonly string[] Features =
    [
        "cluster",
        "numeric",
        "absorbed",
        "summary",
        "normalize",
        "search",
        "instrument",
        "weights",
        "two-way",
    ];

    private readonly Scratch scratch = new();

    public static TheoryData<string> Commands =>
        ["analyze", "compare", .. Methods.All.Select(method => "fit --method " + method.Name())];

    public void Dispose() => scratch.Dispose();

    [Theory]
    [MemberData(nameof(Commands))]
    public void APairGivesItsTwinsAnswerOrARefusal(string command)
    {
        string[] tables = [Write("raw.csv", isScaled: false), Write("scaled.csv", isScaled: true)];
        foreach (var (index, first) in Features.Index())
        {
            foreach (string second in Features[index..])
            {
                string[] pair = [first, second];
                var run = Call(command, tables[0], pair, isTwin: false, "X1,X2,X3");
                if (Refusal(command, pair) is var (exit, words))
                {
                    run.Refused(exit, words);
                    continue;
                }

                string chosen = string.Join(
                    ',',
                    Fits(run).SelectMany(Rows).Select(row => row.GetProperty("name").GetString()).Distinct()
                );
                var twin = Call(command, tables[pair.Contains("normalize") ? 1 : 0], pair, isTwin: true, chosen);
                var error = Record.Exception(() => Close(Numbers(twin), Numbers(run), 1e-6));
                Assert.True(error is null && chosen.Contains("X1"), $"{first} with {second}: {error?.Message}");
                RequireNotIgnored(
                    run,
                    pair,
                    without => Call(command, tables[0], [.. pair.Except([without])], isTwin: false, "X1,X2,X3")
                );
            }
        }
    }

    [Theory]
    [InlineData("")]
    [InlineData("--lambda-ratio 0.3")]
    [InlineData("--effects")]
    public void AScreensPairGivesItsTwinsEdges(string mode)
    {
        string[] tables = [Write("raw.csv", isScaled: false), Write("scaled.csv", isScaled: true)];
        string[] features = [.. Features.Except(["summary", "search", "instrument"])];
        foreach (var (index, first) in features.Index())
        {
            foreach (string second in features[index..])
            {
                string[] pair = [first, second];
                var run = Call($"screen {mode}", tables[0], pair, isTwin: false, "X1,X2,X3,Y");
                if (pair.Intersect(["cluster", "weights", "two-way"]).Any())
                {
                    run.Refused(2, "screen has no option");
                    continue;
                }

                var twin = Call(
                    $"screen {mode}",
                    tables[pair.Contains("normalize") ? 1 : 0],
                    pair,
                    isTwin: true,
                    "X1,X2,X3,Y"
                );
                var error = Record.Exception(() => Close(Edges(twin), Edges(run), 1e-6));
                Assert.True(error is null && Edges(run).Length > 2, $"{first} with {second}: {error?.Message}");
            }
        }
    }

    /// <summary>Weights must change the estimates, and two ways of clustering any standard errors.</summary>
    private static void RequireNotIgnored(Run run, string[] pair, Func<string, Run> without)
    {
        bool hasErrors = Numbers(run)[1] > 0 || Fits(run).Length > 1;
        foreach (string feature in pair.Intersect(hasErrors ? ["weights", "two-way"] : ["weights"]))
        {
            Assert.NotNull(Record.Exception(() => Close(Numbers(without(feature)), Numbers(run), 1e-5)));
        }
    }

    private static double[] Edges(Run run) =>
        [
            .. (run.Json.TryGetProperty("edges", out var edges) ? edges : run.Json.GetProperty("effects"))
                .EnumerateArray()
                .Select(edge => edge.GetProperty("estimate").GetDouble())
                .Order(),
        ];

    /// <summary>The exit code and the words with which a pair must be refused, if it must.</summary>
    private static (int, string)? Refusal(string command, string[] pair) =>
        (pair.Contains("instrument"), pair.Contains("summary"), command.Split(' ')[^1]) switch
        {
            (_, _, "analyze") when pair.Contains("search") => (2, "no option --search"),
            (_, true, _) when pair.Intersect(["normalize", "absorbed", "instrument", "weights", "two-way"]).Any() => (
                2,
                "no rows"
            ),
            (_, true, "tsls") => (1, "rows are needed"),
            (true, _, _) when pair.Contains("search") => (2, "choosing predictors"),
            (true, _, "dantzig" or "gmm" or "hybrid" or "iv" or "drig") => (2, "--instruments cannot be used"),
            _ => null,
        };

    private static JsonElement[] Fits(Run run) =>
        run.Json.TryGetProperty("fits", out var fits) ? [.. fits.EnumerateArray()] : [run.Json];

    private static IEnumerable<JsonElement> Rows(JsonElement fit) =>
        fit.GetProperty("coefficients").EnumerateArray().Where(row => row.GetProperty("estimate").GetDouble() != 0);

    /// <summary>Without clusters, tsls alone has no factor n / (n − 1), since R's has none.</summary>
    private static double[] Numbers(Run run) =>
        [
            .. from fit in Fits(run)
            let factor = fit.GetProperty("method").GetString() == "tsls" && !fit.TryGetProperty("clusters", out _)
                ? Math.Sqrt(Size / (Size - 1.0))
                : 1
            from row in Rows(fit)
            let error = row.GetProperty("stdError")
            from number in new[]
            {
                row.GetProperty("estimate").GetDouble(),
                error.ValueKind == JsonValueKind.Null ? -1 : factor * error.GetDouble(),
            }
            select number,
        ];

    private Run Call(string command, string table, string[] pair, bool isTwin, string predictors)
    {
        string dummies = string.Join(',', Enumerable.Range(1, Levels - 1).Select(level => $"d{level}"));
        List<string> controls = [];
        string options = $"{string.Join(' ', command.Split(' ')[1..])} --predictors {predictors}";
        options += command.StartsWith("screen", StringComparison.Ordinal) ? "" : " --target Y";
        foreach (string feature in pair.Distinct())
        {
            options += (feature, isTwin) switch
            {
                ("cluster", _) when pair.Contains("two-way") => "",
                ("cluster", _) when pair.Contains("weights") => " --cluster id",
                ("cluster", false) when !pair.Contains("summary") => " --cluster id",
                ("two-way", false) when pair.Contains("cluster") => " --cluster id,bucket",
                ("two-way", true) when pair.Contains("cluster") => " --cluster bucket",
                ("two-way", _) => isTwin ? " --cluster round,bucket" : " --cluster bucket,round",
                ("weights", _) => isTwin ? " --weights grams" : " --weights kilos",
                ("absorbed", false) => " --categorical level",
                ("summary", false) => " --summary",
                ("summary", true) => " --cluster bucket",
                ("normalize", false) =>
                    $" --normalize --exclude id,bucket,round,kilos,grams{(pair.Contains("numeric") ? "" : ",c")},rescaled,v1,v2,v3{(pair.Contains("instrument") ? "" : ",w1,w2,w3")},{dummies}",
                ("search", false) => " --search",
                ("instrument", _) => isTwin ? " --instruments v1,v2,v3" : " --instruments w1,w2,w3",
                _ => "",
            };
            controls.AddRange(
                (feature, isTwin) switch
                {
                    ("numeric", _) => [isTwin ? "rescaled" : "c"],
                    ("absorbed", true) => [dummies],
                    _ => [],
                }
            );
        }

        options += controls.Count > 0 ? " --controls " + string.Join(',', controls) : "";
        if (!pair.Contains("summary") || isTwin)
        {
            return Json(command.Split(' ')[0], table, options + (pair.Contains("instrument") ? "" : " --env env"));
        }

        string[] summarize =
        [
            "summarize",
            table,
            "--env",
            "env",
            "--bucket-column",
            "bucket",
            "--columns",
            "X1,X2,X3,Y,c",
        ];
        return Json(command.Split(' ')[0], scratch.Write("summary.csv", Tool(summarize).Succeeded().Output), options);
    }

    /// <summary>X1 and X2 cause Y. The column `rest` makes the totals vary, and the median total is known exactly.</summary>
    private string Write(string name, bool isScaled)
    {
        var random = new Random(5);
        string dummies = string.Concat(Enumerable.Range(1, Levels - 1).Select(level => $",d{level}"));
        var text = new StringBuilder(
            $"X1,X2,X3,Y,rest,env,id,bucket,level,c,rescaled,w1,w2,w3,v1,v2,v3,round,kilos,grams{dummies}\n"
        );
        for (int row = 0; row < Size; row++)
        {
            var (e, level, c, hidden) = (row * 4 / Size, row % Levels, random.Normal(), random.Normal());
            double[] x =
            [
                .. Enumerable
                    .Range(1, 3)
                    .Select(j => 50 + hidden + (0.3 * c) + (e == j ? 3 + (4 * random.Normal()) : random.Normal())),
            ];
            double[] values = [.. x, 50 + x[0] - x[1] + hidden + (0.5 * c) + (0.05 * level) + random.Normal()];
            double depth = isScaled ? 1 : 1 + (0.002 * ((row % 3) - 1));
            text.AppendJoin(',', values.Append(400 - values.Sum()).Select(value => value * depth))
                .Append($",e{e},{row},{row / 5},L{level},{c},{(1000 * c) + 5}")
                // The instruments are the environments' dummies, and their twins other combinations of those.
                .AppendJoin("", Enumerable.Range(1, 3).Select(j => e == j ? ",1" : ",0"))
                .Append($",{e},{e * e},{100 + (e * e * e)},{row % 61},{1 + (row % 7)},{1000 * (1 + (row % 7))}")
                .AppendJoin("", Enumerable.Range(1, Levels - 1).Select(other => other == level ? ",1" : ",0"))
                .Append('\n');
        }

        return scratch.Write(name, text.ToString());
    }
}
