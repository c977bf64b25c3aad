namespace CausalDantzig.Cli;

internal sealed class SimulateVerb : Verb
{
    private const int MostVariables = 500_000;

    private static readonly Operand Name = new("MODEL", "example, a, b, chain, iv-strong, iv-weak or knockout.");
    private static readonly WholeNumber Rows = new("--n", "N", "Rows in each environment.", least: 1)
    {
        IsRequired = true,
    };
    private static readonly WholeNumber Size = new(
        "--p",
        "P",
        "Predictors of the chain (default: 20), or genes of knockout (default: 50).",
        least: 2,
        most: MostVariables
    );
    private static readonly Number Sigma = new(
        "--sigma",
        "S",
        "The size of the shift. Default: the paper's; for knockout its depth."
    );
    private static readonly WholeNumber Knockouts = new(
        "--knockouts",
        "K",
        "How many genes are knocked out, each in an environment named after it. Default: all.",
        least: 1
    );
    private static readonly WholeNumber KnockoutRows = new(
        "--knockout-rows",
        "N",
        "Rows for each knockout, where --n is then the control's. Default: --n.",
        least: 1
    );

    public SimulateVerb()
        : base(
            "simulate",
            "Write a seeded sample of one of the paper's models as CSV.",
            [
                new("The sample", [Name, Rows, Size, Sigma, Knockouts, KnockoutRows, .. FitFlags.Named("--seed")]),
                new("Output", [OutputFlags.Output, OutputFlags.Edges]),
            ]
        ) { }

    public override void Run(Call call)
    {
        int seed = FitFlags.Read(call, FitFlags.Named("--seed")).Seed,
            rows = Rows.In(call)!.Value;
        var sem = Model(call, seed);
        var outputs = new Outputs(call, []);
        var blocks = sem.Rows(
            seed,
            sem.Environments.Select((_, e) => e == 0 ? rows : KnockoutRows.In(call) ?? rows).ToArray()
        );
        int width = sem.Variables.Count;
        outputs.Write(
            OutputFlags.Output,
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
        if (call.Has(OutputFlags.Edges))
        {
            outputs.Write(OutputFlags.Edges, stream => CsvResults.Write(stream, sem));
        }
    }

    private static Sem Model(Call call, int seed)
    {
        string[] names = ["example", "a", "b", "chain", "iv-strong", "iv-weak", "knockout"];
        string name = names[Choices.Find(Name, call, call.Tokens(Name)![0], names)];
        Parameter[] foreign = name switch
        {
            "knockout" => [],
            "chain" => [Knockouts, KnockoutRows],
            "iv-strong" or "iv-weak" => [Knockouts, KnockoutRows, Size, Sigma],
            _ => [Knockouts, KnockoutRows, Size],
        };
        if (Array.Find(foreign, call.Has) is { } option)
        {
            throw new UsageException($"{option.Name} does not apply to the model '{name}'.");
        }

        double? sigma =
            Sigma.In(call) is var size && size is null or (>= 0 and <= 1e50)
                ? size
                : throw Sigma.Refuse(call, "from 0 to 1e50");
        int count = Size.In(call) ?? (name == "chain" ? 20 : 50);
        int knockouts = Knockouts.In(call) ?? count;
        return (name, sigma) switch
        {
            _ when knockouts > count => throw Knockouts.Refuse(call, $"at most {count}"),
            ("example", null) => Presets.Example(),
            ("example", { } given) => Presets.Example(given),
            ("a", null) => Presets.A(seed),
            ("a", { } given) => Presets.A(seed, given),
            ("b", null) => Presets.B(seed),
            ("b", { } given) => Presets.B(seed, given),
            ("chain", null) => Presets.Chain(count),
            ("chain", { } given) => Presets.Chain(count, given),
            ("iv-strong", _) => Presets.IvStrong,
            ("iv-weak", _) => Presets.IvWeak,
            (_, null) => Presets.Knockout(seed, count, knockouts),
            (_, { } given) => Presets.Knockout(seed, count, knockouts, given),
        };
    }
}
