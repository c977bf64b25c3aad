using System.Text.RegularExpressions;

namespace Tests;

public sealed class HelpTests : IDisposable
{
    /// <summary>These need a file of their own format, and have their own tests.</summary>
    private static readonly string[] OfOtherFormats =
    [
        "--sheet",
        "--transpose",
        "--samples",
        "--layer",
        "--gene-names",
        "--summary",
        "--sql",
        "--dialect",
    ];

    /// <summary>A value for each option that takes one, and whatever else it needs.</summary>
    private static readonly Dictionary<string, string> Uses = """
        --target Y; --env env; --instruments Z; --predictors A,B; --controls Z; --cluster firm; --weights Z; --transform asinh
        --format json; --output @out; --report @out.html; --plots @plots; --save @saved.json; --conditions means; --level 0.9
        --stability 3; --seed 2; --method hybrid; --gamma 2 --method anchor; --intervals wald; --lambda 0.1
        --folds 3 --lambda cv; --preselect 1; --preselect-on pooled --preselect 1; --refit --lambda 0.1; --center none
        --refit-threshold 0.1 --refit --lambda 0.1; --fold-column firm --lambda cv; --solver clp --lambda 0.1; --exclude Z
        --stars --format latex; --digits 2 --format latex; --labels A=a --format latex; --exclude-env B; --baseline none
        --column-labels a --format latex; --categorical firm --controls firm; --knockout-map @map.csv; --delimiter ,
        --decimal point; --encoding utf-8; --missing NA; --threads 1; --score combined --knockouts; --targets Y; --top 3
        --shard 1/2; --strong-z 2 --validate; --known-edges @edges.csv; --listed-causes --known-edges @edges.csv; --bootstrap 2
        --validation-output @curve.csv --validate; --lambda-ratio 0.5; --columns A,Y; --buckets 4; --bucket-column firm
        """.Split([';', '\n'], StringSplitOptions.TrimEntries).ToDictionary(use => use.Split(' ')[0]);

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("analyze")]
    [InlineData("fit")]
    [InlineData("compare")]
    [InlineData("table")]
    [InlineData("predict")]
    [InlineData("screen")]
    [InlineData("merge")]
    [InlineData("summarize")]
    [InlineData("simulate")]
    public void HelpComesInShortGroups(string command)
    {
        Assert.Contains(command, Tool("--help").Succeeded().Output);
        string help = Tool(command, "--help").Succeeded().Output;
        Assert.Contains("--output", help);
        Assert.All(help.Split("\n\n"), group => Assert.InRange(Offered(group).Length, 0, 12));
        Assert.All(help.Split('\n'), line => Assert.InRange(line.Length, 0, 110));
        Assert.Equal(Offered(help).Distinct(), Offered(help));
    }

    [Theory]
    [InlineData("analyze @rows.csv --target Y --env env")]
    [InlineData("fit @rows.csv --target Y --env env")]
    [InlineData("compare @rows.csv --target Y --env env")]
    [InlineData("screen @rows.csv --env env --baseline none")]
    [InlineData("summarize @rows.csv --env env")]
    [InlineData("predict @model.json @rows.csv")]
    public void NoOptionThatHelpOffersIsRefused(string call)
    {
        var random = new Random(1);
        string[] labels = ["none", "A", "B", "Z", "Y", "none"];
        var rows = Enumerable
            .Range(0, 600)
            .Select(row =>
            {
                string label = labels[row % labels.Length];
                double Draw(string name) => (label == name ? 30 : 20) + random.Normal();
                return FormattableString.Invariant(
                    $"{Draw("A")},{Draw("B")},{Draw("Z")},{Draw("Y")},{label},f{row / 24}"
                );
            });
        scratch.Write("rows.csv", "A,B,Z,Y,env,firm\n" + string.Join('\n', rows));
        scratch.Write("map.csv", "label,gene\nA,A\nnone,\n");
        scratch.Write("edges.csv", "cause,effect\nA,Y\n");
        Run("fit @rows.csv --target Y --env env --save @model.json").Succeeded();

        string command = call.Split(' ')[0];

        // Exit code 2 says that the call is wrong. That these data cannot give a result is no refusal.
        var refused =
            from option in Offered(Tool(command, "--help").Output).Except(OfOtherFormats)
            let start = option == "--instruments"
                ? call.Replace(" --env env", command == "fit" ? " --method tsls" : "")
                : call
            let use = (option, command) switch
            {
                ("--stability", not "analyze") => "--stability 3 --lambda 0.1",
                ("--column-labels", "compare") => "--column-labels a,b,c,d,e --format latex",
                _ => Uses.GetValueOrDefault(option, option),
            }
            let run = Run($"{(start.Contains(option + " ") ? start : $"{start} {use}")}")
            where run.Exit == 2
            select $"{option}: {run.Error}";
        Assert.Empty(refused.ToArray());
    }

    private static string[] Offered(string help) =>
        [.. Regex.Matches(help, "^  (--[a-z-]+)", RegexOptions.Multiline).Select(line => line.Groups[1].Value)];

    private Run Run(string call) =>
        Tool([.. call.Split(' ').Select(word => word.StartsWith('@') ? scratch[word[1..]] : word)]);
}
