namespace CausalDantzig.Cli;

internal sealed class SimulateVerb : Verb
{
    private const int MostVariables = 500_000;

    public SimulateVerb()
        : base("simulate", "Write a seeded sample of one of the paper's models as CSV.")
    {
        Operand("MODEL", "example, a, b, chain, iv-strong, iv-weak or knockout.");
        Value("--n", "N", "Rows in each environment.", isRequired: true);
        Value("--p", "P", "Predictors of the chain (default: 20), or genes of knockout (default: 50).");
        Value(
            "--sigma",
            "S",
            "The size of the shift. Default: 2 for example, 9 for a and b, 2.5 for chain; for knockout its depth, 8."
        );
        Value(
            "--knockouts",
            "K",
            "How many genes are knocked out, each in an environment named after it. Default: all."
        );
        Value("--knockout-rows", "N", "Rows for each knockout, where --n is then the control's. Default: --n.");
        Value("--seed", "K", "Default: 1.");
        Value("--output", "FILE", "Write the sample here, whole or not at all. Default: standard output.");
        Value("--edges-output", "FILE", "Also write the true direct effects, as screen --known-edges reads them.");
    }

    public override void Run(Call call)
    {
        int seed = call.Integer("--seed") ?? new FitOptions().Seed,
            rows = call.Integer("--n", least: 1)!.Value;
        var sem = Model(call, seed);
        var outputs = new Outputs(call, []);
        var blocks = sem.Rows(
            seed,
            sem.Environments.Select((_, e) => e == 0 ? rows : call.Integer("--knockout-rows", least: 1) ?? rows)
                .ToArray()
        );
        int width = sem.Variables.Count;
        outputs.Write(
            "--output",
            stream =>
            {
                using var csv = new CsvWriter(stream, [.. sem.Predictors(), sem.Target, "env"]);
                foreach (var block in blocks)
                {
                    for (int cell = 0; cell < block.Values.Length; cell++)
                    {
                        csv.Number(block.Values[cell]);
                        if ((cell + 1) % width == 0)
                        {
                            csv.Text(block.Environment).EndRow();
                        }
                    }
                }
            }
        );
        if (call.Has("--edges-output"))
        {
            outputs.Write("--edges-output", stream => CsvResults.Write(stream, sem));
        }
    }

    private static Sem Model(Call call, int seed)
    {
        string[] names = ["example", "a", "b", "chain", "iv-strong", "iv-weak", "knockout"];
        string name = names[call.Choice("MODEL", names)!.Value];
        string[] foreign = name switch
        {
            "knockout" => [],
            "chain" => ["--knockouts", "--knockout-rows"],
            "iv-strong" or "iv-weak" => ["--knockouts", "--knockout-rows", "--p", "--sigma"],
            _ => ["--knockouts", "--knockout-rows", "--p"],
        };
        if (Array.Find(foreign, call.Has) is { } option)
        {
            throw new UsageException($"{option} does not apply to the model '{name}'.");
        }

        double? sigma =
            call.Number("--sigma") is var size && size is null or (>= 0 and <= 1e50)
                ? size
                : throw call.Refuse("--sigma", "from 0 to 1e50");
        int count = call.Integer("--p", least: 2, most: MostVariables) ?? (name == "chain" ? 20 : 50);
        return name switch
        {
            "example" => Presets.Example(sigma ?? 2),
            "a" => Presets.A(seed, sigma ?? 9),
            "b" => Presets.B(seed, sigma ?? 9),
            "chain" => Presets.Chain(count, sigma ?? 2.5),
            "iv-strong" => Presets.IvStrong,
            "iv-weak" => Presets.IvWeak,
            _ => Presets.Knockout(seed, count, call.Integer("--knockouts", least: 1, most: count) ?? count, sigma ?? 8),
        };
    }
}
