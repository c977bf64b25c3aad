namespace Benchmarks;

/// <summary>The tool as a whole process, beside other programs.</summary>
internal static class ToolRaces
{
    private const int Genes = 6170;
    private const int TimedTargets = 8;

    public static void Screen(Workspace workspace)
    {
        const string Call = "screen genes.csv --env env --baseline control";
        workspace.Simulate("genes.csv", $"knockout --n 160 --p {Genes} --knockouts 1479 --knockout-rows 1");
        var costs = Measuring.Race(
            warmUps: 0,
            rounds: 3,
            () => workspace.Run(workspace.Tool, $"{Call} --output edges.csv"),
            () => workspace.Run(workspace.Tool, $"{Call} --knockouts --output knockouts.csv")
        );

        var sample = workspace.Run("Rscript", $"\"{Workspace.Peer("glmnet.R")}\" genes.csv {TimedTargets}");
        string[][] timed =
        [
            .. workspace
                .Output.Split('\n', StringSplitOptions.RemoveEmptyEntries)
                .Select(line => line.Trim().Split(' ')),
        ];
        var causes = workspace.Rows("edges.csv").ToLookup(row => row[1], row => row[0]);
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
        Scoreboard.Race("`screen --knockouts` on that table", costs[1], "the screen above", costs[0], 0.5);
        Scoreboard.Race(
            "`screen --lambda-ratio 0.4` on that table",
            workspace.Run(workspace.Tool, $"{Call} --lambda-ratio 0.4 --output regularised.csv"),
            "the same",
            costs[0],
            0.1
        );
    }

    public static void Knockouts(Workspace workspace)
    {
        workspace.Python("cells.py", "write cells.h5ad");
        var costs = Measuring.Race(
            0,
            3,
            () => workspace.Run(workspace.Tool, "screen cells.h5ad --env guide --knockouts --output edges.csv"),
            () => workspace.Python("cells.py", "read cells.h5ad")
        );
        Measuring.RequireClose(
            "the share of true edges",
            [
                workspace
                    .Rows("edges.csv")
                    .Take(400)
                    .Average(row => int.Parse(row[1][1..]) == int.Parse(row[0][1..]) + 500 ? 1 : 0),
            ],
            [1],
            0.05
        );
        Scoreboard.Race(
            "`screen --knockouts`; sparse `.h5ad` of 100,000 × 2,000",
            costs[0],
            "anndata and NumPy's XᵀX",
            costs[1],
            1
        );
    }

    public static void StartUp(Workspace workspace)
    {
        string call = $"analyze \"{Path.GetFullPath("samples/data/network.csv")}\" --target Y --env env";
        var costs = Measuring.Race(
            warmUps: 3,
            rounds: 41,
            () => workspace.RunTwice(workspace.Tool, call),
            () => workspace.RunTwice(workspace.OrdinaryTool, call),
            () => workspace.RunTwice(workspace.EmptyProgram, "")
        );
        Scoreboard.Race("`analyze` on the README's sample", costs[0], "an empty .NET program", costs[2], 1 / 1.5);
        Scoreboard.Race("the same, ordinary build", costs[1], "the same", costs[2], 1 / 6.0);
    }
}
