using System.IO.Compression;

namespace Tests;

/// <summary>Files with one trap each, which <see cref="Trap"/> writes.</summary>
public sealed class FaultTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("parquet-v2-boolean.parquet")]
    [InlineData("parquet-v2-decimal.parquet")]
    [InlineData("parquet-wide-decimal.parquet")]
    [InlineData("parquet-float16.parquet --exclude half")]
    [InlineData("parquet-bytes-label.parquet")]
    [InlineData("merged-labels.xlsx")]
    [InlineData("colour-format.xlsx")]
    [InlineData("three-decimals.xlsx --decimal comma")]
    [InlineData("hash-in-first-cell.csv")]
    [InlineData("index-saved-twice.csv")]
    [InlineData("label-NA.csv --missing .")]
    [InlineData("parquet-pandas-index.parquet")]
    [InlineData("strict.xlsx")]
    public void ATrapIsReadRight(string call) => HasTheSlopeOf(Trap.Rows, call);

    [Theory]
    [InlineData("stata-missing.csv --missing .a")]
    [InlineData("sentinel-999.csv --missing=-999.0")]
    public void ANamedMissingValueDropsItsRow(string call) =>
        HasTheSlopeOf(Trap.Rows.Where(row => row.Number != Trap.Spoilt), call);

    [Theory]
    [InlineData("control-integer-codes.csv --categorical site")]
    [InlineData("control-mixed-levels.csv --controls kids --categorical kids")]
    public void ACategoricalControlHasAMeanForEachLevel(string call) => HasTheSlopeOf(Trap.WithinSites(), call);

    [Theory]
    [InlineData("parquet-flipped-bit.parquet", "checksum")]
    [InlineData("bgzip-cut-short.gz", "cut short")]
    [InlineData("never-calculated.xlsx", "open the workbook")]
    [InlineData("stata.dta", "Stata")]
    [InlineData("label-NA.csv", "--missing .")]
    [InlineData("ols-collinear.csv --method ols", "X1, X2")]
    public void WhatCannotBeReadIsNamed(string call, string cause) => Fit(call).Refused(1, cause);

    [Theory]
    [InlineData("sentinel-999.csv", "suspect-values", "--missing=-999,NA")]
    [InlineData("index-named.csv", "row-counter", "--exclude rownames")]
    [InlineData("control-integer-codes.csv --controls site", "numeric-control", "--categorical site")]
    public void AWarningsRemedyRemovesIt(string call, string code, string remedy)
    {
        Assert.Matches($@"\({code}\).*{remedy}\.", Fit(call).Succeeded().Error);
        Assert.DoesNotContain(code, Fit($"{call} {remedy}").Succeeded().Error);
    }

    [Theory]
    [InlineData("--method ols --center baseline", "--center")]
    [InlineData("--method iv --no-scale", "--no-scale")]
    [InlineData("--folds 3", "--folds")]
    [InlineData("--gamma 2", "--gamma")]
    [InlineData("--conditions means", "--conditions")]
    [InlineData("--sheet 1", "--sheet")]
    public void AnIgnoredOptionIsWarnedOf(string options, string flag) =>
        Assert.Contains(
            $"(option-ignored): {flag} has no effect",
            Fit("index-saved-twice.csv " + options).Succeeded().Error
        );

    [Theory]
    [InlineData("calm.", true)]
    [InlineData("ｃａｌｍ", true)]
    [InlineData("calm+", false)]
    public void ALabelThatIsMistypedOnceIsWarnedOf(string label, bool isAlike)
    {
        var study = Read($"X,Y,env\n1,2,calm\n2,3,calm\n4,4,storm\n6,8,storm\n3,1,{label}\n");
        var warnings = study.Fit(new() { Method = Method.Tsls }).Warnings;
        Assert.Equal(isAlike, warnings.Any(warning => warning.Code == WarningCodes.LabelsAlike));
    }

    [Fact]
    public void TotalsAndLabelsThatAreAlikeAreWarnedOfWithTheirPlace()
    {
        string Part(string name, string env, string header, Func<TrapRow, string> line, string end = "") =>
            scratch.Write(name, Trap.Csv(header, line, env) + end);
        static string Positive(TrapRow row) => $"r{row.Number},{row.X + 30:F3},{row.Y + 30:F3}";
        var first = Trap.Rows.Where(row => row.Env == "a").ToArray();
        string totals = $"all,{first.Sum(row => row.X + 30):F3},{first.Sum(row => row.Y + 30):F3}\n";
        Assert.Matches(
            @"suspect-values.*a\.csv, line 22",
            Tool(
                "fit",
                Part("a.csv", "a", "id,X1,Y", Positive, totals),
                Part("b.csv", "b", "id,X1,Y", Positive),
                "--target",
                "Y"
            ).Error
        );
        Assert.Contains(
            "'1' and '1.0'",
            Tool(
                "fit",
                Part("whole.csv", "a", "X1,Y,env", row => $"{row.X},{row.Y},{1 + (row.Number % 2)}"),
                Part("real.csv", "b", "X1,Y,env", row => $"{row.X},{row.Y},{1 + (row.Number % 2):F1}"),
                "--target",
                "Y",
                "--env",
                "env",
                "--pool"
            ).Error
        );
    }

    [Fact]
    public void SkewedCountsSetNothingOff()
    {
        var random = new Random(1);
        string Row(int row) =>
            string.Join(
                ',',
                Enumerable.Range(0, 301).Select(_ => Math.Round(Math.Exp(5 + (1.5 * Evidence.Draws.Normal(random)))))
            ) + $",e{row % 2}\n";
        string table =
            string.Concat(Enumerable.Range(0, 300).Select(j => $"G{j},"))
            + "Y,env\n"
            + string.Concat(Enumerable.Range(0, 400).Select(Row));
        Assert.Contains(",999,", table);
        Assert.Empty(Read(table).Fit(new() { Method = Method.Ols }).Warnings);
    }

    [Fact]
    public void CommentsBetweenRowsAreStillSkipped()
    {
        const string Rows = "1,2,a\n2,5,a\n4,1,b\n9,3,b\n";
        Same(Read("X,Y,env\n" + Rows), Read("X,Y,env\n# 7,7,a\n# checked, twice, by us\n" + Rows));
        Same(
            Read("X,Y,env\n" + Rows),
            Read(
                "id,X,Y,env\n# a, note, with, commas\n"
                    + string.Concat(Rows.Split('\n')[..^1].Select(row => $"# s,{row}\n"))
                    + "# the end\n"
            )
        );
    }

    [Theory]
    [InlineData("$FL2@(#) SPSS", "SPSS")]
    [InlineData("s\u0002\u0001\0 release 115", "Stata")]
    [InlineData("HEADER RECORD*******LIBRARY HEADER RECORD", "SAS")]
    [InlineData("\u00FD7zXZ\0\0", "xz")]
    [InlineData("BZh91AY&SY", "bzip2")]
    public void AnotherFormatIsNamedAndNotCalledDamaged(string start, string name)
    {
        string message = Assert.Throws<InvalidFileException>(() => Read(Encoding.Latin1.GetBytes(start))).Message;
        Assert.Contains(name, message);
        Assert.DoesNotContain("damaged", message);
    }

    [Fact]
    public void AZipOfOneTableIsThatTable()
    {
        byte[] Zip(params string[] names)
        {
            var packed = new MemoryStream();
            using (var archive = new ZipArchive(packed, ZipArchiveMode.Create))
            {
                Array.ForEach(
                    names,
                    name =>
                        archive.CreateEntryFromFile(Fixture("Files/small.csv"), name, CompressionLevel.NoCompression)
                );
            }

            return packed.ToArray();
        }

        string Refusal(byte[] bytes) => Assert.Throws<InvalidFileException>(() => Read(bytes)).Message;
        byte[] one = Zip("data/t.csv", "__MACOSX/._t.csv");
        Same(Table.ReadStudy([Fixture("Files/small.csv")], Roles), Read(one));
        one[200] ^= 1;
        Assert.Contains("checksum", Refusal(one));
        Assert.Contains("holds 2 files", Refusal(Zip("a.csv", "b.csv")));
        Assert.Contains("xlsb", Refusal(Zip("[Content_Types].xml", "xl/workbook.bin")));
        Assert.Contains("OpenDocument", Refusal(Zip("mimetype", "content.xml")));
    }

    [Fact]
    public void ARowOfNumbersThatHoldsOneWantedNameIsNotTheHeader() =>
        Assert.Contains(
            "no column 'Y'",
            Assert.ThrowsAny<CausalDantzigException>(() => Read("dose,size,smokes\n1,2,N\n3,5,Y\n4,1,N\n")).Message
        );

    [Fact]
    public void AFaultOfTheMachineIsNotBlamedOnTheFile() =>
        Assert.Throws<UnauthorizedAccessException>(() =>
            new Origin("t.zip").Decode<int>("a zip file", () => throw new UnauthorizedAccessException())
        );

    [Fact]
    public void AMatrixWithMoreColumnsThanItsFileCanHoldIsRefused()
    {
        new PureHDF.H5File { ["X"] = new double[100, 100] }.Write(scratch["x.h5"]);
        using var file = PureHDF.H5File.OpenRead(scratch["x.h5"]);
        Hdf5Array Open(long mostBytes) =>
            new((PureHDF.VOL.Native.NativeDataset)file.Get("X"), isShuffled: false, isRecent: false, mostBytes);
        Assert.Equal(100, Open(80_000).Length);
        Assert.Throws<InvalidDataException>(() => Open(1000));
    }

    [Fact]
    public void ATableWithItsVariablesInRowsIsRecognisedAndTurned()
    {
        string turned = scratch.Write(
            "genes.csv",
            "gene,note,s1,s2,s3,s4,s5\nX,first,1,2,4,9,NA\nY,second,2,5,1,3,8\n"
        );
        string sheet = scratch.Write("sheet.csv", "sample,env\ns4,b\ns3,b\ns2,a\ns1,a\ns5,a\n");
        Tool("fit", turned, "--target", "Y", "--env", "env").Refused(1, "--transpose");
        Same(
            Read("X,Y,env\n1,2,a\n2,5,a\n4,1,b\n9,3,b\n"),
            Table.ReadStudy([turned], Roles, new() { Transpose = true, Samples = sheet })
        );
    }

    [Fact]
    public void AUsedDataReaderIsRefusedAndAnAssumedTargetWarnedOf()
    {
        using var table = new System.Data.DataTable { Columns = { { "X2", typeof(double) } }, Rows = { 1.0 } };
        var study = Table.ReadStudy([SamplePath("example")], new() { Environment = "env" });
        var (source, model) = (
            TableSource.FromDataReader(table.CreateDataReader(), "the query"),
            study.Select("X2").Fit().Model
        );
        Assert.Single(Table.Predict(model, source).Values);
        Assert.Contains("only once", Assert.Throws<InvalidFileException>(() => Table.Predict(model, source)).Message);
        Assert.Equal("target-assumed", Assert.Single(study.Fit().Warnings).Code);
    }

    [Fact]
    public void AnErrorThatDroppedRowsCauseSaysSo() =>
        Assert.Contains(
            "2 in X",
            Assert
                .Throws<EnvironmentTooSmallException>(() => Read("X,Y,env\n1,2,a\n2,5,a\n4,1,b\n,3,b\nNA,1,b\n").Fit())
                .Message
        );

    [Fact]
    public void ASavedModelRepeatsTheNormalisation()
    {
        // The totals are 4, 8, 16, 8 and 8, so the rows become A = 2, 1, 5, 6 and 3, with Y = 8 − A.
        string counts = scratch.Write("counts.csv", "A,Y,env\n1,3,1\n1,7,1\n10,6,2\n6,2,2\n3,5,2\n");
        var model = Table.ReadStudy([counts], Roles with { Normalize = true }).Fit(new() { Method = Method.Ols }).Model;
        Close([6, 7, 3, 2, 5], Table.Predict(Model.FromJson(model.ToJson()), counts).Values);
        Close([6, 7, 3, 2, 5], Table.Predict(Model.Load(Fixture("Stored/model-v2.json")), counts).Values);
    }

    [Theory]
    [InlineData("Gene1,Gene2,Type\nGA,GB,+\nGB,GC,+\n", "", 2, 6)]
    [InlineData("source,target,weight\nGA,GB,1\nGC,GA,0\nGZ,GA,1\n", "", 1, 6)]
    [InlineData("GA\tGB\t1\nGA\tGC\t1\nGB\tGA\t0\n", "--listed-causes", 2, 2)]
    public void KnownEdgesComeInTheFormsThatLabsHave(string edges, string option, int truePairs, int pairs)
    {
        var random = new Random(1);
        string Cell(string label)
        {
            double Gene(string name, double input) =>
                input + Evidence.Draws.Normal(random) - (label.StartsWith(name) ? 5 : 0);
            double first = Gene("GA", 0),
                second = Gene("GB", first);
            return $"{first},{second},{Gene("GC", second)},{label}\n";
        }

        string[] labels = ["ctrl", "ctrl", "GA_1", "GB_1", "GC_1"];
        var run = Tool([
            "screen",
            scratch.Write(
                "cells.csv",
                "GA,GB,GC,env\n" + string.Concat(labels.SelectMany(label => Enumerable.Repeat(label, 15)).Select(Cell))
            ),
            "--env",
            "env",
            "--knockouts",
            "--validate",
            "--known-edges",
            scratch.Write("edges.txt", edges),
            "--format",
            "json",
            .. option.Split(' ', StringSplitOptions.RemoveEmptyEntries),
        ]);
        var validation = run.Json.GetProperty("validation");
        Assert.Equal(
            (truePairs, pairs, edges.Contains("GZ")),
            (
                validation.GetProperty("truePairs").GetInt32(),
                validation.GetProperty("pairs").GetInt32(),
                run.Error.Contains("edges-skipped")
            )
        );
        Assert.Contains("--validate has no effect", run.Output);
    }

    private void HasTheSlopeOf(IEnumerable<TrapRow> rows, string call) =>
        Close(
            [Trap.Slope(rows)],
            Fit(call)
                .Json.GetProperty("coefficients")
                .EnumerateArray()
                .Select(row => row.GetProperty("estimate").GetDouble())
        );

    private Run Fit(string call) =>
        Tool([
            "fit",
            Trap.Write(scratch, call.Split(' ')[0]),
            "--target",
            "Y",
            "--env",
            "env",
            "--format",
            "json",
            .. call.Split(' ')[1..],
        ]);
}
