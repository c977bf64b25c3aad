namespace Tests;

/// <summary>Tables for a paper.</summary>
public sealed class TableTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void RowsThatWereSetAsideAreNotCounted()
    {
        string sites = Sites("X");
        var found = Json("analyze", sites, "--target Y --env site");
        Assert.Equal("partial", found.Verdict);
        Assert.Contains("| Rows | 1800 |", Tool("table", scratch.Write("fit.json", found.Output)).Output);

        var kept = Json("analyze", sites, "--target Y --env site --keep-all");
        Assert.Equal("rejected", kept.Verdict);
        Assert.Contains("| Rows | 2100 |", Tool("table", scratch.Write("all.json", kept.Output)).Output);
    }

    [Fact]
    public void ABarInANameOpensNoCell() =>
        Assert.Contains(
            @"| a\|b | ",
            Tool("fit", Sites("a|b"), "--target", "Y", "--env", "site", "--format", "markdown").Succeeded().Output
        );

    /// <summary>Seven sites of 300 rows, of which one acts on the target.</summary>
    private string Sites(string predictor)
    {
        var (random, text) = (new Random(2), new StringBuilder($"site,{predictor},Y\n"));
        for (int row = 0; row < 2100; row++)
        {
            var (site, hidden) = (row % 7, random.Normal());
            double x = 10 + site + hidden + random.Normal();
            text.Append($"s{site},{x},{x + hidden + random.Normal() + (site == 3 ? 3 : 0)}\n");
        }

        return scratch.Write("sites.csv", text.ToString());
    }
}
