using System.Text.RegularExpressions;

namespace Tests;

/// <summary>Provokes the messages of many calls, and follows each remedy that they spell as options.</summary>
public sealed class AdviceTests : IDisposable
{
    private static readonly string[] Calls =
    [
        "",
        "--pool",
        "--center baseline",
        "--method gmm",
        "--method hybrid",
        "--method hybrid --intervals robust --predictors X1",
        "--method hybrid --pool --transform asinh",
        "--method iv",
        "--method ols",
        "--method fuller",
        "--method fuller --search",
        "--search",
        "--lambda 1e9",
        "--lambda cv",
        "--lambda cv-1se --refit",
        "--lambda cv --refit --method hybrid",
        "--preselect cv --folds 3 --preselect-on baseline",
        "--preselect 1",
    ];

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void EveryRemedyIsNewToItsCallAndIsAccepted()
    {
        HashSet<string> followed = [];
        foreach (var (table, options) in Tables().SelectMany(_ => Calls, (table, options) => (table, options)))
        {
            string[] commands =
                options == "" ? ["fit", "compare", "analyze"]
                : options.Contains("--method") ? ["fit"]
                : ["fit", "compare"];
            foreach (string command in commands)
            {
                string[] call =
                [
                    command,
                    table,
                    "--target",
                    "Y",
                    "--env",
                    "env",
                    .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries),
                ];
                foreach (string remedy in RemediesIn(Tool(call).Error))
                {
                    Assert.DoesNotContain(remedy + " ", options + " ");
                    var run = Tool(With(call, remedy.Split(' ')));
                    Assert.True(run.Exit == 0, $"{string.Join(' ', call)}, then {remedy}: {run.Error}");
                    followed.Add(remedy.Split(' ')[0]);
                }
            }
        }

        Assert.Superset(
            new HashSet<string>
            {
                "--method",
                "--pool",
                "--intervals",
                "--center",
                "--lambda",
                "--preselect",
                "--preselect-on",
                "--stability",
                "--folds",
                "--transform",
                "--exclude-env",
            },
            followed
        );
    }

    [Theory]
    [InlineData("X", false)]
    [InlineData("X,W", true)]
    public void FewerPredictorsAreAdvisedOnlyIfThereAreSeveral(string predictors, bool isAdvised)
    {
        // X has the same spread in both environments, so the Gram shift is singular.
        string path = scratch.Write("t.csv", "X,W,Y,env\n1,0,3,a\n2,1,5,a\n3,0,4,a\n4,0,6,b\n5,7,9,b\n6,0,7,b\n");
        var run = Tool("fit", path, "--target", "Y", "--env", "env", "--predictors", predictors);
        Assert.Contains("(not-identified)", run.Error);
        Assert.Equal(isAdvised, run.Error.Contains("fewer predictors"));
    }

    [Fact]
    public void TheLibraryNamesItsOwnOptions()
    {
        string message = Table
            .ReadStudy([SamplePath("four_sites")], Roles)
            .Fit()
            .Warnings.Single(warning => warning.Code == "no-intervals")
            .Message;
        Assert.Contains("`Pool = true`", message);
        Assert.DoesNotContain("--", message);
    }

    [Fact]
    public void EveryMethodHasItsCaseInTheFacade() =>
        Assert.Equal(Enum.GetNames<Method>().Select(name => name.ToLowerInvariant()), Methods.All.Select(Methods.Name));

    private static IEnumerable<string> RemediesIn(string messages) =>
        Regex
            .Matches(messages, @"Try .*")
            .SelectMany(advice => Regex.Matches(advice.Value, @"--[a-z-]+( (?!or )[\w-]+)?"))
            .Select(remedy => remedy.Value)
            .Distinct();

    /// <summary>The call with the remedy in the place of any earlier value of its option.</summary>
    private static string[] With(string[] call, string[] remedy) =>
        Array.IndexOf(call, remedy[0]) is >= 0 and var at
            ? [.. call[..at], .. remedy, .. call[(at + remedy.Length)..]]
            : [.. call, .. remedy];

    private IEnumerable<string> Tables()
    {
        yield return SamplePath("four_sites");
        string[] models = ["example --n 40 --sigma 1", "iv-strong --n 300", "chain --n 6 --p 14"];
        foreach (var (index, model) in models.Index())
        {
            yield return scratch.Write($"{index}.csv", Tool(["simulate", .. model.Split(' ')]).Succeeded().Output);
        }

        // Many small environments, unmoved ones, and one that acts on the target.
        var random = new Random(1);
        foreach (var (environments, rows, jump) in new[] { (12, 4, 0), (3, 80, 0), (3, 200, 9) })
        {
            var lines = Enumerable
                .Range(0, environments * rows)
                .Select(row =>
                    $"{random.NextDouble() * (1 + (jump * (row / rows)))},{random.NextDouble()},{random.NextDouble() + (row / rows == 1 ? jump : 0)},{(jump > 0 && row / rows == 1 ? "Y" : row / rows)}\n"
                );
            yield return scratch.Write($"{environments}x{rows}.csv", "X1,X2,Y,env\n" + string.Concat(lines));
        }
    }
}
