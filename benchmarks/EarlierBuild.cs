using System.Text.RegularExpressions;

namespace Benchmarks;

/// <summary>Races each call of the tool, the first time that it is made, against the tool of an earlier commit.</summary>
internal sealed partial class EarlierBuild(string program)
{
    private const double SecondsPerRace = 4;

    // An earlier build that takes this many times as long has lost, and may not end at all.
    private const int Patience = 4;

    private readonly Dictionary<string, (Cost Now, Cost? Then)> races = [];

    public void Race(Workspace workspace, string arguments)
    {
        string[] words = arguments.Split(' ');
        var table = new FileInfo(workspace.PathOf(words[1].Trim('"')));
        if (!table.Exists)
        {
            return;
        }

        string call = Unimportant().Replace(string.Join(' ', [words[0], table.Name, .. words[2..]]), ""),
            work = $"`{call}`, {table.Length / 1e6:#,0.##} MB";
        if (!races.ContainsKey(work))
        {
            races[work] = Costs(workspace, arguments);
        }
    }

    public void Report()
    {
        foreach (var (work, (now, then)) in races)
        {
            Scoreboard.Change(work, now, then, $"fails, or takes over {Patience} times as long");
        }
    }

    private (Cost Now, Cost? Then) Costs(Workspace workspace, string arguments)
    {
        var first = workspace.Measure(workspace.Tool, arguments);
        double limit = Math.Ceiling(Patience * first.Seconds) + 2;
        int rounds = first.Seconds > 10 ? 1 : Math.Clamp((int)(SecondsPerRace / first.Seconds), 3, 41) | 1;
        Cost Limited(string tool) => workspace.Measure("/usr/bin/timeout", $"{limit} \"{tool}\" {arguments}");
        try
        {
            var costs = Measuring.Race(0, rounds, () => Limited(program), () => Limited(workspace.Tool));
            return (costs[1], costs[0]);
        }
        catch (InvalidOperationException)
        {
            return (first, null);
        }
    }

    /// <summary>Options that every call has, and the middle of a long list of controls.</summary>
    [GeneratedRegex(@" --(output|target|env|format) \S+|(,c\d+)+(?=,c)")]
    private static partial Regex Unimportant();
}
