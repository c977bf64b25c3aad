namespace Benchmarks;

/// <summary>Prints results as Markdown tables.</summary>
internal static class Scoreboard
{
    private static string current = "";

    /// <summary>The ratio is the peer's time over ours, and the target is the least that it should be.</summary>
    public static void Race(string work, Cost ours, string peerName, Cost peer, double target)
    {
        double ratio = peer.Seconds / ours.Seconds;
        Row(
            ["Work", "Ours", "Peer", "Peer's cost", "Peer's time / ours", "Target"],
            [
                work,
                $"{ours}",
                peerName,
                $"{peer}",
                $"{ratio:g3}",
                $"{target:g3}, {(ratio >= target ? "met" : "**missed**")}",
            ]
        );
    }

    public static void Growth(string work, Cost small, string step, Cost large) =>
        Row(
            ["Work", "Cost", "Ten times the", "Cost then", "Ratio of times"],
            [work, $"{small}", step, $"{large}", $"{large.Seconds / small.Seconds:g3}"]
        );

    public static void Change(string work, Cost now, Cost? then, string otherwise) =>
        Row(
            ["Call", "Now", "Earlier build", "Its time / ours"],
            [work, $"{now}", then?.ToString() ?? otherwise, $"{then?.Seconds / now.Seconds:g3}"]
        );

    private static void Row(string[] headings, string[] cells)
    {
        static string Line(IEnumerable<string> items) => $"| {string.Join(" | ", items)} |";
        if (Line(headings) != current)
        {
            current = Line(headings);
            Console.WriteLine($"\n{current}\n{Line(headings.Select(_ => "---"))}");
        }

        Console.WriteLine(Line(cells));
    }
}
