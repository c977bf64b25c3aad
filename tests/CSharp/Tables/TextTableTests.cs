namespace Tests;

public class TextTableTests
{
    private const string Rows = "1,2,3,a\n2,1,5,a\n4,4,4,a\n7,1,9,b\n0,8,2,b\n5,5,1,b\n";
    private const string Plain = "A,B,Y,env\n" + Rows;

    private static readonly FitOptions Regularised = new() { Lambda = 1e30 };

    [Fact]
    public void NumbersInACommentDoNotEndTheSearchForTheHeader()
    {
        const string Rows = "A,B,C,env\n1,2,3,4\n2,1,5,4\n4,4,1,5\n3,7,2,5\n";
        string[] Names(string text) =>
            [
                .. Table
                    .Summarize([TableSource.FromStream(new MemoryStream(Encoding.UTF8.GetBytes(text)), "t.csv")], new())
                    .Columns,
            ];
        Assert.Equal(Names(Rows), Names("Run,of,Monday,\n# 1,2,3,4\n" + Rows));
    }

    [Fact]
    public void ATableInAnyDialectReadsBackTheSame() =>
        Assert.All(
            Enumerable.Range(1, 600).Select(seed => (seed, Dialect: new Dialect(seed))),
            each =>
            {
                var study = Read(each.Dialect.Bytes);
                Same(each.Dialect.Expected, study);
                Assert.Equal(each.Dialect.Dropped, study.Fit(Regularised).RowsDropped);
            }
        );

    [Theory]
    [InlineData("A,B,Y,env\n" + Rows + "1,oops,2,b\n", 8, "B", "'oops' is not a number")]
    [InlineData("A,B,Y,env\n1,oops,2,b\n" + Rows, 2, "B", "'oops' is not a number")]
    [InlineData("A,B,Y,env\n" + Rows + "Inf,1,2,b\n", 8, "A", "not a finite number")]
    [InlineData("A,B,Y,env\n" + Rows + "1,1,1e999,b\n", 8, "Y", "not a finite number")]
    [InlineData("A,B,Y,env\n1,2\n" + Rows, 2, "Y", "cut short")]
    [InlineData("A,B,Y,env\n" + Rows + "1,5,2,3,b\n", 8, "env", "5 fields")]
    [InlineData("A,A,Y,env\n" + Rows, 1, "A", "repeated")]
    [InlineData("A,B,Y,env\n" + Rows + "1,2,3,\"b\n1,2,3,b\n", 8, null, "never closed")]
    [InlineData("A;Y;env\n1.234;1;a\n2.345;2;b\n", 2, "A", "`Decimal = ")]
    [InlineData("A;Y;env\n1,5;1;a\n2,5;2;a\n2.5;2;b\n", 4, "A", "`Decimal = ")]
    public void AFaultIsRefusedWithItsPlace(string text, long line, string? column, string cause)
    {
        var error = Assert.Throws<InvalidFileException>(() => Read(text));
        Assert.Equal(("t.csv", line, column), (error.FileName, error.Line, error.Column));
        Assert.Contains(cause, error.Message);
    }

    [Theory]
    [InlineData(DecimalMark.Point, 1.234)]
    [InlineData(DecimalMark.Comma, 1234)]
    public void AnOptionSettlesTheDecimalMark(DecimalMark mark, double value) =>
        Assert.Equal(
            value,
            Read("A;Y;env\n1.234;1;a\n2.345;2;b\n", options: new() { Decimal = mark }).Moments()[0].Mean()[0]
        );

    [Fact]
    public void AValueOutsideTheTransformsDomainIsNamed()
    {
        var error = Assert.Throws<InvalidFileException>(() => Read(Plain, Roles with { Transform = Transform.Log }));
        Assert.Equal((6, "A"), (error.Line, error.Column));
    }

    [Fact]
    public void TextAndConstantColumnsAreSkippedUnlessNamed()
    {
        string text = "A,B,Y,env,note,unit\n" + Rows.Replace("\n", ",fine,1\n");
        Same(Read(Plain), Read(text));
        Assert.Contains(
            "note (text), unit (constant)",
            Read(text).Fit(Regularised).Warnings.Single(w => w.Code == "columns-skipped").Message
        );
        Assert.Contains(
            "'note'",
            Assert
                .ThrowsAny<CausalDantzigException>(() => Read(text, Roles with { Predictors = ["A", "note"] }))
                .Message
        );
        Assert.Contains(
            "constant",
            Assert
                .ThrowsAny<CausalDantzigException>(() => Read(text, Roles with { Predictors = ["A", "unit"] }))
                .Message
        );
    }

    [Fact]
    public void LabelsAreNeverSplitSilently()
    {
        string text = Plain + "3,3,3, B \n1,9,3,B\n";
        Assert.Equal([new("a", 3), new EnvironmentSize("b", 5)], Read(text).Environments);
        Assert.Contains(Read(text).Fit(Regularised).Warnings, warning => warning.Code == "labels-merged");
        Assert.Equal(3, Read(text, Roles with { ExactLabels = true }).Environments.Count);
        Assert.Equal(2, Read(Plain.Replace("3,a", "3,e\u0301").Replace(",a", ",\u00E9")).Environments.Count);
    }

    [Fact]
    public void AStrayByteLeavesTheRestOfTheTextUtf8()
    {
        byte[] bytes =
        [
            .. Encoding.UTF8.GetBytes(
                "A,B,Y,env,note\n" + Rows.Replace("a\n", "ä,x\n").Replace("b\n", "b,x\n") + "1,1,1,ä,"
            ),
            0xE9,
        ];
        Assert.Equal([new("ä", 4), new EnvironmentSize("b", 3)], Read(bytes).Environments);
    }

    [Fact]
    public void FilesAreMatchedByColumnNameAndNamedAfterThemselves()
    {
        using var scratch = new Scratch();
        string first = scratch.Write("a.csv", "A,B,Y\n1,2,3\n2,1,5\n4,4,4\n");
        var roles = new TableRoles { Target = "y" };
        Same(
            Read(Plain),
            Table.ReadStudy([first, scratch.Write("b.tsv", "Y\t b \ta\n9\t1\t7\n2\t8\t0\n1\t5\t5\n")], roles)
        );

        string lacking = scratch.Write("c.csv", "A,Y\n7,9\n0,2\n");
        var error = Assert.Throws<InvalidFileException>(() => Table.ReadStudy([first, lacking], roles));
        Assert.Equal((lacking, "B"), (error.FileName, error.Column));
    }

    [Fact]
    public void ATableBeyondTheBudgetIsRereadToTheSameAnswer()
    {
        using var scratch = new Scratch();
        Tool("simulate", "chain", "--p", "4", "--n", "30000", "--output", scratch["tall.csv"]).Succeeded();
        File.AppendAllText(scratch["tall.csv"], "1,2,NA,4,5,shifted\n");
        var held = Table.ReadStudy([scratch["tall.csv"]], Roles, new() { Threads = 1 });
        var reread = Table.ReadStudy([scratch["tall.csv"]], Roles, new() { MemoryBudget = 0, Threads = 3 });
        foreach (
            var options in new FitOptions[]
            {
                new(),
                new() { Method = Method.Hybrid },
                new() { Lambda = Lambda.Cv },
            }
        )
        {
            static IEnumerable<(double, double?)> Numbers(Fit fit) =>
                fit.Coefficients.Select(row => (row.Estimate, row.StdError));
            Assert.Equal(Numbers(held.Fit(options)), Numbers(reread.Fit(options)));
        }

        var unread = Table.ReadStudy(
            [scratch["tall.csv"]],
            Roles with
            {
                Exclude = ["X3"],
            },
            new() { MemoryBudget = 0 }
        );
        File.AppendAllText(scratch["tall.csv"], "1,2,oops,4,5,shifted\n");
        Assert.Equal(60_001, unread.Fit().Environments.Sum(each => each.Rows));

        // AnnData is read again for each pass, and so must stay as it is.
        File.Copy(Fixture("Files/faults/gzip_shuffle.h5ad"), scratch["t.h5ad"]);
        unread = Table.ReadStudy([scratch["t.h5ad"]], Roles, new() { MemoryBudget = 0 });
        File.AppendAllText(scratch["t.h5ad"], "more");
        Assert.Contains("changed", Assert.Throws<InvalidFileException>(() => unread.Fit()).Message);
        Assert.Equal(
            60_003,
            Assert.Throws<InvalidFileException>(() => Table.ReadStudy([scratch["tall.csv"]], Roles)).Line
        );
    }

    [Fact]
    public void WhatIsBeyondTheLimitsIsRefused()
    {
        static string Refusal(byte[] bytes) => Assert.Throws<InvalidFileException>(() => Read(bytes)).Message;
        Assert.Contains("limit of 16 MB", Refusal(Encoding.UTF8.GetBytes(new string('x', 17_000_000))));
        Assert.Contains(
            "500000 columns",
            Refusal(
                Encoding.UTF8.GetBytes(
                    "Y,env," + string.Join(',', Enumerable.Range(0, 500_001).Select(j => $"c{j}")) + "\n"
                )
            )
        );
        Assert.Contains(
            "100000 different labels",
            Refusal(
                Encoding.UTF8.GetBytes(
                    "A,Y,env\n" + string.Concat(Enumerable.Range(0, 100_002).Select(i => $"{i},{i},e{i}\n"))
                )
            )
        );
        Assert.Contains("cut short", Refusal(Dialect.Gzip(Encoding.UTF8.GetBytes(Plain))[..^5]));
    }
}
