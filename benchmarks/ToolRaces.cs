namespace Benchmarks;

/// <summary>The tool as a whole process, beside other programs.</summary>
internal static class ToolRaces
{
    private const int Genes = 6170;
    private const int TimedTargets = 8;

    public static void TallFile(Workspace workspace)
    {
        workspace.Simulate("tall.csv", "chain --n 500000 --p 19");
        var costs = Measuring.Race(
            warmUps: 1,
            rounds: 5,
            () => workspace.Run(workspace.Tool, "fit tall.csv --target Y --env env --output fit.csv"),
            () => workspace.Run("Rscript", $"\"{Workspace.Peer("crossprod.R")}\" tall.csv")
        );
        Measuring.RequireClose(
            "the coefficients",
            Rows(workspace, "fit.csv").Select(row => double.Parse(row[1])),
            workspace.Numbers(),
            1e-8
        );
        Scoreboard.Race(
            "`fit` with intervals, CSV of 1,000,000 × 21, whole process",
            costs[0],
            "`fread` and `crossprod`",
            costs[1],
            2
        );
    }

    public static void Screen(Workspace workspace)
    {
        const string Call = "screen genes.csv --env env --baseline control";
        workspace.Simulate("genes.csv", $"knockout --n 160 --p {Genes} --knockouts 1479 --knockout-rows 1");
        var costs = Measuring.Race(
            warmUps: 0,
            rounds: 3,
            () => workspace.Run(workspace.Tool, $"{Call} --output edges.csv"),
            () => workspace.Run(workspace.Tool, $"{Call} --lambda-ratio 0.4 --output regularised.csv")
        );

        var sample = workspace.Run("Rscript", $"\"{Workspace.Peer("glmnet.R")}\" genes.csv {TimedTargets}");
        string[][] timed =
        [
            .. workspace
                .Output.Split('\n', StringSplitOptions.RemoveEmptyEntries)
                .Select(line => line.Trim().Split(' ')),
        ];
        var causes = Rows(workspace, "edges.csv").ToLookup(row => row[1], row => row[0]);
        if (timed.FirstOrDefault(line => line[2..].Except(causes[line[0]]).Any()) is { } odd)
        {
            throw new InvalidOperationException($"glmnet selects a cause of {odd[0]} that the screen does not.");
        }

        double perTarget = timed.Select(line => double.Parse(line[1])).Order().ElementAt(TimedTargets / 2);
        var glmnet = sample with { Seconds = perTarget * Genes / Environment.ProcessorCount };
        Scoreboard.Race(
            "`screen`, 1,639 × 6,170, whole process",
            costs[0],
            $"glmnet, from {TimedTargets} targets",
            glmnet,
            400
        );
        Scoreboard.Race("`screen --lambda-ratio 0.4`, whole process", costs[1], "the screen above", costs[0], 0.1);
    }

    public static void StartUp(Workspace workspace)
    {
        workspace.Simulate("example.csv", "example --n 1000");
        var costs = Measuring.Race(
            warmUps: 3,
            rounds: 41,
            () => workspace.RunTwice(workspace.Tool, "fit example.csv --target Y --env env"),
            () => workspace.RunTwice(workspace.EmptyProgram, "")
        );
        Scoreboard.Race(
            "`fit` on the paper's example, whole process",
            costs[0],
            "an empty .NET program",
            costs[1],
            1 / 3.0
        );
    }

    private static IEnumerable<string[]> Rows(Workspace workspace, string name) =>
        File.ReadLines(workspace.PathOf(name)).Skip(1).Select(line => line.Split(','));
}
