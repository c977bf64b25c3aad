namespace CausalDantzig.Cli;

/// <summary>The files that a call reads, and how it reads them.</summary>
internal static class Inputs
{
    private const string StandardInput = "-";

    /// <summary>
    /// The operands as existing files. Wildcards are expanded here too, since not every shell does that.
    /// </summary>
    public static string[] Paths(Call call, string operand)
    {
        List<string> paths = [];
        foreach (string path in call.All(operand))
        {
            paths.AddRange(path == StandardInput || File.Exists(path) ? [path] : Expand(path));
        }

        var seen = new HashSet<string>();
        return operand == "SHARD" || paths.Find(path => !seen.Add(Path.GetFullPath(path))) is not { } repeated
            ? [.. paths]
            : throw new UsageException($"{repeated} is given twice, which would count its rows twice.");
    }

    public static TableSource Source(Call call, string path) =>
        path == StandardInput ? TableSource.FromStream(call.Terminal.Input, "standard input") : path;

    public static ReadOptions Options(Call call) =>
        new()
        {
            Sheet = call.Text("--sheet"),
            Delimiter = call.Text("--delimiter") switch
            {
                null => null,
                "tab" or "\\t" => '\t',
                "space" => ' ',
                [var letter] => letter,
                _ => throw call.Refuse("--delimiter", "one character, tab or space"),
            },
            Decimal = call.Text("--decimal") switch
            {
                "." => DecimalMark.Point,
                "," => DecimalMark.Comma,
                _ => (DecimalMark?)call.Choice("--decimal", "point", "comma"),
            },
            Encoding = call.Text("--encoding"),
            Threads = call.Integer("--threads", least: 1),
        };

    public static Study ReadStudy(Call call, string[] paths)
    {
        var roles = new TableRoles
        {
            Target = call.Text("--target"),
            Environment = call.Text("--env"),
            Predictors = call.Names("--predictors"),
            Exclude = call.Names("--exclude"),
            Controls = call.Names("--controls"),
            FoldColumn = call.Text("--fold-column"),
            Transform = (Transform?)call.Choice("--transform", "log", "log1p", "asinh"),
            ExactLabels = call.Has("--exact-labels"),
        };
        return Table.ReadStudy(
            Array.ConvertAll(paths, path => Source(call, path)),
            roles,
            Options(call),
            call.Terminal
        );
    }

    private static string[] Expand(string pattern)
    {
        if (Directory.Exists(pattern))
        {
            string usual =
                Directory.GetFiles(pattern).GroupBy(Path.GetExtension).MaxBy(kind => kind.Count())?.Key ?? ".csv";
            throw new UsageException(
                $"{pattern} is a folder. Name its files, as in {Path.Combine(pattern, "*" + usual)}."
            );
        }

        string folder = Path.GetDirectoryName(pattern) ?? "";
        bool hasWildcard =
            Path.GetFileName(pattern).AsSpan().ContainsAny('*', '?') && Directory.Exists(folder == "" ? "." : folder);
        string[] found = hasWildcard ? Directory.GetFiles(folder == "" ? "." : folder, Path.GetFileName(pattern)) : [];
        return found.Length > 0
            ? [.. found.Select(path => Path.Combine(folder, Path.GetFileName(path))).Order(StringComparer.Ordinal)]
            : throw new UsageException($"There is no file '{pattern}'.");
    }
}
