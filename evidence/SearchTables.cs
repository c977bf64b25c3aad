using static Evidence.MonteCarlo;

namespace Evidence;

internal static class SearchTables
{
    private const int Models = 400;

    private static readonly (string Name, Network Network)[] Networks =
    [
        ("0 to 6 causes", new()),
        ("no cause", new() { MostCauses = 0 }),
        ("6 causes", new() { LeastCauses = 6 }),
        ("10 causes", new() { LeastCauses = 10, MostCauses = 10 }),
        ("30% to 60% of the predictors shifted", new() { IsPartial = true }),
        ("an environment acts on the target, unannounced", new() { ActsOnTarget = true }),
    ];

    public static void Print(int firstSeed)
    {
        Heading(
            "The search",
            "Method",
            "Models",
            "Exactly the causes",
            "False causes",
            "Missed causes",
            "Wrong, and `rejected`"
        );
        foreach (var (name, network) in Networks)
        {
            Measure("`analyze`", name, network, firstSeed, Models, study => study.Analyze(new() { Threads = 1 }));
        }

        Measure(
            "`--lambda cv --refit --standardize`",
            Networks[0].Name,
            Networks[0].Network,
            firstSeed,
            Models / 10,
            study =>
                study.Fit(
                    new()
                    {
                        Lambda = Lambda.Cv,
                        Refit = true,
                        Standardize = true,
                        Threads = 1,
                    }
                )
        );
    }

    private static void Measure(
        string method,
        string name,
        Network network,
        int firstSeed,
        int models,
        Func<Study, Fit> run
    )
    {
        var outcomes = Repeat(
            models,
            seed =>
            {
                var (study, effects) = network.Sample(firstSeed + seed);
                var fit = run(study);
                var pairs = fit.Estimates().Zip(effects).ToArray();
                return (
                    False: pairs.Count(pair => pair is (not 0, 0)),
                    Missed: pairs.Count(pair => pair is (0, not 0)),
                    IsRejected: fit.Verdict.Code == "rejected"
                );
            }
        );
        Row(
            method,
            name,
            Share(outcomes.Select(found => found.False + found.Missed == 0)).AsShare(),
            $"{outcomes.Average(found => found.False):f2}",
            $"{outcomes.Average(found => found.Missed):f2}",
            Share(outcomes.Where(found => found.False + found.Missed > 0).Select(found => found.IsRejected)).AsShare()
        );
    }
}
