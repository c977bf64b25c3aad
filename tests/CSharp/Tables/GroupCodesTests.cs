namespace Tests;

public sealed class GroupCodesTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("site", "uneven", true)]
    [InlineData("schoolId", "uneven", true)]
    [InlineData("age_group", "uneven", true)]
    [InlineData("c", "even", true)]
    [InlineData("c", "ragged", true)]
    [InlineData("c", "uneven", false)]
    [InlineData("c", "squares", false)]
    [InlineData("age", "even", false)]
    [InlineData("expersq", "squares", false)]
    [InlineData("firm_size", "uneven", false)]
    public void OnlyAControlThatLooksLikeCodesIsWarnedOf(string name, string pattern, bool isWarned)
    {
        var random = new Random(1);
        int Value(int row) =>
            pattern switch
            {
                "even" => row % 6,
                "squares" => row % 20 * (row % 20),
                "ragged" => (2 * random.Next(10)) + (random.Next(5) == 0 ? 1 : 0),
                _ => Enumerable.Range(0, 12).Sum(_ => random.Next(4) == 0 ? 1 : 0),
            };
        var lines = File.ReadLines(SamplePath("example"))
            .Select((line, row) => $"{line},{(row == 0 ? name : Value(row))}");
        var run = Json(
            "fit",
            scratch.Write("t.csv", string.Join('\n', lines)),
            $"--target Y --env env --controls {name}"
        );
        Assert.Equal(isWarned, run.Warnings.Contains(WarningCodes.NumericControl));
    }
}
