namespace Tests;

/// <summary>Small tables in which environments have one row or one cluster, levels are singletons, and weights are uneven.</summary>
public sealed class AwkwardDesignTests
{
    private const string Header = "x,y,z,c,w,env,a,b";

    [Fact]
    public void EveryCallGivesFiguresOrAReason()
    {
        int answered = 0;
        for (int seed = 0; seed < 400; seed++)
        {
            var random = new Random(seed);
            string Any(params string[] options) => options[random.Next(options.Length)];
            string call = string.Join(
                ' ',
                Any("analyze -", "fit - --method " + Any("tsls", "tsls", "ols", "fuller", "hybrid", "dantzig --pool")),
                Any("--env env", "--env env", "--env env", "--instruments z"),
                Any("", "--weights w"),
                Any("", "--cluster a", "--cluster b", "--cluster a,b"),
                Any("", "--controls b", "--controls c,a", "--controls a,b")
            );
            var run = Call(call, Rows(random, random.GetItems([14, 40, 150], 1)[0], random.Next(2, 9)));
            Assert.True(run.Exit is 0 or 1 or 2 && !run.Error.Contains("unforeseen"), $"{seed} {call}: {run.Error}");
            Assert.False((run.Output + run.Error).Contains("NaN"), $"{seed} {call}: {run.Output}");
            answered += run.Exit == 0 ? 1 : 0;
        }

        Assert.InRange(answered, 200, 400);
    }

    [Fact]
    public void EnvironmentsThatAreTheClustersHaveTheStrengthOfIndependentRows()
    {
        string[] rows = Rows(new(1), 300, 6);
        string Strength(string options) =>
            Call($"fit - --method tsls --env env {options}", rows)
                .Succeeded()
                .Output.Split('\n')
                .Single(line => line.StartsWith("First-stage F", StringComparison.Ordinal));
        Assert.Equal(Strength(""), Strength("--cluster env"));
    }

    [Fact]
    public void AnEnvironmentOfOneClusterStopsASearchWithItsName()
    {
        var lines = File.ReadAllLines(SamplePath("network"));
        var rows = lines
            .Index()
            .Skip(1)
            .Select(line => $"{line.Item},{(line.Item.Contains("after") ? 0 : line.Index)}");
        byte[] table = Encoding.UTF8.GetBytes(string.Join('\n', rows.Prepend(lines[0] + ",unit")));
        ToolReading(table, "analyze - --target Y --env env --cluster unit".Split(' ')).Refused(1, "'after' has 1");
    }

    [Fact]
    public void AnEnvironmentOfSingletonsCountsNowhere()
    {
        string[] rows = Rows(new(2), 200, 3);
        const string Fit = "fit - --method ols --env env --controls b";
        Close(Figures(Fit, rows), Figures(Fit, [.. rows, "1,5,0,0,1,lone,a0,alone"]));
    }

    [Fact]
    public void AnEnvironmentOfOneRowIsOneRowWhateverItsWeight()
    {
        string[] rows = Rows(new(3), 60, 2);
        const string Fit = "fit - --method ols --env env --weights w";
        foreach (int weight in Enumerable.Range(1, 30))
        {
            Close(
                Figures(Fit, [.. rows, $"1,5,0,0,0.{weight},e0,a0,b0"]),
                Figures(Fit, [.. rows, $"1,5,0,0,0.{weight},lone,a0,b0"])
            );
        }
    }

    [Fact]
    public void TheOrderOfAbsorbedControlsChangesNothing()
    {
        string[] rows = Rows(new(4), 150, 2);
        const string Fit = "fit - --method fuller --env env --weights w --controls ";
        Close(Figures(Fit + "a,b", rows), Figures(Fit + "b,a", rows), 1e-7);
    }

    /// <summary>Each environment is about half as large as the one before it.</summary>
    private static string[] Rows(Random random, int count, int environments)
    {
        string Row(int _)
        {
            int env = Math.Min(environments - 1, (int)-Math.Log2(1 - random.NextDouble()));
            double hidden = random.Normal(),
                z = random.Normal(),
                x = hidden + z + env + ((1 + env) * random.Normal()),
                y = x + hidden + random.Normal();
            return FormattableString.Invariant(
                $"{x},{y},{z},{random.Normal()},{Math.Exp(random.Normal())},e{env},a{random.Next(count / 3)},b{random.Next(6)}"
            );
        }

        return [.. Enumerable.Range(0, count).Select(Row)];
    }

    private static Run Call(string call, string[] rows) =>
        ToolReading(
            Encoding.UTF8.GetBytes(string.Join('\n', rows.Prepend(Header))),
            $"{call} --target y --predictors x".Split(' ', StringSplitOptions.RemoveEmptyEntries)
        );

    private static double[] Figures(string call, string[] rows)
    {
        var row = Call(call + " --format json", rows).Rows["x"];
        return [row.GetProperty("estimate").GetDouble(), row.GetProperty("stdError").GetDouble()];
    }
}
