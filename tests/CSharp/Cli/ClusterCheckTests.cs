namespace Tests;

/// <summary>Clusters that cannot show their noise, since the fit follows their means or their scores cancel.</summary>
public sealed class ClusterCheckTests
{
    private const string Leverage = "(leverage ";

    [Theory]
    [InlineData("")]
    [InlineData("--controls age")]
    [InlineData("--controls age --weights w")]
    [InlineData("--controls age,day")]
    [InlineData("--controls day,shift --weights w")]
    public void ATrialsArmsAreRefusedAsItsClusters(string options)
    {
        foreach (
            string call in new[]
            {
                "--method tsls --predictors x --env arm",
                "--method tsls --predictors x --instruments arm",
                "--method fuller --predictors x --instruments arm",
                "--method ols --predictors arm",
            }
        )
        {
            Fit($"{call} {options} --cluster group").Refused(1, "only 2", "show no noise");
            Assert.Empty(ClusterWarnings($"{call} {options} --cluster site"));
        }
    }

    [Theory]
    [InlineData("--method ols --predictors pilot,x")]
    [InlineData("--method ols --predictors pilot --controls age,day --weights w")]
    [InlineData("--method tsls --predictors x --env pilot --controls age")]
    [InlineData("--method tsls --predictors x --instruments pilot")]
    public void OneTreatedClusterAmongManyIsADoubt(string call)
    {
        Assert.Contains(Leverage, Assert.Single(ClusterWarnings($"{call} --cluster site")));
        Assert.Contains(Leverage, Assert.Single(ClusterWarnings($"{call} --cluster pair")));
        Assert.Contains(ClusterWarnings($"{call} --cluster day,site"), message => message.Contains(Leverage));
    }

    [Theory]
    [InlineData("--method ols --predictors x --controls site --cluster site")]
    [InlineData("--method ols --predictors hidden --cluster group")]
    [InlineData("--method fuller --predictors x --instruments arm,age --cluster group")]
    [InlineData("--method tsls --predictors age --env site --cluster site")]
    public void ClustersThatShowTheirNoiseAreLeftAlone(string call) =>
        Assert.DoesNotContain(ClusterWarnings(call), message => message.Contains(Leverage));

    // Of G equal clusters with t treated, a treated one has the leverage (1/t − 1/G) / (1 − 1/G).
    [Theory]
    [InlineData("--predictors pilot --cluster site", "(leverage 1)")]
    [InlineData("--predictors four --cluster site", "(leverage 0.23)")]
    [InlineData("--predictors arm,x --cluster group", "(leverage 1)")]
    [InlineData("--predictors arm --cluster group --target twice", "(leverage 1)")]
    public void TheWarningGivesTheHighestLeverage(string call, string leverage) =>
        Assert.Contains(leverage, Assert.Single(ClusterWarnings($"--method ols {call}")));

    [Fact]
    public void TwoStatesBeforeAndAfterALawAreRefused() =>
        Fit("--method ols --predictors law --controls arm,late --cluster group").Refused(1, "only 2", "show no noise");

    /// <summary>Forty sites, of which the odd ones are offered x and the first alone has a pilot. Outside it, the rows also form pairs.</summary>
    private static Run Fit(string options)
    {
        var random = new Random(1);
        string Row(int row)
        {
            int site = row % 40,
                arm = site % 2,
                pilot = site == 0 ? 1 : 0,
                late = row / 400;
            double hidden = random.Normal(),
                age = random.Normal() + (0.5 * arm),
                x = hidden + arm + (3 * pilot) + random.Normal(),
                y = x + age + hidden + random.Normal();
            return FormattableString.Invariant(
                $"{x},{y},{arm},{pilot},{late},{arm * late},{2 * arm},{age},{1 + random.NextDouble()},s{site},d{random.Next(35)},t{random.Next(7)},u{(pilot == 1 ? -1 : row / 2)},g{arm},{hidden},{(site < 4 ? 1 : 0)}"
            );
        }

        var rows = Enumerable
            .Range(0, 800)
            .Select(Row)
            .Prepend("x,y,arm,pilot,late,law,twice,age,w,site,day,shift,pair,group,hidden,four");
        return ToolReading(
            Encoding.UTF8.GetBytes(string.Join('\n', rows)),
            $"fit - --format json {options} {(options.Contains("--target") ? "" : "--target y")}".Split(
                ' ',
                StringSplitOptions.RemoveEmptyEntries
            )
        );
    }

    private static string[] ClusterWarnings(string options) =>
        [
            .. Fit(options)
                .Succeeded()
                .Json.GetProperty("warnings")
                .EnumerateArray()
                .Where(warning => warning.GetProperty("code").GetString() == "few-clusters")
                .Select(warning => warning.GetProperty("message").GetString()!),
        ];
}
