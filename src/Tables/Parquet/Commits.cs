namespace CausalDantzig.Tables;

/// <summary>Spark's streams and Databricks leave the parts of failed attempts in a folder, and only their logs say which count.</summary>
internal static class Commits
{
    private const string StreamLog = "_spark_metadata";
    private const string Started = "_started_";
    private const string Committed = "_committed_";

    /// <summary>Refuses parts of which one does not count, or is there twice by way of a link.</summary>
    public static void RequireEachOnce(string name, IEnumerable<string> parts)
    {
        Dictionary<string, string> seen = [];
        foreach (var folder in parts.GroupBy(part => System.IO.Path.GetDirectoryName(CSharp.RealPath.Of(part))!))
        {
            var counts = Rule(folder.Key);
            foreach (string part in folder)
            {
                string real = CSharp.RealPath.Of(part);
                string? problem =
                    !seen.TryAdd(real, part)
                        ? $"{Origin.Quote(part)} and {Origin.Quote(seen[real])} are one file, by way of a link, which would count its rows twice; remove the link, or name the parts"
                    : !counts(System.IO.Path.GetFileName(real))
                        ? $"its log does not count the part {Origin.Quote(System.IO.Path.GetFileName(part))}, which a failed or replaced write left behind; read the folder with Spark, and export it as plain Parquet"
                    : null;
                if (problem is not null)
                {
                    throw new Origin(name).Fault(problem);
                }
            }
        }
    }

    /// <summary>Whether a file of that name in the folder counts. The logs are JSON, in which such a name ends with a quote.</summary>
    private static Func<string, bool> Rule(string folder)
    {
        if (
            Lakes
                .Around(folder)
                .Select(above => System.IO.Path.Join(above, StreamLog))
                .FirstOrDefault(Directory.Exists) is
            { } log
        )
        {
            var named = NamesIn(
                Directory
                    .GetFiles(log)
                    .Where(file => System.IO.Path.GetFileName(file)[0] != '.')
                    .Select(File.ReadAllText)
            );
            return named.Contains;
        }

        string[] commits = [.. Directory.GetFiles(folder, Committed + "*").Select(File.ReadAllText)],
            begun =

            [
                .. Directory
                    .GetFiles(folder, Started + "*")
                    .Select(file => $"-tid-{System.IO.Path.GetFileName(file)[Started.Length..]}-"),
            ];
        var added = NamesIn(commits.Select(commit => ListOf("added", commit)));
        var removed = NamesIn(commits.Select(commit => ListOf("removed", commit)));
        return file => !removed.Contains(file) && (added.Contains(file) || !begun.Any(file.Contains));
    }

    private static string ListOf(string field, string json) =>
        json.Split($"\"{field}\"", 2) is [_, var rest] ? rest.Split(']', 2)[0] : "";

    private static HashSet<string> NamesIn(IEnumerable<string> texts) =>
        [.. texts.SelectMany(text => text.Split('"', '/'))];
}
