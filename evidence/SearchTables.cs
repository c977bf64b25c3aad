using static Evidence.MonteCarlo;

namespace Evidence;

internal static class SearchTables
{
    private static readonly Network Knockouts = new()
    {
        HasKnockouts = true,
        Predictors = 20,
        Environments = 21,
        Rows = 40,
        SpreadShift = 0,
        MeanShift = 4,
    };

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
        ("a knockout for each of 20 predictors", Knockouts),
        ("the same, cutting each from its causes", Knockouts with { AreKnockoutsHard = true }),
        ("the same, with labels that name them", Knockouts with { AreKnockoutsHard = true, AreKnockoutsNamed = true }),
        ("a change in spread for each of 20 predictors", Knockouts with { Rows = 100, SpreadShift = 1, MeanShift = 0 }),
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
        Heading(
            "The search",
            "Networks",
            "Exactly the causes",
            "A false claim",
            "Causes established",
            "Coverage if established",
            "Coverage if not"
        );
        foreach (var (name, family) in Families)
        {
            var outcomes = Repeat(networks, seed => Try(family, firstSeed + seed));
            var chosen = outcomes.SelectMany(outcome => outcome.Chosen).ToLookup(row => row.IsEstablished);
            string Coverage(bool isEstablished) =>
                chosen[isEstablished].Count() < 20
                    ? "–"
                    : $"{Share(chosen[isEstablished].Select(row => row.Covers)).Value:f2}";
            Row(
                name,
                $"{Share(outcomes.Select(outcome => outcome.IsExact)).Value:f2}",
                $"{Share(outcomes.Select(outcome => outcome.Chosen.Any(row => row.IsEstablished && !row.IsCause))).Value:f2}",
                $"{(double)chosen[true].Count(row => row.IsCause) / outcomes.Sum(outcome => outcome.Causes):f2}",
                Coverage(true),
                Coverage(false)
            );
        }
    }

    private static Outcome Try(Network family, int seed)
    {
        var (study, effects) = family.Sample(seed);
        var fit = study.Analyze(new() { Threads = 1 });
        var chosen = fit.Model.Inputs.Select(name => new Choice(
            effects.ContainsKey(name),
            fit[name].Established == true,
            fit[name].ShownSet!.Any(piece => piece.Contains(effects.GetValueOrDefault(name)))
        ));
        return new(effects.Keys.ToHashSet().SetEquals(fit.Model.Inputs), effects.Count, [.. chosen]);
    }

    private sealed record Choice(bool IsCause, bool IsEstablished, bool Covers);

    private sealed record Outcome(bool IsExact, int Causes, Choice[] Chosen);
}
