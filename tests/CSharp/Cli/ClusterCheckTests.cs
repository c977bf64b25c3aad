namespace Tests;

/// <summary>Clusters that cannot show their noise, since the fit reproduces their means or their scores cancel.</summary>
public sealed class ClusterCheckTests
{
    private const string Reproduced = "reproduces the mean of 1 cluster";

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
        Assert.Contains(Reproduced, Assert.Single(ClusterWarnings($"{call} --cluster site")));
        Assert.Contains(Reproduced, Assert.Single(ClusterWarnings($"{call} --cluster pair")));
        Assert.Contains(ClusterWarnings($"{call} --cluster day,site"), message => message.Contains(Reproduced));
    }

    [Theory]
    [InlineData("--method ols --predictors x --controls site --cluster site")]
    [InlineData("--method ols --predictors x --cluster group")]
    [InlineData("--method tsls --predictors x --env site --cluster site")]
    [InlineData("--method ols --predictors arm --cluster site --target passed")]
    [InlineData("--method ols --predictors arm --cluster group --target twice")]
    public void ClustersThatShowTheirNoiseAreLeftAlone(string call) =>
        Assert.DoesNotContain(ClusterWarnings(call), message => message.Contains("reproduces"));

    [Fact]
    public void APredictorBesideTheArmsKeepsTheFit() =>
        Assert.Contains(
            "of 2 clusters",
            Assert.Single(ClusterWarnings("--method ols --predictors arm,x --cluster group"))
        );

    [Fact]
    public void TwoStatesBeforeAndAfterALawAreRefused() =>
        Fit("--method ols --predictors law --controls arm,late --cluster group").Refused(1, "only 2", "show no noise");

    /// <summary>
    /// Forty sites, of which the odd ones are offered x and the first alone has a pilot. In twenty of them half have passed, as in all, so that their mean
    /// residual is zero by accident. Outside the pilot, the rows also form pairs.
    /// </summary>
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
                $"{x},{y},{arm},{pilot},{late},{arm * late},{(site < 20 ? late : site / 2 % 2)},{2 * arm},{age},{1 + random.NextDouble()},s{site},d{random.Next(35)},t{random.Next(7)},u{(pilot == 1 ? -1 : row / 2)},g{arm}"
            );
        }

        var rows = Enumerable
            .Range(0, 800)
            .Select(Row)
            .Prepend("x,y,arm,pilot,late,law,passed,twice,age,w,site,day,shift,pair,group");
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
