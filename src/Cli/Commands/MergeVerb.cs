namespace CausalDantzig.Cli;

internal sealed class MergeVerb()
    : Verb(
        "merge",
        "Join the shards of a screen into exactly its unsharded result.",
        [new("The shards", [Shards]), new("Output", OutputFlags.ScreenResult)]
    )
{
    private static readonly Operand Shards = new(
        "SHARD",
        "Every file written by screen --shard, in any order.",
        isRepeated: true
    )
    {
        IsRequired = true,
    };

    public override void Run(Call call)
    {
        string[] paths = Inputs.Paths(call, Shards);
        var outputs = new Outputs(call, paths, Format.Csv);
        ScreenVerb.Deliver(call, outputs, Shard.MergeRanking(paths.Select(Shard.Load)), validation: null);
    }
}
