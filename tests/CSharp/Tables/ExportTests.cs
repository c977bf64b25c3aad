namespace Tests;

/// <summary>Files as other programs export them.</summary>
public sealed class ExportTests : IDisposable
{
    private const string Rows = "1,2,3,a\n2,1,5,a\n4,4,4,a\n7,1,9,b\n0,8,2,b\n5,5,1,b\n";
    private const string Plain = "A,B,Y,env\n" + Rows;
    private const string Uncentred = "--target Y --env env --center none";

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData(Plain + "\u001A")]
    [InlineData(Plain + "\u001A\u001A\u001A")]
    [InlineData(
        "A,B,Y,env\n\"Your age,\nin years\",Second,Third,Site\n\"{\"\"ImportId\"\":\"\"Q1\"\"}\",\"{\"\"ImportId\"\":\"\"Q2\"\"}\",\"{\"\"ImportId\"\":\"\"Q3\"\"}\",\"{\"\"ImportId\"\":\"\"Q4\"\"}\"\n"
            + Rows
    )]
    public void WhatIsNoRowIsLeftOut(string text) => Same(Read(Plain), Read(text));

    [Theory]
    [InlineData("A,B,Y,env\nkg,cm,points,site\n" + Rows, "second header row")]
    [InlineData(Plain + "1,2,3,\"a 12\\\" pipe, bent\"\n", "backslash")]
    [InlineData(Plain + "1,2,3,\"12\\\"\"\n1,2,3,\"b\"\n", "backslash")]
    [InlineData("A,Y,env\n1,2,aa\n2,1,Aa\n3,5,AA\n4,4,aa\n", "`ExactLabels = true`")]
    public void TheMessageNamesTheCause(string text, string cause) =>
        Assert.Contains(cause, Assert.ThrowsAny<CausalDantzigException>(() => Read(text)).Message);

    [Theory]
    [InlineData(';', "1.052", null)]
    [InlineData(';', "1,5", 1.5)]
    [InlineData('\t', "1,5", 1.5)]
    [InlineData(';', "1.5", 1.5)]
    public void AMarkThatComesLateCountsAsAnEarlyOneDoes(char delimiter, string late, double? value)
    {
        string text = (
            "X;Y;env\n"
            + string.Concat(Enumerable.Range(0, 300_000).Select(row => $"{row % 900};{row % 7};a\n"))
            + $"{late};1;b\n{late};2;b\n"
        ).Replace(';', delimiter);
        if (value is null)
        {
            var error = Assert.Throws<InvalidFileException>(() => Read(text));
            Assert.Equal((300_002, true), (error.Line, error.Message.Contains("`Decimal = ")));
            return;
        }

        Assert.Equal(value, Read(text).Moments()[1].Mean()[0]);
    }

    [Theory]
    [InlineData("\"${0},300\"", true)]
    [InlineData("{0}.5%", true)]
    [InlineData("{0} €", true)]
    [InlineData("(£{0})", true)]
    [InlineData("{0} kg", true)]
    [InlineData("f{0}", false)]
    [InlineData("{0}A", false)]
    [InlineData("${0}-$99", false)]
    public void AmountsAreNoGroups(string format, bool isAmount)
    {
        string text =
            "X,Y,env,w\n"
            + string.Concat(
                Enumerable
                    .Range(0, 120)
                    .Select(row => $"{row * row % 17},{row % 7},{row % 2},{string.Format(format, 10 + (row % 15))}\n")
            );
        var error = Record.Exception(() => Read(text, Roles with { Controls = ["w"] }));
        Assert.Equal(isAmount, error?.Message.Contains("`Categorical`") == true);
        Assert.Equal(15, Read(text, Roles with { Categorical = ["w"] }).Fit().Model.Controls[0].Levels.Count);
    }

    [Fact]
    public void AnInstrumentOfGroupsIsSentToTheEnvironments() =>
        Json("analyze", scratch.Write("t.csv", Plain), "--target Y --predictors A --instruments B --categorical B")
            .Refused(2, "'B'", "--env");

    /// <summary>The estimates are NumPy's.</summary>
    [Theory]
    [InlineData("r-logical-na.h5ad", "--target Y --env treated --center none", 1.0512647811414861, 50)]
    [InlineData("alternate-style.xlsx", Uncentred, 0.694663118622405, 0)]
    public void ABinaryFileGivesItsOwnValues(string file, string call, double estimate, int dropped)
    {
        var run = Json("fit", Fixture("Files/faults/" + file), call);
        Close(
            [estimate, dropped],
            [run.Rows["X1"].GetProperty("estimate").GetDouble(), run.Json.GetProperty("rowsDropped").GetInt32()]
        );
    }

    [Fact]
    public void AMatrixWithRoomToGrowIsRefused() =>
        Json("fit", Fixture("Files/faults/wider-maxshape.h5ad"), Uncentred).Refused(1, "room for more columns");

    /// <summary>Without the part that does not count, the estimates are NumPy's on those that do.</summary>
    [Theory]
    [InlineData("stream-sink", 1.039454098452871)]
    [InlineData("uncommitted-parts", 1.0847694664899719)]
    public void APartThatTheLogDoesNotCountIsRefused(string name, double estimate)
    {
        string folder = Copy(name);
        var run = Json("fit", folder, Uncentred);
        run.Refused(1, "does not count");
        Json("fit", Path.Join(folder, "*.parquet"), Uncentred).Refused(1, "does not count");
        File.Delete(Directory.GetFiles(folder, run.Error.Split('\'')[1].TrimEnd('…', '.') + "*").Single());
        Close([estimate], [Json("fit", folder, Uncentred).Rows["X1"].GetProperty("estimate").GetDouble()]);
    }

    [Theory]
    [InlineData("latest.parquet", "env=a/data_0.parquet")]
    [InlineData("latest", "env=b")]
    public void ALinkToAPartIsRefused(string link, string target)
    {
        File.CreateSymbolicLink(Path.Join(Copy("hive"), link), target);
        Json("fit", scratch["hive"], Uncentred).Refused(1, "twice");
    }

    [Theory]
    [InlineData("m_uint/matrix.mtx", "--output")]
    [InlineData("m_uint", "--report")]
    public void NoOutputReplacesAFileThatWasRead(string input, string option)
    {
        // The barcodes lie outside the folder, and only a link names them.
        string barcodes = Path.Join(Copy("m_uint"), "barcodes.tsv");
        File.Move(barcodes, scratch["kept.txt"]);
        File.CreateSymbolicLink(barcodes, scratch["kept.txt"]);
        string before = File.ReadAllText(barcodes);
        Tool(
                "screen",
                scratch[input],
                "--samples",
                Fixture("Files/faults/sheet.csv"),
                "--env",
                "env",
                option,
                scratch["kept.txt"]
            )
            .Refused(2, "would overwrite an input");
        Assert.Equal(before, File.ReadAllText(barcodes));
    }

    [Theory]
    [InlineData("{0}g{1}")]
    [InlineData("{0}sg{1}")]
    [InlineData("{0}_gRNA{1}")]
    [InlineData("{0} guide{1}")]
    [InlineData("{0}_g{1} || NT_g1")]
    public void GuidesNameTheirGenes(string format)
    {
        Run Effects(string own)
        {
            var random = new Random(1);
            string[] genes = ["STAT1", "JAK2", "NT"];
            string Row(int row) =>
                $"{random.Normal()},{random.Normal()},{random.Normal()},{string.Format(own, genes[row % 3], 1 + (row % 2))}\n";
            return Json(
                "screen",
                scratch.Write("t.csv", "STAT1,JAK2,MYC,guide\n" + string.Concat(Enumerable.Range(0, 120).Select(Row))),
                "--env guide --effects"
            );
        }

        static IEnumerable<string> Pairs(Run run) =>
            run
                .Json.GetProperty("effects")
                .EnumerateArray()
                .Select(effect =>
                    $"{effect.GetProperty("label")} {effect.GetProperty("gene")} {effect.GetProperty("estimate").GetDouble():f9}"
                );
        Assert.Equal(Pairs(Effects("{0}")), Pairs(Effects(format)));
    }

    [Fact]
    public void AnEndlessInputIsNoSavedFile()
    {
        Assert.SkipUnless(File.Exists("/dev/zero"), "There is no such device.");
        Tool("table", "/dev/zero").Refused(1, "not a saved");
        Tool("merge", "/dev/zero").Refused(1, "not a saved");
        Tool("predict", "/dev/zero", SamplePath("example")).Refused(1, "not a saved");
    }

    private string Copy(string name)
    {
        string source = Fixture("Files/faults/" + name);
        foreach (string file in Directory.GetFiles(source, "*", SearchOption.AllDirectories))
        {
            string copy = Path.Join(scratch[name], Path.GetRelativePath(source, file));
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.WriteAllBytes(copy, File.ReadAllBytes(file));
        }

        return scratch[name];
    }
}
