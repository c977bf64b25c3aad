namespace Tests;

/// <summary>Stored/ holds a file of each format version. None is ever changed or removed.</summary>
public class StoredFileTests
{
    private static readonly string ModelPath = Fixture("Stored/model-v1.json");

    [Fact]
    public void AVersion1ModelPredictsAndKeepsRowsAligned()
    {
        // 0.25 + 2 log(dose) + 0.5 age, and 10 more in batch b.
        var run = ToolReading(
            "batch;AGE;dose;Y\nb;2;1;1\na;;1;1\n;;;\na;4;1;1\n"u8.ToArray(),
            "predict",
            ModelPath,
            "-",
            "--residuals"
        );
        Assert.Equal("row,prediction,residual\n1,11.25,-11.25\n2,,\n3,,\n4,2.25,-2.25\n", run.Output);
        Close(
            [0.25 + 2],
            Model.Load(ModelPath).Predict([new("dose", [Math.E]), new("age", [0])], [new("batch", ["a"])])
        );
    }

    [Fact]
    public void Version1ShardsMerge()
    {
        // The screen of the example with --preselect 3 --targets Y,X1, whose effects on Y are the closed form's.
        var screen = Shard.Merge(
            Shard.Load(Fixture("Stored/shard-v1-2of2.json")),
            Shard.Load(Fixture("Stored/shard-v1-1of2.json"))
        );
        var onY = screen.Edges.Where(edge => edge.Effect == "Y").OrderBy(edge => edge.Cause).ToArray();
        Close([-0.0128327489591, 0.907688447605, 0.0457447063976], onY.Select(edge => edge.Estimate));
        Close([0.0550976676949, 0.10015457947, 0.034406571446], onY.Select(edge => edge.StdError!.Value));
        Assert.Equal((2, 6, 3), (screen.Targets, screen.Edges.Count, screen.Options.Preselect));
    }

    [Fact]
    public void Version2ShardsMerge()
    {
        // In the screened table, knocking out A lowers A by 10 and B by 20, so A's effect on B is 2.
        var ranking = Shard.MergeRanking(
            Shard.Load(Fixture("Stored/shard-v2-2of2.json")),
            Shard.Load(Fixture("Stored/shard-v2-1of2.json"))
        );
        Assert.Equal(("A", "B", "knockout"), (ranking.Edges[0].Cause, ranking.Edges[0].Effect, ranking.Edges[0].Basis));
        Close([2], [ranking.Edges[0].Estimate!.Value]);
        Assert.Equal(["A"], ranking.Labels!.Loose["A_1"]);
    }

    [Fact]
    public void ASavedFitPredictsFromRawFiles()
    {
        using var scratch = new Scratch();
        double Response(int i) => Math.Exp(1 + (i % 3)) * Math.Pow(Dose(i), 1.5);
        static double Dose(int i) => 1 + (i * 7 % 11 * (i < 20 ? 1 : 9));
        string table = scratch.Write(
            "t.csv",
            "dose,batch,Y,env\n"
                + string.Concat(Enumerable.Range(0, 40).Select(i => $"{Dose(i)},b{i % 3},{Response(i)},{i / 20}\n"))
        );
        Tool(
                "fit",
                table,
                "--target",
                "Y",
                "--env",
                "env",
                "--controls",
                "batch",
                "--transform",
                "log",
                "--save",
                scratch["m.json"]
            )
            .Succeeded();
        Close(
            Enumerable.Range(0, 40).Select(i => Math.Log(Response(i))),
            Tool("predict", scratch["m.json"], table).Csv[1..].Select(row => double.Parse(row[1]))
        );
    }

    [Fact]
    public void ADamagedOrNewerModelAndAnUnfitTableAreRefused()
    {
        using var scratch = new Scratch();
        string json = File.ReadAllText(ModelPath),
            table = SamplePath("example");
        Tool("predict", scratch.Write("cut.json", json[..100]), table).Refused(1, "cut.json", "damaged");
        Tool("predict", scratch.Write("new.json", json.Replace("\"version\": 1", "\"version\": 3")), table)
            .Refused(1, "newer");
        Tool("predict", scratch.Write("zero.json", json.Replace("\"version\": 1", "\"version\": 0")), table)
            .Refused(1, "no format version 0");
        Tool("predict", ModelPath, table).Refused(1, "'dose'");
        ToolReading("batch,age,dose\nc,1,1\n"u8.ToArray(), "predict", ModelPath, "-").Refused(1, "line 2", "'c'");
    }
}
