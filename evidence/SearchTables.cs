using static Evidence.MonteCarlo;

namespace Evidence;

internal static class SearchTables
{
    private static readonly (string Name, Network Network)[] Families =
    [
        ("0 to 6 causes", new()),
        ("10 causes", new() { Causes = 10 }),
        ("14 causes", new() { Causes = 14 }),
        ("30% to 60% of the predictors shifted", new() { IsPartial = true }),
        (
            "5 sites of 150 rows",
            new()
            {
                Environments = 5,
                Rows = 150,
                SpreadShift = 0.6,
                MeanShift = 1,
            }
        ),
        (
            "30 sites of 25 rows",
            new()
            {
                Environments = 30,
                Rows = 25,
                MeanShift = 1,
            }
        ),
        (
            "a knockout for each of 20 predictors",
            new()
            {
                HasKnockouts = true,
                Predictors = 20,
                Environments = 21,
                Rows = 40,
                SpreadShift = 0,
                MeanShift = 4,
            }
        ),
        ("weak shifts", new() { SpreadShift = 0.5 }),
        ("correlated shifts", new() { AreShiftsCorrelated = true }),
        ("strong confounding", new() { Confounding = 1.2 }),
        (
            "clusters of 10 rows",
            new()
            {
                Rows = 1500,
                Predictors = 40,
                ClusterSize = 10,
            }
        ),
        ("heavy tails", new() { HasHeavyTails = true }),
        ("feedback", new() { IsCyclic = true }),
        ("measurement error", new() { MeasurementError = 0.5 }),
        ("precise effects of the target", new() { EffectNoise = 0.1 }),
        ("an environment shifts the target's mean", new() { OnTarget = (1, 0), MeanShift = 1 }),
        ("an environment shifts the target's spread", new() { OnTarget = (0, 1) }),
        (
            "one of 5 sites does that",
            new()
            {
                OnTarget = (0, 1),
                Environments = 5,
                Rows = 200,
            }
        ),
        (
            "every environment drifts a little",
            new()
            {
                Drift = 0.1,
                Rows = 2000,
                Environments = 6,
                Predictors = 30,
                MeanShift = 1,
            }
        ),
    ];

    public static void Print(int firstSeed, int networks)
    {
        Heading("The search", "Networks", "Exactly the causes", "A false claim", "Causes established");
        foreach (var (name, family) in Families)
        {
            var outcomes = Repeat(
                networks,
                seed =>
                {
                    var (study, causes) = family.Sample(firstSeed + seed);
                    var fit = study.Analyze(new() { Threads = 1 });
                    string[] claimed =
                    [
                        .. fit.Coefficients.Where(row => row.Established == true).Select(row => row.Name),
                    ];
                    return (
                        IsExact: causes.SetEquals(fit.Model.Inputs),
                        IsFalse: !causes.IsSupersetOf(claimed),
                        Found: claimed.Count(causes.Contains),
                        causes.Count
                    );
                }
            );
            Row(
                name,
                $"{Share(outcomes.Select(found => found.IsExact)).Value:f2}",
                $"{Share(outcomes.Select(found => found.IsFalse)).Value:f2}",
                $"{(double)outcomes.Sum(found => found.Found) / outcomes.Sum(found => found.Count):f2}"
            );
        }
    }
}
