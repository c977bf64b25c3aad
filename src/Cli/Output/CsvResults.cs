namespace CausalDantzig.Cli;

/// <summary>Results as CSV. What does not apply is empty.</summary>
internal static class CsvResults
{
    public static void Write(Stream stream, Fit fit) => Write(stream, [fit], []);

    public static void Write(Stream stream, Comparison comparison) =>
        Write(stream, [.. comparison.Fits.Select(result => result.Fit).OfType<Fit>()], ["method"]);

    private static void Write(Stream stream, Fit[] fits, string[] leading)
    {
        string[] sets = fits.Any(fit => fit.HasConfidenceSets) ? ["confidenceSet"] : [];
        string[] stability = fits[0].Options.Stability is null ? [] : ["stability", "stabilityMean"];
        string[] established = fits[0].Options.Search ? ["established"] : [];
        using var csv = new CsvWriter(
            stream,
            [
                .. leading,
                "name",
                "estimate",
                "stdError",
                "lower",
                "upper",
                "pValue",
                .. sets,
                .. stability,
                .. established,
                "shownLower",
                "shownUpper",
            ]
        );
        foreach (var (fit, row) in fits.SelectMany(fit => fit.Coefficients, (fit, row) => (fit, row)))
        {
            if (leading.Length > 0)
            {
                csv.Text(fit.Options.Method.Name());
            }

            csv.Text(row.Name)
                .Number(row.Estimate)
                .Number(row.StdError)
                .Number(row.Lower)
                .Number(row.Upper)
                .Number(row.PValue);
            if (sets.Length > 0)
            {
                csv.Text(Describe(row.ConfidenceSet));
            }

            if (stability.Length > 0)
            {
                csv.Number(row.Stability?.Frequency).Number(row.Stability?.MeanEstimate);
            }

            if (established.Length > 0)
            {
                csv.Text(
                    row.Established switch
                    {
                        true => "true",
                        false => "false",
                        null => "",
                    }
                );
            }

            csv.Number(row.ShownInterval?.Lower).Number(row.ShownInterval?.Upper).EndRow();
        }
    }

    public static void Write(Stream stream, Ranking ranking)
    {
        bool hasBasis = ranking.Options.Knockouts;
        using var csv = new CsvWriter(
            stream,
            ["cause", "effect", "estimate", "stdError", "score", .. hasBasis ? ["basis"] : Array.Empty<string>()]
        );
        foreach (var edge in ranking.Edges)
        {
            csv.Text(edge.Cause).Text(edge.Effect).Number(edge.Estimate).Number(edge.StdError).Number(edge.Score);
            (hasBasis ? csv.Text(edge.Basis ?? "") : csv).EndRow();
        }
    }

    public static void Write(Stream stream, Validation validation)
    {
        using var csv = new CsvWriter(
            stream,
            ["top", "hits", "lassoHits", "chance", "meanDifferenceHits", "correlationHits", "zHits"]
        );
        foreach (var (top, hits, lassoHits, chance) in validation.Curve)
        {
            csv.Number(top)
                .Number(hits)
                .Number(lassoHits)
                .Number(chance)
                .Number(validation.Hits("meanDifference", top))
                .Number(validation.Hits("correlation", top))
                .Number(validation.Hits("z", top))
                .EndRow();
        }
    }

    public static void Write(Stream stream, TotalEffects effects)
    {
        using var csv = new CsvWriter(stream, ["label", "gene", "estimate", "stdError", "pValue", "qValue"]);
        foreach (var (label, gene, estimate, stdError, pValue, qValue) in effects.Effects)
        {
            csv.Text(label).Text(gene).Number(estimate).Number(stdError).Number(pValue).Number(qValue).EndRow();
        }
    }

    public static void Write(Stream stream, Sem sem)
    {
        using var csv = new CsvWriter(stream, ["cause", "effect", "size"]);
        foreach (var effect in sem.Effects)
        {
            csv.Text(effect.From).Text(effect.To).Number(effect.Size).EndRow();
        }
    }

    private static string Describe(IReadOnlyList<Interval>? set)
    {
        static string End(double value) =>
            double.IsFinite(value) ? value.ToString(CultureInfo.InvariantCulture)
            : value < 0 ? "-inf"
            : "inf";
        return set is null ? ""
            : set.Count == 0 ? "empty"
            : string.Join(" or ", set.Select(piece => $"[{End(piece.Lower)}, {End(piece.Upper)}]"));
    }
}

/// <summary>Rows of numbers in full, and of text that a spreadsheet will not run as a formula.</summary>
internal sealed class CsvWriter : IDisposable
{
    private readonly StreamWriter writer;
    private bool isRowStart = true;

    public CsvWriter(Stream stream, string[] header)
    {
        writer = new StreamWriter(stream, bufferSize: 1 << 16, leaveOpen: true);
        Array.ForEach(header, name => Text(name));
        EndRow();
    }

    public CsvWriter Text(string text)
    {
        text = Messages.Visible(text).Replace("\n", "\\u000a");
        text = text is ['=' or '+' or '-' or '@', ..] ? "'" + text : text;
        Next().Write(text.AsSpan().ContainsAny(",;\"") ? $"\"{text.Replace("\"", "\"\"")}\"" : text);
        return this;
    }

    public CsvWriter Number(double? value)
    {
        Span<char> digits = stackalloc char[32];
        int length = 0;
        _ =
            value is { } number
            && double.IsFinite(number)
            && (number + 0.0).TryFormat(digits, out length, provider: CultureInfo.InvariantCulture);
        Next().Write(digits[..length]);
        return this;
    }

    public void EndRow()
    {
        writer.Write('\n');
        isRowStart = true;
    }

    public void Dispose() => writer.Dispose();

    private StreamWriter Next()
    {
        writer.Write(isRowStart ? "" : ",");
        isRowStart = false;
        return writer;
    }
}
