namespace Tests;

/// <summary>Folders, links and files as other programs leave them. tests/reference/readers.json has more.</summary>
public sealed class LakeAndLabTests : IDisposable
{
    private static readonly string[] Fit = ["--target", "Y", "--env", "env", "--format", "json"];
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void ALinkThroughALinkedFolderIsFollowedAsTheSystemDoes()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Links need a privilege there.");
        Directory.CreateDirectory(scratch["far/results"]);
        Directory.CreateSymbolicLink(scratch["results"], scratch["far/results"]);
        File.CreateSymbolicLink(scratch["far/results/latest.csv"], "../data.csv");
        File.Copy(SamplePath("example"), scratch["data.csv"]);
        File.Copy(SamplePath("four_sites"), scratch["far/data.csv"]);
        Assert.Equal(
            4,
            Tool(["fit", scratch["results/../data.csv"], .. Fit]).Json.GetProperty("environments").GetArrayLength()
        );
        Tool(["fit", scratch["far/data.csv"], .. Fit, "--output", scratch["results/latest.csv"]])
            .Refused(2, "would overwrite an input");
        Tool(["fit", scratch["data.csv"], .. Fit, "--output", scratch["results/latest.csv"]]).Succeeded();
        Assert.Equal(File.ReadAllText(SamplePath("example")), File.ReadAllText(scratch["data.csv"]));
        Assert.StartsWith("{", File.ReadAllText(scratch["far/data.csv"]));
    }

    [Fact]
    public void AReadOnlyFileIsNotReplaced()
    {
        var file = new FileInfo(scratch.Write("kept.json", "mine")) { IsReadOnly = true };
        Tool(["fit", SamplePath("example"), .. Fit, "--output", file.FullName]).Refused(2, "read-only");
        file.IsReadOnly = false;
        Assert.Equal("mine", File.ReadAllText(file.FullName));
    }

    [Theory]
    [InlineData("_delta_log/0.json", "Delta Lake")]
    [InlineData("metadata/v1.metadata.json", "Iceberg")]
    [InlineData(".hoodie/hoodie.properties", "Hudi")]
    public void ALakeIsRefusedByNameHoweverItIsEntered(string log, string name)
    {
        CopyFolder("hive", "lake/data");
        Directory.CreateDirectory(Path.GetDirectoryName(scratch["lake/" + log])!);
        scratch.Write("lake/" + log, "{}");
        string[] parts = Directory.GetFiles(scratch["lake/data"], "*", SearchOption.AllDirectories);
        Assert.All(
            [
                [scratch.Folder],
                [scratch["lake"]],
                [scratch["lake/data"]],
                parts,
            ],
            (string[] paths) => Tool(["fit", .. paths, .. Fit]).Refused(1, name, "--dialect spark")
        );
    }

    [Fact]
    public void MarkersAreSkippedAndPartsKeepTheirPartitions()
    {
        CopyFolder("hive", "hive");
        string whole = Tool(["fit", scratch["hive"], .. Fit]).Succeeded().Output;
        Array.ForEach(
            ["hive/_SUCCESS", "hive/._env=a", "hive/env=a/._data_0.parquet"],
            name => scratch.Write(name, "x")
        );
        Assert.Equal(whole, Tool(["fit", scratch["hive"], .. Fit]).Output);
        Assert.Equal(
            whole,
            Tool([
                "fit",
                .. Directory.GetFiles(scratch["hive"], "*", SearchOption.AllDirectories).Order(),
                .. Fit,
            ]).Output
        );
    }

    [Fact]
    public void GeosNamesAreMatchedAndACutNumberIsRefused()
    {
        string[] options = [.. Fit, "--samples", Fault("sheet.csv")];
        string whole = Tool(["fit", Fault("m_uint"), .. options]).Succeeded().Output;
        foreach (string file in Directory.GetFiles(Fault("m_uint")))
        {
            File.Copy(file, scratch[$"GSM1_{Path.GetFileNameWithoutExtension(file)}_day2{Path.GetExtension(file)}"]);
            scratch.Write("._" + Path.GetFileName(file), "x");
        }

        Assert.Equal(whole, Tool(["fit", scratch.Folder, .. options]).Output);
        Array.ForEach(["GSM2_matrix.mtx", "GSM2_features.tsv", "GSM2_barcodes.tsv"], name => scratch.Write(name, "x"));
        Tool(["fit", scratch.Folder, .. options]).Refused(1, "several matrices");
        string matrix = scratch["GSM1_matrix_day2.mtx"];
        Assert.Equal(whole, Tool(["fit", matrix, .. options]).Output);
        File.WriteAllText(matrix, File.ReadAllText(matrix).TrimEnd());
        Tool(["fit", matrix, .. options]).Refused(1, "cut short");
    }

    [Fact]
    public void AFaultInASheetNamesTheSheet()
    {
        string sheet = scratch.Write("sheet.csv", File.ReadAllText(Fault("sheet-nbsp.csv")).Replace("215.86", "lost"));
        Tool("screen", Fault("counts.h5"), "--samples", sheet, "--env", "guide", "--controls", "depth")
            .Refused(1, "sheet.csv, line 3, column 'depth'");
    }

    [Fact]
    public void AHiddenColumnIsAnnouncedIfItIsTaken()
    {
        File.Copy(Fault("openxlsx.xlsx"), scratch["book.xlsx"]);
        using (
            var zip = System.IO.Compression.ZipFile.Open(
                scratch["book.xlsx"],
                System.IO.Compression.ZipArchiveMode.Update
            )
        )
        {
            using var sheet = zip.GetEntry("xl/worksheets/sheet1.xml")!.Open();
            string xml = new StreamReader(sheet)
                .ReadToEnd()
                .Replace("<sheetData>", "<cols><col min=\"2\" max=\"2\" hidden=\"1\"/></cols><sheetData>");
            sheet.SetLength(0);
            sheet.Write(System.Text.Encoding.UTF8.GetBytes(xml));
        }

        Assert.Contains("'X2' is hidden", Tool(["fit", scratch["book.xlsx"], .. Fit]).Output);
        Assert.DoesNotContain("hidden-column", Tool(["fit", scratch["book.xlsx"], .. Fit, "--exclude", "X2"]).Warnings);
    }

    [Fact]
    public void ALevelIsMatchedAsANumber() =>
        Assert.Equal(
            ToolReading("year,x\n2011,-1.556\n"u8.ToArray(), "predict", Fault("predict-level-model.json"), "-").Csv[1],
            Tool("predict", Fault("predict-level-model.json"), Fault("predict-level.csv")).Csv[1]
        );

    [Fact]
    public void ClustersThatMayFallApartAreWarnedOf() =>
        Assert.Contains(
            "'7.0' falls in another bucket than '7'",
            Tool("summarize", scratch.Write("t.csv", "x,y,id\n1,2,7.0\n2,1,8.0\n"), "--cluster", "id").Succeeded().Error
        );

    [Fact]
    public void AVarianceThatRoundingMadeNegativeIsZero() =>
        Assert.Equal(
            3,
            Tool(
                "fit",
                Fault("delivered_duckdb_summary.csv"),
                "--summary",
                "--target",
                "Y",
                "--predictors",
                "X1,X2,X3",
                "--format",
                "json"
            ).Rows.Count
        );

    [Fact]
    public void AVarianceThatIsTrulyNegativeIsRefused()
    {
        string[][] rows = Tool("summarize", SamplePath("example"), "--env", "env").Csv;
        rows[1][Array.IndexOf(rows[0], "cov:1:1")] = "-0.01";
        string summary = scratch.Write("s.csv", string.Join('\n', rows.Select(row => string.Join(',', row))));
        Tool("fit", summary, "--summary", "--target", "Y").Refused(1, "impossible");
    }

    [Fact]
    public void ManyWholeCodesInAControlAreWarnedOf()
    {
        var lines = File.ReadLines(SamplePath("example"))
            .Select((line, row) => $"{line},{(row == 0 ? "lane" : row % 48)}");
        Assert.Contains(
            "numeric-control",
            Tool(["fit", scratch.Write("t.csv", string.Join('\n', lines)), .. Fit, "--controls", "lane"]).Warnings
        );
    }

    [Theory]
    [InlineData("arrow-categorical.parquet")]
    [InlineData("pandas-categorical.parquet")]
    public void ADeclaredCategoricalOfDigitsHasLevels(string name) =>
        Assert.Equal(
            7,
            Table.ReadStudy([Fault(name)], Roles with { Controls = ["lane"] }).Fit().Model.Controls[0].Levels.Count
        );

    [Fact]
    public void FoldsKeepToTheirLimit() =>
        Tool(["fit", SamplePath("example"), .. Fit, "--lambda", "cv", "--folds", "2001"]).Refused(2, "2000");

    [Fact]
    public void ANameIsNeitherAFlagNorAnEscape()
    {
        string table = scratch.Write(
            "t.csv",
            File.ReadAllText(SamplePath("four_sites")).Replace("X1", "`Lambda`").Replace("X2", "a\u001b[2Jb")
        );
        var run = Tool("analyze", table, "--target", "Y", "--env", "env", "--report", scratch["r.html"]).Succeeded();
        foreach (string text in new[] { run.Output, File.ReadAllText(scratch["r.html"]) })
        {
            Assert.Contains("more of `Lambda`", text, StringComparison.Ordinal);
            Assert.DoesNotMatch("--lambda|[\u001b\u2060]", text);
        }
    }

    private static string Fault(string name) => Fixture("Files/faults/" + name);

    private void CopyFolder(string name, string to)
    {
        foreach (string file in Directory.GetFiles(Fault(name), "*", SearchOption.AllDirectories))
        {
            string copy = scratch[Path.Join(to, Path.GetRelativePath(Fault(name), file))];
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(file, copy);
        }
    }
}
