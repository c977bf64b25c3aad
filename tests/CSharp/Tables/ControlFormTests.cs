namespace Tests;

/// <summary>The first rows decide how a control is read, and the later ones may prove that wrong.</summary>
public class ControlFormTests
{
    private const int Size = 60_000;

    private static readonly TableRoles Controlled = Roles with { Controls = ["c"] };

    [Fact]
    public void AControlThatStartsEmptyMayStillBeText()
    {
        string text = Text(row => row < 40_000 ? "" : $"s{row % 3}");
        var fit = Read(text, Controlled).Fit();
        Assert.Equal((40_000, 3), (fit.RowsDropped, fit.Model.Controls[0].Levels.Count));
        Assert.Equal(Read(text, Roles with { Categorical = ["c"] }).Fit().Estimates(), fit.Estimates());
    }

    [Fact]
    public void AControlThatStartsWithWordsMayStillBeNumbers()
    {
        var error = Assert.Throws<InvalidFileException>(() =>
            Read(Text(row => row < 30_000 ? "unknown" : $"{row % 50}"), Controlled)
        );
        Assert.Equal((2, "c"), (error.Line, error.Column));
    }

    [Fact]
    public void AStrayWordFarDownHasItsPlace() =>
        Assert.Equal(
            50_002,
            Assert
                .Throws<InvalidFileException>(() =>
                    Read(Text(row => row == 50_000 ? "oops" : $"{row % 50}"), Controlled)
                )
                .Line
        );

    /// <summary>Labels of every length, of which each thread keeps its own list.</summary>
    [Fact]
    public void ManyLabelsKeepTheirOrderAndTheirRows()
    {
        static string Label(int row) => row * 7919 % 5000 is var k ? $"é{new string('x', k % 19)}{k}" : "";
        var fit = Read(Text(row => $"\"{Label(row)}\""), Controlled).Fit();
        Assert.Equal(Enumerable.Range(0, Size).Select(Label).Distinct(), fit.Model.Controls[0].Levels);
        Close(
            Read(Text(row => $"{row * 7919 % 5000}"), Roles with { Categorical = ["c"] }).Fit().Estimates(),
            fit.Estimates()
        );
    }

    private static string Text(Func<int, string> control)
    {
        var random = new Random(1);
        return "X,Y,env,c\n"
            + string.Concat(
                Enumerable
                    .Range(0, Size)
                    .Select(row =>
                        $"{random.Normal() * (1 + (row / 7 % 2))},{random.Normal()},{row / 7 % 2},{control(row)}\n"
                    )
            );
    }
}
