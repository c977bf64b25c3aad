using System.Data;

namespace Tests;

/// <summary>
/// Files/small.csv is part of the example, and the other files there are that table as other programs write it.
/// </summary>
public class FormatTests
{
    private static readonly Study Expected = Table.ReadStudy([Fixture("Files/small.csv")], Roles);

    [Theory]
    [InlineData("small-duckdb.parquet", null)]
    [InlineData("small-xlwt.xls", null)]
    [InlineData("small-openpyxl.xlsx", "Data")]
    [InlineData("small-openpyxl.xlsx", "1")]
    public void EachFormatGivesWhatTheCsvGives(string name, string? sheet)
    {
        var study = Table.ReadStudy([Fixture("Files/" + name)], Roles, new() { Sheet = sheet });
        Same(Expected, study);
        Assert.Equal(2, study.Fit().RowsDropped);
    }

    [Fact]
    public void AQueryGivesWhatTheCsvGives()
    {
        string[][] lines = [.. File.ReadLines(Fixture("Files/small.csv")).Select(line => line.Split(','))];
        using var table = new DataTable();
        Type[] types = [typeof(double), typeof(decimal), typeof(int), typeof(double), typeof(string)];
        table.Columns.AddRange([.. lines[0].Zip(types, (name, type) => new DataColumn(name, type))]);
        Array.ForEach(
            lines[1..],
            line => table.Rows.Add([.. line.Select(cell => cell == "" ? DBNull.Value : (object)cell)])
        );
        Same(Expected, Table.ReadStudy([TableSource.FromDataReader(table.CreateDataReader(), "the query")], Roles));
    }

    [Theory]
    [InlineData("small-openpyxl.xlsx", "(data, notes); choose one with `Sheet`")]
    [InlineData("encrypted.xlsx", "encrypted;")]
    public void AWorkbookThatCannotBeReadSaysWhy(string name, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<InvalidFileException>(() => Table.ReadStudy([Fixture("Files/" + name)], Roles)).Message
        );

    [Fact]
    public void FSharpGetsFailuresAsResults()
    {
        Assert.True(FSharpTable.ReadStudy([SamplePath("example")], Roles).IsOk);
        Assert.True(FSharpTable.ReadStudy([SamplePath("absent")], Roles).ErrorValue.IsInvalidFile);
    }
}
